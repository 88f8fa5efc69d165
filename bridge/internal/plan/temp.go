package plan

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
)

// cleanUpTimeout bounds the statements that tidy up after a cancel.
const cleanUpTimeout = 30 * time.Second

// newTemp names a temp table, to be dropped when the statement ends.
func (r *run) newTemp(role string) string {
	name := "#" + r.newName(role)
	r.temps = append(r.temps, name)
	return name
}

// load creates a temp table that holds a spool's rows.
func (r *run) load(rows *spool, columns []tds.Column) (table string, err error) {
	table = r.newTemp("result")
	definitions := make([]string, len(columns))
	for i := range columns {
		definitions[i] = fmt.Sprintf("%s %s NULL", columns[i].Name, columns[i].Type())
	}
	if _, err := r.fetch("create", fmt.Sprintf("CREATE TABLE %s (%s)", table, strings.Join(definitions, ", "))); err != nil {
		return "", err
	}
	if err := r.trace("bulk load", fmt.Sprintf("%d rows into %s", rows.count, table)); err != nil || rows.count == 0 {
		return table, err
	}
	source, err := rows.read(len(columns))
	if err != nil {
		return "", err
	}
	_, err = r.session.BulkLoad(r.ctx, table, columns, source)
	return table, err
}

// index speeds up a correlated lookup in a temp table.
func (r *run) index(table string, columns ...string) error {
	_, err := r.fetch("index", fmt.Sprintf("CREATE INDEX %s ON %s (%s)", r.newName("index"), table, strings.Join(columns, ", ")))
	return err
}

// liftRowLimit keeps SET ROWCOUNT from cutting a staged input short.
func (r *run) liftRowLimit() error {
	if r.rowLimitLifted || r.options.RowLimit() == 0 {
		return nil
	}
	r.rowLimitLifted = true
	_, err := r.fetch("set", "SET ROWCOUNT 0")
	return err
}

func (r *run) restoreRowLimit(ctx context.Context) error {
	if !r.rowLimitLifted {
		return nil
	}
	_, err := r.quietly(ctx, fmt.Sprintf("SET ROWCOUNT %d", r.options.RowLimit()))
	r.rowLimitLifted = err != nil
	return err
}

// cleanUp leaves the session as the statement found it, also after a cancel.
func (r *run) cleanUp(failed bool) {
	if len(r.temps) == 0 && !r.rowLimitLifted {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.ctx), cleanUpTimeout)
	defer cancel()
	_ = r.restoreRowLimit(ctx) // only a dead session refuses a SET
	if !failed && len(r.temps) > 0 {
		if _, err := r.quietly(ctx, dropStatement(r.temps)); err == nil {
			return
		}
	}
	r.leftovers = append(r.leftovers, r.temps...)
	r.dropLeftovers(ctx)
}

// dropLeftovers drops the tables that still exist: a failure may have come before
// one was made, or rolled it back, and an error here could end the user's transaction.
func (e *Executor) dropLeftovers(ctx context.Context) {
	for len(e.leftovers) > 0 {
		table := e.leftovers[0]
		found, err := e.quietly(ctx, "SELECT OBJECT_ID("+tsql.QuoteString("tempdb.."+table)+")")
		if err == nil && found.Rows.Len() == 1 && found.Rows.Row(0, nil)[0] != nil {
			_, err = e.quietly(ctx, dropStatement([]string{table}))
		}
		if err != nil {
			return
		}
		e.leftovers = e.leftovers[1:]
	}
}

func dropStatement(tables []string) string { return "DROP TABLE " + strings.Join(tables, ", ") }

func (e *Executor) quietly(ctx context.Context, sql string) (*backend.Result, error) {
	var result backend.Result
	return &result, e.session.Exec(ctx, backend.Statement{SQL: sql, Line: 1}, &result)
}
