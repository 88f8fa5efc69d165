package textfile

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEncodingsGiveTheSameText(t *testing.T) {
	want := strings.Repeat("name,Ångström\nµ,1\n", 9000)
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8":          unicode.UTF8,
		"UTF-8, marked":  unicode.UTF8BOM,
		"UTF-16, marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16LE":       unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":       unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32":         utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"Windows-1252":   charmap.Windows1252,
	} {
		for _, end := range []string{"\n", "\r"} {
			saved, err := enc.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			r := NewReader(iotest.HalfReader(strings.NewReader(saved)), nil)
			if got, err := io.ReadAll(r); err != nil || string(got) != want {
				t.Errorf("%s, %q: read %.30q, %v", name, end, got, err)
			}
			if got, err := Decode([]byte(saved)); err != nil || got != want {
				t.Errorf("%s, %q: decoded %.30q, %v", name, end, got, err)
			}
			if r.Guessed() != (name == "Windows-1252") {
				t.Errorf("%s: Guessed is %v", name, r.Guessed())
			}
		}
	}
}

func TestDeclaredEncoding(t *testing.T) {
	got, _ := io.ReadAll(NewReader(strings.NewReader("\xe7\xe2"), charmap.Windows1251))
	if string(got) != "зв" {
		t.Errorf("read %q", got)
	}
}

func TestReadErrorsSurviveSniffing(t *testing.T) {
	broken := io.MultiReader(strings.NewReader("a,b\n"), iotest.ErrReader(io.ErrUnexpectedEOF))
	if _, err := io.ReadAll(NewReader(broken, nil)); err == nil {
		t.Error("a broken input read as complete")
	}
}
