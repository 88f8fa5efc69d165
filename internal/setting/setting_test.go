package setting

import (
	"errors"
	"fmt"
	"io"
	"testing"
)

func TestSettingsAreRewordedThroughWrapping(t *testing.T) {
	inner := Errorf("column %q: give %v: %w", "the unit %v", Unit.To("uJy"), io.EOF)
	err := errors.Join(io.ErrClosedPipe, fmt.Errorf("a.csv: %w", Errorf("%w, or %v", inner, Band)))
	const start = "io: read/write on closed pipe\na.csv: column \"the unit %v\": give "
	if want := start + "the unit (uJy): EOF, or a band"; err.Error() != want {
		t.Errorf("in words: %q, want %q", err, want)
	}
	got := Spell(err, func(c Choice) string { return fmt.Sprintf("<%s=%s>", c.Setting, c.Value) })
	if want := start + "<the unit=uJy>: EOF, or <a band=>"; got != want {
		t.Errorf("spelt: %q, want %q", got, want)
	}
	if !errors.Is(err, io.EOF) {
		t.Error("the cause is lost")
	}
}
