package emulate

import (
	_ "embed"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// systemSQL defines the system views and procedures, on the base tables below.
//
//go:embed system.sql
var systemSQL string

// definition is a system view or procedure.
type definition struct {
	name       string
	parameters string
	query      string
}

var systemDefinitions = sync.OnceValues(func() (views, procedures map[string]definition) {
	views = map[string]definition{}
	procedures = map[string]definition{}
	pattern := regexp.MustCompile(`(?s)CREATE (VIEW|PROCEDURE) (\S+)(.*?) AS\s*\n(.*?);`)
	for _, match := range pattern.FindAllStringSubmatch(systemSQL, -1) {
		into := views
		if match[1] == "PROCEDURE" {
			into = procedures
		}
		into[strings.ToLower(match[2])] = definition{match[2], match[3], match[4]}
	}
	return views, procedures
})

// baseTable is a system table whose rows are made here.
type baseTable struct {
	columns []translate.Column
	rows    func(*request) ([][]sqltype.Value, error)
}

var baseTables = map[string]baseTable{
	"sys.schemas":      {declareColumns("name sysname, schema_id int, principal_id int"), (*request).schemaRows},
	"sys.system_views": {declareColumns("name sysname, schema_id int"), systemViewRows},
	"sys.dm_exec_sessions": {
		declareColumns("session_id smallint, login_name sysname, host_name sysname, program_name sysname, transaction_isolation_level smallint, open_transaction_count int"),
		(*request).sessionRows,
	},
	"sys.base_types":   {declareColumns("name sysname, family varchar(7), type_id int, odbc smallint, bytes smallint, digits tinyint, scale tinyint"), typeRows},
	"sys.base_objects": {declareColumns("object_id int, schema_id int, schema_name sysname, name sysname, type char(2)"), perTable(objectRows)},
	"sys.base_columns": {
		declareColumns("object_id int, column_id int, name sysname, type_id int, length int, bytes smallint, digits tinyint, scale tinyint, is_nullable bit, seed bigint, increment bigint, collation sysname"),
		perTable(columnRows),
	},
	"sys.base_keys": {declareColumns("object_id int, index_id int, name sysname, is_primary bit, position int, column_id int, column_name sysname"), perTable(keyRows)},
}

// declareColumns reads "name type, name type".
func declareColumns(declaration string) []translate.Column {
	statements, err := tsql.Parse("CREATE TABLE t (" + declaration + ")")
	if err != nil {
		panic(err)
	}
	var columns []translate.Column
	for _, c := range statements[0].(*tsql.CreateTable).Definition.Columns {
		columns = append(columns, translate.Column{Name: c.Name.Name, Type: c.Type.Type})
	}
	return columns
}

// conform converts rows to their columns' types.
func conform(columns []translate.Column, rows [][]sqltype.Value) (err error) {
	for _, row := range rows {
		for i := range row {
			row[i], err = sqltype.Convert(row[i], columns[i].Type)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// systemView returns nil if the name is not a system view's.
func (r *request) systemView(schema, name string) (table *translate.Table, err error) {
	if lower := strings.ToLower(name); lower == "sysobjects" && (schema == "" || strings.EqualFold(schema, "dbo")) {
		schema = "sys"
	}
	key := strings.ToLower(schema + "." + name)
	views, _ := systemDefinitions()
	if view, ok := views[key]; ok {
		return &translate.Table{Schema: schema, Name: name, Virtual: true, Definition: view.query}, nil
	}
	base, ok := baseTables[key]
	if !ok {
		return nil, nil
	}
	table = &translate.Table{Schema: schema, Name: name, Virtual: true, Columns: base.columns}
	table.Rows, err = base.rows(r)
	if err != nil {
		return nil, err
	}
	return table, conform(table.Columns, table.Rows)
}

func (r *request) schemaRows() (rows [][]sqltype.Value, err error) {
	schemas, err := r.conn.Schemas(r.ctx)
	for _, name := range append(schemas, "INFORMATION_SCHEMA", "sys") {
		rows = append(rows, []sqltype.Value{text(name), number(schemaID(name)), number(1)})
	}
	return rows, err
}

func systemViewRows(*request) (rows [][]sqltype.Value, err error) {
	names := []string{"sys.schemas", "sys.system_views", "sys.dm_exec_sessions"}
	views, _ := systemDefinitions()
	for _, view := range views {
		names = append(names, view.name)
	}
	slices.Sort(names)
	for _, full := range names {
		schema, name, _ := strings.Cut(full, ".")
		rows = append(rows, []sqltype.Value{text(name), number(schemaID(schema))})
	}
	return rows, nil
}

// sessionRows shows a session only itself, as SQL Server does without VIEW SERVER STATE.
func (r *request) sessionRows() ([][]sqltype.Value, error) {
	level := slices.Index(isolationLevels, r.settings.isolation) + 1
	c := r.client
	spid := int32(int16(c.ID))
	row := []sqltype.Value{number(spid), text(c.User), text(c.Host), text(c.App), number(level), number(r.tx.count)}
	return [][]sqltype.Value{row}, nil
}

func perTable(describe func(*translate.Table) [][]sqltype.Value) func(*request) ([][]sqltype.Value, error) {
	return func(r *request) (rows [][]sqltype.Value, err error) {
		if r.everything == nil {
			r.everything, err = r.conn.Tables(r.ctx)
			if err != nil {
				return nil, err
			}
		}
		for _, table := range r.everything {
			rows = append(rows, describe(table)...)
		}
		return rows, nil
	}
}

func objectRows(t *translate.Table) [][]sqltype.Value {
	return [][]sqltype.Value{{number(tableID(t)), number(schemaID(t.Schema)), text(t.Schema), text(t.Name), text(objectType(t))}}
}

func columnRows(t *translate.Table) (rows [][]sqltype.Value) {
	for i, c := range t.Columns {
		facts := factsOf(c.Type)
		seed := null
		increment := null
		if c.Identity != nil {
			seed = sqltype.NewBigInt(c.Identity.Seed)
			increment = sqltype.NewBigInt(c.Identity.Increment)
		}
		rows = append(rows, []sqltype.Value{
			number(tableID(t)), number(i + 1), text(c.Name), number(facts.id), number(c.Type.Length),
			number(facts.bytes), number(facts.precision), number(facts.scale), sqltype.NewBit(!c.NotNull), seed, increment,
			text(c.Collation.Name()),
		})
	}
	return rows
}

func keyRows(t *translate.Table) (rows [][]sqltype.Value) {
	for i, key := range t.Keys {
		name := "UQ_" + t.Name + "_" + strings.Join(key.Columns, "_")
		if key.Primary {
			name = "PK_" + t.Name
		}
		for position, column := range key.Columns {
			rows = append(rows, []sqltype.Value{
				number(tableID(t)), number(i + 1), text(name), sqltype.NewBit(key.Primary),
				number(position + 1), number(t.Column(column) + 1), text(column),
			})
		}
	}
	return rows
}
