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

type parquetWriter struct {
	*parquet.Writer
	columns []Column
	row     parquet.Row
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
	groupRows := int64(min(rowsPerGroup, 1+valuesPerGroup/max(width, 1)))
	writer := parquet.NewWriter(w, parquet.NewSchema("table", group), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(groupRows))
	for _, k := range keywords {
		writer.SetKeyValueMetadata(k.Name, k.Value)
	}
	return &parquetWriter{Writer: writer, columns: columns}
}

func (p *parquetWriter) Write(row []Value) error {
	p.row = p.row[:0]
	for i, c := range p.columns {
		values := row[:c.values()]
		row = row[len(values):]
		switch {
		case !slices.ContainsFunc(values, func(v Value) bool { return !v.Null }):
			p.row = append(p.row, parquet.NullValue().Level(0, 0, i))
		case c.Length > 0:
			p.appendList(i, values)
		default:
			p.row = append(p.row, parquetValue(c.Type, values[0]).Level(0, 1, i))
		}
	}
	_, err := p.WriteRows([]parquet.Row{p.row})
	return err
}

// appendList adds a vector. One of nothing but nulls is a null list, and does not come here.
func (p *parquetWriter) appendList(column int, values []Value) {
	const nullElement, element = 2, 3 // definition levels
	for i, v := range values {
		repetition := min(i, 1)
		if v.Null {
			p.row = append(p.row, parquet.NullValue().Level(repetition, nullElement, column))
		} else {
			p.row = append(p.row, parquetValue(p.columns[column].Type, v).Level(repetition, element, column))
		}
	}
}

func parquetValue(t Type, v Value) parquet.Value {
	switch t {
	case Bool:
		return parquet.BooleanValue(v.Int != 0)
	case Int, Date, Timestamp:
		return parquet.Int64Value(v.Int)
	case Real:
		return parquet.FloatValue(float32(v.Float))
	case Float:
		return parquet.DoubleValue(v.Float)
	}
	return parquet.ByteArrayValue([]byte(v.Text))
}
