//go:build cgo

package embedded

import (
	"context"
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// defaultSchema is what clients call DuckDB's schema main.
const defaultSchema = "dbo"

const (
	visible    = "database_name = '" + store + "' AND schema_name <> '" + formatSchema + "'"
	schemaName = "CASE schema_name WHEN 'main' THEN '" + defaultSchema + "' ELSE schema_name END"
)

func (c *conn) Qualify(schema, name string) string {
	switch schema {
	case "":
		return "temp.main." + translate.QuoteName(name)
	case defaultSchema:
		schema = "main"
	}
	return store + "." + translate.QuoteName(schema) + "." + translate.QuoteName(name)
}

func (c *conn) Schemas(ctx context.Context) (schemas []string, err error) {
	rows, err := c.strings(ctx, 1, "SELECT "+schemaName+" FROM duckdb_schemas() WHERE "+visible+" ORDER BY 1")
	for _, row := range rows {
		schemas = append(schemas, row[0])
	}
	return schemas, err
}

func (c *conn) Table(ctx context.Context, schema, name string) (*translate.Table, error) {
	if schema == "" {
		schema = defaultSchema
	}
	tables, err := c.tables(ctx, fmt.Sprintf("lower(s) = lower(%s) AND lower(n) = lower(%s)", quote(schema), quote(name)))
	if len(tables) == 0 {
		return nil, err
	}
	return tables[0].Table, c.describe(ctx, tables[0])
}

func (c *conn) Tables(ctx context.Context) ([]*translate.Table, error) {
	all, err := c.tables(ctx, "TRUE")
	tables := make([]*translate.Table, len(all))
	for i := 0; i < len(all) && err == nil; i++ {
		err = c.describe(ctx, all[i])
		tables[i] = all[i].Table
	}
	return tables, err
}

// listed is a table whose columns have yet to be read.
type listed struct {
	*translate.Table
	comment string
}

func (c *conn) tables(ctx context.Context, condition string) (tables []listed, err error) {
	rows, err := c.strings(ctx, 4, fmt.Sprintf(`SELECT * FROM (
		SELECT %[1]s AS s, table_name AS n, 'table', comment FROM duckdb_tables() WHERE %[2]s UNION ALL
		SELECT %[1]s, view_name, 'view', comment FROM duckdb_views() WHERE %[2]s) WHERE %[3]s ORDER BY s, n`, schemaName, visible, condition))
	for _, row := range rows {
		table := &translate.Table{Schema: row[0], Name: row[1], SQL: c.Qualify(row[0], row[1]), View: row[2] == "view"}
		tables = append(tables, listed{table, row[3]})
	}
	return tables, err
}

func (c *conn) describe(ctx context.Context, table listed) error {
	rows, err := c.strings(ctx, 3, `SELECT column_name, column_type, "null" FROM (DESCRIBE `+table.SQL+`)`)
	if err != nil && !table.View { // a view that has lost its table has no columns, but can still be dropped
		return err
	}
	for _, row := range rows {
		column := columnOf(row[1])
		column.Name = row[0]
		column.NotNull = row[2] == "NO"
		table.Columns = append(table.Columns, column)
	}
	err = table.Recall(table.comment)
	table.SettleInPlace()
	return err
}

// storageTypes are the types that translated SQL works in.
var storageTypes = map[string]sqltype.Type{
	"SMALLINT": {Kind: sqltype.SmallInt}, "INTEGER": {Kind: sqltype.Int}, "BIGINT": {Kind: sqltype.BigInt},
	"FLOAT": {Kind: sqltype.Real}, "DOUBLE": {Kind: sqltype.Float},
	"VARCHAR": {Kind: sqltype.NVarChar, Length: sqltype.Max}, "BLOB": {Kind: sqltype.VarBinary, Length: sqltype.Max},
	"DATE": {Kind: sqltype.Date}, "TIME": {Kind: sqltype.Time, Scale: 6}, "TIMESTAMP": {Kind: sqltype.DateTime2, Scale: 6},
}

// castTypes occur in files that other programs made. Any type that is in neither table is read as text.
var castTypes = map[string]sqltype.Type{
	"BOOLEAN": {Kind: sqltype.Bit}, "UTINYINT": {Kind: sqltype.TinyInt}, "TINYINT": {Kind: sqltype.SmallInt},
	"USMALLINT": {Kind: sqltype.Int}, "UINTEGER": {Kind: sqltype.BigInt}, "UBIGINT": {Kind: sqltype.Numeric, Precision: 20},
	"HUGEINT": {Kind: sqltype.Numeric, Precision: 38}, "TIMESTAMP WITH TIME ZONE": {Kind: sqltype.DateTimeOffset, Scale: 6},
	"TIMESTAMP_S": {Kind: sqltype.DateTime2}, "TIMESTAMP_MS": {Kind: sqltype.DateTime2, Scale: 3},
	"TIMESTAMP_NS": {Kind: sqltype.DateTime2, Scale: 6},
}

func columnOf(native string) translate.Column {
	t, ok := storageTypes[native]
	if ok {
		return translate.Column{Type: t}
	}
	if _, err := fmt.Sscanf(native, "DECIMAL(%d,%d)", &t.Precision, &t.Scale); err == nil && strings.HasSuffix(native, ")") {
		t.Kind = sqltype.Numeric
		return translate.Column{Type: t}
	}
	t, ok = castTypes[native]
	if !ok {
		t = storageTypes["VARCHAR"]
	}
	return translate.Column{Type: t, Read: "CAST($1 AS " + translate.Storage(t) + ")"}
}
