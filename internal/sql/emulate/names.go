package emulate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// personalSchema is where CasJobs users keep results. It is made when first needed.
const personalSchema = "mydb"

type tableKey struct{ schema, name string }

func isTemporary(name *tsql.Name) bool { return strings.HasPrefix(name.Last(), "#") }

// schemaOf returns the schema that a name refers to, empty for the default. As there is
// one database, a schema may also stand in its place: mydb.dbo.t and mydb..t are mydb.t.
func (s *Session) schemaOf(name *tsql.Name) (schema string, ok bool) {
	parts := name.Parts
	if len(parts) >= 2 {
		schema = parts[len(parts)-2].Name
	}
	if len(parts) == 3 && parts[0].Name != "" && !s.isDatabase(parts[0].Name) {
		return parts[0].Name, schema == "" || strings.EqualFold(schema, "dbo")
	}
	return schema, len(parts) <= 3
}

// Find implements translate.Session.
func (r *request) Find(name *tsql.Name) (*translate.Table, error) {
	table, err := r.lookUp(name)
	if r.tx.doomed() && !r.dropping && err == nil {
		if table == nil && r.tx.defines || table != nil && !table.Virtual && r.tx.changed[table.SQL] > 0 {
			return nil, errDoomed()
		}
	}
	r.usesTables = r.usesTables || table != nil
	return table, err
}

func (r *request) lookUp(name *tsql.Name) (*translate.Table, error) {
	if isTemporary(name) {
		return r.temps[strings.ToLower(name.Last())], nil
	}
	if strings.HasPrefix(name.Last(), "@") && !name.Parts[0].Quoted {
		return nil, sqltype.Errorf(sqltype.NumberUndeclaredTableVariable, "Must declare the table variable \"%s\".", name.Last())
	}
	schema, ok := r.schemaOf(name)
	if !ok || strings.Contains(schema+name.Last(), "\x00") {
		return nil, nil
	}
	if table, err := r.systemView(schema, name.Last()); table != nil || err != nil {
		return table, err
	}
	table, err := r.table(tableKey{schema, name.Last()})
	if table == nil && err == nil && strings.EqualFold(schema, "dbo") {
		return r.table(tableKey{"", name.Last()})
	}
	return table, err
}

func (r *request) table(key tableKey) (*translate.Table, error) {
	shared := r.options.Generation
	if shared == nil {
		return r.conn.Table(r.ctx, key.schema, key.name)
	}
	if now := shared.Load(); now != r.generation {
		r.generation = now
		clear(r.known)
	}
	if table := r.known[key]; table != nil {
		return table, nil
	}
	table, err := r.conn.Table(r.ctx, key.schema, key.name)
	if table != nil {
		r.known[key] = table
	}
	return table, err
}

// forgetDefinitions empties this session's memory of tables and, if they have changed, every session's.
func (s *Session) forgetDefinitions(changed bool) {
	clear(s.known)
	if changed && s.options.Generation != nil {
		s.options.Generation.Add(1)
	}
}

// Place implements translate.Session.
func (r *request) Place(name *tsql.Name) (*translate.Table, error) {
	r.usesTables = true
	if strings.HasPrefix(name.Last(), "##") {
		return nil, r.unsupported("A global temporary table")
	}
	if isTemporary(name) {
		r.tempCount++
		sql := r.conn.Qualify("", fmt.Sprintf("#%d", r.tempCount))
		return &translate.Table{Schema: "dbo", Name: name.Last(), SQL: sql, Temporary: true}, nil
	}
	wanted, ok := r.schemaOf(name)
	schema, err := r.schemaNamed(wanted)
	switch {
	case err != nil:
		return nil, err
	case schema == "" && strings.EqualFold(wanted, personalSchema):
		schema = personalSchema
	case schema == "" && (wanted == "" || strings.EqualFold(wanted, "dbo")):
		schema = r.options.DefaultSchema
	}
	if !ok || schema == "" {
		return nil, sqltype.Errorf(sqltype.NumberUnknownSchema,
			"The specified schema name \"%s\" either does not exist or you do not have permission to use it.", wanted)
	}
	return &translate.Table{Schema: schema, Name: name.Last(), SQL: r.conn.Qualify(schema, name.Last())}, nil
}

// schemaNamed returns a schema's own spelling, or nothing if there is no such schema.
func (r *request) schemaNamed(name string) (string, error) {
	schemas, err := r.conn.Schemas(r.ctx)
	if slices.Contains(schemas, name) {
		return name, nil
	}
	if i := slices.IndexFunc(schemas, func(s string) bool { return strings.EqualFold(s, name) }); i >= 0 {
		return schemas[i], nil
	}
	return "", err
}

func (r *request) ensureSchema(name string) error {
	existing, err := r.schemaNamed(name)
	if existing == "" && err == nil {
		_, err = r.conn.Exec(r.ctx, "CREATE SCHEMA "+translate.QuoteName(name))
	}
	return err
}

// parseName reads a table's name from text.
func parseName(text string) (*tsql.Name, error) {
	statements, err := tsql.Parse("TRUNCATE TABLE " + text)
	if err == nil && len(statements) == 1 {
		if n, ok := statements[0].(*tsql.Truncate); ok {
			return n.Name, nil
		}
	}
	return nil, sqltype.Errorf(sqltype.NumberInvalidObject, "Invalid object name '%s'.", text)
}
