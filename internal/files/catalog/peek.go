package catalog

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxPeekedCells bounds the memory of Peek on a wide table.
const maxPeekedCells = 1 << 18

// Peek returns up to n of the next rows, which Next will still give. A fault
// among them ends the list, and is left for Next to report.
func (r *Reader) Peek(n int) [][]Value {
	ahead := &replay{rest: r.source}
	n = min(n, maxPeekedCells/len(r.row))
	for len(ahead.rows) < n && ahead.err == nil {
		ahead.err = r.source.next(r.row)
		if ahead.err == nil && (r.wanted == nil || r.wanted(r.row)) {
			ahead.rows = append(ahead.rows, slices.Clone(r.row))
			ahead.positions = append(ahead.positions, r.source.position())
		}
	}
	r.source = ahead
	return ahead.rows
}

// FromRows returns a table that is held in memory.
func FromRows(name string, columns []Column, rows [][]Value) (*Reader, error) {
	if len(columns) == 0 {
		return nil, errors.New(name + " has no columns")
	}
	held := &replay{rows: rows, err: io.EOF}
	for i := range rows {
		held.positions = append(held.positions, fmt.Sprint("row ", i+1))
	}
	r := &Reader{name: name, source: held, row: make([]Value, len(columns))}
	r.header = header{columns: columns, rows: int64(len(rows))}
	r.header.nameColumns()
	return r, nil
}

// A replay gives the rows that were read ahead, and then err, or else the rest.
type replay struct {
	rows      [][]Value
	positions []string
	err       error
	rest      source
	calls     int
}

func (p *replay) next(row []Value) error {
	p.calls++
	switch {
	case p.calls <= len(p.rows):
		copy(row, p.rows[p.calls-1])
		return nil
	case p.err != nil:
		return p.err
	}
	return p.rest.next(row)
}

func (p *replay) position() string {
	switch {
	case p.calls >= 1 && p.calls <= len(p.rows):
		return p.positions[p.calls-1]
	case p.rest == nil:
		return "the end"
	}
	return p.rest.position()
}
