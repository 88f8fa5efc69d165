package eval

import (
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// commonType is the type of an expression that gives one of results.
func (ev *evaluator) commonType(results []tsql.Expr) (sqltype.Type, error) {
	var common sqltype.Type
	// Integer constants come last, since their type depends on the others'.
	for _, constants := range []bool{false, true} {
		for _, result := range results {
			if _, constant := integerConstant(result); constant != constants {
				continue
			}
			t, err := ev.typeOf(result)
			if err != nil {
				return t, err
			}
			common, err = sqltype.Common(common, typeBeside(result, t, common))
			if err != nil {
				return t, err
			}
		}
	}
	if common.Kind == sqltype.Unknown {
		return common, ErrNeedsBackend
	}
	return common, nil
}

func (ev *evaluator) valueAs(e tsql.Expr, t sqltype.Type) (sqltype.Value, error) {
	v, err := ev.value(e)
	if err != nil {
		return v, err
	}
	return convert(v, t)
}

func (ev *evaluator) caseValue(e *tsql.Case) (sqltype.Value, error) {
	var results []tsql.Expr
	for _, when := range e.Whens {
		results = append(results, when.Result)
	}
	if e.Else != nil {
		results = append(results, e.Else)
	}
	t, err := ev.commonType(results)
	if err != nil {
		return sqltype.Value{}, err
	}
	chosen, err := ev.chooseBranch(e)
	if err != nil || chosen == nil || ev.typing {
		return sqltype.NewNull(t), err
	}
	return ev.valueAs(chosen, t)
}

func (ev *evaluator) chooseBranch(e *tsql.Case) (tsql.Expr, error) {
	var subject sqltype.Value
	if e.Operand != nil {
		var err error
		subject, err = ev.value(e.Operand)
		if err != nil {
			return nil, err
		}
	}
	var chosen tsql.Expr
	for _, when := range e.Whens {
		if chosen != nil {
			if _, err := ev.typeOf(when.Condition); err != nil {
				return nil, err
			}
			continue
		}
		test, err := ev.value(when.Condition)
		matched := truthOf(!test.Null && test.Int == 1)
		if err == nil && e.Operand != nil {
			matched, err = compare("=", subject, test)
		}
		if err != nil {
			return nil, err
		}
		if matched == yes {
			chosen = when.Result
		}
	}
	if chosen == nil {
		return e.Else, nil
	}
	return chosen, nil
}

func (ev *evaluator) iif(args []tsql.Expr) (sqltype.Value, error) {
	return ev.caseValue(&tsql.Case{Whens: []*tsql.When{{Condition: args[0], Result: args[1]}}, Else: args[2]})
}

func (ev *evaluator) coalesce(args []tsql.Expr) (sqltype.Value, error) {
	t, err := ev.commonType(args)
	if err != nil || ev.typing {
		return sqltype.NewNull(t), err
	}
	for _, arg := range args {
		if v, err := ev.valueAs(arg, t); err != nil || !v.Null {
			return v, err
		}
	}
	return sqltype.NewNull(t), nil
}

func (ev *evaluator) isNull(args []tsql.Expr) (sqltype.Value, error) {
	first, err := ev.value(args[0])
	if err != nil {
		return first, err
	}
	if !first.Null {
		second, err := ev.typeOf(args[1])
		if err == nil {
			err = sqltype.CheckImplicit(second.Kind, first.Type.Kind)
		}
		return first, err
	}
	second, err := ev.value(args[1])
	if err != nil || first.Type.Kind == sqltype.Unknown {
		return second, err
	}
	// The result is cut to the first argument's length, which we know only where it is declared.
	switch args[0].(type) {
	case *tsql.Variable, *tsql.Cast:
	default:
		if first.Type.Kind.IsString() && first.Type.Length != sqltype.Max && !ev.typing {
			return second, ErrNeedsBackend
		}
	}
	return Assign(second, first.Type)
}

func (ev *evaluator) nullIf(args []tsql.Expr) (sqltype.Value, error) {
	values, err := ev.values(args...)
	if err != nil {
		return sqltype.Value{}, err
	}
	if _, constant := integerConstant(args[0]); constant || values[0].Type.Kind == sqltype.Unknown {
		return sqltype.Value{}, ErrNeedsBackend // SQL Server narrows a constant's type here
	}
	equal, err := compare("=", values[0], values[1])
	if equal == yes {
		return sqltype.NewNull(values[0].Type), err
	}
	return values[0], err
}
