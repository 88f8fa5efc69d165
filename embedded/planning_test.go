//go:build cgo

package embedded

import (
	"context"
	"errors"
	"testing"
)

func TestWorkThatIgnoresItsCancelIsLeftBehind(t *testing.T) {
	db, err := Open(Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for _, next := range []string{"goes on", "closes"} {
		c, err := db.(*database).connect()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := c.Exec(t.Context(), "BEGIN; CREATE TEMP TABLE undone (n int)"); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		planned := make(chan struct{})
		released := make(chan struct{})
		err = c.interruptible(ctx, 0, func() { cancel(); <-planned }, func() { close(released) })
		if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		// None of these may wait for the work, which ends only afterwards.
		if err := c.Rollback(t.Context()); err != nil {
			t.Error(err)
		}
		if next == "closes" {
			c.Close()
		} else if _, err := c.Exec(t.Context(), "SELECT 1"); err == nil {
			t.Error("a statement ran beside the one that was left behind")
		}
		close(planned)
		<-released
		<-c.leftover
		if next == "goes on" {
			if _, err := c.Exec(t.Context(), "CREATE TEMP TABLE undone (n int)"); err != nil {
				t.Error(err)
			}
			c.Close()
		}
	}
}
