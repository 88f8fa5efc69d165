package translate

import (
	"math"

	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const invalidFloat = "An invalid floating point operation occurred."

var mathFunctions = map[string]function{
	"SQRT":  ofFloat("sqrt($1)"),
	"LOG10": ofFloat("log10($1)"),
	"SQUARE": {1, 1, func(b *binder, args []expr) expr {
		e := b.implicit(args[0], typeFloat)
		if b.strict { // underflow is not an error
			return typed(typeFloat, "CASE WHEN abs($1) < 1e-161 THEN 0 ELSE $1 * $1 END", e.sql)
		}
		return typed(typeFloat, "($1 * $1)", e.sql)
	}},
	"SIN":     ofFloat("sin($1)"),
	"COS":     ofFloat("cos($1)"),
	"TAN":     ofFloat("tan($1)"),
	"COT":     ofFloat("cot($1)"),
	"ASIN":    ofFloat("asin($1)"),
	"ACOS":    ofFloat("acos($1)"),
	"ATAN":    ofFloat("atan($1)"),
	"ATN2":    {2, 2, func(b *binder, args []expr) expr { return b.floatCall("atan2($1, $2)", args) }},
	"PI":      {0, 0, func(b *binder, _ []expr) expr { return b.constant(sqltype.NewFloat(math.Pi)) }},
	"RAND":    {0, 1, (*binder).random},
	"EXP":     {1, 1, (*binder).exp},
	"LOG":     {1, 2, (*binder).log},
	"POWER":   {2, 2, (*binder).power},
	"ROUND":   {2, 3, (*binder).roundNumber},
	"ABS":     ofNumber("abs($1)", false),
	"SIGN":    ofNumber("sign($1)", false),
	"FLOOR":   ofNumber("floor($1)", true),
	"CEILING": ofNumber("ceil($1)", true),
	"DEGREES": ofAngle("degrees($1)"),
	"RADIANS": ofAngle("radians($1)"),
}

func (b *binder) floatCall(template string, args []expr) expr {
	return typed(typeFloat, template, mapped(args, func(e expr) string { return b.implicit(e, typeFloat).sql })...)
}

func ofFloat(template string) function {
	return function{1, 1, func(b *binder, args []expr) expr { return b.floatCall(template, args) }}
}

// asNumber converts the argument of a function that keeps its argument's type.
func (b *binder) asNumber(e expr) expr { return b.implicit(e, typerule.Number(e.typ)) }

func ofNumber(template string, whole bool) function {
	return function{1, 1, func(b *binder, args []expr) expr {
		e := b.asNumber(args[0])
		if whole && e.typ.Kind.IsInteger() {
			return e
		}
		t := e.typ
		if whole {
			t = typerule.Whole(t)
		}
		return expr{sql: cast(fill(template, e.sql), t), typ: t}
	}}
}

// ofAngle keeps its argument's type too, so that RADIANS(90) is 1.
func ofAngle(template string) function {
	return function{1, 1, func(b *binder, args []expr) expr {
		t := typerule.Promoted(args[0].typ)
		if t.Precision > 0 {
			t.Scale = 18
		}
		return b.explicit(b.floatCall(template, args), t)
	}}
}

// random is reached only where the session cannot answer: in a stored default, or with a seed that varies by row.
func (b *binder) random(args []expr) expr {
	if len(args) > 0 {
		checksum := b.checksum([]expr{{sql: b.newID}})
		if args[0].sql != checksum.sql {
			panic(b.unsupported("RAND with a seed other than a constant or CHECKSUM(NEWID())"))
		}
	}
	return expr{sql: "random()", typ: typeFloat}
}

func (b *binder) exp(args []expr) expr {
	if b.strict { // underflow is not an error
		return b.floatCall("CASE WHEN $1 < -745 THEN 0 ELSE exp($1) END", args)
	}
	return b.finite(b.floatCall("exp($1)", args))
}

func (b *binder) log(args []expr) expr {
	if len(args) == 1 {
		return b.floatCall("ln($1)", args)
	}
	return b.arithmetic("/", b.floatCall("ln($1)", args[:1]), b.floatCall("ln($1)", args[1:]))
}

// power has the type of its base: POWER(10, -0.4*m) is an int, in SQL Server too.
func (b *binder) power(args []expr) expr {
	result := b.floatCall("power($1, $2)", args)
	base := b.implicit(args[0], typeFloat)
	exponent := b.implicit(args[1], typeFloat)
	positiveBase := base.value != nil && base.value.Float > 0
	wholeExponent := exponent.value != nil && exponent.value.Float == math.Abs(math.Trunc(exponent.value.Float))
	if !b.strict && !positiveBase && !wholeExponent {
		invalid := fill("($1 < 0 AND $2 <> trunc($2) OR $1 = 0 AND $2 < 0)", base.sql, exponent.sql)
		result = b.failIf(invalid, result, sqltype.NumberInvalidFloatOperation, invalidFloat, b.integer(0))
	}
	if b.strict && exponent.value != nil && exponent.value.Float > 1 { // underflow is not an error
		smallest := b.constant(sqltype.NewFloat(math.Pow(1e-322, 1/exponent.value.Float)))
		result = typed(typeFloat, "CASE WHEN abs($1) < $2 THEN 0 ELSE $3 END", base.sql, smallest.sql, result.sql)
	}
	return b.explicit(result, typerule.Promoted(args[0].typ))
}

func (b *binder) roundNumber(args []expr) expr {
	e := b.asNumber(args[0])
	places := b.implicit(args[1], typeInt)
	truncate := len(args) == 3 && b.constantInt(args[2], "A third argument of ROUND") != 0
	if e.typ.Kind == sqltype.Float {
		if truncate {
			return typed(e.typ, "(trunc($1 * $2) / $2)", e.sql, "power(CAST(10 AS DOUBLE PRECISION), "+places.sql+")")
		}
		return typed(e.typ, b.round, e.sql, places.sql)
	}
	if !b.exactNumeric {
		b.constantInt(places, "ROUND of an exact number to a length")
	}
	name := "round"
	if truncate {
		name = "trunc"
	}
	_, scale := Digits(e.typ)
	return expr{sql: cast(fill("$1(CAST($2 AS $3), $4)", name, e.sql, numeric(maxPrecision, scale), places.sql), e.typ), typ: e.typ}
}
