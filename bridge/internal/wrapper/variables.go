package wrapper

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/plan"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func (c *Call) variable(name string) *backend.Variable {
	i := slices.IndexFunc(c.variables, func(v *backend.Variable) bool { return strings.EqualFold(v.Name, name) })
	if i < 0 {
		return nil
	}
	return c.variables[i]
}

func (c *Call) setVariables(ctx context.Context, q *query, statement tsql.Statement, sink backend.Sink) error {
	if set, ok := statement.(*tsql.SetVariable); ok {
		variable := c.variable(set.Variable.Name)
		if variable == nil {
			return sqltype.Errorf(sqltype.NumberUndeclaredVariable, "Must declare the scalar variable \"%s\".", set.Variable.Name)
		}
		expr := set.Value.Pos().Text(q.source)
		if operator := strings.TrimSuffix(set.Op, "="); operator != "" {
			expr = variable.Name + " " + operator + " (" + expr + ")"
		}
		return c.assign(ctx, q, variable, expr, sink)
	}
	for _, d := range statement.(*tsql.Declare).Variables {
		variable, err := c.declare(d)
		if err == nil && d.Value != nil {
			err = c.assign(ctx, q, variable, d.Value.Pos().Text(q.source), sink)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Call) declare(d *tsql.Declaration) (*backend.Variable, error) {
	name := d.Variable.Name
	switch kind := d.Type.Type.Kind; {
	case c.variable(name) != nil:
		return nil, sqltype.Errorf(sqltype.NumberDuplicateVariable, "The variable name '%s' has already been declared.", name)
	case kind == sqltype.Unknown || kind == sqltype.Variant:
		return nil, c.cannotFold(name)
	}
	variable := &backend.Variable{Name: name, Value: sqltype.NewNull(d.Type.Type)}
	c.variables = append(c.variables, variable)
	return variable, nil
}

func (c *Call) cannotFold(name string) error {
	return sqltype.Errorf(sqltype.NumberUnsupported, "%s takes no variables, and the proxy cannot work out %s without the database. "+
		"Write its expression in the SELECT.", c.Wrapper.Name, name)
}

func (c *Call) assign(ctx context.Context, q *query, variable *backend.Variable, expr string, sink backend.Sink) error {
	value, err := c.evaluate(ctx, expr, q.checkOnly, sink)
	if message, ok := errors.AsType[*sqltype.Message](err); ok && message.Number == sqltype.NumberUnsupported {
		return c.cannotFold(variable.Name)
	}
	switch {
	case err != nil:
		return err
	case value.Null:
		variable.Value = sqltype.NewNull(variable.Value.Type)
		return nil
	}
	variable.Value, err = sqltype.Assign(value, variable.Value.Type)
	if err == nil && c.variableBytes() > plan.MaxWrappedBytes {
		return sqltype.Errorf(sqltype.NumberOutOfMemory, "The variables in the text for %s hold more than %d bytes.", c.Wrapper.Name, plan.MaxWrappedBytes)
	}
	return err
}

func (c *Call) variableBytes() (size int) {
	for _, v := range c.variables {
		size += len(v.Value.Text) + len(v.Value.Bytes)
	}
	return size
}

func (c *Call) evaluate(ctx context.Context, expr string, checkOnly bool, sink backend.Sink) (sqltype.Value, error) {
	alone := &plan.Wrapper{Name: c.Wrapper.Name, Run: c.Evaluator.Exec, CheckOnly: checkOnly, NoStaging: "There is no database."}
	var result backend.Result
	statement := backend.Statement{SQL: "SELECT (" + expr + ")", Line: 1, Variables: c.variables}
	if err := c.Planner.ExecWrapped(ctx, statement, alone, &result); err != nil {
		return sqltype.Value{}, err
	}
	for _, message := range result.Messages {
		if err := sink.Message(message); err != nil {
			return sqltype.Value{}, err
		}
	}
	return result.Header[0].Decode(result.Rows.Row(0, nil)[0])
}
