package catalog

import (
	"bufio"
	"errors"
	"io"
)

// A fitsSource reads the rows of a binary table, in which every cell has its place.
type fitsSource struct {
	rowCounter
	selection
	data     *bufio.Reader // with room for a row
	rowSize  int
	elements []fitsElement // for each column
}

// A fitsElement is a cell, or one number of a vector.
type fitsElement struct {
	*field
	start, end int // of the cell
	index      int
}

func newFITSSource(data io.Reader, fields []field, h *header) *fitsSource {
	s := &fitsSource{selection: selectAll(h)}
	for i := range fields {
		f := &fields[i]
		start := s.rowSize
		s.rowSize += f.size(f.count)
		for index := range f.width() {
			s.elements = append(s.elements, fitsElement{f, start, s.rowSize, index})
		}
	}
	s.data = bufio.NewReaderSize(data, s.rowSize)
	h.narrow = s.narrow
	return s
}

func (s *fitsSource) next(row []Value) error {
	record, err := s.data.Peek(s.rowSize)
	if len(record) == 0 {
		return err
	}
	s.row++
	if errors.Is(err, io.EOF) {
		return s.cutShort()
	} else if err != nil {
		return err
	}
	for _, column := range s.toFill(row) {
		e := &s.elements[column]
		e.decodeElement(&row[column], record[e.start:e.end], e.index)
	}
	_, err = s.data.Discard(s.rowSize)
	return err
}
