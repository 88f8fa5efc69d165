package catalog

import (
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
)

// These bound the memory that a Parquet writer holds.
const (
	rowsPerGroup   = 1 << 16
	valuesPerGroup = 64 * rowsPerGroup
)

const (
	// pageBytes is the size at which the library ends a page.
	pageBytes = parquet.DefaultPageBufferSize * 98 / 100
	// mostHeld is how many values of a column go to the library at once.
	mostHeld = 128
)

type parquetWriter struct {
	file      *parquet.GenericWriter[any]
	columns   []heldColumn
	groupRows int
	rows      int // of the open group
}

// A heldColumn gathers values, since the library spends far more on a call than on a value.
// It hands them over when they fill a page, so pages end where they would if they went row by row.
type heldColumn struct {
	Column
	writer   *parquet.ColumnWriter
	index    int
	held     []parquet.Value
	text     []byte // of the held values
	pageSize int    // as the library will count it
}

// orderedGroup is a parquet.Group that keeps its columns in our order, not the alphabet's.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func newParquetWriter(w io.Writer, columns []Column, keywords ...Keyword) *parquetWriter {
	nodes := map[Type]parquet.Node{
		Text: parquet.String(), WideInt: parquet.String(), Bytes: parquet.Leaf(parquet.ByteArrayType),
		Bool: parquet.Leaf(parquet.BooleanType), Int: parquet.Int(64),
		Real: parquet.Leaf(parquet.FloatType), Float: parquet.Leaf(parquet.DoubleType),
		Date: parquet.Timestamp(parquet.Microsecond), Timestamp: parquet.Timestamp(parquet.Microsecond),
	}
	group := orderedGroup{Group: parquet.Group{}}
	width := 0
	for _, c := range columns {
		width += c.values()
		group.Group[c.Name] = parquet.Optional(nodes[c.Type])
		if c.Length > 0 {
			group.Group[c.Name] = parquet.Optional(parquet.List(group.Group[c.Name]))
		}
		group.fields = append(group.fields, parquet.Group{c.Name: group.Group[c.Name]}.Fields()[0])
	}
	p := &parquetWriter{groupRows: min(rowsPerGroup, 1+valuesPerGroup/max(width, 1))}
	p.file = parquet.NewGenericWriter[any](w, parquet.NewSchema("table", group), parquet.Compression(&parquet.Snappy))
	for _, k := range keywords {
		p.file.SetKeyValueMetadata(k.Name, k.Value)
	}
	for i, writer := range p.file.ColumnWriters() {
		p.columns = append(p.columns, heldColumn{Column: columns[i], writer: writer, index: i})
	}
	return p
}

func (p *parquetWriter) Write(row []Value) error {
	if p.rows == p.groupRows {
		if err := p.endGroup(); err != nil {
			return err
		}
	}
	p.rows++
	for i := range p.columns {
		c := &p.columns[i]
		if c.Length > 0 {
			c.holdList(row[:c.Length])
		} else {
			c.hold(&row[0])
		}
		row = row[c.values():]
		// The sizes of lists and bits are left to the library.
		if c.Length > 0 || c.Type == Bool || len(c.held) == mostHeld || c.pageSize >= pageBytes {
			if err := c.handOver(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *parquetWriter) handOver() error {
	for i := range p.columns {
		if err := p.columns[i].handOver(); err != nil {
			return err
		}
		p.columns[i].pageSize = 0
	}
	return nil
}

func (p *parquetWriter) endGroup() error {
	if err := p.handOver(); err != nil {
		return err
	}
	p.rows = 0
	return p.file.Flush()
}

func (p *parquetWriter) Close() error {
	if err := p.handOver(); err != nil {
		return err
	}
	return p.file.Close()
}

func (c *heldColumn) handOver() error {
	if len(c.held) == 0 {
		return nil
	}
	_, err := c.writer.WriteRowValues(c.held)
	c.held = c.held[:0]
	c.text = c.text[:0]
	if c.pageSize >= pageBytes {
		c.pageSize = 0
	}
	return err
}

func (c *heldColumn) hold(v *Value) {
	const placeBytes = 5 // a value's row and its level
	c.pageSize += placeBytes
	if v.Null {
		c.holdNull(0, 0)
	} else {
		c.holdValue(v, 0, 1)
	}
}

// holdList adds a vector. One of nothing but nulls is a null list.
func (c *heldColumn) holdList(values []Value) {
	const nullElement, element = 2, 3 // definition levels
	if !slices.ContainsFunc(values, func(v Value) bool { return !v.Null }) {
		c.holdNull(0, 0)
		return
	}
	for i := range values {
		repetition := min(i, 1)
		if values[i].Null {
			c.holdNull(repetition, nullElement)
		} else {
			c.holdValue(&values[i], repetition, element)
		}
	}
}

func (c *heldColumn) holdNull(repetition, definition int) {
	c.held = append(c.held, parquet.NullValue().Level(repetition, definition, c.index))
}

func (c *heldColumn) holdValue(v *Value, repetition, definition int) {
	var stored parquet.Value
	switch c.Type {
	case Bool:
		stored = parquet.BooleanValue(v.Int != 0)
	case Int, Date, Timestamp:
		stored = parquet.Int64Value(v.Int)
		c.pageSize += 8
	case Real:
		stored = parquet.FloatValue(float32(v.Float))
		c.pageSize += 4
	case Float:
		stored = parquet.DoubleValue(v.Float)
		c.pageSize += 8
	default:
		const offsetBytes = 4
		start := len(c.text)
		c.text = append(c.text, v.Text...)
		stored = parquet.ByteArrayValue(c.text[start:])
		c.pageSize += offsetBytes + len(v.Text)
	}
	c.held = append(c.held, stored.Level(repetition, definition, c.index))
}
