// Package interp runs T-SQL batches one statement at a time. It owns variables,
// control flow, error handling and dynamic SQL, and gives every other statement,
// as the user wrote it, to an Executor. It knows nothing of our SQL functions.
package interp

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Sink receives the results of a batch. Statements that the interpreter runs
// itself send no Done. If the sink also has a method Flush() error, that is
// called for RAISERROR ... WITH NOWAIT.
type Sink interface {
	backend.Sink
	// Failed ends a statement with an error: an ERROR token and a DONE with the error bit.
	Failed(*sqltype.Message) error
}

// DefaultMaxVariableBytes is the default of Options.MaxVariableBytes.
const DefaultMaxVariableBytes = 256 << 20

// Options configure a Session.
type Options struct {
	// MaxVariableBytes limits the memory of a batch's variables and dynamic SQL together.
	MaxVariableBytes int
	// Native is set when the back end is a SQL Server, and reports whether it can
	// run the given T-SQL by itself, which it cannot if that calls our functions.
	// Such dynamic SQL is left to the server, as are conversions that depend on its settings.
	Native func(sql string) bool
}

// Session is the state of one connection. It runs one batch at a time.
type Session struct {
	exec     backend.Executor
	options  Options
	settings settings

	rowCount    int64 // @@ROWCOUNT
	errorNumber int32 // @@ERROR
	// relayed is set while the last batch is one that we did not run, so that only the back end knows those two.
	relayed bool
	// doubtful is set when a relayed batch may or may not have reached one of its SETs.
	doubtful bool

	identityInsert string // the table for which SET IDENTITY_INSERT is on, as it was named

	nesting    int // the level of the running scope
	heldBytes  int
	tableCount int // of table variables so far, to name them
	rollbacks  int // of events that may have undone a CREATE TABLE
}

// NewSession returns the interpreter of a new connection.
func NewSession(exec backend.Executor, options Options) *Session {
	if options.MaxVariableBytes == 0 {
		options.MaxVariableBytes = DefaultMaxVariableBytes
	}
	return &Session{exec: exec, options: options, settings: newSettings()}
}

// Run runs a batch. Parameters are variables of the batch, and keep what it assigns
// to them. SQL errors go to the sink; the error returned is that of ctx, of the sink
// or of a broken back end, or a *sqltype.Message of class 20 or more, not yet sent.
func (s *Session) Run(ctx context.Context, batch string, parameters []*backend.Variable, sink Sink) error {
	return s.runOutermost(ctx, &scope{Session: s, sink: sink}, batch, parameters)
}

// RunScoped is Run for the text of sp_executesql or of a prepared statement:
// its #temp tables, SET options and USE last only until it ends. The Executor
// may call it while it runs a statement of another batch.
func (s *Session) RunScoped(ctx context.Context, batch string, parameters []*backend.Variable, sink Sink) error {
	return s.runOutermost(ctx, &scope{Session: s, sink: sink, level: s.nesting + executeSQLLevels}, batch, parameters)
}

func (s *Session) runOutermost(ctx context.Context, sc *scope, batch string, parameters []*backend.Variable) error {
	err := sc.run(ctx, batch, parameters)
	s.relayed = false
	if f, failed := errors.AsType[*failure](err); failed {
		return sc.report(f)
	}
	return err
}

// ErrorNumber returns @@ERROR, which is also the return status of sp_executesql.
func (s *Session) ErrorNumber() int32 { return s.errorNumber }

func (s *Session) native(sql string) bool { return s.options.Native != nil && s.options.Native(sql) }
