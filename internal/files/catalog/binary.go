package catalog

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

// rowCounter names rows by number, for formats without lines.
type rowCounter struct{ row int64 }

func (c *rowCounter) position() string { return fmt.Sprint("row ", c.row) }

func (c *rowCounter) cutShort() error { return fmt.Errorf("the table is cut short in row %d", c.row) }

// A binarySource reads the rows of a VOTable's binary stream.
type binarySource struct {
	rowCounter
	data     *bufio.Reader
	fields   []field
	nullMask []byte // BINARY2 starts each row with a bit for each field
	cell     []byte
}

func (s *binarySource) next(row []Value) error {
	if _, err := s.data.Peek(1); err != nil {
		return err
	}
	s.row++
	err := s.readRow(row)
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return s.cutShort()
	}
	return err
}

func (s *binarySource) readRow(row []Value) error {
	if _, err := io.ReadFull(s.data, s.nullMask); err != nil {
		return err
	}
	for i := range s.fields {
		f := &s.fields[i]
		if err := s.readCell(f); err != nil {
			return err
		}
		values := row[:f.width()]
		f.decode(values, s.cell)
		if s.nullMask != nil && s.nullMask[i/8]&(0x80>>(i%8)) != 0 {
			setNull(values)
		}
		row = row[len(values):]
	}
	return nil
}

func (s *binarySource) readCell(f *field) error {
	count := int64(f.count)
	if f.variable {
		var length uint32
		if err := binary.Read(s.data, binary.BigEndian, &length); err != nil {
			return err
		}
		count *= int64(length)
	}
	if count > maxRecordBytes {
		return fmt.Errorf("row %d: column %q claims %d elements, more than the limit of %d", s.row, f.name, count, maxRecordBytes)
	}
	size := f.size(int(count))
	s.cell = slices.Grow(s.cell[:0], size)[:size]
	_, err := io.ReadFull(s.data, s.cell)
	return err
}

func setNull(values []Value) {
	for i := range values {
		values[i] = null
	}
}
