package catalog

import (
	"io"

	"github.com/parquet-go/parquet-go"
)

// rowsPerGroup bounds the memory that a Parquet writer holds.
const rowsPerGroup = 1 << 16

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
	for _, c := range columns {
		group.Group[c.Name] = parquet.Optional(nodes[c.Type])
		group.fields = append(group.fields, parquet.Group{c.Name: group.Group[c.Name]}.Fields()[0])
	}
	writer := parquet.NewWriter(w, parquet.NewSchema("table", group), parquet.Compression(&parquet.Snappy), parquet.MaxRowsPerRowGroup(rowsPerGroup))
	for _, k := range keywords {
		writer.SetKeyValueMetadata(k.Name, k.Value)
	}
	return &parquetWriter{Writer: writer, columns: columns}
}

func (p *parquetWriter) Write(row []Value) error {
	p.row = p.row[:0]
	for i, v := range row {
		if v.Null {
			p.row = append(p.row, parquet.NullValue().Level(0, 0, i))
		} else {
			p.row = append(p.row, parquetValue(p.columns[i].Type, v).Level(0, 1, i))
		}
	}
	_, err := p.WriteRows([]parquet.Row{p.row})
	return err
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
