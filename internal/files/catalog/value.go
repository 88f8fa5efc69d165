package catalog

import (
	"encoding/hex"
	"math"
	"strconv"
	"time"
)

// Type is the type of a column. Its comment names the field of Value that holds it.
type Type int

// The types of column.
const (
	Text      Type = iota // Text
	Bool                  // Int, 0 or 1
	Int                   // Int
	WideInt               // Text, up to 38 digits: integers past the range of Int
	Real                  // Float, from single precision
	Float                 // Float
	Date                  // Int, microseconds since 1970
	Timestamp             // Int, microseconds since 1970
	Bytes                 // Text
)

func (t Type) String() string {
	return [...]string{"text", "boolean", "integer", "wide integer", "real", "float", "date", "timestamp", "binary"}[t]
}

// maxDigits is the precision of a WideInt.
const maxDigits = 38

// Numeric reports whether Value.Number means anything for the type.
func (t Type) Numeric() bool { return t >= Int && t <= Float }

// A Column describes one column. In reading, a vector is spread over several, NAME_1 and on.
type Column struct {
	Name string
	Type Type
	// Unit and Description are as the file declares them, if it does.
	Unit, Description string
	// Length, if not zero, makes a vector to write: it takes so many values of a row.
	Length int

	reason  string // why a column of a text file is not numeric
	guessed bool   // the file is text, so the type may have been told from the values
	blank   bool   // it holds no value, so its type means nothing
}

func (c *Column) values() int { return max(c.Length, 1) }

// A Value is one cell. NaN is read as null.
type Value struct {
	Null  bool
	Int   int64
	Float float64 // set for every numeric type
	Text  string  // also set, as written, for the numbers of a text file
}

var null = Value{Null: true}

func intValue(n int64) Value { return Value{Int: n, Float: float64(n)} }

func uintValue(n uint64) Value { return Value{Text: strconv.FormatUint(n, 10), Float: float64(n)} }

func floatValue(x float64) Value {
	if math.IsNaN(x) {
		return null
	}
	return Value{Float: x}
}

// A Value is too large for registers, so one that is returned and then stored costs several times as much as these.

func (v *Value) setNull() { *v = Value{Null: true} }

func (v *Value) setInt(n int64) { *v = Value{Int: n, Float: float64(n)} }

func (v *Value) setText(text string) { *v = Value{Text: text} }

func (v *Value) setFloat(x float64) {
	if math.IsNaN(x) {
		v.setNull()
	} else {
		*v = Value{Float: x}
	}
}

func boolValue(b bool) Value {
	if b {
		return intValue(1)
	}
	return intValue(0)
}

// Number returns a value of a numeric column, and NaN for null.
func (v Value) Number() float64 {
	if v.Null {
		return math.NaN()
	}
	return v.Float
}

// Time returns a value of a Date or Timestamp column.
func (v Value) Time() time.Time { return time.UnixMicro(v.Int).UTC() }

const timestampLayout = "2006-01-02 15:04:05.999999"

// Append appends a value of the type as text that reads back the same. Null is empty.
func (t Type) Append(text []byte, v Value) []byte { return t.appendValue(text, &v) }

func (t Type) appendValue(text []byte, v *Value) []byte {
	if v.Null {
		return text
	}
	switch t {
	case Bool:
		return strconv.AppendBool(text, v.Int != 0)
	case Int:
		if uint64(v.Int) < 10 {
			return append(text, '0'+byte(v.Int))
		}
		return strconv.AppendInt(text, v.Int, 10)
	case Real:
		return appendReal(text, float32(v.Float))
	case Float:
		if size := math.Abs(v.Float); size >= 1 && size < 1e21 { // IDs are often stored as floats
			return strconv.AppendFloat(text, v.Float, 'f', -1, 64)
		}
		return strconv.AppendFloat(text, v.Float, 'g', -1, 64)
	case Date:
		return v.Time().AppendFormat(text, time.DateOnly)
	case Timestamp:
		return v.Time().AppendFormat(text, timestampLayout)
	case Bytes:
		return hex.AppendEncode(append(text, "0x"...), []byte(v.Text))
	}
	return append(text, v.Text...)
}

// Is reports whether a value of the type is the one that a user wrote as text.
func (t Type) Is(v Value, text string) bool {
	if t == Float || t == Real {
		bits := 64
		if t == Real {
			bits = 32
		}
		x, err := strconv.ParseFloat(text, bits)
		return err == nil && x == v.Number()
	}
	return string(t.Append(nil, v)) == text
}
