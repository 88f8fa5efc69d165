package postgres

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/emulate"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds"
)

// Append copies rows straight into the table, up to the first whose NULL is to become a default.
func (c *conn) Append(ctx context.Context, load emulate.Load) (int64, error) {
	if !load.Defaults {
		return c.copy(ctx, load)
	}
	defaults, err := c.defaults(ctx, load)
	if err != nil {
		return 0, err
	}
	var held tds.Row
	direct := load
	direct.Rows = func() (tds.Row, error) {
		row, err := load.Rows()
		for i, cell := range row {
			if cell == nil && defaults[i] != "" {
				held = row
				return nil, io.EOF
			}
		}
		return row, err
	}
	count, err := c.copy(ctx, direct)
	if err != nil || held == nil {
		return count, err
	}
	rest := load
	rest.Rows = func() (tds.Row, error) {
		if row := held; row != nil {
			held = nil
			return row, nil
		}
		return load.Rows()
	}
	more, err := c.copyWithDefaults(ctx, rest, defaults)
	return count + more, err
}

// defaults returns the SQL of each loaded column's default, or nothing if it has none.
func (c *conn) defaults(ctx context.Context, load emulate.Load) ([]string, error) {
	rows, err := c.query(ctx, `SELECT attname, pg_get_expr(adbin, adrelid) FROM pg_catalog.pg_attrdef
		JOIN pg_catalog.pg_attribute ON attrelid = adrelid AND attnum = adnum
		WHERE adrelid = CAST(`+translate.PostgreSQL.Quote(load.Table.SQL)+` AS regclass)`)
	return load.ByColumn(rows), err
}

// copyWithDefaults goes by way of a temporary table, since COPY cannot ask for a default before PostgreSQL 16.
func (c *conn) copyWithDefaults(ctx context.Context, load emulate.Load, defaults []string) (int64, error) {
	const staging = "pg_temp.photozsql_bulk_load"
	names := make([]string, len(load.Columns))
	values := make([]string, len(load.Columns))
	for i, column := range load.Columns {
		names[i] = translate.QuoteName(column.Name)
		values[i] = names[i]
		if defaults[i] != "" {
			values[i] = "COALESCE(" + names[i] + ", " + defaults[i] + ")"
		}
	}
	target := load.Table.SQL
	columns := strings.Join(names, ", ")
	if _, err := c.Exec(ctx, fmt.Sprintf("CREATE TABLE %s AS SELECT %s FROM %s WITH NO DATA", staging, columns, target)); err != nil {
		return 0, err
	}
	load.Table = &translate.Table{SQL: staging}
	count, err := c.copy(ctx, load)
	if err != nil {
		return 0, err
	}
	_, err = c.Exec(ctx, fmt.Sprintf("INSERT INTO %s (%s) OVERRIDING SYSTEM VALUE SELECT %s FROM %s; DROP TABLE %[4]s",
		target, columns, strings.Join(values, ", "), staging))
	return count, err
}

func (c *conn) Reseed(ctx context.Context, table *translate.Table) error {
	column, _ := table.IdentityColumn()
	extreme, beyond := column.Identity.Direction()
	quote := translate.PostgreSQL.Quote
	_, err := c.query(ctx, fmt.Sprintf(`SELECT setval(seqrelid, furthest)
		FROM (SELECT %s(%s) AS furthest FROM %s) AS t, pg_catalog.pg_sequence
		WHERE seqrelid = CAST(pg_get_serial_sequence(%s, %s) AS regclass) AND furthest %s COALESCE(pg_sequence_last_value(seqrelid), seqstart)`,
		extreme, translate.QuoteName(column.Name), table.SQL, quote(table.SQL), quote(column.Name), beyond))
	return err
}
