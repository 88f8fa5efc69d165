package emulate

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Session is a backend.Session on a Conn.
type Session struct {
	conn     Conn
	options  Options
	client   backend.Client
	database string
	settings settings
	tx       transaction

	temps     map[string]*translate.Table // by lower-case name
	tempCount int

	known      map[tableKey]*translate.Table
	generation uint64 // at which known holds

	rowCount int64
	identity sqltype.Value
	random   randomSource

	identityInsert *translate.Table // for which SET IDENTITY_INSERT is on
	bulkDefaults   bool             // an INSERT BULK without KEEP_NULLS awaits its rows
	contextInfo    []byte
}

// NewSession starts a session, which owns conn.
func NewSession(conn Conn, client backend.Client, options Options) *Session {
	client.Password = ""
	s := &Session{
		conn: conn, options: options, client: client, database: options.Database,
		settings: defaultSettings(),
		temps:    map[string]*translate.Table{},
		known:    map[tableKey]*translate.Table{},
		identity: sqltype.NewNull(typeIdentity),
	}
	s.notify(backend.Change{Kind: backend.DatabaseChanged, Database: s.database})
	return s
}

// Close rolls back any transaction and drops the #temp tables, by ending the connection.
func (s *Session) Close() error { return s.conn.Close() }

func (s *Session) notify(change backend.Change) {
	if s.client.Notify != nil {
		s.client.Notify(change)
	}
}

// request is one statement on its way through a session. It is the translate.Session.
type request struct {
	*Session
	ctx       context.Context
	source    string
	variables []*backend.Variable
	sink      backend.Sink
	// usesTables is set once a name has resolved to a table.
	usesTables bool
	// dropping lets Find see the tables of a doomed transaction.
	dropping bool
	// everything is the whole catalogue, once a system view has needed it.
	everything []*translate.Table
}

// Exec implements backend.Executor.
func (s *Session) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	r := &request{Session: s, ctx: ctx, source: statement.SQL, variables: statement.Variables, sink: sink}
	nodes, err := tsql.Parse(statement.SQL)
	if err != nil {
		return atLine(err, statement.Line, 1)
	}
	for _, node := range nodes {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := r.statement(node); err != nil {
			return atLine(r.failed(err), statement.Line, tsql.LineOf(statement.SQL, node.Pos().Start))
		}
	}
	return nil
}

// atLine gives a SQL error its line in the client's batch.
func atLine(err error, first, within int) error {
	var message *sqltype.Message
	if errors.As(err, &message) && !errors.As(err, new(sinkError)) {
		placed := *message
		if placed.Line > 0 {
			within = int(placed.Line)
		}
		placed.Line = int32(max(first, 1) + within - 1)
		return &placed
	}
	return unwrapSink(err)
}

func (r *request) statement(node tsql.Statement) error {
	if set, ok := node.(*tsql.SetOption); ok {
		return r.finish(0, r.set(set))
	}
	if r.settings.on["PARSEONLY"] {
		return r.finish(0, nil)
	}
	switch n := node.(type) {
	case *tsql.Transaction:
		return r.control(func() (uint16, error) { return r.transactionStatement(n) })
	case *tsql.Use:
		return r.control(func() (uint16, error) { return tds.CommandUse, r.use(n.Database.Name) })
	case *tsql.InsertBulk:
		return r.finish(0, r.announceBulk(n))
	case *tsql.Exec:
		return r.procedure(n, "")
	case *tsql.Insert:
		if call, ok := n.Exec.(*tsql.Exec); ok {
			return r.procedure(call, r.source[n.Start:call.Start])
		}
	case *tsql.RawStatement:
		if n.Verb == "SET IDENTITY_INSERT" {
			return r.control(func() (uint16, error) { return 0, r.setIdentityInsert(n) })
		}
	}
	return r.translated(node)
}

// control runs a statement that changes only the session.
func (r *request) control(run func() (uint16, error)) error {
	if r.settings.dryRun() {
		return r.finish(0, nil)
	}
	return r.finish(run())
}

// finish ends a statement that counts no rows.
func (r *request) finish(command uint16, err error) error {
	if err != nil {
		return err
	}
	r.rowCount = 0
	return fromSink(r.sink.Done(backend.Done{Command: command}))
}

func (r *request) counted(command uint16, rows int64) error {
	r.rowCount = rows
	return fromSink(r.sink.Done(backend.Done{Command: command, RowCount: rows, Counted: !r.settings.on["NOCOUNT"]}))
}

// isDatabase reports whether name is a name of the one database that a session has.
func (s *Session) isDatabase(name string) bool {
	return slices.ContainsFunc([]string{s.options.Database, "master", "tempdb"}, func(known string) bool { return strings.EqualFold(name, known) })
}

func (s *Session) use(database string) error {
	if !s.isDatabase(database) {
		return sqltype.Errorf(sqltype.NumberUnknownDatabase,
			"Database '%s' does not exist. This connection reaches only '%s'.", database, s.options.Database)
	}
	s.database = database
	s.notify(backend.Change{Kind: backend.DatabaseChanged, Database: database})
	return nil
}

func (s *Session) unsupported(construct string) error {
	return s.options.Dialect.Unsupported(construct)
}

// sinkError marks an error of the caller's own, which goes back exactly as it came.
type sinkError struct{ error }

func (e sinkError) Unwrap() error { return e.error }

func fromSink(err error) error {
	if err == nil {
		return nil
	}
	return sinkError{err}
}

func unwrapSink(err error) error {
	var own sinkError
	if errors.As(err, &own) {
		return own.error
	}
	return err
}
