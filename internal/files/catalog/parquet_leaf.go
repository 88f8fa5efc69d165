package catalog

import (
	"fmt"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// A ParquetLeaf says where a column lies in a Parquet file, for another program to read it there.
type ParquetLeaf struct {
	Field int      // among the file's outermost fields, from 0
	Path  []string // within that field, if it is a group
	// Storage describes its type in the file.
	Storage string
	// Raw is set for a type, such as a time of day or a UUID, that we read as the integers or bytes that store it.
	Raw bool
	// Plain is set for a float, a signed integer of 32 or 64 bits, and an unsigned one of 64.
	Plain bool
	Blank bool // it holds only nulls
}

// ParquetLeaves has an entry for each of the file's own columns. It is nil unless the file is Parquet, and not compressed as a whole.
func (r *Reader) ParquetLeaves() []ParquetLeaf {
	if r.input == nil || r.input.file.Name() != r.header.file {
		return nil
	}
	return r.header.parquet
}

func parquetLeafOf(file *parquet.File, leaf parquet.LeafColumn) ParquetLeaf {
	t := leaf.Node.Type()
	field := slices.IndexFunc(file.Schema().Fields(), func(f parquet.Field) bool { return f.Name() == leaf.Path[0] })
	described := ParquetLeaf{Field: field, Path: leaf.Path[1:], Storage: fmt.Sprint(t.Kind(), " ", t)}
	described.Blank = isBlank(file, leaf.ColumnIndex)
	if t.LogicalType() == nil {
		described.Raw = t.ConvertedType() != nil
		described.Plain = !described.Raw && slices.Contains([]parquet.Kind{parquet.Int32, parquet.Int64, parquet.Float, parquet.Double}, t.Kind())
		return described
	}
	switch annotation := t.LogicalType().Value.(type) {
	case *format.IntType:
		described.Plain = annotation.BitWidth == 64 || annotation.BitWidth == 32 && annotation.IsSigned
	case *format.DecimalType, *format.DateType, *format.TimestampType, *format.StringType, *format.EnumType, *format.JsonType, *format.NullType:
	default:
		described.Raw = true
	}
	return described
}
