//go:build cgo

package embedded

import (
	"math"
	"time"
	"unsafe"

	duckdb "github.com/duckdb/duckdb-go-bindings"
	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const secondsPerDay = 86400

// chunkReader turns DuckDB's column vectors into TDS rows. Cells of numbers point straight into the vectors.
type chunkReader struct {
	columns []tds.Column
	vectors []vector
	row     tds.Row
	// encoded are the columns whose cells are built in buffer.
	encoded []int
	buffer  tds.RowBuffer
	cells   tds.Row
}

func newChunkReader(result *duckdb.Result, columns []tds.Column) (*chunkReader, error) {
	if int(duckdb.ColumnCount(result)) != len(columns) {
		return nil, sqltype.Errorf(sqltype.NumberGeneral, "DuckDB returned another number of columns than expected.")
	}
	r := &chunkReader{columns: columns, vectors: make([]vector, len(columns)), row: make(tds.Row, len(columns))}
	for i := range columns {
		l := layoutOf(columns[i].Type())
		if id := duckdb.ColumnType(result, duckdb.IdxT(i)); id != l.id {
			return nil, sqltype.Errorf(sqltype.NumberGeneral,
				"DuckDB returned its type %d for column %d, which is a %s.", id, i+1, columns[i].Type())
		}
		if l.id == duckdb.TypeDecimal {
			logical := duckdb.ColumnLogicalType(result, duckdb.IdxT(i))
			l = decimalLayout(duckdb.DecimalWidth(logical), duckdb.DecimalScale(logical))
			duckdb.DestroyLogicalType(&logical)
		}
		r.vectors[i].layout = l
		if l.copied == 0 {
			r.encoded = append(r.encoded, i)
		}
	}
	return r, nil
}

func (r *chunkReader) read(chunk duckdb.DataChunk, emit func(tds.Row) error) error {
	rows := int(duckdb.DataChunkGetSize(chunk))
	for i := range r.vectors {
		v := &r.vectors[i]
		v.attach(duckdb.DataChunkGetVector(chunk, duckdb.IdxT(i)), rows)
		if v.overflowed(rows) {
			return sqltype.Overflow(r.columns[i].Type().Kind)
		}
	}
	for row := range rows {
		for i := range r.vectors {
			if v := &r.vectors[i]; v.isNull(row) {
				r.row[i] = nil
			} else {
				start := row * v.width
				r.row[i] = v.data[start : start+v.copied : start+v.copied]
			}
		}
		if len(r.encoded) > 0 {
			if err := r.encode(row); err != nil {
				return err
			}
		}
		if err := emit(r.row); err != nil {
			return err
		}
	}
	return nil
}

// overflowed looks for an infinity, which is what DuckDB's float arithmetic gives in place of an error.
func (v *vector) overflowed(rows int) bool {
	if v.id != duckdb.TypeDouble && v.id != duckdb.TypeFloat {
		return false
	}
	for row := range rows {
		var infinite bool
		if v.width == 8 {
			infinite = math.IsInf(math.Float64frombits(le.Uint64(v.data[8*row:])), 0)
		} else {
			infinite = math.IsInf(float64(math.Float32frombits(le.Uint32(v.data[4*row:]))), 0)
		}
		if infinite && !v.isNull(row) {
			return true
		}
	}
	return false
}

func (r *chunkReader) encode(row int) error {
	r.buffer.Reset()
	for _, i := range r.encoded {
		if err := r.buffer.AppendValue(&r.columns[i], r.vectors[i].value(row)); err != nil {
			return err
		}
	}
	r.buffer.EndRow()
	r.cells = r.buffer.Row(0, r.cells[:0])
	for j, i := range r.encoded {
		r.row[i] = r.cells[j]
	}
	return nil
}

// value returns a value that is not an integer or a float. It has no Type, and borrows the vector's memory.
func (v *vector) value(row int) (value sqltype.Value) {
	if v.isNull(row) {
		return sqltype.Value{Null: true}
	}
	switch cell := v.at(row); v.id {
	case duckdb.TypeVarchar:
		text := bytesOf(cell)
		value.Text = unsafe.String(unsafe.SliceData(text), len(text))
	case duckdb.TypeBlob:
		value.Bytes = bytesOf(cell)
	case duckdb.TypeDecimal:
		value.Decimal = decimal.NewFromBigInt(signedOf(cell), -int32(v.scale))
	case duckdb.TypeDate:
		value.Time = time.Unix(int64(int32(le.Uint32(cell)))*secondsPerDay, 0).UTC()
	default:
		value.Time = time.UnixMicro(int64(le.Uint64(cell))).UTC()
	}
	return value
}
