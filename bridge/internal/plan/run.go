package plan

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// maxTurns bounds the planning loop, whose turns each parse the whole statement.
const maxTurns = 1000

// run is one execution of a statement.
type run struct {
	*Executor
	ctx       context.Context
	statement backend.Statement
	sink      backend.Sink
	calls     *funcs.Statement

	sql       string              // the statement as rewritten so far
	variables []*backend.Variable // the user's, then the results of constant calls
	temps     []string
	probed    map[string]probed // by the query that gave them, as are answers
	answers   map[string]int64
	staged    map[string]string // the row-number column, by the FROM text that has it
	chunk     *chunk

	hoists    bool // calls may leave their derived tables: in views, and where staging is a last resort
	admitted  bool // to staging, by the wrapper
	validated bool
	restorers []string // the SETs that give the user's options back

	// What learn has found.
	asked         bool
	variedCase    bool
	caseSensitive bool
	functionKinds map[string]functionKind // by the name as written
}

func (r *run) execute() error {
	for range maxTurns {
		if err := r.ctx.Err(); err != nil {
			return err
		}
		q, err := analyse(r)
		if err != nil {
			return err
		}
		if r.options.DryRun() {
			return r.finish(q.shape(tsql.Span{End: len(q.sql)}), r.sink)
		}
		if finished, err := r.turn(q); finished || err != nil {
			return err
		}
	}
	return tooManyTurns()
}

// turn takes one step, and reports whether it was the last.
func (r *run) turn(q *query) (finished bool, err error) {
	if len(q.sites) == 0 {
		if again, err := r.growChunk(q); again || err != nil {
			return false, err
		}
		return true, r.finish(q.sql, r.sink)
	}
	if edits, err := q.dropUnreached(); len(edits) > 0 || err != nil {
		r.sql = edits.apply(q.sql)
		return false, err
	}
	if edits, err := r.evaluateConstants(q, false); len(edits) > 0 || err != nil {
		r.sql = edits.apply(q.sql)
		return false, err
	}
	if r.chunk == nil {
		if s, err := q.streamPlan(); s != nil || err != nil {
			if err != nil {
				return false, err
			}
			return true, r.stream(s)
		}
	}
	if q.needsTooManyTurns() {
		return false, tooManyTurns()
	}
	if learnt, err := r.learn(q); learnt || err != nil {
		return false, err
	}
	if r.hoists && !r.validated {
		if streams, err := r.hoistToStream(q); streams || err != nil {
			return false, err
		}
	}
	if r.confined() {
		return false, r.admit(q)
	}
	if err := r.prepareToStage(q); err != nil {
		return false, err
	}
	edits, err := r.stagingStep(q)
	r.sql = edits.apply(q.sql)
	return false, err
}

// finish runs the user's statement, now free of calls.
func (r *run) finish(sql string, sink backend.Sink) error {
	if err := r.restoreSettings(r.ctx); err != nil {
		return err
	}
	if r.wrapper != nil {
		return r.callProcedure("run", sql, sink)
	}
	if err := r.trace("run", sql); err != nil {
		return err
	}
	statement := r.statement
	statement.SQL = sql
	statement.Variables = r.variablesIn(sql)
	return r.session.Exec(r.ctx, statement, sink)
}

// exec runs a statement of our own making.
func (r *run) exec(step, sql string, sink backend.Sink) error {
	statement := r.ownStatement(sql)
	if step == "stage" { // the plan that reads the user's tables
		statement.Plans = r.statement.Plans
	}
	return r.send(step, statement, sink)
}

func (r *run) ownStatement(sql string) backend.Statement {
	return backend.Statement{SQL: sql, Line: r.statement.Line, Variables: r.variablesIn(sql), Own: true}
}

func (r *run) send(step string, statement backend.Statement, sink backend.Sink) error {
	if r.confined() && step != "ask" { // a question about the session or a function's kind reads no table
		return r.refuseStaging()
	}
	if err := r.trace(step, statement.SQL); err != nil {
		return err
	}
	err := r.session.Exec(r.ctx, statement, sink)
	if message, ok := errors.AsType[*sqltype.Message](err); ok {
		message.Line = int32(r.statement.Line) // its own lines mean nothing to the user
	}
	return err
}

// fetch runs a statement of our own making and keeps its small result.
func (r *run) fetch(step, sql string) (*backend.Result, error) {
	var result backend.Result
	err := r.exec(step, sql, &result)
	for _, message := range result.Messages {
		if sendErr := r.sink.Message(message); sendErr != nil {
			return nil, sendErr
		}
	}
	return &result, err
}

// trace tells the client of a step, when it has asked to see the plan.
func (r *run) trace(step, detail string) error {
	if !r.functions.ShowPlan() {
		return nil
	}
	return r.sink.Message(sqltype.Infof("plan: %s: %s", step, detail))
}

func (r *run) variablesIn(sql string) []*backend.Variable {
	if len(r.variables) == 0 {
		return nil
	}
	mentioned := map[string]bool{}
	lexer := tsql.NewLexer(sql)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		if kind == tsql.Var {
			mentioned[strings.ToLower(span.Text(sql))] = true
		}
	}
	var variables []*backend.Variable
	for _, v := range r.variables {
		if mentioned[strings.ToLower(v.Name)] {
			variables = append(variables, v)
		}
	}
	return variables
}

func (r *run) variable(name string) (sqltype.Value, bool) {
	for _, v := range r.variables {
		if strings.EqualFold(v.Name, name) {
			return v.Value, true
		}
	}
	return sqltype.Value{}, false
}

// newName returns an identifier that is not in use, such as _pz_row3.
func (r *run) newName(role string) string {
	r.lastID++
	return fmt.Sprintf("_pz_%s%d", role, r.lastID)
}

func unsupported(format string, args ...any) error {
	return sqltype.Errorf(sqltype.NumberUnsupported, format, args...)
}
