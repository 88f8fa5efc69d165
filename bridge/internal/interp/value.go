package interp

import (
	"context"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func (sc *scope) lookUp(name string) (sqltype.Value, bool) {
	key := strings.ToLower(name)
	if variable := sc.variables[key]; variable != nil {
		return variable.Value, true
	}
	return sc.systemValue(key)
}

// callSystem has no side effects, so an expression that is then sent to the back end does nothing twice.
func (sc *scope) callSystem(call *tsql.Call) (sqltype.Value, error) {
	if len(call.Args) == 0 && len(call.Name.Parts) == 1 {
		if v, known := sc.systemValue(strings.ToLower(call.Name.Last())); known {
			return v, nil
		}
	}
	return sqltype.Value{}, eval.ErrNeedsBackend
}

// evaluate makes no round trip.
func (sc *scope) evaluate(e tsql.Expr) (sqltype.Value, error) {
	switch e.(type) {
	case *tsql.Literal, *tsql.Variable:
	default:
		if !sc.settings.standard {
			return sqltype.Value{}, eval.ErrNeedsBackend
		}
	}
	return eval.Expr(e, eval.Env{Variable: sc.lookUp, Call: sc.callSystem})
}

func (sc *scope) value(ctx context.Context, e tsql.Expr) (sqltype.Value, error) {
	if v, err := sc.evaluate(e); !needsBackend(err) {
		return v, err
	}
	if literal, constant := e.(*tsql.Literal); constant && (sc.options.Native == nil || sc.DryRun()) {
		return literal.Value, nil // no server's code page has a say in it
	}
	return sc.selectValue(ctx, "SELECT ", e, "")
}

func (sc *scope) valueAs(ctx context.Context, e tsql.Expr, t sqltype.Type) (sqltype.Value, error) {
	v, err := sc.value(ctx, e)
	if err != nil {
		return v, err
	}
	return sc.convert(ctx, v, t)
}

func (sc *scope) selectValue(ctx context.Context, before string, e tsql.Expr, after string, others ...*backend.Variable) (sqltype.Value, error) {
	statement := sc.bind(e.Pos())
	statement.SQL = before + statement.SQL + after
	statement.Variables = withVariables(statement.Variables, others)
	v, err := sc.scalar(ctx, statement)
	if v.Null {
		v.Type = sqltype.Type{} // a back end calls a bare NULL an int, which not every type takes
	}
	return v, err
}

func withVariables(variables, others []*backend.Variable) []*backend.Variable {
	for _, other := range others {
		if !slices.Contains(variables, other) {
			variables = append(variables, other)
		}
	}
	return variables
}

func (sc *scope) test(ctx context.Context, condition tsql.Expr) (bool, error) {
	v, err := sc.evaluate(condition)
	if needsBackend(err) {
		v, err = sc.selectValue(ctx, "SELECT CASE WHEN ", condition, " THEN 1 ELSE 0 END")
	}
	if err != nil {
		return false, err
	}
	sc.succeeded(0)
	return !v.Null && v.Int == 1, nil
}

// convert converts as an assignment does. A SQL Server is asked when its settings matter.
func (sc *scope) convert(ctx context.Context, v sqltype.Value, to sqltype.Type) (sqltype.Value, error) {
	converted, err := eval.Assign(v, to)
	switch {
	case !needsBackend(err):
		return converted, err
	case to.Kind == sqltype.XML && sc.options.Native == nil:
		return v, sqltype.Errorf(sqltype.NumberUnsupported, "The type xml needs a SQL Server back end.")
	case sc.options.Native == nil || sc.DryRun():
		return sqltype.Assign(v, to)
	}
	const name = "@photozsql_value"
	converted, err = sc.ask(ctx, "SELECT CAST("+name+" AS "+to.String()+")", &backend.Variable{Name: name, Value: v})
	if err != nil {
		return converted, err
	}
	if converted.Type.Kind == to.Kind || to.Kind == sqltype.XML { // old clients' connections carry xml as ntext
		converted.Type = to
		return converted, nil
	}
	return sqltype.Convert(converted, to)
}

// assignment is "variable op value" in a DECLARE, a SET or a SELECT.
type assignment struct {
	variable *tsql.Variable
	op       string
	value    tsql.Expr
}

// assignmentsOf reports whether assigning to variables is all that a statement does.
func assignmentsOf(statement tsql.Statement) (assignments []assignment, only bool) {
	switch s := statement.(type) {
	case *tsql.SetVariable:
		return []assignment{{s.Variable, s.Op, s.Value}}, true
	case *tsql.Declare:
		for _, d := range s.Variables {
			if d.Value != nil {
				assignments = append(assignments, assignment{d.Variable, "=", d.Value})
			}
		}
		return assignments, true
	case *tsql.SelectStatement:
		block, simple := s.Query.Body.(*tsql.Select)
		if !simple || block.Items[0].Variable == nil || block.Top != nil || s.With != nil || s.End != block.Items[len(block.Items)-1].End {
			return nil, false
		}
		for _, item := range block.Items {
			assignments = append(assignments, assignment{item.Variable, item.Op, item.Expr})
		}
		return assignments, true
	}
	return nil, false
}

func (sc *scope) assignAll(ctx context.Context, assignments []assignment) error {
	for _, a := range assignments {
		if err := sc.assign(ctx, a); err != nil {
			return err
		}
	}
	if len(assignments) > 0 {
		sc.succeeded(1)
	}
	return nil
}

func (sc *scope) assign(ctx context.Context, a assignment) error {
	variable, err := sc.scalarVariable(a.variable)
	if err != nil {
		return err
	}
	e := a.value
	op := strings.TrimSuffix(a.op, "=")
	if op != "" {
		e = &tsql.Binary{Op: op, Left: a.variable, Right: a.value}
	}
	v, err := sc.evaluate(e)
	switch {
	case needsBackend(err) && sc.DryRun():
		return nil
	case needsBackend(err) && op == "":
		v, err = sc.selectValue(ctx, "SELECT ", a.value, "")
	case needsBackend(err):
		v, err = sc.selectValue(ctx, "SELECT "+variable.Name+" "+op+" (", a.value, ")", variable)
	}
	if err != nil {
		return err
	}
	return sc.store(ctx, variable, v)
}

func (sc *scope) scalarVariable(v *tsql.Variable) (*backend.Variable, error) {
	if variable := sc.variables[strings.ToLower(v.Name)]; variable != nil {
		return variable, nil
	}
	return nil, sqltype.Errorf(sqltype.NumberUndeclaredVariable, "Must declare the scalar variable \"%s\".", v.Name)
}

func (sc *scope) store(ctx context.Context, variable *backend.Variable, v sqltype.Value) error {
	v, err := sc.convert(ctx, v, variable.Value.Type)
	if err != nil {
		return err
	}
	return sc.keep(variable, v)
}

// keep gives a variable a value of its own type, unless that would pass a limit on memory.
func (sc *scope) keep(variable *backend.Variable, v sqltype.Value) error {
	size := len(v.Text) + len(v.Bytes)
	if size > eval.MaxValueBytes {
		return eval.TooLarge()
	}
	growth := size - sizeOf(variable)
	if err := sc.hold(growth); err != nil {
		_ = sc.hold(-growth) // giving back cannot fail
		return err
	}
	variable.Value = v
	return nil
}
