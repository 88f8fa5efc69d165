package postgres

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	usableSchema = `n.nspname !~ '^pg_' AND n.nspname <> 'information_schema' AND has_schema_privilege(n.oid, 'USAGE')`

	// columnsOf lists columns, table by table, in the order of the search path.
	columnsOf = `SELECT n.nspname, c.relname, c.relkind = 'v', CASE WHEN a.attnum = min(a.attnum) OVER (PARTITION BY c.oid) THEN obj_description(c.oid, 'pg_class') END,
			a.attname, COALESCE(base.typname, t.typname), CASE WHEN t.typtype = 'd' THEN t.typtypmod ELSE a.atttypmod END,
			format_type(a.atttypid, NULL), a.attnotnull, a.attidentity <> '', COALESCE(array_position(k.conkey, a.attnum), 0)
		FROM pg_catalog.pg_class c
		JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
		JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
		JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
		LEFT JOIN pg_catalog.pg_type base ON base.oid = t.typbasetype
		LEFT JOIN pg_catalog.pg_constraint k ON k.conrelid = c.oid AND k.contype = 'p'
		WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND c.relpersistence <> 't' AND `
	inOrder = ` ORDER BY array_position(current_schemas(false), n.nspname), n.nspname, c.relname, a.attnum`

	findTable = columnsOf + `lower(c.relname::text COLLATE "default") = lower($2::text) AND CASE WHEN $1::text = ''
		THEN n.nspname = ANY (current_schemas(false)) ELSE lower(n.nspname::text COLLATE "default") = lower($1::text) END` + inOrder
	allTables = columnsOf + usableSchema + ` AND NOT c.relispartition AND has_any_column_privilege(c.oid, 'SELECT, INSERT, UPDATE')` + inOrder
)

func (c *conn) Qualify(schema, name string) string {
	if schema == "" {
		schema = "pg_temp"
	}
	return translate.QuoteName(schema) + "." + translate.QuoteName(name)
}

func (c *conn) Schemas(ctx context.Context) (schemas []string, err error) {
	rows, err := c.query(ctx, "SELECT n.nspname FROM pg_catalog.pg_namespace n WHERE "+usableSchema+" ORDER BY 1")
	for _, row := range rows {
		schemas = append(schemas, row[0])
	}
	return schemas, err
}

func (c *conn) Tables(ctx context.Context) ([]*translate.Table, error) {
	rows, err := c.query(ctx, allTables)
	if err != nil {
		return nil, err
	}
	return c.tablesOf(rows)
}

// Table asks the server every time, since others may change its tables.
func (c *conn) Table(ctx context.Context, schema, name string) (*translate.Table, error) {
	const statement = "find_table"
	if !c.findsTables {
		if _, err := c.pg.Prepare(context.Background(), statement, findTable, nil); err != nil {
			return nil, c.failure(ctx, err)
		}
		c.findsTables = true
	}
	rows, err := c.texts(ctx, func() *pgconn.ResultReader {
		return c.pg.ExecPrepared(context.Background(), statement, [][]byte{append([]byte{}, schema...), []byte(name)}, nil, nil)
	})
	if err != nil {
		return nil, err
	}
	tables, err := c.tablesOf(rows)
	if len(tables) == 0 {
		return nil, err
	}
	return choose(tables, schema, name)
}

// choose picks among tables whose names differ only in case: by the exact spelling, or not at all.
func choose(tables []*translate.Table, schema, name string) (*translate.Table, error) {
	if schema == "" {
		schema = tables[0].Schema // the first on the search path hides the rest
		tables = slices.DeleteFunc(tables, func(t *translate.Table) bool { return t.Schema != schema })
	}
	if len(tables) == 1 {
		return tables[0], nil
	}
	sameSchema := !slices.ContainsFunc(tables, func(t *translate.Table) bool { return t.Schema != tables[0].Schema })
	for _, t := range tables {
		if t.Name == name && (sameSchema || t.Schema == schema) {
			return t, nil
		}
	}
	return nil, sqltype.Errorf(sqltype.NumberInvalidObject,
		"The object name '%s' is ambiguous: PostgreSQL has both %s and %s. Spell it in the case of one of them.",
		name, tables[0].SQL, tables[1].SQL)
}

// tablesOf gathers the rows of columnsOf.
func (c *conn) tablesOf(rows [][]string) (tables []*translate.Table, err error) {
	for len(rows) > 0 {
		first := rows[0]
		end := slices.IndexFunc(rows, func(row []string) bool { return row[0] != first[0] || row[1] != first[1] })
		if end < 0 {
			end = len(rows)
		}
		table := &translate.Table{Schema: first[0], Name: first[1], SQL: c.Qualify(first[0], first[1]), View: first[2] == "t"}
		addColumns(table, rows[:end])
		if err := table.Recall(first[3]); err != nil {
			return nil, err
		}
		tables = append(tables, table)
		rows = rows[end:]
	}
	return tables, nil
}

