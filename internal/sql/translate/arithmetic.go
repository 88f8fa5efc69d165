package translate

import (
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func invalidOperand(t sqltype.Type, operator string) failure {
	return errorf(sqltype.NumberInvalidOperandType, "Operand data type %s is invalid for %s operator.", t.Kind, operator)
}

func (b *binder) unary(op string, e expr) expr {
	k := e.typ.Kind
	switch {
	case op == "+" || k == sqltype.Unknown:
		return e
	case op == "~" && k == sqltype.Bit:
		return expr{sql: cast("1 - "+e.sql, e.typ), typ: e.typ}
	case op == "~" && k == sqltype.TinyInt:
		return expr{sql: cast("255 - "+e.sql, e.typ), typ: e.typ}
	case op == "~" && k.IsInteger():
		return typed(e.typ, "(~ $1)", e.sql)
	case op == "~":
		panic(invalidOperand(e.typ, "'~'"))
	case !k.IsNumber() || k == sqltype.Bit:
		panic(invalidOperand(e.typ, "minus"))
	case k == sqltype.TinyInt:
		e = b.implicit(e, sqltype.Type{Kind: sqltype.SmallInt})
	}
	if e.value == nil || slices.Contains([]int64{math.MinInt16, math.MinInt32, math.MinInt64}, e.value.Int) {
		negated := typed(e.typ, "(- $1)", e.sql)
		if k.IsDecimal() { // DuckDB loses the type of a NULL
			negated.sql = cast(negated.sql, e.typ)
		}
		return negated
	}
	v := *e.value
	v.Int = -v.Int
	v.Float = -v.Float
	v.Decimal = v.Decimal.Neg()
	negated := b.constant(v)
	negated.literal = e.literal
	return negated
}

func (b *binder) arithmetic(op string, left, right expr) expr {
	left, right = b.typeNull(left, right), b.typeNull(right, left)
	left, right = b.integerAsDecimal(left, right), b.integerAsDecimal(right, left)
	t := must(sqltype.Arithmetic(op, left.typ, right.typ))
	switch k := t.Kind; {
	case k.IsString() || k.IsBinary():
		return b.concatenate(t, left, right)
	case k.IsTemporal():
		return b.addDays(op, t, b.implicit(left, t), b.implicit(right, t))
	case k.IsDecimal():
		if k == sqltype.Money || k == sqltype.SmallMoney {
			left = b.implicit(left, t)
			right = b.implicit(right, t)
		}
		return b.operate(op, b.exactOperand(left, right), b.exactOperand(right, left),
			func(left, right expr) expr { return b.decimalArithmetic(op, t, left, right) })
	}
	left = b.implicit(left, t)
	right = b.implicit(right, t)
	template := "($1 " + op + " $2)"
	switch {
	case op == "^":
		template = b.xor
	case op == "/" && t.Kind.IsInteger():
		template = b.divideIntegers
	}
	result := b.operate(op, left, right, func(left, right expr) expr { return typed(t, template, left.sql, right.sql) })
	switch {
	case t.Kind == sqltype.TinyInt:
		return b.checkTinyInt(result, conversion{})
	case t.Kind.IsFloat() && b.strict:
		return flushUnderflow(op, result, left, right)
	}
	return result
}

// flushUnderflow gives zero for a product or quotient that is too small to hold,
// such as one of probabilities, where PostgreSQL would raise an error.
func flushUnderflow(op string, result, left, right expr) expr {
	const longestOperands = 1000 // the guard repeats them, so long chains go without
	if op != "*" && op != "/" || left.value != nil || right.value != nil || weight(left.sql)+weight(right.sql) > longestOperands {
		return result
	}
	smallest := cast("'1e-323'", typeFloat)
	if result.typ.Kind == sqltype.Real {
		smallest = cast("'3e-45'", typeFloat)
	}
	bound := "$3 / greatest(least(abs($2), 1), $3)"
	if op == "/" {
		bound = "$3 * greatest(abs($2), 1)"
	}
	return typed(result.typ, "CASE WHEN abs($1) < "+bound+" THEN CAST(0 AS REAL) "+op+" $2 ELSE $4 END", left.sql, right.sql, smallest, result.sql)
}

// typeNull gives a bare NULL the type of the other operand.
func (b *binder) typeNull(e, other expr) expr {
	switch {
	case e.typ.Kind != sqltype.Unknown:
		return e
	case other.typ.Kind == sqltype.Unknown:
		return b.null(typeInt)
	}
	return b.null(other.typ)
}

func (b *binder) integerAsDecimal(e, other expr) expr { return b.implicit(e, e.typeBeside(other.typ)) }

// exactOperand returns an operand of decimal arithmetic as a decimal of its own size.
func (b *binder) exactOperand(e, other expr) expr {
	switch {
	case e.typ.Kind.IsDecimal():
		return e
	case e.typ.Kind.IsInteger():
		precision, _ := Digits(e.typ)
		return b.implicit(e, sqltype.Type{Kind: sqltype.Numeric, Precision: uint8(precision)})
	}
	return b.implicit(e, other.typ)
}

// operate applies an operator, with a guard on any divisor.
func (b *binder) operate(op string, left, right expr, apply func(left, right expr) expr) expr {
	if op != "/" && op != "%" {
		return apply(left, right)
	}
	return b.sharing([]expr{left, right}, func(args []expr) expr { return apply(args[0], b.divisor(args[0], args[1])) })
}

// divisor makes division by zero an error, where the database would give NULL or infinity.
func (b *binder) divisor(dividend, divisor expr) expr {
	v := divisor.value
	neverZero := v != nil && (v.Null || v.Int != 0 || v.Float != 0 || !v.Decimal.IsZero())
	if b.strict || neverZero {
		return divisor
	}
	return b.failIf(fill("$1 = 0 AND $2 IS NOT NULL", divisor.sql, dividend.sql), divisor, sqltype.NumberDivideByZero,
		"Divide by zero error encountered.", b.integer(0))
}

func (b *binder) decimalArithmetic(op string, t sqltype.Type, left, right expr) expr {
	if op == "/" {
		return b.divideDecimals(t, left, right)
	}
	if _, scale := Digits(t); op == "%" && !b.exactNumeric { // its own operator may go through floating point
		_, leftScale := Digits(left.typ)
		_, rightScale := Digits(right.typ)
		return rescaled(unscaled(left, scale-leftScale)+" % "+unscaled(right, scale-rightScale), t)
	}
	// DuckDB keeps decimals of up to 18 digits in 64 bits, and does not widen a result beyond them.
	if precision, _ := Digits(t); !b.exactNumeric && precision > 18 {
		_, scale := Digits(left.typ)
		if _, rightScale := Digits(right.typ); op == "*" && scale+rightScale > maxPrecision {
			panic(b.unsupported("A product of decimals with more than 38 decimal places between them"))
		}
		left.sql = "CAST(" + left.sql + " AS " + numeric(maxPrecision, scale) + ")"
	}
	return expr{sql: cast(left.sql+" "+op+" "+right.sql, t), typ: t}
}

// divideDecimals divides exactly and truncates, as SQL Server does. DuckDB's own
// operator would go through floating point.
func (b *binder) divideDecimals(t sqltype.Type, left, right expr) expr {
	_, scale := Digits(t)
	if b.exactNumeric {
		return rescaled(fill("div($1 * 1e$2, $3)", left.sql, itoa(scale), right.sql), t)
	}
	_, leftScale := Digits(left.typ)
	_, rightScale := Digits(right.typ)
	shift := scale - leftScale + rightScale
	return rescaled(unscaled(left, max(shift, 0))+" // "+unscaled(right, max(-shift, 0)), t)
}

// rescaled returns the decimal whose digits are those of an integer.
func rescaled(digits string, t sqltype.Type) expr {
	_, scale := Digits(t)
	unit := "CAST('1e-" + itoa(scale) + "' AS " + numeric(min(scale+1, maxPrecision), scale) + ")"
	return expr{sql: cast("CAST("+digits+" AS NUMERIC(38,0)) * "+unit, t), typ: t}
}

// unscaled returns a decimal's digits, followed by zeros, as a 128-bit integer of DuckDB's.
func unscaled(e expr, zeros int) string {
	precision, scale := Digits(e.typ)
	if precision+scale > maxPrecision {
		return fill("CAST(replace(CAST($1 AS TEXT), '.', '') || '$2' AS HUGEINT)", e.sql, strings.Repeat("0", zeros))
	}
	return fill("(CAST(CAST($1 AS $2) * 1$3 AS HUGEINT) * CAST('1$4' AS HUGEINT))",
		e.sql, numeric(maxPrecision, scale), strings.Repeat("0", scale), strings.Repeat("0", zeros))
}

func (b *binder) concatenate(t sqltype.Type, left, right expr) expr {
	open := sqltype.Type{Kind: typerule.Varying(t).Kind, Length: sqltype.Max}
	if left.value != nil && right.value != nil {
		return b.concatenateConstants(t, b.implicit(left, open), b.implicit(right, open))
	}
	parts := mapped(b.copied([]expr{left, right}), func(e expr) string { return b.implicit(e, open).sql })
	joined := typed(open, "($1 || $2)", parts...)
	if t.Kind.IsBinary() {
		joined.sql = joined.typedSQL()
	}
	if int(t.Length) == t.Kind.MaxLength() {
		joined = b.implicit(joined, t)
	}
	joined.typ = t
	return b.joined(joined).collatedAs(left, right)
}

func (b *binder) concatenateConstants(t sqltype.Type, left, right expr) expr {
	l := left.value
	r := right.value
	if l == nil || r == nil { // a conversion that fails
		return typed(t, "($1 || $2)", left.sql, right.sql)
	}
	if len(l.Text)+len(r.Text)+len(l.Bytes)+len(r.Bytes) > typerule.MaxValueBytes {
		panic(failure{typerule.TooLarge()})
	}
	joined := b.constant(sqltype.Value{Type: l.Type, Null: l.Null || r.Null, Text: l.Text + r.Text, Bytes: slices.Concat(l.Bytes, r.Bytes)})
	return b.implicit(joined, t).collatedAs(left, right)
}

// addDays adds or subtracts datetimes, which count days from 1900.
func (b *binder) addDays(op string, t sqltype.Type, left, right expr) expr {
	sum := fill("($1 $2 ($3 - TIMESTAMP '1900-01-01'))", left.sql, op, right.sql)
	return b.implicit(expr{sql: sum, typ: typeMoment}, t)
}
