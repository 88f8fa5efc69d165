package wrapper

import (
	"context"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/plan"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Call is one call of a wrapper, whose text mentions our functions or views.
type Call struct {
	Planner *plan.Executor
	Wrapper plan.Wrapper
	// Evaluator answers a SELECT of constants, and has no database.
	Evaluator backend.Executor

	variables []*backend.Variable
}

// Run rewrites the text, has the procedure run it, and fits the result.
func (c *Call) Run(ctx context.Context, text string, sink backend.Sink) error {
	if len(text) > plan.MaxWrappedBytes {
		return sqltype.Errorf(sqltype.NumberUnsupported, "The text for %s is longer than %d bytes.", c.Wrapper.Name, plan.MaxWrappedBytes)
	}
	if err := c.Planner.CheckAnonymous(text, c.Wrapper.Name); err != nil {
		return err
	}
	q, err := parseQuery(text)
	if err != nil {
		// The procedure then refuses it in its own words, and logs it.
		if err := sink.Message(sqltype.Infof("The proxy gave this text to %s unchanged: %v", c.Wrapper.Name, err)); err != nil {
			return err
		}
		return c.Wrapper.Run(ctx, backend.Statement{SQL: text}, sink)
	}
	if q.assignments() > maxAssignments {
		return sqltype.Errorf(sqltype.NumberUnsupported, "The text for %s declares or sets variables more than %d times.", c.Wrapper.Name, maxAssignments)
	}
	wrapper := c.Wrapper
	wrapper.CheckOnly = q.checkOnly
	if q.checkOnly {
		wrapper.Run = func(ctx context.Context, query backend.Statement, sink backend.Sink) error {
			query.SQL = syntaxCheck + query.SQL
			return c.Wrapper.Run(ctx, query, sink)
		}
	}
	for _, statement := range q.preamble {
		if err := c.setVariables(ctx, q, statement, sink); err != nil {
			return err
		}
	}
	return c.Planner.ExecWrapped(ctx, backend.Statement{SQL: q.selection.Text(text), Line: 1, Variables: c.variables}, &wrapper, sink)
}
