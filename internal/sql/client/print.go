package client

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Printer receives result sets. A row is valid only during the call.
type Printer interface {
	Begin(columns []string)
	Row(cells []Cell) error
	End() error
}

// NewPrinter returns a printer for the format table, csv or json.
func NewPrinter(format string, w io.Writer) (Printer, error) {
	const bufferSize = 64 << 10
	out := output{Writer: bufio.NewWriterSize(w, bufferSize)}
	switch format {
	case "table":
		return &tablePrinter{output: out}, nil
	case "csv":
		return &csvPrinter{out}, nil
	case "json":
		return &jsonPrinter{output: out}, nil
	}
	return nil, fmt.Errorf("the format is table, csv or json, not %q", format)
}

// output keeps a write's error until the next check.
type output struct {
	*bufio.Writer
	used bool
}

func (o *output) put(parts ...string) {
	for _, part := range parts {
		_, _ = o.WriteString(part)
	}
}

func (o *output) err() error {
	_, err := o.Write(nil)
	return err
}

// separate puts an empty line between result sets.
func (o *output) separate() {
	if o.used {
		o.put("\n")
	}
	o.used = true
}

func textCells(texts []string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}

// csvPrinter leaves NULL empty and quotes an empty string, which encoding/csv cannot tell apart.
type csvPrinter struct{ output }

func (p *csvPrinter) Begin(columns []string) {
	p.separate()
	_ = p.Row(textCells(columns))
}

func (p *csvPrinter) Row(cells []Cell) error {
	line := p.AvailableBuffer()
	for i, cell := range cells {
		if i > 0 {
			line = append(line, ',')
		}
		if needsQuotes(cell, len(cells) == 1) {
			line = append(line, '"')
			line = append(line, strings.ReplaceAll(cell.Text, `"`, `""`)...)
			line = append(line, '"')
		} else {
			line = append(line, cell.Text...)
		}
	}
	_, err := p.Write(append(line, '\n'))
	return err
}

// needsQuotes holds for a NULL that is alone, whose line would be empty.
func needsQuotes(cell Cell, alone bool) bool {
	if cell.Text == "" {
		return !cell.Null || alone
	}
	return !cell.Number && strings.ContainsAny(cell.Text, ",\"\r\n")
}

func (p *csvPrinter) End() error { return p.Flush() }

// jsonPrinter writes each result set as an array of objects.
type jsonPrinter struct {
	output
	keys  []string
	comma string
}

func jsonString(text string) string {
	quoted, _ := json.Marshal(text) // no string fails
	return string(quoted)
}

// Begin makes up keys for columns that have no name, or repeat one.
func (p *jsonPrinter) Begin(columns []string) {
	p.keys = nil
	p.comma = ""
	for i, name := range columns {
		key := name
		if key == "" {
			key = "column" + strconv.Itoa(i+1)
		}
		for slices.Contains(p.keys, jsonString(key)) || key != name && slices.Contains(columns, key) {
			key += "_" + strconv.Itoa(i+1)
		}
		p.keys = append(p.keys, jsonString(key))
	}
	p.put("[")
}

func (p *jsonPrinter) Row(cells []Cell) error {
	p.put(p.comma, "\n{")
	for i, cell := range cells {
		if i > 0 {
			p.put(",")
		}
		switch {
		case cell.Null:
			cell.Text = "null"
		case !cell.Number:
			cell.Text = jsonString(cell.Text)
		}
		p.put(p.keys[i], ":", cell.Text)
	}
	p.put("}")
	p.comma = ","
	return p.err()
}

func (p *jsonPrinter) End() error {
	p.put("\n]\n")
	return p.Flush()
}

// tablePrinter aligns columns to the first rows, so that a long result streams.
type tablePrinter struct {
	output
	held   [][]Cell // the header, then rows
	widths []int
	count  int64
}

const (
	measuredRows = 1000
	widestColumn = 80 // longer text is printed whole, but does not widen the others
)

func (p *tablePrinter) Begin(columns []string) {
	p.separate()
	p.held = [][]Cell{printable(textCells(columns))}
	p.widths = nil
	p.count = 0
}

// printable spells NULL, and escapes what would break a line or drive the terminal.
func printable(cells []Cell) []Cell {
	cells = slices.Clone(cells)
	for i, cell := range cells {
		if cell.Null {
			cells[i].Text = "NULL"
		} else if strings.ContainsFunc(cell.Text, unicode.IsControl) {
			quoted := strconv.QuoteToGraphic(cell.Text)
			cells[i].Text = strings.ReplaceAll(quoted[1:len(quoted)-1], `\"`, `"`)
		}
	}
	return cells
}

func (p *tablePrinter) Row(cells []Cell) error {
	p.count++
	p.held = append(p.held, printable(cells))
	if p.count >= measuredRows {
		p.release()
	}
	return p.err()
}

func (p *tablePrinter) release() {
	if p.widths == nil {
		p.widths = make([]int, len(p.held[0]))
		rules := make([]Cell, len(p.widths))
		for i := range p.widths {
			for _, row := range p.held {
				p.widths[i] = min(max(p.widths[i], utf8.RuneCountInString(row[i].Text), 1), widestColumn)
			}
			rules[i].Text = strings.Repeat("-", p.widths[i])
		}
		p.held = slices.Insert(p.held, 1, rules)
	}
	for _, row := range p.held {
		p.line(row)
	}
	p.held = p.held[:0]
}

func (p *tablePrinter) line(row []Cell) {
	for i, cell := range row {
		padding := strings.Repeat(" ", max(p.widths[i]-utf8.RuneCountInString(cell.Text), 0))
		switch last := i == len(row)-1; {
		case cell.Number && last:
			p.put(padding, cell.Text, "\n")
		case cell.Number:
			p.put(padding, cell.Text, "  ")
		case last:
			p.put(cell.Text, "\n")
		default:
			p.put(cell.Text, padding, "  ")
		}
	}
}

func (p *tablePrinter) End() error {
	p.release()
	p.put("(", countRows(p.count), ")\n")
	return p.Flush()
}
