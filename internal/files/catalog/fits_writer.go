package catalog

import (
	"bufio"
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
	cell     []byte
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
	t.spooled = bufio.NewWriterSize(t.spool.file, 64<<10)
	return t, nil
}

func (t *fitsWriter) Write(row []Value) error {
	t.rows++
	for i := range t.columns {
		c := &t.columns[i]
		t.cell = t.cell[:0]
		for _, v := range row[:c.values()] {
			t.cell = c.encode(t.cell, v)
		}
		if c.hasNull && c.hasLeast {
			return fmt.Errorf("column %q has both nulls and %d, which stands for null in FITS", c.Name, int64(fitsNull))
		}
		if c.Type == Text && strings.Contains(row[0].Text, "\x00") {
			return fmt.Errorf("row %d of column %q has a NUL character, which FITS cannot hold", t.rows, c.Name)
		}
		if _, err := t.spooled.Write(t.cell); err != nil {
			return err
		}
		row = row[c.values():]
	}
	return nil
}

// encode appends a value as the table will hold it; but text ends with a NUL, and is padded later.
func (c *fitsColumn) encode(cell []byte, v Value) []byte {
	switch c.Type {
	case Bool:
		if v.Null {
			return append(cell, 0)
		}
		return append(cell, "FT"[v.Int&1])
	case Int:
		if v.Null {
			c.hasNull = true
			v.Int = fitsNull
		} else if v.Int == fitsNull {
			c.hasLeast = true
		}
		return binary.BigEndian.AppendUint64(cell, uint64(v.Int))
	case Real:
		return binary.BigEndian.AppendUint32(cell, math.Float32bits(float32(v.Number())))
	case Float:
		return binary.BigEndian.AppendUint64(cell, math.Float64bits(v.Number()))
	}
	cell = c.Type.appendISO(cell, v)
	c.width = max(c.width, len(cell))
	return append(cell, 0)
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
	spooled := bufio.NewReaderSize(io.NewSectionReader(t.spool.file, 0, math.MaxInt64), 64<<10)
	record := make([]byte, t.rowSize())
	fields := make([]field, len(t.columns))
	for i := range fields {
		fields[i] = t.columns[i].field()
	}
	for range t.rows {
		if err := unspool(spooled, fields, record); err != nil {
			return err
		}
		if _, err := t.file.w.Write(record); err != nil {
			return err
		}
	}
	_, err = t.file.w.Write(make([]byte, padding(t.rows*t.rowSize())))
	return err
}

func unspool(spooled *bufio.Reader, fields []field, record []byte) error {
	clear(record)
	for i := range fields {
		f := &fields[i]
		cell := record[:f.size(f.count)]
		record = record[len(cell):]
		if !f.isText() {
			if _, err := io.ReadFull(spooled, cell); err != nil {
				return err
			}
			continue
		}
		text, err := spooled.ReadBytes(0)
		if err != nil {
			return err
		}
		copy(cell, text)
	}
	return nil
}
