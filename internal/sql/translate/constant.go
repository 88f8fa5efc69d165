package translate

import (
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

var (
	typeBit      = sqltype.Type{Kind: sqltype.Bit}
	typeInt      = sqltype.Type{Kind: sqltype.Int}
	typeBigInt   = sqltype.Type{Kind: sqltype.BigInt}
	typeFloat    = sqltype.Type{Kind: sqltype.Float}
	typeDate     = sqltype.Type{Kind: sqltype.Date}
	typeDateTime = sqltype.Type{Kind: sqltype.DateTime}
	typeMoment   = sqltype.Type{Kind: sqltype.DateTime2, Scale: 7}
	typeGUID     = sqltype.Type{Kind: sqltype.UniqueIdentifier}
	typeText     = sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max}
)

const maxPrecision = sqltype.MaxPrecision

func varchar(length int32) sqltype.Type  { return sqltype.Type{Kind: sqltype.VarChar, Length: length} }
func nvarchar(length int32) sqltype.Type { return sqltype.Type{Kind: sqltype.NVarChar, Length: length} }

// constant writes a value so that the database reads back exactly that, in its storage type.
func (b *binder) constant(v sqltype.Value) expr {
	if v.Type.Kind == sqltype.Variant || v.Type.Kind == sqltype.UDT {
		panic(b.unsupported("The type " + v.Type.String()))
	}
	return expr{sql: b.spell(v), typ: v.Type, value: &v}
}

func (b *binder) null(t sqltype.Type) expr { return b.constant(sqltype.NewNull(t)) }

func (b *binder) integer(n int32) expr { return b.constant(sqltype.NewInt(n)) }

func (b *binder) spell(v sqltype.Value) string {
	var text string
	switch k := v.Type.Kind; {
	case v.Null:
		return cast("NULL", v.Type)
	case k == sqltype.Int && v.Int >= 0:
		return strconv.FormatInt(v.Int, 10)
	case k.IsInteger():
		text = strconv.FormatInt(v.Int, 10)
	case k == sqltype.Real:
		text = strconv.FormatFloat(v.Float, 'g', -1, 32)
	case k == sqltype.Float:
		text = strconv.FormatFloat(v.Float, 'g', -1, 64)
	case k.IsDecimal():
		text = v.Decimal.String()
	case k.IsBinary():
		return fill(b.unhex, "'"+hex.EncodeToString(v.Bytes)+"'")
	case k == sqltype.Date:
		text = v.Time.Format("2006-01-02")
	case k == sqltype.Time:
		text = v.Time.Format("15:04:05.999999")
	case k.IsTemporal():
		text = v.Time.UTC().Format("2006-01-02 15:04:05.999999")
	default:
		return cast(b.text(v.Text), v.Type)
	}
	return cast("'"+text+"'", v.Type)
}

// text returns a string constant.
func (b *binder) text(s string) string {
	s = strings.ToValidUTF8(s, "\uFFFD")
	if !strings.Contains(s, "\x00") {
		return b.Quote(s)
	}
	if !b.holdsNUL {
		panic(b.unsupported("Text that holds the character NUL"))
	}
	return "array_to_string([" + list(mapped(strings.Split(s, "\x00"), b.Quote)) + "], chr(0))"
}

func cast(sql string, t sqltype.Type) string { return "CAST(" + sql + " AS " + Storage(t) + ")" }

// constantInt returns the value of an argument that shapes the translation.
func (b *binder) constantInt(e expr, what string) int {
	e = b.implicit(e, typeInt)
	if e.value == nil || e.value.Null {
		panic(b.unsupported(what + " that is not a constant"))
	}
	return int(e.value.Int)
}

// newName quotes the name of something to be created.
func (b *binder) newName(name string) string {
	if name == "" || strings.Contains(name, "\x00") {
		panic(errorf(sqltype.NumberEmptyName,
			"An object or column name is missing or empty. For SELECT INTO statements, verify each column has a name."))
	}
	if len(name) > b.maxNameBytes {
		panic(errorf(sqltype.NumberIdentifierTooLong,
			"The identifier that starts with '%.40s' is too long. Maximum length is %d.", name, b.maxNameBytes))
	}
	return QuoteName(name)
}
