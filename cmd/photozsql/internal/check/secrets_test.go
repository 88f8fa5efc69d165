package check

import (
	"net/url"
	"testing"
)

func TestHidingLeavesOtherWordsWhole(t *testing.T) {
	address, err := url.Parse("postgres://sa:postgres@db:5432/sky?sslmode=require")
	if err != nil {
		t.Fatal(err)
	}
	got := secretsOf(address).hide(`PostgreSQL's message: sslmode=require for "sa" with postgres at db:5432`)
	if want := `PostgreSQL's message: sslmode=require for "***" with *** at ***:***`; got != want {
		t.Errorf("got %s", got)
	}
}
