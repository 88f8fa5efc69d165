package catalog

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
)

// A FITSFile writes tables into one FITS file, and never seeks in it. A header states the number
// of rows and the width of text, so a table waits in a temporary file until it is closed.
// Several may be open at once; they come out in the order of their closing.
type FITSFile struct {
	w       io.Writer
	started bool
}

// NewFITSFile starts a file. It needs at least one table, and no closing of its own.
func NewFITSFile(w io.Writer) *FITSFile { return &FITSFile{w: w} }

// fitsNull stands for null among integers.
const fitsNull = math.MinInt64

type fitsColumn struct {
	Column
	width             int // of the longest text
	hasNull, hasLeast bool
}

type fitsWriter struct {
	file     *FITSFile
	name     string
	columns  []fitsColumn
	keywords []Keyword
	spool    *input
	spooled  *bufio.Writer
	rows     int64
	record   []byte
}

// Table starts a binary table. The names of keywords must suit FITS: up to eight letters and digits.
func (f *FITSFile) Table(name string, columns []Column, keywords ...Keyword) (Writer, error) {
	if len(columns) > maxFITSColumns {
		return nil, fmt.Errorf("a FITS table holds at most %d columns, not %d", maxFITSColumns, len(columns))
	}
	t := &fitsWriter{file: f, name: name, keywords: keywords}
	for _, c := range columns {
		if c.Length > 0 && c.Type.writtenAsText() {
			return nil, fmt.Errorf("column %q cannot be a vector of %v in FITS", c.Name, c.Type)
		}
		t.columns = append(t.columns, fitsColumn{Column: c, width: 1})
	}
	if _, err := t.header(); err != nil {
		return nil, err
	}
	var err error
	t.spool, err = newTemporary()
	if err != nil {
		return nil, err
	}
	t.spooled = bufio.NewWriterSize(t.spool.file, fitsBuffer)
	return t, nil
}

func (t *fitsWriter) Write(row []Value) error {
	t.rows++
	record := t.record[:0]
	for i := range t.columns {
		c := &t.columns[i]
		for n := range c.values() {
			record = c.encode(record, &row[n])
		}
		if c.hasNull && c.hasLeast {
			return fmt.Errorf("column %q has both nulls and %d, which stands for null in FITS", c.Name, int64(fitsNull))
		}
		if c.Type == Text && strings.Contains(row[0].Text, "\x00") {
			return fmt.Errorf("row %d of column %q has a NUL character, which FITS cannot hold", t.rows, c.Name)
		}
		row = row[c.values():]
	}
	t.record = record
	_, err := t.spooled.Write(record)
	return err
}

// encode appends a value as the table will hold it; but text ends with a NUL, and is padded later.
func (c *fitsColumn) encode(record []byte, v *Value) []byte {
	switch c.Type {
	case Bool:
		if v.Null {
			return append(record, 0)
		}
		return append(record, "FT"[v.Int&1])
	case Int:
		n := v.Int
		if v.Null {
			c.hasNull = true
			n = fitsNull
		} else if n == fitsNull {
			c.hasLeast = true
		}
		return binary.BigEndian.AppendUint64(record, uint64(n))
	case Real:
		return binary.BigEndian.AppendUint32(record, math.Float32bits(float32(v.Number())))
	case Float:
		return binary.BigEndian.AppendUint64(record, math.Float64bits(v.Number()))
	}
	start := len(record)
	record = c.Type.appendISO(record, v)
	c.width = max(c.width, len(record)-start)
	return append(record, 0)
}

var fitsCodes = map[Type]byte{Bool: 'L', Int: 'K', Real: 'E', Float: 'D'}

func (c *fitsColumn) field() field {
	if c.Type.writtenAsText() {
		return field{code: 'A', count: c.width}
	}
	return field{code: fitsCodes[c.Type], count: c.values()}
}

func (t *fitsWriter) rowSize() (size int64) {
	for _, c := range t.columns {
		f := c.field()
		size += int64(f.size(f.count))
	}
	return size
}