func addColumns(table *translate.Table, rows [][]string) {
	primary := map[string]string{} // by position
	for _, row := range rows {
		modifier, _ := strconv.Atoi(row[6])
		column := columnOf(row[5], modifier, row[7])
		column.Name = row[4]
		column.NotNull = row[8] == "t"
		if row[9] == "t" {
			column.Identity = &translate.Identity{Seed: 1, Increment: 1}
		}
		table.Columns = append(table.Columns, column)
		primary[row[10]] = column.Name
	}
	key := translate.Key{Primary: true}
	for i := 1; primary[strconv.Itoa(i)] != ""; i++ {
		key.Columns = append(key.Columns, primary[strconv.Itoa(i)])
	}
	if key.Columns != nil {
		table.Keys = []translate.Key{key}
	}
}

var typeText = sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max}

// nativeColumns map the types that have no modifier that matters to us.
var nativeColumns = map[string]translate.Column{
	"int2": {Type: sqltype.Type{Kind: sqltype.SmallInt}}, "int4": {Type: sqltype.Type{Kind: sqltype.Int}},
	"int8": {Type: sqltype.Type{Kind: sqltype.BigInt}}, "float4": {Type: sqltype.Type{Kind: sqltype.Real}},
	"float8": {Type: sqltype.Type{Kind: sqltype.Float}}, "text": {Type: typeText}, "bytea": {Type: typeBytes},
	"date": {Type: sqltype.Type{Kind: sqltype.Date}}, "time": {Type: sqltype.Type{Kind: sqltype.Time, Scale: 6}},
	"timestamp": {Type: sqltype.Type{Kind: sqltype.DateTime2, Scale: 6}},
	"timestamptz": {
		Type: sqltype.Type{Kind: sqltype.DateTimeOffset, Scale: 6}, Read: "($1 AT TIME ZONE 'UTC')", Write: "($1 AT TIME ZONE 'UTC')",
	},
	"bool": {Type: sqltype.Type{Kind: sqltype.Bit}, Read: "CAST(CAST($1 AS INTEGER) AS SMALLINT)", Write: "($1 <> 0)"},
	"uuid": {Type: sqltype.Type{Kind: sqltype.UniqueIdentifier}, Read: "upper(CAST($1 AS TEXT))", Write: "CAST($1 AS UUID)"},

	"_float8": floatArray, "_numeric": floatArray, "_float4": realArray, "_int2": intArray, "_int4": intArray, "_int8": intArray,
}

// columnOf maps a type, given by its name in pg_type, its modifier and its name in SQL.
func columnOf(name string, modifier int, spelled string) translate.Column {
	if column, ok := nativeColumns[name]; ok {
		return column
	}
	size := modifier - 4
	sized := sqltype.Sized(sqltype.NVarChar, size)
	switch {
	case name == "numeric":
		return numericColumn(size)
	case name == "varchar" && size < 0:
		return translate.Column{Type: typeText}
	case name == "varchar":
		return translate.Column{Type: sized}
	case name == "bpchar" && size > 0 && sized.Length != sqltype.Max:
		sized.Kind = sqltype.NChar
		return translate.Column{Type: sized, Read: "rpad(CAST($1 AS TEXT), " + strconv.Itoa(size) + ")"}
	}
	column := translate.Column{Type: typeText, Read: "CAST($1 AS TEXT)"}
	if name != "bpchar" && !strings.Contains(spelled, "$") { // which would be taken for a placeholder
		column.Write = "CAST($1 AS " + spelled + ")"
	}
	return column
}

// numericColumn maps a numeric. One with no precision gets room for a 20-digit ID
// and for 15 decimals. A value too small for those, such as a flux, is an error rather than zero.
func numericColumn(modifier int) translate.Column {
	precision := modifier >> 16
	scale := modifier & 0xFFFF
	if modifier >= 0 && precision <= sqltype.MaxPrecision && scale <= precision {
		return translate.Column{Type: sqltype.Type{Kind: sqltype.Numeric, Precision: uint8(precision), Scale: uint8(scale)}}
	}
	t := sqltype.Type{Kind: sqltype.Numeric, Precision: sqltype.MaxPrecision, Scale: 15}
	tooSmall := translate.PostgreSQL.Failure(t, sqltype.NumberArithmeticOverflow,
		"The value %s, in a numeric column with no precision, is too small for numeric(38,15). Read it through a view that casts it to float8.", "$1")
	return translate.Column{Type: t, Read: "CASE WHEN $1 <> 0 AND abs($1) < 1e-9 THEN " + tooSmall + " ELSE CAST($1 AS NUMERIC(38,15)) END"}
}
