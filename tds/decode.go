package tds

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/tds/sqltype"
)

const moneyScale = 4

// Decode returns the value of a cell, sharing no memory with it. A sql_variant
// gives the value inside it, with that value's own type.
func (c *Column) Decode(cell []byte) (sqltype.Value, error) {
	v := sqltype.Value{Type: c.Type(), Null: cell == nil || c.id == typeNull}
	if v.Null {
		return v, nil
	}
	err := c.checkSize(cell)
	if err != nil {
		return v, err
	}
	switch kind := c.kind; {
	case kind.IsInteger():
		v.Int = c.integer(cell)
	case kind.IsFloat():
		v.Float, err = c.Float(cell)
	case kind.IsDecimal():
		v.Decimal = c.decimal(cell)
	case kind.IsUnicode():
		v.Text = decodeUTF16(cell)
	case kind == sqltype.XML:
		v.Text = strings.TrimPrefix(decodeUTF16(cell), "\uFEFF")
	case kind.IsString():
		v.Text, err = c.Collation.decode(cell)
	case kind == sqltype.UniqueIdentifier:
		v.Text = fmt.Sprintf("%08X-%04X-%04X-%X-%X", le.Uint32(cell), le.Uint16(cell[4:]), le.Uint16(cell[6:]), cell[8:10], cell[10:])
	case kind.IsTemporal():
		v.Time = c.time(cell)
	case kind == sqltype.Variant:
		return DecodeVariant(cell)
	default:
		v.Bytes = bytes.Clone(cell)
	}
	return v, err
}

func (c *Column) checkSize(cell []byte) error {
	fits := true
	switch kind := c.kind; {
	case kind == sqltype.Decimal || kind == sqltype.Numeric:
		fits = len(cell) >= 1 && len(cell) <= 17
	case kind == sqltype.Time || kind == sqltype.DateTime2 || kind == sqltype.DateTimeOffset:
		fits = len(cell) == int(c.size)
	case c.framing <= framingByte:
		fits = len(cell) == int(wireOfKind[kind].size)
	}
	if !fits {
		return malformed("a %s cell of %d bytes", c.kind, len(cell))
	}
	return nil
}

// Float returns a cell of any numeric type, which must not be NULL, as a float64.
func (c *Column) Float(cell []byte) (float64, error) {
	switch {
	case c.kind == sqltype.Real && len(cell) == 4:
		return float64(math.Float32frombits(le.Uint32(cell))), nil
	case c.kind == sqltype.Float && len(cell) == 8:
		return math.Float64frombits(le.Uint64(cell)), nil
	case !c.kind.IsNumber():
		return 0, sqltype.Errorf(sqltype.NumberTypeConversionFailed, "Error converting data type %s to float.", c.kind)
	}
	if err := c.checkSize(cell); err != nil {
		return 0, err
	}
	if c.kind.IsInteger() {
		return float64(c.integer(cell)), nil
	}
	// One division rounds correctly when both operands are exact.
	const (
		exactBits   = 53
		exactPowers = 22
	)
	if units, scale, ok := c.smallDecimal(cell); ok && max(units, -units)>>exactBits == 0 && scale <= exactPowers {
		return float64(units) / math.Pow10(scale), nil
	}
	return c.decimal(cell).InexactFloat64(), nil
}

// Int returns a cell of an integer type, which must not be NULL.
func (c *Column) Int(cell []byte) (int64, error) {
	if !c.kind.IsInteger() {
		return 0, sqltype.Errorf(sqltype.NumberTypeConversionFailed, "Error converting data type %s to bigint.", c.kind)
	}
	if err := c.checkSize(cell); err != nil {
		return 0, err
	}
	return c.integer(cell), nil
}

func (c *Column) integer(cell []byte) int64 {
	switch c.kind {
	case sqltype.Bit:
		return int64(min(cell[0], 1))
	case sqltype.TinyInt:
		return int64(cell[0])
	case sqltype.SmallInt:
		return int64(int16(le.Uint16(cell)))
	case sqltype.Int:
		return int64(int32(le.Uint32(cell)))
	}
	return int64(le.Uint64(cell))
}

// smallDecimal gives units / 10^scale, if the units fit an int64.
func (c *Column) smallDecimal(cell []byte) (units int64, scale int, ok bool) {
	switch c.kind {
	case sqltype.SmallMoney:
		return int64(int32(le.Uint32(cell))), moneyScale, true
	case sqltype.Money:
		return int64(le.Uint32(cell))<<32 | int64(le.Uint32(cell[4:])), moneyScale, true
	}
	var magnitude [16]byte
	copy(magnitude[:], cell[1:])
	units = int64(le.Uint64(magnitude[:]))
	ok = units >= 0 && le.Uint64(magnitude[8:]) == 0
	if cell[0] == 0 {
		units = -units
	}
	return units, int(c.scale), ok
}

func (c *Column) decimal(cell []byte) decimal.Decimal {
	units, scale, ok := c.smallDecimal(cell)
	if ok {
		return decimal.New(units, int32(-scale))
	}
	magnitude := bytes.Clone(cell[1:])
	slices.Reverse(magnitude)
	large := new(big.Int).SetBytes(magnitude)
	if cell[0] == 0 {
		large.Neg(large)
	}
	return decimal.NewFromBigInt(large, int32(-scale))
}

// DecodeVariant returns the value inside a sql_variant cell.
func DecodeVariant(cell []byte) (sqltype.Value, error) {
	in := cursor{data: cell}
	var c Column
	c.setID(typeID(in.uint8()))
	properties := cursor{data: in.take(int(in.uint8()))}
	switch typeTable[c.id].info {
	case infoNone, infoByteSize:
	case infoDecimal:
		c.precision = properties.uint8()
		c.scale = properties.uint8()
	case infoScale:
		c.scale = min(properties.uint8(), maxTimeScale)
		c.size += timeSize(c.scale)
	case infoShortSize:
		if c.kind.IsString() {
			copy(c.Collation[:], properties.take(len(c.Collation)))
		}
		c.size = uint32(properties.uint16())
	default:
		c.kind = sqltype.Unknown
	}
	if in.err != nil || properties.err != nil || c.kind == sqltype.Unknown {
		return sqltype.Value{}, malformed("a sql_variant of type 0x%02X", uint8(c.id))
	}
	return c.Decode(in.data)
}
