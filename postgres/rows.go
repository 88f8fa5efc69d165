package postgres

import (
	"encoding/binary"
	"math"
	"time"
	"unsafe"

	"github.com/jackc/pgx/v5/pgtype"
	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var (
	be = binary.BigEndian
	le = binary.LittleEndian
)

// PostgreSQL counts time from 2000.
const (
	epochSeconds  = 946684800
	secondsPerDay = 86400
)

// rowEncoder turns PostgreSQL's rows into TDS rows. Numbers are reversed where they lie.
type rowEncoder struct {
	columns []tds.Column
	kinds   []sqltype.Kind
	row     tds.Row
	// encoded are the columns whose cells are built in buffer.
	encoded []int
	buffer  tds.RowBuffer
	cells   tds.Row
}

// sizes are those of the binary formats that have one.
var sizes = [sqltype.UDT + 1]int{
	sqltype.Bit: 2, sqltype.TinyInt: 2, sqltype.SmallInt: 2, sqltype.Int: 4, sqltype.BigInt: 8, sqltype.Real: 4, sqltype.Float: 8,
	sqltype.Date: 4, sqltype.Time: 8, sqltype.SmallDateTime: 8, sqltype.DateTime: 8, sqltype.DateTime2: 8, sqltype.DateTimeOffset: 8,
}

func newRowEncoder(columns []tds.Column) *rowEncoder {
	e := &rowEncoder{columns: columns, row: make(tds.Row, len(columns))}
	for i := range columns {
		kind := columns[i].Type().Kind
		e.kinds = append(e.kinds, kind)
		if !kind.IsInteger() && !kind.IsFloat() {
			e.encoded = append(e.encoded, i)
		}
	}
	return e
}

func (e *rowEncoder) formats() []int16 {
	formats := make([]int16, len(e.kinds))
	for i, kind := range e.kinds {
		if !kind.IsDecimal() {
			formats[i] = pgtype.BinaryFormatCode
		}
	}
	return formats
}

func (e *rowEncoder) encode(values [][]byte) (tds.Row, error) {
	if len(values) != len(e.kinds) {
		return nil, sqltype.Errorf(sqltype.NumberGeneral, "PostgreSQL returned another number of columns than expected.")
	}
	for i, cell := range values {
		kind := e.kinds[i]
		if size := sizes[kind]; cell != nil && size != 0 && len(cell) != size {
			return nil, sqltype.Errorf(sqltype.NumberGeneral,
				"PostgreSQL returned %d bytes for column %d, which is a %s.", len(cell), i+1, kind)
		}
		e.row[i] = cell
		if cell != nil {
			e.row[i] = reversed(kind, cell)
		}
	}
	if len(e.encoded) == 0 {
		return e.row, nil
	}
	e.buffer.Reset()
	for _, i := range e.encoded {
		if err := e.buffer.AppendValue(&e.columns[i], valueOf(e.kinds[i], values[i])); err != nil {
			return nil, err
		}
	}
	e.buffer.EndRow()
	e.cells = e.buffer.Row(0, e.cells[:0])
	for j, i := range e.encoded {
		e.row[i] = e.cells[j]
	}
	return e.row, nil
}

// reversed makes an integer or float little-endian. T-SQL has no NaN or infinity, so they become NULL.
func reversed(kind sqltype.Kind, cell []byte) []byte {
	const (
		floatExponent = 0x7FF << 52
		realExponent  = 0xFF << 23
	)
	switch kind {
	case sqltype.Bit, sqltype.TinyInt:
		return cell[1:]
	case sqltype.SmallInt:
		le.PutUint16(cell, be.Uint16(cell))
	case sqltype.Int, sqltype.Real:
		bits := be.Uint32(cell)
		if kind == sqltype.Real && bits&realExponent == realExponent {
			return nil
		}
		le.PutUint32(cell, bits)
	case sqltype.BigInt, sqltype.Float:
		bits := be.Uint64(cell)
		if kind == sqltype.Float && bits&floatExponent == floatExponent {
			return nil
		}
		le.PutUint64(cell, bits)
	}
	return cell
}

// valueOf reads a value that is not an integer or a float. It has no Type, and borrows the cell's memory.
func valueOf(kind sqltype.Kind, cell []byte) (v sqltype.Value) {
	switch {
	case cell == nil:
		v.Null = true
	case kind.IsBinary():
		v.Bytes = cell
	case kind.IsDecimal():
		var err error
		v.Decimal, err = decimal.NewFromString(string(cell))
		v.Null = err != nil // NaN
	case kind == sqltype.Date:
		v.Time = time.Unix(epochSeconds+int64(int32(be.Uint32(cell)))*secondsPerDay, 0).UTC()
	case kind.IsTemporal():
		micros := int64(be.Uint64(cell))
		v.Time = time.Unix(epochSeconds+micros/1e6, micros%1e6*1e3).UTC()
		v.Null = micros == math.MaxInt64 || micros == math.MinInt64 // infinity
	default:
		v.Text = unsafe.String(unsafe.SliceData(cell), len(cell))
	}
	return v
}
