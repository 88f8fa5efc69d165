package plan

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// MaxWrappedBytes bounds the text that a Wrapper is given. Each use of a variable repeats its value.
const MaxWrappedBytes = 1 << 20

// Wrapper is a procedure that runs a SELECT for anonymous users, and guards the database from them.
type Wrapper struct {
	Name string
	// Run gives the procedure a SELECT, which has no variables.
	Run func(ctx context.Context, query backend.Statement, sink backend.Sink) error
	// RowLimit is the TOP that the procedure adds: 0 for none, or UnknownLimit.
	RowLimit int64
	// CheckOnly is set when the procedure will only check the syntax.
	CheckOnly bool
	// NoStaging, unless empty, forbids plans that read tables outside the procedure, and says who can allow them.
	NoStaging string
}

// UnknownLimit is the RowLimit of a procedure that may have one.
const UnknownLimit = -1

// ExecWrapped runs a SELECT whose rows must come through a procedure.
func (e *Executor) ExecWrapped(ctx context.Context, statement backend.Statement, wrapper *Wrapper, sink backend.Sink) (err error) {
	statement.SQL, err = e.functions.Views().Expand(statement.SQL)
	if err != nil {
		return err
	}
	if err := e.CheckAnonymous(statement.SQL, wrapper.Name); err != nil {
		return err
	}
	options := e.options
	defer func() {
		e.options = options
		e.wrapper = nil
	}()
	e.wrapper = wrapper
	if wrapper.CheckOnly {
		e.options.DryRun = func() bool { return true }
	}
	err = e.run(ctx, statement, true, sink)
	if refused, ok := errors.AsType[*refusal](err); ok {
		return refused.send(sink)
	}
	return err
}

// CheckAnonymous refuses text, given to the named procedure, that calls a function which is not for anyone.
func (e *Executor) CheckAnonymous(sql, procedure string) error {
	mentions, err := findMentions(sql, e.functions)
	for _, m := range mentions {
		if !m.function.ForAnyone() {
			return sqltype.Errorf(sqltype.NumberPermissionDenied, "The EXECUTE permission was denied on %s: text given to %s "+
				"can neither administer the proxy nor change its configuration, which all users share.", m.function.Name, procedure)
		}
	}
	return err
}

// confined reports whether the back end may be reached only through a procedure.
func (r *run) confined() bool { return r.wrapper != nil && !r.admitted }

func (r *run) refuseStaging() error {
	return unsupported("This query needs a staged plan, which would read tables outside %s. Use a PhotoZSQL result only as a whole item of "+
		"the outer select list: do not filter, sort, group or compute by it. %s", r.wrapper.Name, r.wrapper.NoStaging)
}

// admit lets a wrapped statement be staged, once the procedure has seen and passed its text.
func (r *run) admit(q *query) error {
	if r.wrapper.NoStaging != "" {
		return r.refuseStaging()
	}
	b := q.mainBlock()
	check := q.shapeEdits(q.main.Span)
	var limit edits
	if b != nil && b.sel.Top == nil && q.main.Offset == nil {
		check.insert(b.sel.Items[0].Start, "TOP 0 ") // a subquery can be ordered only with a TOP
		if r.wrapper.RowLimit > 0 {
			// The procedure would add it last, after every row had been fitted.
			limit.insert(b.sel.Items[0].Start, fmt.Sprintf(" TOP %d ", r.wrapper.RowLimit))
		}
	}
	if b != nil && b.sel.Into != nil {
		check.replace(q.withKeyword(b.sel.Into), "")
	}
	sql := fmt.Sprintf("SELECT %s0 AS %s WHERE 1 = 0 AND EXISTS (%s)", q.ownTop(), probeMarker, check.within(q.sql, q.main.Span))
	if _, err := r.askProcedure("check", q.standalone(sql, []tsql.Node{q.main})); err != nil {
		return err
	}
	r.admitted = true
	r.sql = limit.apply(q.sql)
	return nil
}

// ownTop returns the user's TOP, for the procedure to judge before any row is staged.
func (q *query) ownTop() string {
	b := q.mainBlock()
	if b == nil || b.sel.Top == nil {
		return ""
	}
	return q.shape(tsql.Span{Start: b.sel.Top.Start, End: q.topEnd(b.sel.Top)}) + " "
}

// topEnd leaves out WITH TIES, which needs an ORDER BY.
func (q *query) topEnd(top *tsql.Top) int {
	if top.WithTies {
		return q.tokens[q.tokenIndex(top.End)-2].Start
	}
	return top.End
}

// callProcedure gives the procedure a statement. Procedures join lines, so a comment would swallow what follows it.
func (r *run) callProcedure(step, sql string, sink backend.Sink) error {
	sql, err := r.foldVariables(tsql.Compact(sql))
	if err != nil {
		return err
	}
	if err := r.trace(step, sql); err != nil {
		return err
	}
	return r.wrapper.Run(r.ctx, backend.Statement{SQL: sql, OwnPrefix: r.statement.OwnPrefix}, sink)
}

// describeWrapped learns the columns of SELECT TOP 0 ... through the procedure, which would refuse that TOP.
func (q *query) describeWrapped(sql string, from tsql.Node) (probed, error) {
	sql = fmt.Sprintf("SELECT 0 AS %s, %s WHERE 1 = 0", probeMarker, strings.TrimPrefix(sql, "SELECT TOP 0 "))
	sql = q.standalone(sql, []tsql.Node{from})
	if found, ok := q.run.probed[sql]; ok {
		return found, nil
	}
	names, err := q.run.askProcedure("describe", sql)
	if err != nil {
		return probed{}, err
	}
	q.run.probed[sql] = probed{columns: names[slices.Index(names, probeMarker)+1:]}
	return q.run.probed[sql], nil
}
