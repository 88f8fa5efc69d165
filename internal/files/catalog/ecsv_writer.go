package catalog

import (
	"cmp"
	"fmt"
	"io"
	"strings"
)

var ecsvTypes = map[Type]string{Bool: "bool", Int: "int64", Real: "float32", Float: "float64"}

type ecsvWriter struct {
	w       io.Writer
	columns []Column
	line    []byte
}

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
	return &ecsvWriter{w: w, columns: columns}, err
}

func (e *ecsvWriter) Write(row []Value) error {
	e.line = e.line[:0]
	for i, v := range row {
		switch t := e.columns[i].Type; {
		case v.Null:
			e.line = append(e.line, `""`...)
		case t == Bool:
			e.line = append(e.line, [...]string{"False", "True"}[v.Int&1]...)
		case t == Text:
			e.line = appendECSVCell(e.line, v.Text)
		default:
			e.line = t.appendISO(e.line, v)
		}
		e.line = append(e.line, ' ')
	}
	e.line[len(e.line)-1] = '\n'
	_, err := e.w.Write(e.line)
	return err
}

func (e *ecsvWriter) Close() error { return nil }

func appendECSVCell(line []byte, text string) []byte {
	needsQuotes := func(r rune) bool { return r <= ' ' || r > '~' || r == '"' || r == '#' }
	if text != "" && !strings.ContainsFunc(text, needsQuotes) {
		return append(line, text...)
	}
	return fmt.Appendf(line, `"%s"`, strings.ReplaceAll(text, `"`, `""`))
}
