package plan

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Options tell the planner about the session's SET options. Each may be nil.
type Options struct {
	// DryRun reports that statements are checked or described, but not run.
	DryRun func() bool
	// RowLimit returns the value of SET ROWCOUNT.
	RowLimit func() int64
	// IsOn reports whether an option, named in capitals, is ON.
	IsOn func(option string) bool
	// Spell words a setting of the proxy's for its administrator.
	Spell setting.Speller
}

// Executor is a backend.Executor that adds our functions to a back end's session.
type Executor struct {
	session   backend.Session
	functions *funcs.Session
	options   Options
	// onSQLServer is set for a back end with SQL Server's own limits, permissions and catalogue.
	onSQLServer bool
	// leftovers are temp tables that could not be dropped yet, as in a failed transaction.
	leftovers []string
	// lastID numbers the names that we make up. It restarts when none is in use.
	lastID int
	// wrapper is set while ExecWrapped runs.
	wrapper *Wrapper
}

// NewExecutor returns an Executor for one connection.
func NewExecutor(session backend.Session, functions *funcs.Session, options Options) *Executor {
	if options.DryRun == nil {
		options.DryRun = func() bool { return false }
	}
	if options.RowLimit == nil {
		options.RowLimit = func() int64 { return 0 }
	}
	if options.IsOn == nil {
		options.IsOn = func(option string) bool { return option == "ANSI_PADDING" }
	}
	if options.Spell == nil {
		options.Spell = setting.InWords
	}
	_, onSQLServer := session.(backend.Relay)
	return &Executor{session: session, functions: functions, options: options, onSQLServer: onSQLServer}
}

// Exec implements backend.Executor.
func (e *Executor) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	err := e.dispatch(ctx, statement, sink)
	if message, ok := errors.AsType[*sqltype.Message](err); ok && message.Line == 0 {
		message.Line = int32(statement.Line)
	}
	return err
}

func (e *Executor) dispatch(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	change, err := e.functions.Views().ParseChange(statement.SQL)
	if err != nil {
		return err
	}
	if change != nil {
		return e.changeViews(change, sink)
	}
	statement, err = e.asAssignment(statement)
	if err != nil {
		return err
	}
	written := statement.SQL
	statement.SQL, err = e.functions.Views().Expand(written)
	if err != nil {
		return err
	}
	mentions, err := findMentions(statement.SQL, e.functions)
	if err != nil {
		return err
	}
	if len(mentions) > 0 {
		if err := refuseLostParameter(statement.SQL); err != nil {
			return err
		}
		return e.run(ctx, statement, statement.SQL != written, sink)
	}
	err = e.session.Exec(ctx, statement, sink)
	if err == nil && !e.options.DryRun() {
		e.dropLeftovers(ctx)
	}
	return err
}

func (e *Executor) run(ctx context.Context, statement backend.Statement, hoists bool, sink backend.Sink) error {
	if len(e.leftovers) == 0 {
		e.lastID = 0
	}
	out := &lastDoneHolder{Sink: sink}
	r := &run{
		Executor: e, ctx: ctx, statement: statement, sink: out, hoists: hoists,
		calls:     e.functions.Begin(statement.SQL),
		sql:       statement.SQL,
		variables: append([]*backend.Variable(nil), statement.Variables...),
		probed:    map[string]probed{},
		answers:   map[string]int64{},
		staged:    map[string]string{},

		functionKinds: map[string]functionKind{},
	}
	defer r.calls.End() // also on a panic

	err := r.execute()
	r.cleanUp(err != nil)
	for _, message := range r.calls.End() {
		if ctx.Err() == nil && (err == nil || isSQLError(err)) {
			if sendErr := sink.Message(message); sendErr != nil {
				return sendErr
			}
		}
	}
	if err != nil {
		return err
	}
	return out.release()
}

func isSQLError(err error) bool {
	_, ok := errors.AsType[*sqltype.Message](err)
	return ok
}
