package tsql

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/tds/sqltype"
)

func (p *parser) literal() *Literal {
	token := p.peek()
	value := sqltype.NewNull(sqltype.Type{})
	switch token.Kind {
	case Number:
		value = p.number(token.Text)
	case Hex:
		digits := token.Text[2:]
		bytes, _ := hex.DecodeString(strings.Repeat("0", len(digits)%2) + digits) // the lexer checked the digits
		value = sqltype.Value{Type: sqltype.Sized(sqltype.VarBinary, len(bytes)), Bytes: bytes}
	case String:
		value = stringValue(token.Text, p.source[token.Start] != '\'')
	}
	p.take()
	return &Literal{token.Span, value}
}

func stringValue(text string, national bool) sqltype.Value {
	kind := sqltype.VarChar
	if national {
		kind = sqltype.NVarChar
	}
	return sqltype.Value{Type: sqltype.Sized(kind, sqltype.UTF16Len(text)), Text: text}
}

func (p *parser) number(text string) sqltype.Value {
	if sign, size := utf8.DecodeRuneInString(text); unicode.Is(unicode.Sc, sign) {
		value, err := sqltype.Convert(stringValue(text[size:], false), sqltype.Type{Kind: sqltype.Money})
		if err != nil {
			p.fail(sqltype.NumberInvalidMoneyLiteral, "'%.128s' is an invalid money value.", text)
		}
		return value
	}
	if strings.ContainsAny(text, "eE") {
		f, err := strconv.ParseFloat(strings.TrimRight(text, "eE+-"), 64)
		if err != nil {
			p.fail(sqltype.NumberFloatLiteralOutOfRange,
				"The floating point value '%.128s' is out of the range of computer representation (8 bytes).", text)
		}
		return sqltype.NewFloat(f)
	}
	whole, fraction, pointed := strings.Cut(text, ".")
	if !pointed {
		if n, err := strconv.ParseInt(text, 10, 32); err == nil {
			return sqltype.NewInt(int32(n))
		}
	}
	precision := max(1, len(strings.TrimLeft(whole, "0"))+len(fraction))
	if precision > sqltype.MaxPrecision {
		p.fail(sqltype.NumberDecimalLiteralOutOfRange,
			"The number '%.128s' is out of the range for numeric representation (maximum precision 38).", text)
	}
	return sqltype.Value{
		Type:    sqltype.Type{Kind: sqltype.Numeric, Precision: uint8(precision), Scale: uint8(len(fraction))},
		Decimal: decimal.RequireFromString("0" + strings.TrimLeft(whole, "0") + fraction).Shift(-int32(len(fraction))),
	}
}

// The length of a string or binary type that is written without one.
const (
	declaredLength = 1
	castLength     = 30
)

var typeKinds = func() map[string]sqltype.Kind {
	kinds := map[string]sqltype.Kind{
		"integer": sqltype.Int, "dec": sqltype.Decimal, "double precision": sqltype.Float,
		"character": sqltype.Char, "char varying": sqltype.VarChar, "character varying": sqltype.VarChar,
		"national char": sqltype.NChar, "national character": sqltype.NChar, "national text": sqltype.NText,
		"national char varying": sqltype.NVarChar, "national character varying": sqltype.NVarChar,
		"nchar varying": sqltype.NVarChar, "binary varying": sqltype.VarBinary,
	}
	for kind := sqltype.Bit; kind < sqltype.UDT; kind++ {
		kinds[kind.String()] = kind
	}
	return kinds
}()

func (p *parser) typeName(defaultLength int32) *TypeName {
	start := p.start()
	words := strings.ToLower(p.typeWords())
	t := sqltype.Type{Kind: typeKinds[words]}
	switch t.Kind {
	case sqltype.Char, sqltype.VarChar, sqltype.NChar, sqltype.NVarChar, sqltype.Binary, sqltype.VarBinary:
		t.Length = p.typeLength(t.Kind, defaultLength)
	case sqltype.Decimal, sqltype.Numeric:
		t.Precision, t.Scale = p.precisionAndScale()
	case sqltype.Time, sqltype.DateTime2, sqltype.DateTimeOffset:
		scale := p.typeArgument(7)
		if scale > 7 {
			p.fail(sqltype.NumberInvalidScale, "Specified scale %d is invalid.", scale)
		}
		t.Scale = uint8(scale)
	case sqltype.Float:
		if p.checkPrecision(p.typeArgument(53), 53) <= 24 {
			t.Kind = sqltype.Real
		}
	case sqltype.Unknown, sqltype.XML:
		if words == "sysname" {
			t = sqltype.Type{Kind: sqltype.NVarChar, Length: maxIdentifierLength}
		} else if p.at("(") && !p.queryAt(p.next) {
			p.skipParentheses()
		}
	}
	return &TypeName{p.from(start), t}
}

// typeWords returns "" for a name in a schema other than sys, which is a user's type.
func (p *parser) typeWords() string {
	first := p.next
	switch {
	case p.accept("DOUBLE", "PRECISION"), p.accept("CURSOR"):
	case p.accept("NATIONAL"):
		p.expectAny("CHAR", "CHARACTER", "TEXT")
	default:
		if name := p.name(); len(name.Parts) == 2 && strings.EqualFold(name.Parts[0].Name, "sys") {
			return name.Last()
		} else if len(name.Parts) > 1 {
			return ""
		}
	}
	p.accept("VARYING")
	return p.wordsSince(first)
}

func (p *parser) smallNumber() int {
	n, err := strconv.ParseInt(p.peek().Text, 10, 32)
	if err != nil {
		p.unexpected()
	}
	p.takeKind(Number)
	return int(n)
}

func (p *parser) atTypeArguments() bool { return p.at("(") && !p.queryAt(p.next) }

func (p *parser) typeArgument(absent int) int {
	if !p.atTypeArguments() {
		return absent
	}
	p.next++
	n := p.smallNumber()
	p.expect(")")
	return n
}

func (p *parser) typeLength(kind sqltype.Kind, absent int32) int32 {
	varying := kind == sqltype.VarChar || kind == sqltype.NVarChar || kind == sqltype.VarBinary
	if varying && p.accept("(", "MAX", ")") {
		return sqltype.Max
	}
	length := p.typeArgument(int(absent))
	if length == 0 {
		p.fail(sqltype.NumberInvalidLengthOrPrecision, "Length or precision specification 0 is invalid.")
	}
	if limit := kind.MaxLength(); length > limit {
		p.fail(sqltype.NumberTypeSizeTooLarge,
			"The size (%d) given to the type '%s' exceeds the maximum allowed (%d).", length, kind, limit)
	}
	return int32(length)
}

func (p *parser) checkPrecision(precision, limit int) int {
	if precision == 0 {
		p.fail(sqltype.NumberInvalidLengthOrPrecision, "Length or precision specification 0 is invalid.")
	}
	if precision > limit {
		p.fail(sqltype.NumberPrecisionTooLarge,
			"Specified column precision %d is greater than the maximum precision of %d.", precision, limit)
	}
	return precision
}

func (p *parser) precisionAndScale() (uint8, uint8) {
	if !p.atTypeArguments() {
		return 18, 0
	}
	p.next++
	precision := p.checkPrecision(p.smallNumber(), sqltype.MaxPrecision)
	scale := 0
	if p.accept(",") {
		scale = p.smallNumber()
	}
	if scale > precision {
		p.fail(sqltype.NumberScaleExceedsPrecision, "The scale must be less than or equal to the precision.")
	}
	p.expect(")")
	return uint8(precision), uint8(scale)
}
