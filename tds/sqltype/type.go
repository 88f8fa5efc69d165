// Package sqltype holds SQL Server's types, values and errors, and the rules
// for converting between them. It knows nothing of the wire or of SQL text.
//
// Like tds, this is a low-level package, for those who write a back end.
package sqltype

import "fmt"

// Kind is a data type without its length, precision or scale.
type Kind uint8

// The kinds of SQL Server.
const (
	Unknown Kind = iota // a bare NULL, or a type that we do not model
	Bit
	TinyInt
	SmallInt
	Int
	BigInt
	Real
	Float
	Decimal
	Numeric
	SmallMoney
	Money
	Char
	VarChar
	Text
	NChar
	NVarChar
	NText
	Binary
	VarBinary
	Image
	UniqueIdentifier
	Date
	Time
	SmallDateTime
	DateTime
	DateTime2
	DateTimeOffset
	XML
	Variant
	UDT
)

var kindNames = [...]string{
	"unknown", "bit", "tinyint", "smallint", "int", "bigint", "real", "float", "decimal", "numeric",
	"smallmoney", "money", "char", "varchar", "text", "nchar", "nvarchar", "ntext", "binary", "varbinary",
	"image", "uniqueidentifier", "date", "time", "smalldatetime", "datetime", "datetime2", "datetimeoffset",
	"xml", "sql_variant", "udt",
}

func (k Kind) String() string { return kindNames[k] }

// IsInteger reports whether k is bit or one of the four integer types.
func (k Kind) IsInteger() bool { return k >= Bit && k <= BigInt }

// IsFloat reports whether k is real or float.
func (k Kind) IsFloat() bool { return k == Real || k == Float }

// IsDecimal reports whether k is decimal, numeric or a money type.
func (k Kind) IsDecimal() bool { return k >= Decimal && k <= Money }

// IsNumber reports whether k is any numeric type.
func (k Kind) IsNumber() bool { return k >= Bit && k <= Money }

// IsString reports whether k holds characters.
func (k Kind) IsString() bool { return k >= Char && k <= NText }

// IsUnicode reports whether k is one of the national character types.
func (k Kind) IsUnicode() bool { return k >= NChar && k <= NText }

// IsBinary reports whether k holds bytes.
func (k Kind) IsBinary() bool { return k >= Binary && k <= Image }

// IsTemporal reports whether k is a date or time type.
func (k Kind) IsTemporal() bool { return k >= Date && k <= DateTimeOffset }

// Max is the Length of varchar(max), nvarchar(max) and varbinary(max).
const Max = -1

// Type is a complete data type.
type Type struct {
	Kind      Kind
	Precision uint8 // decimal and numeric
	Scale     uint8 // decimal, numeric, time, datetime2 and datetimeoffset
	Length    int32 // characters or bytes, or Max
}

// String spells the type as a DECLARE would.
func (t Type) String() string {
	switch t.Kind {
	case Char, VarChar, NChar, NVarChar, Binary, VarBinary:
		if t.Length == Max {
			return t.Kind.String() + "(max)"
		}
		return fmt.Sprintf("%s(%d)", t.Kind, t.Length)
	case Decimal, Numeric:
		return fmt.Sprintf("%s(%d,%d)", t.Kind, t.Precision, t.Scale)
	case Time, DateTime2, DateTimeOffset:
		return fmt.Sprintf("%s(%d)", t.Kind, t.Scale)
	}
	return t.Kind.String()
}
