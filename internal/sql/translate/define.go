package translate

import (
	"crypto/rand"
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// place returns the table that name is to become.
func (b *binder) place(name *tsql.Name) *Table {
	table := must(b.session.Place(name))
	if !table.Temporary {
		b.newName(table.Name)
	}
	if existing := must(b.session.Find(name)); existing != nil {
		panic(errorf(sqltype.NumberObjectExists, "There is already an object named '%s' in the database.", name.Last()))
	}
	return table
}

// uniqueName names an index or a sequence, whose names must not clash across a schema.
func uniqueName(prefix string) string { return prefix + "_" + strings.ToLower(rand.Text()) }

func (b *binder) createTable(n *tsql.CreateTable) *Statement {
	table := b.place(n.Name)
	defaults := b.addColumns(table, n.Definition)
	for _, key := range n.Definition.Keys {
		table.Keys = append(table.Keys, Key{Primary: key.Primary, Columns: columnNames(table, key.Columns)})
		for _, name := range key.Columns {
			column := &table.Columns[table.Column(name.Name)]
			column.NotNull = column.NotNull || key.Primary
		}
	}
	return &Statement{Verb: Define, Target: table, Setup: b.defineTable(table, defaults)}
}

// Create returns the statement that creates a table, such as Session.Place gives, with its columns.
func (d *Dialect) Create(table *Table) (*Statement, error) {
	return d.bind("", nil, func(b *binder) *Statement {
		return &Statement{Verb: Define, Target: table, Setup: b.defineTable(table, nil)}
	})
}

func columnNames(table *Table, names []*tsql.Ident) []string {
	return mapped(names, func(name *tsql.Ident) string {
		i := table.Column(name.Name)
		if i < 0 {
			panic(errorf(sqltype.NumberUnknownTargetColumn, "Column name '%s' does not exist in the target table or view.", name.Name))
		}
		return table.Columns[i].Name
	})
}

// addColumns appends to a table's columns, and returns their defaults by name.
func (b *binder) addColumns(table *Table, definition *tsql.TableDefinition) map[string]string {
	if len(definition.Unmodelled) > 0 {
		panic(b.unsupported("The constraint or option " + b.excerpt(definition.Unmodelled[0])))
	}
	b.stored = true
	b.inDefault = true
	defaults := map[string]string{}
	for _, c := range definition.Columns {
		column := Column{Name: c.Name.Name, Type: b.typeOf(c.Type), NotNull: c.NotNull || c.Identity != nil}
		if c.Collation != "" {
			column.Collation = b.collationNamed(c.Collation, column.Type)
		}
		if c.Identity != nil {
			column.Identity = b.identity(table, column, c.Identity)
		}
		if c.Default != nil {
			defaults[column.Name] = b.assign(b.scalar(c.Default, &scope{}), table, column)
		}
		table.Columns = append(table.Columns, column)
	}
	return defaults
}

func (b *binder) identity(table *Table, column Column, declared *tsql.Identity) *Identity {
	if slices.ContainsFunc(table.Columns, isIdentity) {
		panic(errorf(sqltype.NumberMultipleIdentityColumns,
			"Multiple identity columns specified for table '%s'. Only one identity column per table is allowed.", table.Name))
	}
	if !column.Type.Kind.IsInteger() {
		panic(b.unsupported("An identity column of type " + column.Type.String()))
	}
	identity := &Identity{Seed: declared.Seed, Increment: declared.Increment}
	if !b.identityColumns {
		identity.Sequence = uniqueName("identity")
	}
	return identity
}

func (i *Identity) options(start int64) string {
	bound := "MINVALUE"
	if i.Increment < 0 {
		bound = "MAXVALUE"
	}
	return fmt.Sprintf("INCREMENT BY %d %s %d START WITH %d", i.Increment, bound, i.Seed, start)
}

func (t *Table) temporary() string {
	if t.Temporary {
		return "TEMPORARY "
	}
	return ""
}

// sequences returns a statement for each sequence that the table draws on.
func (t *Table) sequences(statement func(*Identity) string) (statements []string) {
	for _, c := range t.Columns {
		if c.Identity != nil && c.Identity.Sequence != "" {
			statements = append(statements, statement(c.Identity))
		}
	}
	return statements
}

func (t *Table) startSequences() []string {
	return t.sequences(func(i *Identity) string { return t.StartSequence(i, i.Seed) })
}

// StartSequence returns the statement that makes an identity's sequence, or makes it anew.
func (t *Table) StartSequence(i *Identity, start int64) string {
	return "CREATE OR REPLACE " + t.temporary() + "SEQUENCE " + QuoteName(i.Sequence) + " " + i.options(start)
}

func (b *binder) checkColumnNames(table *Table) {
	seen := map[string]bool{}
	for _, c := range table.Columns {
		b.newName(c.Name)
		if seen[strings.ToLower(c.Name)] {
			panic(errorf(sqltype.NumberDuplicateTableColumn,
				"Column names in each table must be unique. Column name '%s' in table '%s' is specified more than once.", c.Name, table.Name))
		}
		seen[strings.ToLower(c.Name)] = true
	}
}

func (b *binder) columnDefinition(c Column, defaultValue string) string {
	sql := QuoteName(c.Name) + " " + Storage(c.Type) + clause("DEFAULT", defaultValue)
	if c.Identity != nil && b.identityColumns {
		sql += " GENERATED BY DEFAULT AS IDENTITY (" + c.Identity.options(c.Identity.Seed) + ")"
	}
	if c.NotNull {
		sql += " NOT NULL"
	}
	return sql
}

// defineTable returns the statements that create a table.
func (b *binder) defineTable(table *Table, defaults map[string]string) []string {
	b.checkColumnNames(table)
	parts := mapped(table.Columns, func(c Column) string { return b.columnDefinition(c, defaults[c.Name]) })
	var indexes []string
	for _, key := range table.Keys {
		hasText := slices.ContainsFunc(key.Columns, func(name string) bool { return table.Columns[table.Column(name)].Type.Kind.IsString() })
		if key.Primary && !hasText {
			parts = append(parts, "PRIMARY KEY ("+list(mapped(key.Columns, QuoteName))+")")
		} else {
			indexes = append(indexes, b.uniqueIndex(table, key.Columns))
		}
	}
	create := "CREATE " + table.temporary() + "TABLE " + table.SQL + " (" + list(parts) + ")"
	return slices.Concat(table.startSequences(), []string{create}, b.remember(table), indexes)
}

// remember records a table's declaration. The session itself keeps those of temporary tables.
func (b *binder) remember(table *Table) []string {
	if table.Temporary {
		return nil
	}
	return []string{b.Remember(table)}
}

// index indexes the keys by which columns are compared, each put into a template.
func (b *binder) index(table *Table, unique string, names []string, template string) string {
	columns := tableOutputs(table, "")
	keys := mapped(names, func(name string) string {
		column := columns[table.Column(name)]
		return "(" + fill(template, b.key(column.expr)) + ")"
	})
	return "CREATE " + unique + "INDEX " + uniqueName("index") + " ON " + table.SQL + " (" + list(keys) + ")"
}

func (b *binder) uniqueIndex(table *Table, names []string) string {
	return b.index(table, "UNIQUE ", names, "$1")
}

func (b *binder) createIndex(n *tsql.CreateIndex) *Statement {
	table := b.writable(b.find(n.Table))
	names := columnNames(table, n.Columns)
	statement := &Statement{Verb: Define, Target: table}
	switch {
	case n.Unique:
		statement.Setup = []string{b.uniqueIndex(table, names)}
	case b.plainIndexes:
		statement.Setup = []string{b.index(table, "", names, "$1")}
		if table.Temporary && len(names) > 1 { // the planner looks staged rows up by several columns that may be NULL
			statement.Setup = append(statement.Setup, b.index(table, "", names, b.nullSafeKey))
		}
	}
	return statement
}

func (b *binder) alterTable(n *tsql.AlterTable) *Statement {
	table := *b.writable(b.find(n.Name))
	table.Columns = slices.Clone(table.Columns)
	alter := "ALTER TABLE " + table.SQL
	var setup []string
	for _, name := range columnNames(&table, n.Drop) {
		if slices.ContainsFunc(table.Keys, func(key Key) bool { return slices.Contains(key.Columns, name) }) {
			panic(errorf(sqltype.NumberColumnHasDependents, "A key is dependent on column '%s'.", name))
		}
		setup = append(setup, alter+" DROP COLUMN "+QuoteName(name))
		table.Columns = slices.DeleteFunc(table.Columns, func(c Column) bool { return c.Name == name })
	}
	if n.Add != nil {
		setup = append(setup, b.alterAdd(&table, n.Add)...)
	}
	if table.Declared { // any other comment is not ours to replace
		setup = append(setup, b.remember(&table)...)
	}
	return &Statement{Verb: Define, Target: &table, Setup: setup}
}

func (b *binder) alterAdd(table *Table, added *tsql.TableDefinition) (setup []string) {
	first := len(table.Columns)
	defaults := b.addColumns(table, added)
	b.checkColumnNames(table)
	alter := "ALTER TABLE " + table.SQL
	for _, c := range table.Columns[first:] {
		if c.Identity != nil {
			panic(b.unsupported("Adding an identity column"))
		}
		name := QuoteName(c.Name)
		value := defaults[c.Name]
		column := alter + " ALTER COLUMN " + name
		setup = append(setup, alter+" ADD COLUMN "+name+" "+Storage(c.Type))
		if value != "" {
			setup = append(setup, column+" SET DEFAULT "+value)
		}
		if value != "" && c.NotNull { // otherwise the rows that are there already keep NULL
			setup = append(setup, column+" TYPE "+Storage(c.Type)+" USING "+value)
		}
		if c.NotNull {
			setup = append(setup, column+" SET NOT NULL")
		}
	}
	for _, key := range added.Keys {
		names := columnNames(table, key.Columns)
		table.Keys = append(slices.Clone(table.Keys), Key{Primary: key.Primary, Columns: names})
		setup = append(setup, b.uniqueIndex(table, names))
	}
	return setup
}

func (b *binder) createView(n *tsql.CreateView) *Statement {
	var setup []string
	var view *Table
	if old := must(b.session.Find(n.Name)); n.OrAlter && old != nil && old.View && !old.Virtual {
		setup = []string{"DROP VIEW " + old.SQL}
		view = must(b.session.Place(n.Name))
	} else {
		view = b.place(n.Name)
	}
	if view.Temporary {
		panic(errorf(sqltype.NumberTemporaryView, "\"%s\": Temporary views are not allowed.", view.Name))
	}
	b.stored = true
	with := b.with(n.With)
	r := b.nestedQuery(n.Query, nil).settled()
	view.View = true
	view.Columns = rename(r.columns, view.Name, n.Columns)
	names := mapped(view.Columns, func(c Column) string { return b.newName(c.Name) })
	setup = append(setup, "CREATE VIEW "+view.SQL+" ("+list(names)+") AS "+with+r.sql, b.Remember(view))
	return &Statement{Verb: Define, Target: view, Setup: setup}
}

func (b *binder) drop(n *tsql.Drop) *Statement {
	statement := &Statement{Verb: Define}
	for _, name := range n.Names {
		if n.Object == "SCHEMA" {
			statement.Setup = append(statement.Setup, b.dropSchema(name.Last(), n.IfExists))
			continue
		}
		table := must(b.session.Find(name))
		switch {
		case table == nil && n.IfExists:
			continue
		case table == nil || table.Virtual:
			panic(errorf(sqltype.NumberCannotDrop,
				"Cannot drop the %s '%s', because it does not exist or you do not have permission.", strings.ToLower(n.Object), Dotted(name)))
		case table.object() != n.Object:
			panic(errorf(sqltype.NumberWrongDropKind, "Cannot use DROP %s with '%s'. Use DROP %s.", n.Object, Dotted(name), table.object()))
		}
		statement.Dropped = append(statement.Dropped, table)
		statement.Setup = append(statement.Setup, "DROP "+table.storedObject()+" "+table.SQL)
		statement.Setup = append(statement.Setup, table.sequences(func(i *Identity) string { return "DROP SEQUENCE " + QuoteName(i.Sequence) })...)
	}
	return statement
}

func (b *binder) dropSchema(name string, ifExists bool) string {
	if slices.Contains([]string{"dbo", "sys", "information_schema"}, strings.ToLower(name)) {
		panic(errorf(sqltype.NumberCannotDropSchema, "Cannot drop the schema '%s'.", name))
	}
	if ifExists {
		return "DROP SCHEMA IF EXISTS " + b.newName(name)
	}
	return "DROP SCHEMA " + b.newName(name)
}

func (b *binder) truncateTable(n *tsql.Truncate) *Statement {
	table := b.writable(b.find(n.Name))
	return &Statement{Verb: Define, Target: table, Setup: append([]string{fill(b.truncate, table.SQL)}, table.startSequences()...)}
}
