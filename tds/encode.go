package tds

import (
	"encoding/hex"
	"math"
	"slices"
	"strings"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// AppendValue adds v, which has the column's kind or is NULL, to the open row.
// A sql_variant column takes any kind that it can hold. A value that does not
// fit gives a *sqltype.Message, and adds nothing.
func (b *RowBuffer) AppendValue(c *Column, v sqltype.Value) error {
	if v.Null {
		b.AppendNull()
		return nil
	}
	grown, err := c.appendValue(b.data, &v)
	if err == nil {
		b.endCell(grown)
	}
	return err
}

// AppendReal adds a real cell to the open row.
func (b *RowBuffer) AppendReal(v float32) { b.endCell(le.AppendUint32(b.data, math.Float32bits(v))) }

// Encode returns v as a new cell, on the terms of RowBuffer.AppendValue.
func (c *Column) Encode(v sqltype.Value) ([]byte, error) {
	if v.Null {
		return nil, nil
	}
	return c.appendValue([]byte{}, &v)
}

func (c *Column) appendValue(dst []byte, v *sqltype.Value) ([]byte, error) {
	switch kind := c.kind; {
	case kind == sqltype.Variant:
		return appendVariant(dst, v)
	case v.Type.Kind != sqltype.Unknown && family(v.Type.Kind) != family(kind):
		return nil, sqltype.Errorf(sqltype.NumberTypeClash, "Operand type clash: %s is incompatible with %s", v.Type.Kind, kind)
	case kind.IsInteger():
		return c.appendInteger(dst, v.Int)
	case kind == sqltype.Real:
		return le.AppendUint32(dst, math.Float32bits(float32(v.Float))), nil
	case kind == sqltype.Float:
		return le.AppendUint64(dst, math.Float64bits(v.Float)), nil
	case kind == sqltype.Money || kind == sqltype.SmallMoney:
		return c.appendMoney(dst, v.Decimal)
	case kind.IsDecimal():
		return c.appendDecimal(dst, v.Decimal)
	case kind == sqltype.UniqueIdentifier:
		return appendGUID(dst, v.Text)
	case kind.IsTemporal():
		return c.appendTime(dst, v.Time)
	}
	return c.appendSequence(dst, v)
}

// family names the field of a Value that holds a kind.
func family(kind sqltype.Kind) sqltype.Kind {
	switch {
	case kind.IsInteger():
		return sqltype.BigInt
	case kind.IsFloat():
		return sqltype.Float
	case kind.IsDecimal():
		return sqltype.Decimal
	case kind.IsTemporal():
		return sqltype.DateTime2
	case kind.IsString() || kind == sqltype.XML || kind == sqltype.UniqueIdentifier:
		return sqltype.NVarChar
	}
	return sqltype.VarBinary
}

func (c *Column) overflow() error {
	return sqltype.Errorf(sqltype.NumberArithmeticOverflow, "Arithmetic overflow error converting expression to data type %s.", c.kind)
}

func (c *Column) appendInteger(dst []byte, n int64) ([]byte, error) {
	switch {
	case c.kind == sqltype.BigInt:
		return le.AppendUint64(dst, uint64(n)), nil
	case c.kind == sqltype.Int && n == int64(int32(n)):
		return le.AppendUint32(dst, uint32(n)), nil
	case c.kind == sqltype.SmallInt && n == int64(int16(n)):
		return le.AppendUint16(dst, uint16(n)), nil
	case c.kind == sqltype.TinyInt && n == int64(uint8(n)):
		return append(dst, byte(n)), nil
	case c.kind == sqltype.Bit:
		return append(dst, byte(min(uint64(n), 1))), nil
	}
	return nil, c.overflow()
}

func (c *Column) appendMoney(dst []byte, d decimal.Decimal) ([]byte, error) {
	large := d.Shift(moneyScale).Round(0).BigInt()
	switch units := large.Int64(); {
	case large.IsInt64() && c.kind == sqltype.Money:
		dst = le.AppendUint32(dst, uint32(units>>32))
		return le.AppendUint32(dst, uint32(units)), nil
	case large.IsInt64() && units == int64(int32(units)):
		return le.AppendUint32(dst, uint32(units)), nil
	}
	return nil, c.overflow()
}

func (c *Column) appendDecimal(dst []byte, d decimal.Decimal) ([]byte, error) {
	units := d.Shift(int32(c.scale)).Round(0)
	large := units.BigInt()
	size := int(min(c.size, decimalSize(c.precision))) - 1
	if units.NumDigits() > int(c.precision) || large.BitLen() > 8*size {
		return nil, c.overflow()
	}
	var magnitude [16]byte
	slices.Reverse(large.FillBytes(magnitude[:]))
	sign := byte(1)
	if large.Sign() < 0 {
		sign = 0
	}
	dst = append(dst, sign)
	return append(dst, magnitude[:size]...), nil
}

func appendGUID(dst []byte, text string) ([]byte, error) {
	id, err := hex.DecodeString(strings.ReplaceAll(text, "-", ""))
	if err != nil || len(id) != 16 {
		return nil, sqltype.Errorf(sqltype.NumberGUIDConversionFailed,
			"Conversion failed when converting from a character string to uniqueidentifier.")
	}
	slices.Reverse(id[:4])
	slices.Reverse(id[4:6])
	slices.Reverse(id[6:8])
	return append(dst, id...), nil
}

// appendSequence encodes text or bytes, and pads the fixed-length types.
func (c *Column) appendSequence(dst []byte, v *sqltype.Value) ([]byte, error) {
	end := len(dst) + int(c.size)
	padding := "\x00"
	switch {
	case c.kind.IsUnicode() || c.kind == sqltype.XML:
		dst = appendUTF16(dst, v.Text)
		padding = " \x00"
	case c.kind.IsString():
		dst = c.Collation.appendEncoded(dst, v.Text)
		padding = " "
	default:
		dst = append(dst, v.Bytes...)
	}
	if c.framing != framingShort {
		return dst, nil
	}
	if len(dst) > end {
		return nil, sqltype.Errorf(sqltype.NumberTruncated,
			"String or binary data would be truncated in column '%s' of type %s.", c.Name, c.Type())
	}
	for c.isPadded() && len(dst) < end {
		dst = append(dst, padding...)
	}
	return dst, nil
}

func (c *Column) isPadded() bool { return c.id == typeChar || c.id == typeNChar || c.id == typeBinary }

func appendVariant(dst []byte, v *sqltype.Value) ([]byte, error) {
	if v.Type.Kind == sqltype.Variant {
		return append(dst, v.Bytes...), nil
	}
	inner := NewColumn("", v.Type)
	if inner.framing == framingChunks && inner.kind != sqltype.XML {
		inner.size = maxInlineBytes
		inner.framing = framingShort
	}
	switch typeTable[inner.id].info {
	case infoNone, infoByteSize:
		dst = append(dst, byte(fixedID(&inner)), 0)
	case infoDecimal:
		dst = append(dst, byte(inner.id), 2, inner.precision, inner.scale)
	case infoScale:
		dst = append(dst, byte(inner.id), 1, inner.scale)
	case infoShortSize:
		if inner.kind.IsString() {
			dst = append(dst, byte(inner.id), 7)
			dst = append(dst, inner.Collation[:]...)
		} else {
			dst = append(dst, byte(inner.id), 2)
		}
		dst = le.AppendUint16(dst, uint16(inner.size))
	default:
		return nil, sqltype.Errorf(sqltype.NumberTypeClash, "Operand type clash: %s is incompatible with sql_variant", v.Type.Kind)
	}
	return inner.appendValue(dst, v)
}

// fixedID returns the column's type in its fixed-length form, if it has one.
func fixedID(c *Column) typeID {
	for id, entry := range &typeTable {
		if entry.info == infoNone && entry.kind == c.kind {
			return typeID(id)
		}
	}
	return c.id
}
