package sqltype

import (
	"time"

	"github.com/shopspring/decimal"
)

// Value is one typed SQL value. Only the field for its kind is set.
type Value struct {
	Type    Type
	Null    bool
	Int     int64           // bit and the integers
	Float   float64         // real and float
	Text    string          // strings, xml, and uniqueidentifier in its upper-case text form
	Bytes   []byte          // binary types; sql_variant and UDTs as they are on the wire
	Decimal decimal.Decimal // decimal, numeric and money
	Time    time.Time       // dates and times; UTC unless datetimeoffset
}

// NewNull returns a NULL of type t.
func NewNull(t Type) Value { return Value{Type: t, Null: true} }

// NewInt returns an int.
func NewInt(v int32) Value { return Value{Type: Type{Kind: Int}, Int: int64(v)} }

// NewBigInt returns a bigint.
func NewBigInt(v int64) Value { return Value{Type: Type{Kind: BigInt}, Int: v} }

// NewFloat returns a float.
func NewFloat(v float64) Value { return Value{Type: Type{Kind: Float}, Float: v} }

// NewString returns an nvarchar(max).
func NewString(v string) Value { return Value{Type: Type{Kind: NVarChar, Length: Max}, Text: v} }

// NewBytes returns a varbinary(max).
func NewBytes(v []byte) Value { return Value{Type: Type{Kind: VarBinary, Length: Max}, Bytes: v} }
