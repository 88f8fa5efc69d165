package catalog

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"go.yaml.in/yaml/v3"
)

const parquetBatch = 512

// A parquetColumn converts the values of one leaf of the schema.
type parquetColumn struct {
	leaf    int
	index   int // in our row
	depth   int // the definition level of a value that is not null
	convert conversion
}

// A conversion sets a value from a stored one that is not null.
type conversion func(to *Value, v *parquet.Value)

type parquetSource struct {
	rowCounter
	total   int64
	rows    parquet.RowReader
	columns []parquetColumn // those that are read, in the order of the leaves
	batch   []parquet.Row
	pending []parquet.Row
}

// recoverDamage turns a panic of the Parquet decoder, which trusts lengths in the file, into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the Parquet file is damaged: %v", cause)
	}
}

func openParquet(in *input, h *header) (_ source, err error) {
	defer recoverDamage(&err)
	file, err := parquet.OpenFile(in.file, in.size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true), parquet.ReadBufferSize(64<<10))
	if err != nil {
		return nil, fmt.Errorf("the Parquet file is damaged or cut short: %w", err)
	}
	h.rows = file.NumRows()
	for _, pair := range file.Metadata().KeyValueMetadata {
		h.keywords = append(h.keywords, Keyword{pair.Key, pair.Value})
	}
	var leaves []parquetColumn
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		if leaf.MaxRepetitionLevel > 0 {
			h.warn("column %q is left out: it holds lists", path[0])
			continue
		}
		columnType, convert := parquetConversion(leaf.Node.Type())
		leaves = append(leaves, parquetColumn{leaf.ColumnIndex, len(h.columns), leaf.MaxDefinitionLevel, convert})
		h.columns = append(h.columns, Column{Name: strings.Join(path, "_"), Type: columnType, blank: isBlank(file, leaf.ColumnIndex)})
		h.parquet = append(h.parquet, parquetLeafOf(file, leaf))
	}
	h.takeAstropyUnits()
	h.project = func(columns []int) source {
		read := slices.DeleteFunc(slices.Clone(leaves), func(c parquetColumn) bool { return !slices.Contains(columns, c.index) })
		if len(read) == 0 {
			read = leaves[:1] // to count the rows by
		}
		return newParquetSource(file, read)
	}
	return newParquetSource(file, leaves), nil
}

func newParquetSource(file *parquet.File, columns []parquetColumn) source {
	rows := &groupRows{groups: file.RowGroups(), columns: columns}
	return &parquetSource{total: file.NumRows(), batch: make([]parquet.Row, parquetBatch), rows: rows, columns: columns}
}

// isBlank reports whether the footer says that a column has only nulls. Writers give such a column any type.
func isBlank(file *parquet.File, leaf int) bool {
	for _, group := range file.RowGroups() {
		chunk, ok := group.ColumnChunks()[leaf].(*parquet.FileColumnChunk)
		if !ok || chunk.NullCount() != group.NumRows() {
			return false
		}
	}
	return true
}

// takeAstropyUnits reads the header of ECSV that astropy keeps in a Parquet file, which has no units of its own.
func (h *header) takeAstropyUnits() {
	var described ecsvHeader
	if err := yaml.Unmarshal([]byte(h.keyword("table_meta_yaml")), &described); err != nil {
		h.warn("the units that astropy recorded cannot be read: %v", err)
	}
	for _, d := range described.Datatype {
		if i := slices.IndexFunc(h.columns, func(c Column) bool { return c.Name == d.Name }); i >= 0 {
			h.columns[i].Unit = d.Unit
			h.columns[i].Description = d.Description
		}
	}
}

// groupRows reads some columns of one row group after another.
type groupRows struct {
	groups  []parquet.RowGroup
	columns []parquetColumn
	open    parquet.Rows
}

// narrowedGroup hides the columns that are not to be read.
type narrowedGroup struct {
	parquet.RowGroup
	columns []parquetColumn
}

func (g narrowedGroup) ColumnChunks() (chunks []parquet.ColumnChunk) {
	for _, c := range g.columns {
		chunks = append(chunks, g.RowGroup.ColumnChunks()[c.leaf])
	}
	return chunks
}

func (g *groupRows) ReadRows(rows []parquet.Row) (int, error) {
	for len(g.groups) > 0 {
		if g.open == nil {
			g.open = parquet.NewRowGroupRowReader(narrowedGroup{g.groups[0], g.columns})
		}
		n, err := g.open.ReadRows(rows)
		if !errors.Is(err, io.EOF) {
			return n, err
		}
		if n > 0 { // closing the group would recycle the memory of these rows
			return n, nil
		}
		if err := g.open.Close(); err != nil {
			return 0, err
		}
		g.groups = g.groups[1:]
		g.open = nil
	}
	return 0, io.EOF
}

