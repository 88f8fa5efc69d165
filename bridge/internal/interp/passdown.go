package interp

import (
	"cmp"
	"context"
	"errors"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// passDown gives a statement to the back end, with its results going to the client.
func (sc *scope) passDown(ctx context.Context, s tsql.Statement) error {
	statement := backend.Statement{SQL: s.Pos().Text(sc.source), Line: sc.step.line}
	if !isDefinition(s) {
		statement = sc.bind(s.Pos())
		statement.Assigns = len(statement.Variables) > 0 && mayAssign(s) && !sc.DryRun()
	}
	if callsProcedure(s) {
		statement.Dynamic = runsString(s)
		return sc.sendCall(ctx, statement)
	}
	err := sc.send(ctx, statement)
	if err == nil && !sc.DryRun() {
		sc.noteTables(s)
	}
	return err
}

// sendCall sends a statement that runs a procedure, within which only the server sees the errors.
func (sc *scope) sendCall(ctx context.Context, statement backend.Statement) error {
	if sc.DryRun() || !sc.native(statement.SQL) {
		return sc.fromCallee(sc.send(ctx, statement))
	}
	if sc.guarded() {
		// A procedure goes on after most errors, unless the server knows of the TRY around it.
		statement.SQL = "BEGIN TRY " + statement.SQL + "; END TRY BEGIN CATCH THROW; END CATCH"
		return sc.fromCallee(sc.send(ctx, statement))
	}
	var continued bool
	statement.Continued = &continued
	err := sc.send(ctx, statement)
	f := sc.asFailure(err)
	switch {
	case f == nil:
		return err
	case continued:
		f.reach = endsStatement
		f.raised = true
	default:
		f.reach = max(f.reach, endsBatch)
	}
	return f
}

func (sc *scope) send(ctx context.Context, statement backend.Statement) error {
	var before []sqltype.Value
	if statement.Assigns {
		for _, variable := range statement.Variables {
			before = append(before, variable.Value)
		}
	}
	relay := relay{scope: sc}
	err := sc.execute(ctx, statement, &relay)
	for i, old := range before {
		variable := statement.Variables[i]
		assigned := variable.Value
		variable.Value = old
		err = cmp.Or(err, sc.keep(variable, assigned))
	}
	switch {
	case err == nil:
		sc.succeeded(relay.rows)
	case relay.open && sc.guarded() && sc.asFailure(err) != nil:
		// No error will reach the client to end the result that was begun.
		return cmp.Or(sc.sink.Done(backend.Done{Command: tds.CommandSelect}), err)
	}
	return err
}

// execute runs a statement on the back end. Its execution plans follow its own
// results to the client, and leave @@ROWCOUNT alone.
func (sc *scope) execute(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	var plans []*backend.Result
	statement.DryRun = sc.DryRun()
	statement.TextSize = sc.settings.textSize()
	// A procedure's plans stay in their places among its results.
	if !statement.DryRun && statement.Continued == nil {
		statement.Plans = func(plan *backend.Result) { plans = append(plans, plan) }
	}
	if err := sc.exec.Exec(ctx, statement, sink); err != nil {
		return err
	}
	for _, plan := range plans {
		if err := sendPlan(plan, sc.sink); err != nil {
			return err
		}
	}
	return nil
}

func sendPlan(plan *backend.Result, sink backend.Sink) error {
	if err := sink.Columns(plan.Header); err != nil {
		return err
	}
	for i := range plan.Rows.Len() {
		if err := sink.Row(plan.Rows.Row(i, nil)); err != nil {
			return err
		}
	}
	return sink.Done(backend.Done{Command: tds.CommandSelect})
}

func callsProcedure(statement tsql.Statement) bool {
	switch s := statement.(type) {
	case *tsql.Exec, *tsql.ExecString:
		return true
	case *tsql.Insert:
		return s.Exec != nil
	case *tsql.RawStatement:
		return s.Verb == "EXEC"
	}
	return false
}

func runsString(statement tsql.Statement) bool {
	switch s := statement.(type) {
	case *tsql.ExecString:
		return true
	case *tsql.Exec:
		return isExecuteSQL(s.Procedure)
	}
	return false
}

func mayAssign(statement tsql.Statement) bool {
	switch s := statement.(type) {
	case *tsql.RawStatement:
		return true
	case *tsql.SelectStatement:
		return firstBlock(s.Query).Items[0].Variable != nil
	case *tsql.Insert:
		return s.Exec != nil && mayAssign(s.Exec)
	case *tsql.Update:
		for _, assignment := range s.Set {
			if assignment.Variable != nil {
				return true
			}
		}
	case *tsql.Exec:
		for _, argument := range s.Args {
			if argument.Output {
				return true
			}
		}
		return s.Status != nil
	}
	return false
}

func firstBlock(query *tsql.Query) *tsql.Select {
	for body := query.Body; ; {
		switch b := body.(type) {
		case *tsql.Select:
			return b
		case *tsql.SetOp:
			body = b.Left
		case *tsql.ParenQuery:
			body = b.Query.Body
		}
	}
}

// relay passes a statement's results to the client.
type relay struct {
	scope *scope
	open  bool // a result set has begun and not ended
	rows  int64
}

func (r *relay) Columns(columns []tds.Column) error {
	r.open = true
	return r.scope.sink.Columns(columns)
}

func (r *relay) Row(row tds.Row) error { return r.scope.sink.Row(row) }

func (r *relay) Done(done backend.Done) error {
	r.open = false
	r.rows = done.RowCount
	done.Counted = done.Counted && !r.scope.settings.on("NOCOUNT")
	return r.scope.sink.Done(done)
}

func (r *relay) Message(message *sqltype.Message) error { return r.scope.inform(message) }

// inform sends a message to the client, unless it is part of an error that is being caught.
func (sc *scope) inform(message *sqltype.Message) error {
	if (message.IsError() || message.Number == sqltype.NumberStatementTerminated) && sc.guarded() {
		return nil
	}
	return sc.sink.Message(sc.located(message))
}

// firstRow keeps the first row of a statement's first result.
type firstRow struct {
	inform  func(*sqltype.Message) error // nil to drop messages
	columns []tds.Column
	values  []sqltype.Value
	results int
}

func (r *firstRow) Columns(columns []tds.Column) error {
	r.results++
	if r.results == 1 {
		r.columns = columns
	}
	return nil
}

func (r *firstRow) Row(row tds.Row) error {
	if r.results > 1 || r.values != nil {
		return nil
	}
	for i, cell := range row {
		v, err := r.columns[i].Decode(cell)
		if err != nil {
			return err
		}
		r.values = append(r.values, v)
	}
	return nil
}

func (r *firstRow) Done(backend.Done) error { return nil }

func (r *firstRow) Message(message *sqltype.Message) error {
	if r.inform == nil {
		return nil
	}
	return r.inform(message)
}

// scalar runs a SELECT of one value.
func (sc *scope) scalar(ctx context.Context, statement backend.Statement) (sqltype.Value, error) {
	result := firstRow{inform: sc.inform}
	statement.Own = true
	if err := sc.execute(ctx, statement, &result); err != nil {
		return sqltype.Value{}, err
	}
	if len(result.values) == 0 {
		return sqltype.Value{}, sqltype.Errorf(sqltype.NumberUnsupported, "The back end gave no value for '%.200s'.", statement.SQL)
	}
	return result.values[0], nil
}

func (sc *scope) ask(ctx context.Context, sql string, variables ...*backend.Variable) (sqltype.Value, error) {
	return sc.scalar(ctx, backend.Statement{SQL: sql, Line: sc.step.line, Variables: variables})
}

// quietly runs a statement of our own, of which the client hears nothing.
func (sc *scope) quietly(ctx context.Context, sql string) error {
	return sc.exec.Exec(ctx, backend.Statement{SQL: sql, Line: sc.step.line}, &firstRow{})
}

func needsBackend(err error) bool { return errors.Is(err, eval.ErrNeedsBackend) }
