package translate

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// conversion says how a value is converted. The zero value is an implicit conversion.
type conversion struct {
	explicit bool
	try      bool // NULL in place of an error
	style    int
	styled   bool
}

func itoa(n int) string { return strconv.Itoa(n) }

func (b *binder) castExpr(n *tsql.Cast, s *scope) expr {
	how := conversion{explicit: true, try: n.Try}
	if n.Style != nil {
		how.style = b.constantInt(b.scalar(n.Style, s), "A CONVERT style")
		how.styled = true
	}
	return b.convert(b.scalar(n.Operand, s), b.typeOf(n.To), how)
}

func (b *binder) typeOf(name *tsql.TypeName) sqltype.Type {
	switch name.Type.Kind {
	case sqltype.Unknown:
		panic(errorf(sqltype.NumberUnknownType, "Type %s is not a defined system type.", name.Text(b.source)))
	case sqltype.Variant, sqltype.UDT:
		panic(b.unsupported("The type " + name.Text(b.source)))
	}
	return name.Type
}

func (b *binder) implicit(e expr, to sqltype.Type) expr { return b.convert(e, to, conversion{}) }

func (b *binder) explicit(e expr, to sqltype.Type) expr {
	return b.convert(e, to, conversion{explicit: true})
}

func (b *binder) convert(e expr, to sqltype.Type, how conversion) expr {
	if e.typ == to {
		return e
	}
	return b.sharingOne(e, func(e expr) expr { return b.changeType(e, to, how) }).collatedAs(e)
}

func (b *binder) changeType(e expr, to sqltype.Type, how conversion) expr {
	from := e.typ.Kind
	if from == sqltype.Unknown {
		return b.null(to)
	}
	checkConvertible(from, to.Kind, how)
	if e.value != nil && !how.styled {
		v, err := sqltype.Convert(*e.value, to)
		var message *sqltype.Message
		switch {
		case err == nil:
			return b.constant(v)
		case how.try:
			return b.null(to)
		case errors.As(err, &message): // it is an error only if it is reached
			return expr{sql: b.Failure(to, message.Number, strings.ReplaceAll(message.Text, "%s", "% s"), b.unfoldable), typ: to}
		}
		panic(failure{err})
	}
	switch k := to.Kind; {
	case k.IsNumber():
		return b.toNumber(e, to, how)
	case k.IsString() || k == sqltype.XML:
		return b.toString(e, to, how)
	case k.IsBinary():
		return b.toBinary(e, to, how)
	case k.IsTemporal():
		return b.toTemporal(e, to, how)
	case k == sqltype.UniqueIdentifier && from.IsString():
		valid := fill(b.matches, e.sql, `'^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}'`)
		return b.require(valid, typed(to, "upper(left($1, 36))", e.sql), how,
			sqltype.NumberGUIDConversionFailed, "Conversion failed when converting from a character string to uniqueidentifier.", e)
	}
	panic(b.noConversion(e, to))
}

func (b *binder) noConversion(e expr, to sqltype.Type) failure {
	return b.unsupported("Conversion from " + e.typ.Kind.String() + " to " + to.Kind.String())
}

func countsDays(k sqltype.Kind) bool { return k == sqltype.DateTime || k == sqltype.SmallDateTime }

// checkConvertible refuses the conversions that SQL Server refuses.
func checkConvertible(from, to sqltype.Kind, how conversion) {
	var message *sqltype.Message
	switch {
	case !errors.As(sqltype.CheckImplicit(from, to), &message):
	case !how.explicit:
		panic(failure{message})
	case message.Number == sqltype.NumberTypeClash:
		panic(errorf(sqltype.NumberConversionNotAllowed, "Explicit conversion from data type %s to %s is not allowed.", from, to))
	}
}

// require returns result where valid holds, and elsewhere fails or, for a TRY_CAST, gives NULL.
func (b *binder) require(valid string, result expr, how conversion, number int32, message string, culprit expr) expr {
	if how.try {
		return typed(result.typ, "CASE WHEN $1 THEN $2 END", valid, result.sql)
	}
	return typed(result.typ, "CASE WHEN $1 THEN $2 ELSE $3 END", valid, result.sql, b.Failure(result.typ, number, message, culprit.sql))
}

func overflow(t sqltype.Type) string {
	return "Arithmetic overflow error converting expression to data type " + t.Kind.String() + "."
}

func (b *binder) checkTinyInt(e expr, how conversion) expr {
	return b.sharingOne(e, func(e expr) expr {
		return b.require(e.sql+" BETWEEN 0 AND 255", e, how, sqltype.NumberIntegerOverflow,
			"Arithmetic overflow error for data type tinyint, value = %s.", e)
	})
}

func (b *binder) toNumber(e expr, to sqltype.Type, how conversion) expr {
	switch from := e.typ.Kind; {
	case from.IsString():
		return b.parseNumber(e, to, how)
	case from.IsBinary() && to.Kind.IsInteger():
		return b.binaryToInteger(e, to)
	case countsDays(from):
		e = typed(typeFloat, "(CAST($1 + 2208988800000000 AS DOUBLE PRECISION) / 86400000000)", fill(b.epochMicros, e.sql))
		if to.Kind.IsInteger() {
			e.sql = "floor(" + e.sql + " + 0.5)"
		}
	case !from.IsNumber():
		panic(b.noConversion(e, to))
	}
	return b.numberToNumber(e, to, how)
}

