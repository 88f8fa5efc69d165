//go:build cgo

package embedded

import (
	"encoding/binary"
	"math/big"
	"slices"
	"unsafe"

	duckdb "github.com/duckdb/duckdb-go-bindings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// DuckDB runs only on little-endian machines, so its integers and floats are already as TDS wants them.
var le = binary.LittleEndian

// layout is how DuckDB holds the storage type of a T-SQL type in a vector.
type layout struct {
	id               duckdb.Type
	width            int // bytes per value
	precision, scale uint8
	// copied is the size of a TDS cell that is the value's own first bytes, or 0.
	copied int
}

func layoutOf(t sqltype.Type) layout {
	switch k := t.Kind; {
	case k == sqltype.Bit || k == sqltype.TinyInt:
		return layout{id: duckdb.TypeSmallInt, width: 2, copied: 1}
	case k == sqltype.SmallInt:
		return layout{id: duckdb.TypeSmallInt, width: 2, copied: 2}
	case k == sqltype.Int:
		return layout{id: duckdb.TypeInteger, width: 4, copied: 4}
	case k == sqltype.BigInt:
		return layout{id: duckdb.TypeBigInt, width: 8, copied: 8}
	case k == sqltype.Real:
		return layout{id: duckdb.TypeFloat, width: 4, copied: 4}
	case k == sqltype.Float:
		return layout{id: duckdb.TypeDouble, width: 8, copied: 8}
	case k.IsDecimal():
		precision, scale := translate.Digits(t)
		return decimalLayout(uint8(precision), uint8(scale))
	case k.IsBinary():
		return layout{id: duckdb.TypeBlob, width: 16}
	case k == sqltype.Date:
		return layout{id: duckdb.TypeDate, width: 4}
	case k == sqltype.Time:
		return layout{id: duckdb.TypeTime, width: 8}
	case k.IsTemporal():
		return layout{id: duckdb.TypeTimestamp, width: 8}
	}
	return layout{id: duckdb.TypeVarchar, width: 16}
}

func decimalLayout(precision, scale uint8) layout {
	l := layout{id: duckdb.TypeDecimal, width: 16, precision: precision, scale: scale}
	switch {
	case precision <= 4:
		l.width = 2
	case precision <= 9:
		l.width = 4
	case precision <= 18:
		l.width = 8
	}
	return l
}

// vector is one column of a chunk, in DuckDB's memory.
type vector struct {
	layout
	handle duckdb.Vector
	data   []byte
	valid  []uint64 // a bit for each row; nil if none is NULL
}

func (v *vector) attach(handle duckdb.Vector, rows int) {
	v.handle = handle
	v.valid = nil
	v.data = unsafe.Slice((*byte)(duckdb.VectorGetData(handle)), rows*v.width)
	if mask := duckdb.VectorGetValidity(handle); mask != nil {
		v.valid = unsafe.Slice((*uint64)(mask), (rows+63)/64)
	}
}

func (v *vector) isNull(row int) bool { return v.valid != nil && v.valid[row>>6]&(1<<(row&63)) == 0 }

func (v *vector) at(row int) []byte { return v.data[row*v.width : (row+1)*v.width] }

// bytesOf reads a duckdb_string_t: a length, then up to 12 bytes, or else a prefix and a pointer.
func bytesOf(value []byte) []byte {
	const inline = 12
	length := int(le.Uint32(value))
	if length <= inline {
		return value[4 : 4+length]
	}
	return unsafe.Slice(*(**byte)(unsafe.Pointer(&value[8])), length)
}

// signedOf reads a two's-complement integer of any width.
func signedOf(value []byte) *big.Int {
	digits := slices.Clone(value)
	slices.Reverse(digits)
	n := new(big.Int).SetBytes(digits)
	if digits[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
	}
	return n
}

// putSigned is the inverse of signedOf, for a number that fits.
func putSigned(value []byte, n *big.Int) {
	if n.Sign() < 0 {
		n = new(big.Int).Add(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(value))))
	}
	slices.Reverse(n.FillBytes(value))
}
