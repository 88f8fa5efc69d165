// Package eval evaluates T-SQL expressions in process, so that a loop over
// variables makes no round trip. It gives SQL Server's answer under the ANSI
// settings that drivers choose, or ErrNeedsBackend where that answer depends on a
// table, the collation, the language, the server's version or its maths library.
package eval

import (
	"errors"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// ErrNeedsBackend says that the expression reads a table, or uses what we do
// not evaluate exactly as SQL Server would.
var ErrNeedsBackend = errors.New("the expression must be evaluated by the back end")

// MaxValueBytes is the largest string or binary value that an expression may build.
const MaxValueBytes = typerule.MaxValueBytes

// maxCopiedBytes bounds the time of one evaluation, which cannot be cancelled.
const maxCopiedBytes = 8 * MaxValueBytes

// Env is what an expression may refer to. Either field may be nil.
type Env struct {
	// Variable looks up @name or @@name.
	Variable func(name string) (sqltype.Value, bool)
	// Call evaluates a function that this package lacks. The expression may still
	// end in ErrNeedsBackend afterwards, so Call should have no side effects.
	Call func(*tsql.Call) (sqltype.Value, error)
}

// Expr evaluates a scalar expression. A condition gives a bit, NULL for unknown.
// An error is ErrNeedsBackend, a *sqltype.Message or one from env.Call.
func Expr(e tsql.Expr, env Env) (sqltype.Value, error) {
	return (&evaluator{env: env}).value(e)
}

type evaluator struct {
	env Env
	// typing makes every constant and variable NULL, which gives an expression's type without its errors.
	typing bool
	copied int
}

func (ev *evaluator) typeOf(e tsql.Expr) (sqltype.Type, error) {
	v, err := (&evaluator{env: ev.env, typing: true}).value(e)
	return v.Type, err
}

func (ev *evaluator) value(e tsql.Expr) (sqltype.Value, error) {
	switch e := e.(type) {
	case *tsql.Literal:
		if e.Value.Type.Kind == sqltype.VarChar && !sqltype.IsASCII(e.Value.Text) {
			return sqltype.Value{}, ErrNeedsBackend // the code page decides what it holds
		}
		return ev.leaf(e.Value), nil
	case *tsql.Variable:
		if ev.env.Variable != nil {
			if v, found := ev.env.Variable(e.Name); found {
				return ev.leaf(v), nil
			}
		}
	case *tsql.Paren:
		return ev.value(e.Inner)
	case *tsql.Cast:
		return ev.cast(e)
	case *tsql.Case:
		return ev.caseValue(e)
	case *tsql.Call:
		return ev.call(e)
	}
	if tsql.IsCondition(e) {
		t, err := ev.condition(e)
		return t.value(), err
	}
	switch e := e.(type) {
	case *tsql.Unary:
		return ev.unary(e)
	case *tsql.Binary:
		return ev.arithmetic(e)
	}
	return sqltype.Value{}, ErrNeedsBackend
}

func (ev *evaluator) leaf(v sqltype.Value) sqltype.Value {
	if ev.typing {
		return sqltype.NewNull(v.Type)
	}
	return v
}

func (ev *evaluator) values(exprs ...tsql.Expr) ([]sqltype.Value, error) {
	values := make([]sqltype.Value, len(exprs))
	for i, e := range exprs {
		var err error
		values[i], err = ev.value(e)
		if err != nil {
			return nil, err
		}
	}
	return values, nil
}

// reserve is called before a string or binary value of that size is built.
func (ev *evaluator) reserve(bytes int64) error {
	if bytes > MaxValueBytes {
		return TooLarge()
	}
	ev.copied += int(bytes)
	if ev.copied > maxCopiedBytes {
		return ErrNeedsBackend
	}
	return nil
}

// TooLarge returns the error for a value of more than MaxValueBytes.
func TooLarge() *sqltype.Message { return typerule.TooLarge() }

// integerConstant finds a whole number as written, which has a type of its own beside a decimal.
func integerConstant(e tsql.Expr) (int64, bool) {
	switch e := e.(type) {
	case *tsql.Paren:
		return integerConstant(e.Inner)
	case *tsql.Unary:
		if e.Op == "-" || e.Op == "+" {
			return integerConstant(e.Operand)
		}
	case *tsql.Literal:
		return e.Value.Int, e.Value.Type.Kind == sqltype.Int
	}
	return 0, false
}

// typeBeside returns the type that e, of type own, has beside a value of type other.
func typeBeside(e tsql.Expr, own, other sqltype.Type) sqltype.Type {
	if n, constant := integerConstant(e); constant {
		return sqltype.ConstantType(n, other)
	}
	return own
}
