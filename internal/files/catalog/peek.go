package catalog

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxPeekedCells bounds the memory of Head on a wide table.
const maxPeekedCells = 1 << 18

// Need says that only these columns will be used, so that Next may give null for the
// others. Call it before Next.
func (r *Reader) Need(columns []int) {
	if r.header.project != nil {
		r.source = r.header.project(r.withTested(columns))
	} else if r.header.narrow != nil {
		r.header.narrow(r.withTested(columns))
	}
}

func (r *Reader) withTested(columns []int) []int {
	if r.wanted == nil {
		return columns
	}
	return append(slices.Clone(columns), r.tested)
}

// A selection is the columns that a source decodes.
type selection struct {
	selected []int // ascending
	narrowed bool  // since the last row
}

func selectAll(h *header) selection { return selection{selected: everyColumn(h.columns)} }

func (s *selection) narrow(columns []int) {
	s.selected = slices.Compact(slices.Sorted(slices.Values(columns)))
	s.narrowed = true
}

// toFill returns the columns. It makes the others null only once, since a source is always given the same row.
func (s *selection) toFill(row []Value) []int {
	if s.narrowed {
		setNull(row)
		s.narrowed = false
	}
	return s.selected
}

// Head returns up to n of the first rows, with at least the given columns. Call it before Next,
// which will still give them. A fault among them ends the list, and is left for Next to report.
func (r *Reader) Head(n int, columns []int) [][]Value {
	n = min(n, maxPeekedCells/len(r.row))
	if r.header.project != nil {
		ahead := &replay{rest: r.header.project(r.withTested(columns))}
		return r.readAhead(ahead, n)
	}
	ahead, ok := r.source.(*replay)
	if !ok {
		ahead = &replay{rest: r.source}
		r.source = ahead
	}
	return r.readAhead(ahead, n)
}

func (r *Reader) readAhead(ahead *replay, n int) [][]Value {
	for len(ahead.rows) < n && ahead.err == nil {
		ahead.err = ahead.rest.next(r.row)
		if ahead.err == nil && (r.wanted == nil || r.wanted(r.row)) {
			ahead.rows = append(ahead.rows, slices.Clone(r.row))
			ahead.positions = append(ahead.positions, ahead.rest.position())
		}
	}
	return ahead.rows[:min(n, len(ahead.rows))]
}

// FromRows returns a table that is held in memory.
func FromRows(name string, columns []Column, rows [][]Value) (*Reader, error) {
	if len(columns) == 0 {
		return nil, errors.New(name + " has no columns")
	}
	r := &Reader{name: name, source: held(rows), row: make([]Value, len(columns))}
	r.header = header{columns: columns, rows: int64(len(rows))}
	r.header.nameColumns()
	return r, nil
}

func held(rows [][]Value) source {
	p := &replay{rows: rows, err: io.EOF}
	for i := range rows {
		p.positions = append(p.positions, fmt.Sprint("row ", i+1))
	}
	return p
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