func (b *binder) numberToNumber(e expr, to sqltype.Type, how conversion) expr {
	const floatDigits = 15
	switch from := e.typ.Kind; {
	case to.Kind == sqltype.Bit:
		return expr{sql: cast("CAST("+e.sql+" <> 0 AS INTEGER)", to), typ: to}
	case to.Kind.IsInteger() && (from == sqltype.Money || from == sqltype.SmallMoney):
		e.sql = "round(" + e.sql + ")"
	case to.Kind.IsInteger() && !from.IsInteger():
		e.sql = "trunc(" + e.sql + ")"
	case to.Kind == sqltype.Real && from == sqltype.Float && b.strict: // underflow is not an error
		e.sql = fill("CASE WHEN abs($1) < 1e-45 THEN 0 ELSE $1 END", e.sql)
	case to.Kind.IsDecimal() && from.IsFloat() && to.Precision > floatDigits: // the databases' own casts lose or invent digits
		e.sql = cast(cast(e.sql, typeFloat), typeText)
	case to.Kind.IsDecimal() && from == sqltype.Real: // all its digits count
		e.sql = cast(e.sql, typeFloat)
	}
	result := expr{sql: cast(e.sql, to), typ: to}
	if how.try && to.Kind != sqltype.Float {
		result = typed(to, "CASE WHEN $1 THEN $2 END", inRange(e.sql, to), result.sql)
	}
	if to.Kind == sqltype.TinyInt && e.typ.Kind != sqltype.Bit {
		return b.checkTinyInt(result, how)
	}
	return result
}

// inRange tests whether a number fits a type.
func inRange(sql string, t sqltype.Type) string {
	switch k := t.Kind; {
	case k == sqltype.BigInt:
		return fill("($1 >= -9223372036854775808 AND $1 < 9223372036854775808)", sql)
	case k == sqltype.Int:
		return fill("($1 >= -2147483648 AND $1 < 2147483648)", sql)
	case k.IsInteger():
		return sql + " BETWEEN -32768 AND 32767"
	}
	limit := math.MaxFloat32
	if precision, scale := Digits(t); t.Kind.IsDecimal() {
		limit = math.Pow10(precision-scale) - math.Pow10(-scale)/2
	}
	return fill("abs($1) < $2", cast(sql, typeFloat), cast("'"+strconv.FormatFloat(limit, 'g', -1, 64)+"'", typeFloat))
}

// parseNumber checks the text itself, because the databases accept more than SQL Server does.
func (b *binder) parseNumber(e expr, to sqltype.Type, how conversion) expr {
	const (
		whole    = `[+-]?[0-9]+`
		fraction = `[+-]?([0-9]+[.]?[0-9]*|[.][0-9]+)`
	)
	text := fill("COALESCE(NULLIF(trim($1), ''), left($1, 0) || '0')", e.sql) // blank text is zero
	pattern := fraction
	number := int32(sqltype.NumberTypeConversionFailed)
	message := "Error converting data type " + e.typ.Kind.String() + " to " + to.Kind.String() + "."
	switch {
	case to.Kind == sqltype.BigInt:
		pattern = whole
	case to.Kind.IsInteger():
		pattern = whole
		number = sqltype.NumberConversionFailed
		message = "Conversion failed when converting the " + e.typ.Kind.String() + " value '%s' to data type " + to.Kind.String() + "."
		if to.Kind == sqltype.Bit {
			text = fill("CASE lower($1) WHEN 'true' THEN '1' WHEN 'false' THEN '0' ELSE $1 END", text)
		}
	case to.Kind.IsFloat():
		pattern += `([eE][+-]?[0-9]+)?`
	case to.Kind == sqltype.Decimal || to.Kind == sqltype.Numeric:
		text = "trim(" + e.sql + ")"
	default:
		number = sqltype.NumberMoneyConversionFailed
		message = "Cannot convert a char value to money. The char value has incorrect syntax."
	}
	parsed := expr{sql: cast(text, to), typ: to}
	switch {
	case to.Kind == sqltype.Bit || to.Kind == sqltype.TinyInt:
		parsed = b.numberToNumber(expr{sql: cast(text, typeFloat), typ: typeFloat}, to, how)
	case how.try && to.Kind.IsInteger():
		parsed.sql = fill("CASE WHEN length($1) > 38 THEN NULL WHEN $2 THEN $3 END", text, inRange("CAST("+text+" AS NUMERIC(38,0))", to), parsed.sql)
	case how.try && to.Kind != sqltype.Float:
		parsed.sql = fill("CASE WHEN $1 THEN $2 END", inRange(text, to), parsed.sql)
	}
	return b.require(fill(b.matches, text, "'^"+pattern+"$'"), parsed, how, number, message, e)
}

func integerBytes(k sqltype.Kind) int {
	switch k {
	case sqltype.BigInt:
		return 8
	case sqltype.Int:
		return 4
	case sqltype.SmallInt:
		return 2
	}
	return 1
}

// binaryToInteger reads the last bytes as a big-endian number.
func (b *binder) binaryToInteger(e expr, to sqltype.Type) expr {
	size := integerBytes(to.Kind)
	sql := fill(b.hexToBigInt, fill("lpad(right($1, $2), 16, '0')", fill(b.hex, e.sql), itoa(2*size)))
	if size == 2 || size == 4 {
		half := int64(1) << (8*size - 1)
		sql = fill("(($1 + $2) % $3 - $2)", sql, strconv.FormatInt(half, 10), strconv.FormatInt(2*half, 10))
	}
	return b.numberToNumber(expr{sql: sql, typ: typeBigInt}, to, conversion{})
}
