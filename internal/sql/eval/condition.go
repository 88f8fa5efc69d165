package eval

import (
	"bytes"
	"cmp"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// truth is ordered so that AND is min, OR is max and NOT is negation.
type truth int8

const (
	no truth = iota - 1
	unknown
	yes
)

func truthOf(b bool) truth {
	if b {
		return yes
	}
	return no
}

func (t truth) negatedIf(not bool) truth {
	if not {
		return -t
	}
	return t
}

func (t truth) value() sqltype.Value {
	v := sqltype.NewBit(t == yes)
	v.Null = t == unknown
	return v
}

func (ev *evaluator) condition(e tsql.Expr) (truth, error) {
	switch e := e.(type) {
	case *tsql.Paren:
		return ev.condition(e.Inner)
	case *tsql.Unary:
		t, err := ev.condition(e.Operand)
		return -t, err
	case *tsql.IsNull:
		v, err := ev.value(e.Operand)
		return truthOf(v.Null != e.Not), err
	case *tsql.Between:
		return ev.between(e)
	case *tsql.In:
		return ev.in(e)
	case *tsql.Binary:
		if isLogical(e) {
			return ev.logical(e)
		}
		return ev.comparison(e.Op, e.Left, e.Right)
	}
	return unknown, ErrNeedsBackend
}

func isLogical(e *tsql.Binary) bool { return e.Op == "AND" || e.Op == "OR" }

func (ev *evaluator) logical(e *tsql.Binary) (truth, error) {
	links := chain(e, nil)
	t, err := ev.condition(links[0].Left)
	for _, link := range links {
		if err != nil {
			break
		}
		t, err = ev.combine(t, link)
	}
	return t, err
}

func (ev *evaluator) combine(left truth, e *tsql.Binary) (truth, error) {
	if left == truthOf(e.Op == "OR") {
		// The right side is not evaluated, but it must still compile.
		_, err := ev.typeOf(e.Right)
		return left, err
	}
	right, err := ev.condition(e.Right)
	if e.Op == "OR" {
		return max(left, right), err
	}
	return min(left, right), err
}

func (ev *evaluator) between(e *tsql.Between) (truth, error) {
	values, err := ev.values(e.Operand, e.Low, e.High)
	if err != nil {
		return unknown, err
	}
	above, err := compare(">=", values[0], values[1])
	if err != nil {
		return unknown, err
	}
	below, err := compare("<=", values[0], values[2])
	return min(above, below).negatedIf(e.Not), err
}

func (ev *evaluator) in(e *tsql.In) (truth, error) {
	if e.Query != nil {
		return unknown, ErrNeedsBackend
	}
	operand, err := ev.value(e.Operand)
	if err != nil {
		return unknown, err
	}
	found := no
	for _, item := range e.List {
		v, err := ev.value(item)
		if err != nil {
			return unknown, ErrNeedsBackend // whether the error is reached depends on the plan
		}
		equal, err := compare("=", operand, v)
		if err != nil {
			return unknown, ErrNeedsBackend
		}
		found = max(found, equal)
	}
	return found.negatedIf(e.Not), nil
}

func (ev *evaluator) comparison(op string, left, right tsql.Expr) (truth, error) {
	a, err := ev.value(left)
	if err != nil {
		return unknown, err
	}
	b, err := ev.value(right)
	if err != nil {
		return unknown, err
	}
	if !strings.HasPrefix(op, "IS") {
		return compare(op, a, b)
	}
	distinct, err := compare("<>", a, b)
	if distinct == unknown {
		distinct = truthOf(a.Null != b.Null)
	}
	return distinct.negatedIf(op == "IS NOT DISTINCT FROM"), err
}

func compare(op string, a, b sqltype.Value) (truth, error) {
	t, err := sqltype.Common(a.Type, b.Type)
	if err != nil || t.Kind >= sqltype.XML {
		return unknown, ErrNeedsBackend
	}
	if t.Kind.IsString() && (a.Type.Kind.IsBinary() || b.Type.Kind.IsBinary()) {
		return unknown, ErrNeedsBackend
	}
	left, err := operand(a, b.Type, t)
	if err != nil {
		return unknown, err
	}
	right, err := operand(b, a.Type, t)
	if err != nil || left.Null || right.Null {
		return unknown, err
	}
	order, err := order(left, right, t.Kind, op == "=" || op == "<>")
	switch {
	case order < 0:
		return truthOf(op[0] == '<'), err
	case order > 0:
		return truthOf(op[0] == '>' || op == "<>"), err
	}
	return truthOf(op[len(op)-1] == '='), err
}

// order compares two values of one kind. With equalityOnly, any nonzero result will do for unequal ones.
func order(a, b sqltype.Value, kind sqltype.Kind, equalityOnly bool) (int, error) {
	switch {
	case kind.IsInteger():
		return cmp.Compare(a.Int, b.Int), nil
	case kind.IsFloat():
		return cmp.Compare(a.Float, b.Float), nil
	case kind.IsDecimal():
		return a.Decimal.Cmp(b.Decimal), nil
	case kind.IsTemporal():
		return a.Time.Compare(b.Time), nil
	case kind.IsBinary():
		return bytes.Compare(bytes.TrimRight(a.Bytes, "\x00"), bytes.TrimRight(b.Bytes, "\x00")), nil
	}
	left := strings.TrimRight(a.Text, " ")
	right := strings.TrimRight(b.Text, " ")
	switch {
	case left == right:
		return 0, nil
	case equalityOnly && isPrintable(left) && isPrintable(right) && !strings.EqualFold(left, right):
		return 1, nil
	}
	return 0, ErrNeedsBackend // the collation decides
}

// isPrintable reports whether text has only characters that no collation ignores.
func isPrintable(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r > '~' })
}
