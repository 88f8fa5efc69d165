package catalog

import (
	"errors"
	"io"
	"strings"
	"testing"
)

// conformed reads the second table with the columns of the first.
func conformed(t *testing.T, first, second string, options Options) (string, error) {
	var files []*Reader
	for _, content := range []string{first, second} {
		file, err := Open(save(t, content), options)
		if err != nil {
			t.Fatal(err)
		}
		defer file.Close()
		files = append(files, file)
	}
	file := files[1]
	err := file.Conform(files[0].Columns())
	var cells []string
	for err == nil {
		var row []Value
		row, err = file.Next()
		for i, v := range row {
			columnType := file.Columns()[i].Type
			cells = append(cells, columnType.String()+":"+string(columnType.Append(nil, v)))
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.Join(cells, " "), err
}

func TestConform(t *testing.T) {
	for _, c := range []struct{ first, second, only, want string }{
		{"id,g\n1,2.5\n", "G,ID\n-99,7\n", "", "integer:7 float:-99"},
		{"id,g\n1,2.5\n", "g,id\n3.5,7\n4.5,8\n", "id=8", "integer:8 float:4.5"},
		{"id,g\n1,2.5\n", "id,g\n,3.5\n", "", "integer: float:3.5"},
		{"id,g\nA1,2.5\n", "id,g\n1e5,3.5\n", "", "text:1e5 float:3.5"},
		{"id,g\n18446744073709551615,2.5\n", "id,g\n7,3.5\n", "", "wide integer:7 float:3.5"},
	} {
		if got, err := conformed(t, c.first, c.second, Options{Only: c.only}); got != c.want || err != nil {
			t.Errorf("%q as %q gives %q, %v; want %q", c.second, c.first, got, err, c.want)
		}
	}
	for second, want := range map[string]string{
		"id,r\n1,2\n":                  `it has no column "g"`,
		"id,g,r\n1,2,3\n":              `they have no column "r"`,
		"id,g\n,uJy\n1,2.5\n":          `unit "uJy"`,
		"id,g\ntrue,2.5\n":             "boolean, not float",
		"id,g\n9007199254740993,2.5\n": "would lose digits",
	} {
		if _, err := conformed(t, "id,g\n1.5,2.5\n", second, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: error %v, want %q", second, err, want)
		}
	}
}
