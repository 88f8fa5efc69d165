//go:build cgo

package embedded

import (
	"context"
	"fmt"
	"strconv"

	"github.com/photozsql/photozsql/internal/sql/translate"
)

// Reseed starts the sequence again, since DuckDB cannot set one.
func (c *conn) Reseed(ctx context.Context, table *translate.Table) error {
	column, _ := table.IdentityColumn()
	identity := column.Identity
	extreme, beyond := identity.Direction()
	rows, err := c.strings(ctx, 1, fmt.Sprintf(`SELECT CAST(furthest + %d AS TEXT)
		FROM (SELECT CAST(%s(%s) AS BIGINT) AS furthest FROM %s), duckdb_sequences()
		WHERE sequence_name = %s AND furthest %s COALESCE(last_value, start_value)`,
		identity.Increment, extreme, translate.QuoteName(column.Name), table.SQL, quote(identity.Sequence), beyond))
	if err != nil || len(rows) == 0 {
		return err
	}
	next, err := strconv.ParseInt(rows[0][0], 10, 64)
	if err != nil {
		return err
	}
	_, err = c.Exec(ctx, table.StartSequence(identity, next))
	return err
}