func (s *parquetSource) next(row []Value) (err error) {
	defer recoverDamage(&err)
	if len(s.pending) == 0 {
		if err := s.readBatch(); err != nil {
			return err
		}
	}
	s.row++
	values := s.pending[0]
	s.pending = s.pending[1:]
	if len(values) != len(s.columns) {
		return fmt.Errorf("the Parquet file is damaged: row %d has %d of %d values", s.row, len(values), len(s.columns))
	}
	if s.row == 1 { // later calls are given the same row
		for i := range row {
			row[i] = null
		}
	}
	for i := range values {
		v := &values[i]
		switch c := &s.columns[i]; {
		case v.Column() != c.leaf || v.DefinitionLevel() > c.depth || v.IsNull() != (v.DefinitionLevel() < c.depth):
			return fmt.Errorf("the Parquet file is damaged in row %d", s.row)
		case v.IsNull():
			row[c.index].setNull()
		default:
			c.convert(&row[c.index], v)
		}
	}
	return nil
}

func (s *parquetSource) readBatch() error {
	n, err := s.rows.ReadRows(s.batch)
	s.pending = s.batch[:n]
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return fmt.Errorf("the Parquet file is damaged after row %d: %w", s.row, err)
	case n > 0:
		return nil
	case s.row != s.total:
		return fmt.Errorf("the Parquet file is damaged: it holds %d of its %d rows", s.row, s.total)
	}
	return io.EOF
}

func parquetConversion(t parquet.Type) (Type, conversion) {
	var logical format.LogicalType
	if t.LogicalType() != nil {
		logical = *t.LogicalType()
	}
	switch annotation := logical.Value.(type) {
	case *format.DecimalType:
		return decimalConversion(annotation)
	case *format.DateType:
		return Date, func(to *Value, v *parquet.Value) { *to = Value{Int: signed(v) * (24 * time.Hour).Microseconds()} }
	case *format.TimestampType:
		return Timestamp, timestampConversion(annotation.Unit.Value.Duration())
	case *format.StringType, *format.EnumType, *format.JsonType:
		return Text, func(to *Value, v *parquet.Value) { to.setText(strings.ToValidUTF8(string(v.ByteArray()), "\ufffd")) }
	case *format.IntType:
		if !annotation.IsSigned && t.Kind() == parquet.Int64 {
			return WideInt, func(to *Value, v *parquet.Value) { *to = uintValue(v.Uint64()) }
		} else if !annotation.IsSigned {
			return Int, func(to *Value, v *parquet.Value) { to.setInt(int64(v.Uint32())) }
		}
	}
	return physicalConversion(t.Kind())
}

func physicalConversion(kind parquet.Kind) (Type, conversion) {
	switch kind {
	case parquet.Boolean:
		return Bool, func(to *Value, v *parquet.Value) { *to = boolValue(v.Boolean()) }
	case parquet.Int32, parquet.Int64:
		return Int, func(to *Value, v *parquet.Value) { to.setInt(signed(v)) }
	case parquet.Float:
		return Real, func(to *Value, v *parquet.Value) { to.setFloat(float64(v.Float())) }
	case parquet.Double:
		return Float, func(to *Value, v *parquet.Value) { to.setFloat(v.Double()) }
	case parquet.Int96: // Spark's timestamp: nanoseconds of the day, and the Julian day
		return Timestamp, func(to *Value, v *parquet.Value) {
			const julian1970 = 2440588
			parts := v.Int96()
			*to = Value{Int: (int64(parts[2])-julian1970)*(24*time.Hour).Microseconds() + (int64(parts[1])<<32|int64(parts[0]))/1000}
		}
	}
	return Bytes, func(to *Value, v *parquet.Value) { to.setText(string(v.ByteArray())) }
}

func signed(v *parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func timestampConversion(unit time.Duration) conversion {
	if unit < time.Microsecond {
		return func(to *Value, v *parquet.Value) { *to = Value{Int: time.Unix(0, v.Int64()).UnixMicro()} }
	}
	return func(to *Value, v *parquet.Value) { *to = Value{Int: v.Int64() * unit.Microseconds()} }
}

func decimalConversion(d *format.DecimalType) (Type, conversion) {
	if d.Scale == 0 && d.Precision <= 18 {
		return Int, func(to *Value, v *parquet.Value) { to.setInt(unscaled(v).Int64()) }
	}
	columnType := Float
	divisor := math.Pow10(int(d.Scale))
	if d.Scale == 0 {
		columnType = WideInt
	}
	return columnType, func(to *Value, v *parquet.Value) {
		n := unscaled(v)
		x, _ := n.Float64()
		if d.Scale == 0 {
			*to = Value{Text: n.String(), Float: x}
		} else {
			*to = Value{Float: x / divisor}
		}
	}
}

// unscaled returns a decimal's digits, which are stored as an integer or in big-endian two's complement.
func unscaled(v *parquet.Value) *big.Int {
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		return big.NewInt(signed(v))
	}
	data := v.ByteArray()
	n := new(big.Int).SetBytes(data)
	if len(data) > 0 && data[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(data))))
	}
	return n
}