func (t *fitsWriter) header() ([]byte, error) {
	var h cards
	h.text("XTENSION", "BINTABLE")
	h.integer("BITPIX", 8)
	h.integer("NAXIS", 2)
	h.integer("NAXIS1", t.rowSize())
	h.integer("NAXIS2", t.rows)
	h.integer("PCOUNT", 0)
	h.integer("GCOUNT", 1)
	h.integer("TFIELDS", int64(len(t.columns)))
	for i, c := range t.columns {
		number := strconv.Itoa(i + 1)
		f := c.field()
		h.text("TTYPE"+number, c.Name)
		h.text("TFORM"+number, fmt.Sprintf("%d%c", f.count, f.code))
		h.text("TUNIT"+number, strings.NewReplacer("µ", "u", "μ", "u", "Å", "Angstrom").Replace(c.Unit))
		h.text("TCOMM"+number, c.Description)
		if c.hasNull {
			h.integer("TNULL"+number, fitsNull)
		}
	}
	h.text("EXTNAME", t.name)
	h.text("LONGSTRN", "OGIP 1.0")
	for _, k := range t.keywords {
		if !fitsKeyword.MatchString(k.Name) {
			return nil, fmt.Errorf("%q cannot be a FITS keyword", k.Name)
		}
		h.text(strings.ToUpper(k.Name), k.Value)
	}
	return h.end(), nil
}

func (t *fitsWriter) Close() error { return errors.Join(t.emit(), t.spool.close()) }

func (t *fitsWriter) emit() error {
	header, err := t.header()
	if err := errors.Join(err, t.spooled.Flush()); err != nil {
		return err
	}
	if !t.file.started {
		header = append(primaryHeader(), header...)
		t.file.started = true
	}
	if _, err := t.file.w.Write(header); err != nil {
		return err
	}
	if err := t.unspool(); err != nil {
		return err
	}
	_, err = t.file.w.Write(make([]byte, padding(t.rows*t.rowSize())))
	return err
}

// A stretch of a row is so many bytes of numbers, and then a text of up to this width, or else the row's end.
type stretch struct{ numbers, text int }

func (t *fitsWriter) stretches() []stretch {
	all := make([]stretch, 1)
	for _, c := range t.columns {
		f := c.field()
		last := &all[len(all)-1]
		if f.isText() {
			last.text = f.count
			all = append(all, stretch{})
		} else {
			last.numbers += f.size(f.count)
		}
	}
	return all
}

// unspool writes the rows, with their texts padded.
func (t *fitsWriter) unspool() error {
	stretches := t.stretches()
	rowSize := int(t.rowSize())
	rowsAtOnce := 1 + fitsBuffer/max(rowSize, 1)
	records := make([]byte, rowsAtOnce*rowSize)
	buffer := make([]byte, rowsAtOnce*(rowSize+len(stretches))) // a spooled text may be longer by its NUL
	offset := int64(0)
	for left := t.rows; left > 0; left -= int64(rowsAtOnce) {
		rows := int(min(left, int64(rowsAtOnce)))
		n, err := t.spool.file.ReadAt(buffer, offset)
		if err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		clear(records)
		spooled := buffer[:n]
		for i := range rows {
			spooled, err = padRow(records[i*rowSize:], spooled, stretches)
			if err != nil {
				return err
			}
		}
		offset += int64(n - len(spooled))
		if _, err := t.file.w.Write(records[:rows*rowSize]); err != nil {
			return err
		}
	}
	return nil
}

// padRow moves a spooled row into a record of zeros.
func padRow(record, spooled []byte, stretches []stretch) (rest []byte, err error) {
	for _, s := range stretches {
		length := s.numbers
		if s.text > 0 {
			length += bytes.IndexByte(spooled[min(length, len(spooled)):], 0)
		}
		if length < s.numbers || length > len(spooled) {
			return nil, io.ErrUnexpectedEOF
		}
		copy(record, spooled[:length])
		record = record[s.numbers+s.text:]
		spooled = spooled[length+min(s.text, 1):]
	}
	return spooled, nil
}
