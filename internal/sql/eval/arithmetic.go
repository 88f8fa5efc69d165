package eval

import (
	"math"
	"slices"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func divideByZero() error {
	return sqltype.Errorf(sqltype.NumberDivideByZero, "Divide by zero error encountered.")
}

func (ev *evaluator) unary(e *tsql.Unary) (sqltype.Value, error) {
	v, err := ev.value(e.Operand)
	if err != nil || e.Op == "+" {
		return v, err
	}
	switch kind := v.Type.Kind; {
	case kind == sqltype.Unknown:
		return sqltype.NewNull(sqltype.Type{Kind: sqltype.Int}), nil
	case e.Op == "-":
		return negate(v)
	case kind == sqltype.Bit || kind == sqltype.TinyInt:
		_, ones := kind.IntegerRange()
		v.Int ^= ones
	case kind.IsInteger():
		v.Int = ^v.Int
	default:
		return v, ErrNeedsBackend
	}
	return v, nil
}

func negate(v sqltype.Value) (sqltype.Value, error) {
	if v.Type.Kind == sqltype.TinyInt {
		v.Type.Kind = sqltype.SmallInt
	}
	switch kind := v.Type.Kind; {
	case !kind.IsNumber() || kind == sqltype.Bit:
		return v, ErrNeedsBackend
	case v.Null:
		return v, nil
	case kind.IsInteger():
		return integerResult("-", 0, v.Int, v.Type)
	case kind.IsFloat():
		v.Float = -v.Float
		return v, nil
	}
	return decimalResult("-", decimal.Zero, v.Decimal, v.Type)
}

// chain lists the operators of a + b + c from the left, so that a long one needs no deep stack.
func chain(e *tsql.Binary, links []*tsql.Binary) []*tsql.Binary {
	logical := isLogical(e)
	for isLogical(e) == logical {
		links = append(links, e)
		left, isBinary := e.Left.(*tsql.Binary)
		if !isBinary {
			break
		}
		e = left
	}
	slices.Reverse(links)
	return links
}

func (ev *evaluator) arithmetic(e *tsql.Binary) (sqltype.Value, error) {
	links := chain(e, make([]*tsql.Binary, 0, 4))
	result, err := ev.value(links[0].Left)
	if err != nil {
		return result, err
	}
	for _, link := range links {
		result, err = ev.link(result, link)
		if err != nil {
			return result, err
		}
	}
	return result, nil
}

// link applies an operator whose left operand has been evaluated.
func (ev *evaluator) link(left sqltype.Value, e *tsql.Binary) (sqltype.Value, error) {
	right, err := ev.value(e.Right)
	if err != nil {
		return right, err
	}
	leftType := typeBeside(e.Left, left.Type, right.Type)
	rightType := typeBeside(e.Right, right.Type, left.Type)
	resultType, err := sqltype.Arithmetic(e.Op, leftType, rightType)
	if err != nil {
		return sqltype.Value{}, err
	}
	return ev.apply(e.Op, left, right, resultType)
}

func (ev *evaluator) apply(op string, left, right sqltype.Value, t sqltype.Type) (sqltype.Value, error) {
	a, err := operand(left, right.Type, t)
	if err != nil {
		return a, err
	}
	b, err := operand(right, left.Type, t)
	if err != nil {
		return b, err
	}
	switch {
	case a.Null || b.Null:
		return sqltype.NewNull(t), nil
	case t.Kind.IsInteger():
		return integerResult(op, a.Int, b.Int, t)
	case t.Kind.IsFloat():
		return floatResult(op, a.Float, b.Float, t)
	case t.Kind.IsDecimal() && (!isMoney(t.Kind) || op == "+" || op == "-"):
		return decimalResult(op, a.Decimal, b.Decimal, t)
	case t.Kind.IsString() || t.Kind.IsBinary():
		return ev.concatenate(a, b, t)
	}
	return sqltype.Value{}, ErrNeedsBackend
}

// operand converts v for an operator whose other operand and result have the given types.
func operand(v sqltype.Value, other, result sqltype.Type) (sqltype.Value, error) {
	switch kind := v.Type.Kind; {
	case result.Kind.IsString() && result.Kind.IsUnicode() != kind.IsUnicode():
		return convert(v, sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max})
	case result.Kind.IsString(), result.Kind.IsBinary():
		return v, nil
	case !result.Kind.IsDecimal() || isMoney(result.Kind):
		return convert(v, result)
	case kind.IsInteger():
		v.Decimal = decimal.NewFromInt(v.Int)
	case !kind.IsDecimal():
		return convert(v, other)
	}
	return v, nil
}

