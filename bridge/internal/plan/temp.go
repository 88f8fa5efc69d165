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
	if _, err := r.fetch("create", fmt.Sprintf("CREATE TABLE %s (%s)", table, r.definitions(columns))); err != nil {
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

// definitions declares a temp table's columns. Left to itself, text would take tempdb's collation, and clash with the user's.
func (r *run) definitions(columns []tds.Column) string {
	definitions := make([]string, len(columns))
	for i := range columns {
		definitions[i] = columns[i].Name + " " + columns[i].Type().String()
		if r.onSQLServer && columns[i].Type().Kind.IsString() {
			definitions[i] += " COLLATE DATABASE_DEFAULT"
		}
		definitions[i] += " NULL"
	}
	return strings.Join(definitions, ", ")
}

// cleanUp leaves the session as the statement found it, also after a cancel.
func (r *run) cleanUp(failed bool) {
	if len(r.temps) == 0 && len(r.restorers) == 0 {
		return
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(r.ctx), cleanUpTimeout)
	defer cancel()
	_ = r.restoreSettings(ctx) // only a dead session refuses a SET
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
	return &result, e.session.Exec(ctx, backend.Statement{SQL: sql, Line: 1, Own: true}, &result)
}
