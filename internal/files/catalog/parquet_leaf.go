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
	if t.LogicalType() == nil {
		described.Raw = t.ConvertedType() != nil
		return described
	}
	switch t.LogicalType().Value.(type) {
	case *format.DecimalType, *format.DateType, *format.TimestampType, *format.StringType, *format.EnumType, *format.JsonType, *format.IntType, *format.NullType:
	default:
		described.Raw = true
	}
	return described
}