func integerResult(op string, a, b int64, t sqltype.Type) (sqltype.Value, error) {
	var n int64
	wrapped := false
	switch op {
	case "+":
		n = a + b
		wrapped = (n > a) != (b > 0)
	case "-":
		n = a - b
		wrapped = (n < a) != (b > 0)
	case "*":
		n = a * b
		wrapped = a != 0 && (n/a != b || a == -1 && b == math.MinInt64)
	case "&":
		n = a & b
	case "|":
		n = a | b
	case "^":
		n = a ^ b
	default:
		if b == 0 {
			return sqltype.Value{}, divideByZero()
		}
		least, _ := t.Kind.IntegerRange()
		wrapped = a == least && b == -1
		if op == "%" {
			n = a % b
		} else {
			n = a / b
		}
	}
	if wrapped || !t.Kind.Holds(n) {
		return sqltype.Value{}, sqltype.Overflow(t.Kind)
	}
	return sqltype.Value{Type: t, Int: n}, nil
}

func floatResult(op string, a, b float64, t sqltype.Type) (sqltype.Value, error) {
	var f float64
	switch op {
	case "+":
		f = a + b
	case "-":
		f = a - b
	case "*":
		f = a * b
	default:
		if b == 0 {
			return sqltype.Value{}, divideByZero()
		}
		f = a / b
	}
	smallestNormal := 0x1p-1022
	if t.Kind == sqltype.Real {
		f = float64(float32(f))
		smallestNormal = 0x1p-126
	}
	switch {
	case math.IsInf(f, 0):
		return sqltype.Value{}, sqltype.Overflow(t.Kind)
	case f != 0 && math.Abs(f) < smallestNormal:
		return sqltype.Value{}, ErrNeedsBackend
	}
	return sqltype.Value{Type: t, Float: f}, nil
}

func decimalResult(op string, a, b decimal.Decimal, t sqltype.Type) (sqltype.Value, error) {
	var d decimal.Decimal
	switch {
	case op == "+":
		d = a.Add(b)
	case op == "-":
		d = a.Sub(b)
	case op == "*":
		d = a.Mul(b)
	case b.IsZero():
		return sqltype.Value{}, divideByZero()
	case op == "/": // a quotient is cut, not rounded: 2 / 3.0 is 0.666666
		d, _ = a.QuoRem(b, int32(t.Scale))
	default:
		_, d = a.QuoRem(b, 0)
	}
	v, fits := sqltype.FitDecimal(d, t)
	if !fits {
		return sqltype.Value{}, sqltype.Overflow(t.Kind)
	}
	return v, nil
}

func (ev *evaluator) concatenate(a, b sqltype.Value, t sqltype.Type) (sqltype.Value, error) {
	size := len(a.Text) + len(b.Text) + len(a.Bytes) + len(b.Bytes)
	if err := ev.reserve(int64(size)); err != nil {
		return sqltype.Value{}, err
	}
	if t.Kind.IsBinary() {
		return sqltype.Convert(sqltype.NewBytes(slices.Concat(a.Bytes, b.Bytes)), t)
	}
	return cut(a.Text+b.Text, t)
}

// cut gives text the type t, which cuts it at 8000 bytes unless it is a (max) type.
func cut(text string, t sqltype.Type) (sqltype.Value, error) {
	if t.Length == sqltype.Max || len(text) <= int(t.Length) {
		return sqltype.Value{Type: t, Text: text}, nil
	}
	unlimited := sqltype.Type{Kind: t.Kind, Length: sqltype.Max}
	return convert(sqltype.Value{Type: unlimited, Text: text}, t)
}
