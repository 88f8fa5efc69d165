package catalog

import (
	"cmp"
	"fmt"
	"io"
	"strings"
)

var ecsvTypes = map[Type]string{Bool: "bool", Int: "int64", Real: "float32", Float: "float64"}

// Go's escapes in quoted strings are also YAML's.
func newECSVWriter(w io.Writer, columns []Column, keywords []Keyword) (Writer, error) {
	header := []byte("# %ECSV 1.0\n# ---\n# datatype:\n")
	var names []string
	for _, c := range columns {
		header = fmt.Appendf(header, "# - {name: %+q, datatype: %s", c.Name, cmp.Or(ecsvTypes[c.Type], "string"))
		if c.Unit != "" {
			header = fmt.Appendf(header, ", unit: %+q", c.Unit)
		}
		if c.Description != "" {
			header = fmt.Appendf(header, ", description: %+q", c.Description)
		}
		header = append(header, "}\n"...)
		names = append(names, string(appendECSVCell(nil, c.Name)))
	}
	if len(keywords) > 0 {
		header = append(header, "# meta: !!omap\n"...)
	}
	for _, k := range keywords {
		header = fmt.Appendf(header, "# - {%+q: %+q}\n", k.Name, k.Value)
	}
	header = fmt.Appendf(header, "# schema: astropy-2.0\n%s\n", strings.Join(names, " "))
	_, err := w.Write(header)
	return &LineWriter{w: w, appendLine: func(text []byte, row []Value) []byte { return appendECSVLine(text, columns, row) }}, err
}

func appendECSVLine(text []byte, columns []Column, row []Value) []byte {
	for i := range row {
		v := &row[i]
		switch t := columns[i].Type; {
		case v.Null:
			text = append(text, `""`...)
		case t == Bool:
			text = append(text, [...]string{"False", "True"}[v.Int&1]...)
		case t == Text:
			text = appendECSVCell(text, v.Text)
		default:
			text = t.appendISO(text, v)
		}
		text = append(text, ' ')
	}
	text[len(text)-1] = '\n'
	return text
}

func appendECSVCell(line []byte, text string) []byte {
	needsQuotes := func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '#' }
	if text != "" && !strings.ContainsFunc(text, needsQuotes) {
		return append(line, text...)
	}
	return fmt.Appendf(line, `"%s"`, strings.ReplaceAll(text, `"`, `""`))
}
