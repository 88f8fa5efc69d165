// Package emulate makes a connection to a database of the PostgreSQL family
// behave as a SQL Server session. It holds what the embedded and PostgreSQL back
// ends share: transactions, #temp tables, SET options, the system views and
// procedures, and bulk loads. Package translate turns each statement into SQL.
package emulate

import (
	"context"
	"sync/atomic"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
)

// Conn is one connection to the database. Its methods fail with a
// *sqltype.Message, with the context's error, or with a callback's, and have
// stopped the database's work when they return.
type Conn interface {
	// Exec runs SQL that returns no rows, and counts the rows that it changed.
	Exec(ctx context.Context, sql string) (int64, error)
	// Query streams rows, encoded for the given columns. A row is valid during the call.
	Query(ctx context.Context, sql string, columns []tds.Column, row func(tds.Row) error) error
	// Append adds rows to a table.
	Append(ctx context.Context, load Load) (int64, error)
	// Reseed moves a table's identity past the values that it has been given.
	Reseed(ctx context.Context, table *translate.Table) error
	// Estimate returns the number of rows that the database expects of a statement.
	Estimate(ctx context.Context, sql string) (float64, error)
	// Analyze lets the database learn about a temporary table that has just been filled.
	Analyze(ctx context.Context, table *translate.Table) error

	// Begin starts a transaction. The isolation level is T-SQL's, in upper case.
	Begin(ctx context.Context, isolation string) error
	Commit(ctx context.Context) error
	Rollback(ctx context.Context) error

	// Table finds a table or view without regard to case, or returns nil. An empty
	// schema means the default.
	Table(ctx context.Context, schema, name string) (*translate.Table, error)
	// Tables lists the tables and views, with their columns.
	Tables(ctx context.Context) ([]*translate.Table, error)
	Schemas(ctx context.Context) ([]string, error)
	// Qualify returns the database's name for a table in one of Schemas, or, if
	// schema is empty, for a temporary table.
	Qualify(schema, name string) string

	Close() error
}

// Load is a bulk load.
type Load struct {
	Table   *translate.Table
	Columns []translate.Column
	// Wire describes the cells of Rows. Each has the type of its column, or for text and bytes one that fits.
	Wire []tds.Column
	Rows backend.RowSource
	// Defaults puts a column's default, if it has one, in place of each NULL.
	Defaults bool
}

// ByColumn returns, for each of Columns, the text that goes with its name in pairs of a name and a text.
func (l Load) ByColumn(pairs [][]string) []string {
	named := map[string]string{}
	for _, pair := range pairs {
		named[pair[0]] = pair[1]
	}
	texts := make([]string, len(l.Columns))
	for i, column := range l.Columns {
		texts[i] = named[column.Name]
	}
	return texts
}

// Options describe the database behind a Conn.
type Options struct {
	Dialect       *translate.Dialect
	Product       string // for @@VERSION
	Database      string
	DefaultSchema string
	// Savepoints exist, so that a failed statement can be undone within a transaction.
	Savepoints bool
	// ReadOnly refuses writes to all but #temp tables.
	ReadOnly bool
	// SpatialTable, if set, is the table that SkyServer's spatial functions search.
	SpatialTable *tsql.Name
	// Admit, if set, may refuse a statement that the database would have to plan.
	Admit func() error
	// Generation, if set, is shared by every session of the database. They count
	// changes of its definitions in it, and so may remember them in between.
	Generation *atomic.Uint64
}
