package translate

import (
	"fmt"

	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func bounded(t sqltype.Type) bool { return typerule.Bounded(t) }

// holds reports whether every value of from is short enough for to.
func holds(to, from sqltype.Type) bool {
	return !bounded(to) || bounded(from) && from.Length <= to.Length
}

// asString converts the argument of a string function.
func (b *binder) asString(e expr) expr { return b.implicit(e, typerule.Text(e.typ)) }

// spelledCopies is about how much larger a value is while it is converted one character at a time.
const spelledCopies = 16

func (b *binder) toString(e expr, to sqltype.Type, how conversion) expr {
	text := expr{sql: e.sql, typ: to}
	switch from := e.typ.Kind; {
	case from.IsNumber():
		text.sql = b.numberText(e, how)
		text = b.fitNumber(text, e, how)
	case from.IsTemporal():
		text.sql = b.temporalText(e, how)
	case from == sqltype.UniqueIdentifier && bounded(to) && to.Length < guidLength:
		return b.noRoomForGUID(e, to, how)
	case from.IsBinary():
		text.sql = b.binaryText(b.working(e, spelledCopies), to, how)
	}
	switch {
	case to.Kind == sqltype.Char || to.Kind == sqltype.NChar:
		text.sql = fill("rpad($1, $2, ' ')", text.sql, itoa(int(to.Length)))
		text = b.working(text, 1)
	case !e.typ.Kind.IsNumber() && bounded(to) && (!e.typ.Kind.IsString() || !holds(to, e.typ)):
		text.sql = fill("left($1, $2)", text.sql, itoa(int(to.Length)))
		text = b.working(text, 1)
	}
	return text
}

const guidLength = 36

func (b *binder) noRoomForGUID(e expr, to sqltype.Type, how conversion) expr {
	if to.Kind.IsUnicode() {
		return b.require(e.sql+" IS NULL", b.null(to), how, sqltype.NumberArithmeticOverflow, overflow(to), e)
	}
	return b.require(e.sql+" IS NULL", b.null(to), how, sqltype.NumberNoRoomForGUID, "Insufficient result space to convert uniqueidentifier value to char.", e)
}

// fitNumber handles a number's text being longer than its type allows.
func (b *binder) fitNumber(text, number expr, how conversion) expr {
	const widestFloat = 24
	precision, _ := Digits(number.typ)
	if number.typ.Kind.IsFloat() {
		precision = widestFloat
	}
	if !bounded(text.typ) || int(text.typ.Length) >= precision+3 {
		return text
	}
	limit := itoa(int(text.typ.Length))
	if k := number.typ.Kind; k.IsInteger() && k != sqltype.BigInt && !text.typ.Kind.IsUnicode() {
		return typed(text.typ, "CASE WHEN length($1) > $2 THEN '*' ELSE $1 END", text.sql, limit)
	}
	return b.require("length("+text.sql+") <= "+limit, text, how, sqltype.NumberArithmeticOverflow, overflow(text.typ), number)
}

func (b *binder) numberText(e expr, how conversion) string {
	switch k := e.typ.Kind; {
	case k.IsFloat():
		return b.floatText(cast(e.sql, typeFloat), how.style)
	case k.IsInteger():
		return "CAST(" + e.sql + " AS TEXT)"
	case k == sqltype.Decimal || k == sqltype.Numeric:
		return fixedText(e.sql, int(e.typ.Scale))
	case how.style == 0:
		return fixedText(e.sql, 2)
	case how.style == 2:
		return fixedText(e.sql, 4)
	}
	panic(b.unsupportedStyle(how.style, e.typ))
}

func (b *binder) unsupportedStyle(style int, t sqltype.Type) failure {
	return b.unsupported(fmt.Sprintf("CONVERT style %d for %s", style, t.Kind))
}

func fixedText(sql string, decimals int) string {
	return "CAST(CAST(" + sql + " AS " + numeric(maxPrecision, decimals) + ") AS TEXT)"
}

// floatText gives 6 significant digits in style 0, as C's %g does, but with three in an exponent.
func (b *binder) floatText(sql string, style int) string {
	scientific := func(decimals int) string {
		twoDigits := fill(b.scientific, sql, itoa(decimals))
		return fill("CASE WHEN substr(right($1, 4), 1, 1) = 'e' THEN left($1, -2) || '0' || right($1, 2) ELSE $1 END", twoDigits)
	}
	switch style {
	case 0:
		rounded := fill(b.scientific, sql, "5")
		return fill("CASE WHEN $1 THEN regexp_replace($2, '[.]?0*$', '') ELSE regexp_replace($3, '[.]?0*e', 'e') END",
			fill(b.matches, rounded, "'e([+]0[0-5]|-0[1-4])$'"), fixedText(rounded, 9), scientific(5))
	case 1:
		return scientific(7)
	case 2:
		return scientific(15)
	case 3:
		return scientific(16)
	}
	panic(b.unsupportedStyle(style, typeFloat))
}

// cp1252 are the characters that the default code page has at 0x80 to 0x9F.
const cp1252 = "'€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ'"

func (b *binder) binaryText(e expr, to sqltype.Type, how conversion) string {
	switch {
	case how.style == 1:
		return "('0x' || " + fill(b.hex, e.sql) + ")"
	case how.style == 2:
		return fill(b.hex, e.sql)
	case how.style != 0:
		panic(b.unsupportedStyle(how.style, e.typ))
	case to.Kind.IsUnicode():
		panic(b.noConversion(e, to))
	}
	character := "CASE WHEN _b BETWEEN 128 AND 159 THEN substr(" + cp1252 + ", _b - 127, 1) ELSE chr(_b) END"
	return fill("COALESCE($1, left($2, 0))", fill(b.mapBytes, e.sql, character), fill(b.hex, e.sql))
}

func (b *binder) toBinary(e expr, to sqltype.Type, how conversion) expr {
	var digits string
	switch from := e.typ.Kind; {
	case from.IsBinary() && to.Kind != sqltype.Binary && holds(to, e.typ):
		return expr{sql: e.sql, typ: to}
	case from.IsBinary():
		digits = fill(b.hex, b.working(e, 2).sql)
	case from.IsString() && how.style == 0:
		digits = b.characterCodes(b.working(e, spelledCopies))
	case from.IsString() && how.style <= 2 && !how.try:
		given := typed(typeText, "regexp_replace($1, '^0[xX]', '')", e.sql)
		digits = b.require(fill(b.matches, given.sql, "'^([0-9a-fA-F][0-9a-fA-F])*$'"), given, how, sqltype.NumberTypeConversionFailed,
			"Error converting data type "+from.String()+" to varbinary.", e).sql
	case from.IsInteger():
		size := integerBytes(from)
		digits = b.hexDigits(e.sql, size)
		if to.Kind == sqltype.Binary || bounded(to) && int(to.Length) < size { // numbers are cut and padded on the left
			digits = fill("right(repeat('0', $2) || $1, $2)", digits, itoa(2*int(to.Length)))
		}
	default:
		panic(b.noConversion(e, to))
	}
	switch {
	case to.Kind == sqltype.Binary:
		digits = fill("rpad($1, $2, '0')", digits, itoa(2*int(to.Length)))
	case bounded(to):
		digits = fill("left($1, $2)", digits, itoa(2*int(to.Length)))
	}
	return b.working(typed(to, b.unhex, digits), 1)
}

// hexDigits spells the low bytes of an integer.
func (b *binder) hexDigits(integer string, size int) string {
	return fill("right(lpad($1, 16, '0'), $2)", fill(b.bigIntToHex, cast(integer, typeBigInt)), itoa(2*size))
}

// characterCodes spells text in hexadecimal: as UTF-16, or in the default code page.
func (b *binder) characterCodes(e expr) string {
	unit := func(code string) string { return b.hexDigits(code, 1) + " || " + b.hexDigits(code+" >> 8", 1) }
	code := fill("CASE WHEN ascii(_c) < 65536 THEN $1 ELSE $2 || $3 END",
		unit("ascii(_c)"), unit("(55232 + (ascii(_c) >> 10))"), unit("(56320 + (ascii(_c) & 1023))"))
	if !e.typ.Kind.IsUnicode() {
		code = b.hexDigits(codePageByte("_c"), 1)
	}
	return fill("COALESCE($1, left($2, 0))", fill(b.mapCharacters, e.sql, code), e.sql)
}

// codePageByte returns the code of a character in the default code page, which is that of ? if it has none.
func codePageByte(character string) string {
	return fill("CASE WHEN ascii($1) < 256 THEN ascii($1) WHEN strpos($2, $1) > 0 THEN 127 + strpos($2, $1) WHEN $1 <> '' THEN 63 END", character, cp1252)
}

// assign converts a value for storing in a column, where nothing may be cut off.
func (b *binder) assign(e expr, table *Table, column Column) string {
	to := column.Type
	from := e.typ
	message := fmt.Sprintf("String or binary data would be truncated in table '%s', column '%s'.", table.Name, column.Name)
	stored := b.implicit(e, to)
	limit := itoa(int(to.Length))
	switch {
	case e.isNull():
	case from.Kind.IsString() && to.Kind.IsString() && !holds(to, from):
		stored = b.failIf(fill("length(rtrim($1, ' ')) > $2", e.sql, limit), stored, sqltype.NumberTruncatedInColumn, message+" Truncated value: '%s'.", e)
	case from.Kind.IsBinary() && to.Kind.IsBinary() && !holds(to, from):
		stored = b.failIf(fill("octet_length($1) > $2", e.sql, limit), stored, sqltype.NumberTruncatedInColumn, message, e)
	case to.Kind.IsFloat() && from.Kind.IsFloat() && e.value == nil:
		stored = b.finite(stored)
	}
	if column.Write != "" {
		return fill(column.Write, stored.sql)
	}
	return stored.sql
}

// finite makes a float's overflow an error, where the database would give infinity.
func (b *binder) finite(e expr) expr {
	if b.strict {
		return e
	}
	return b.failIf("isinf("+e.sql+")", e, sqltype.NumberArithmeticOverflow, overflow(e.typ), b.integer(0))
}
