// Package backend is the contract between the bridge and a database. Every back
// end takes T-SQL text and answers in TDS columns and rows, so one interpreter
// and one planner serve them all.
//
// This is a low-level package, for those who write a back end. To run a server
// on an existing one, see package bridge.
package backend

import (
	"context"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Variable is a batch variable or a bound parameter.
type Variable struct {
	Name  string        // with its @; compared without regard to case
	Value sqltype.Value // Value.Type is the declared type, also when NULL
}

// Statement is one T-SQL statement with no control flow around it.
type Statement struct {
	SQL string
	// Line is the line of the client's batch on which SQL starts, from 1.
	// Messages come back with lines in the client's batch.
	Line int
	// Variables are those that SQL mentions.
	Variables []*Variable
	// Assigns is set when SQL may assign to Variables (SELECT @a = ..., EXEC ... OUTPUT).
	// Exec then stores their new values.
	Assigns bool
	// Dynamic is set when SQL runs a string, whose messages count lines from its own start.
	Dynamic bool
	// Continued, if not nil, asks a SQL Server whether a batch would go on after SQL.
	// It does after a procedure's RAISERROR, but not after its THROW of the same error.
	Continued *bool
	// DryRun is set under the SET options that check or describe a statement in place of running it.
	DryRun bool

	// The rest matters only to a back end that has these SET options.

	// Own is set when the proxy reads the result itself, so that SET TEXTSIZE must not cut it.
	Own bool
	// OwnPrefix, if not empty, says the same of just the columns whose names start with it.
	OwnPrefix string
	// TextSize, if positive, is the SET TEXTSIZE that still holds for the other columns.
	TextSize int
	// MayFail is set when an error is an answer, so that SET XACT_ABORT must not act on it.
	MayFail bool
	// Plans, if not nil, takes the results that SET STATISTICS XML and PROFILE add, in place of the
	// sink. Their rows are complete when Exec returns. Otherwise those of an Own statement are dropped.
	Plans func(*Result)
}

// Done ends a statement, or one result of a procedure.
type Done struct {
	Command  uint16 // the CurCmd of a TDS DONE token
	RowCount int64  // what @@ROWCOUNT becomes
	// Counted says whether the client is told RowCount: not for DDL, nor under SET NOCOUNT ON.
	Counted bool
}

// Sink receives the results of a statement, one call at a time. An error from a
// method stops the statement and is returned by Exec.
type Sink interface {
	// Columns starts a result set. The sink may keep the slice.
	Columns(columns []tds.Column) error
	// Row is valid only during the call.
	Row(row tds.Row) error
	Done(done Done) error
	// Message carries information, and any errors before the one that Exec returns.
	Message(message *sqltype.Message) error
}

// Executor runs statements, one at a time.
type Executor interface {
	// Exec ends a statement that succeeds with Sink.Done. One that fails returns
	// a *sqltype.Message, and the session stays usable unless its Class is 20 or
	// more. When ctx ends or the sink fails, Exec stops the statement on the back
	// end, returns that error and leaves the session usable.
	Exec(ctx context.Context, statement Statement, sink Sink) error
}

// RowSource yields the rows of a bulk load, then io.EOF. A row is valid until the next call.
type RowSource func() (tds.Row, error)

// Session is one client's connection to the back end. Changes of its
// environment (database, transaction) go to the client by a path of their own,
// so that no Sink can swallow one.
type Session interface {
	Executor
	// BulkLoad appends rows to the named columns of a table, whole or not at all,
	// and returns their number. The table is named in T-SQL and may be a #temp table;
	// a failed load may leave rows in one that is upstream, so drop it.
	BulkLoad(ctx context.Context, table string, columns []tds.Column, rows RowSource) (int64, error)
	Close() error
}
