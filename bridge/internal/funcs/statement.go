package funcs

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Statement is one execution of a statement.
type Statement struct {
	session *Session
	config  *configuration
	quota   *quota.Statement
	id      int64
	sql     string
	started time.Time

	mu      sync.Mutex
	workers []*Worker
}

// Begin starts a statement. Its Compute calls keep the configuration of this
// moment. End must follow, also after an error.
func (s *Session) Begin(sql string) *Statement {
	st := &Statement{session: s, config: s.config.load(), quota: s.quota.NewStatement(), sql: sql, started: time.Now()}
	s.service.mu.Lock()
	defer s.service.mu.Unlock()
	s.service.begun++
	st.id = s.service.begun
	s.service.running[st] = struct{}{}
	return st
}

// End finishes the statement, once its workers are idle, and returns the
// informational messages for the client. A second call returns nothing.
func (st *Statement) End() []*sqltype.Message {
	st.quota.End()
	var all notes
	for _, w := range st.retire() {
		for warning, rows := range w.fit.warnings {
			w.warn(warning.String(), rows)
		}
		if w.usedStandIn {
			w.notify("Note: " + w.service().curves.library.StandInNotice() + ".")
		}
		all.merge(&w.notes)
	}
	var messages []*sqltype.Message
	for _, c := range all.causes() {
		message := c.message(all.rows[c])
		if c.isConfigFailure() {
			st.session.configFailure.CompareAndSwap(nil, message)
		}
		messages = append(messages, message)
	}
	return messages
}

// retire moves the statement's counts to the service, and gives up its workers.
func (st *Statement) retire() (workers []*Worker) {
	service := st.session.service
	service.mu.Lock()
	defer service.mu.Unlock()
	service.fittedByEnded += st.fitted()
	delete(service.running, st)
	st.mu.Lock()
	defer st.mu.Unlock()
	workers = st.workers
	st.workers = nil
	return workers
}

func (st *Statement) fitted() (total int64) {
	st.mu.Lock()
	defer st.mu.Unlock()
	for _, w := range st.workers {
		total += w.fitted.Load()
	}
	return total
}

// Worker calls one function, on one goroutine at a time. It lives until the
// statement ends, so make one for each goroutine and not for each row.
type Worker struct {
	statement   *Statement
	function    *Function
	converted   []Arg
	columns     []tds.Column
	fit         fitState
	notes       notes
	usedStandIn bool
	fitted      atomic.Int64 // each worker counts for itself, so that cores do not contend
}

// NewWorker returns a worker for f.
func (st *Statement) NewWorker(f *Function) *Worker {
	w := &Worker{statement: st, function: f}
	for _, column := range f.Columns {
		w.columns = append(w.columns, tds.NewColumn(column.Name, column.Type))
	}
	st.mu.Lock()
	defer st.mu.Unlock()
	st.workers = append(st.workers, w)
	return w
}

func (w *Worker) session() *Session { return w.statement.session }
func (w *Worker) service() *Service { return w.statement.session.service }

// Call evaluates a scalar function. It keeps no reference to args. An error is
// a *sqltype.Message or that of ctx; a return code is a result, not an error.
func (w *Worker) Call(ctx context.Context, args []Arg) (sqltype.Value, error) {
	if w.function.scalar == nil {
		return sqltype.Value{}, sqltype.Errorf(sqltype.NumberUnknownFunction,
			"%s returns a table. Use it in FROM or with CROSS APPLY.", w.function.Name)
	}
	args, err := w.convert(args)
	if err != nil {
		return sqltype.Value{}, err
	}
	return w.function.scalar(ctx, w, args)
}

// Rows evaluates a table function and appends its rows to out, each cell
// encoded for tds.NewColumn of the function's column. Errors are as for Call.
func (w *Worker) Rows(ctx context.Context, args []Arg, out *tds.RowBuffer) error {
	if w.function.table == nil {
		return sqltype.Errorf(sqltype.NumberUnknownFunction,
			"%s returns one value, not a table. Use it in an expression.", w.function.Name)
	}
	args, err := w.convert(args)
	if err != nil {
		return err
	}
	return w.function.table(ctx, w, args, out)
}

// errorf returns an error that ends the statement.
func (w *Worker) errorf(format string, args ...any) error {
	return sqltype.Errorf(sqltype.NumberFunctionFailed, w.function.Name+": "+format+".", args...)
}

// explain counts a row for which the function returned code.
func (w *Worker) explain(code int, why string) {
	w.notes.add(cause{function: w.function.Name, code: code, text: why}, 1)
}

// warn counts rows whose result is in doubt.
func (w *Worker) warn(why string, rows int64) {
	w.notes.add(cause{function: w.function.Name, text: why}, rows)
}

// notify sends a sentence once, however many rows ask for it.
func (w *Worker) notify(sentence string) { w.notes.add(cause{text: sentence}, 1) }
