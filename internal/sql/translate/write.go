package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func (b *binder) writable(table *Table) *Table {
	switch {
	case table == nil:
		panic(b.unsupported("Writing through a common table expression or derived table"))
	case table.Virtual:
		panic(errorf(sqltype.NumberCatalogUpdate, "Ad hoc updates to system catalogs are not allowed."))
	case table.View:
		panic(b.unsupported("Writing through the view '" + table.Name + "'"))
	}
	return table
}

func (b *binder) selectInto(with string, r relation, name *tsql.Name) *Statement {
	table := b.place(name)
	table.Columns = r.columns
	statement := &Statement{Verb: SelectInto, Target: table, Setup: b.defineTable(table, nil)}
	statement.SQL = with + b.insertRows(table, table.Columns, r, "")
	return statement
}

func (b *binder) insert(n *tsql.Insert) *Statement {
	b.queryOptions(n.Option)
	with := b.with(n.With)
	table := b.writable(b.namedTable(n.Target).sources[0].table)
	columns := must(table.InsertColumns(mapped(n.Columns, func(c *tsql.Ident) string { return c.Name })))
	b.checkIdentityInsert(table, columns)
	checkWidth := func(width int) {
		switch {
		case width == len(columns):
		case len(n.Columns) == 0:
			panic(errorf(sqltype.NumberInsertDoesNotMatchTable,
				"Column name or number of supplied values does not match table definition."))
		case width < len(columns):
			panic(errorf(sqltype.NumberTooFewInsertValues, "There are more columns in the INSERT statement than values supplied."))
		default:
			panic(errorf(sqltype.NumberTooManyInsertValues, "There are fewer columns in the INSERT statement than values supplied."))
		}
	}
	statement := &Statement{Verb: Insert, Target: table}
	switch {
	case n.Exec != nil:
		panic(b.unsupported("INSERT ... EXEC of text"))
	case n.Query != nil:
		r := b.query(n.Query, nil)
		checkWidth(len(r.columns))
		statement.SQL = with + b.insertRows(table, columns, r, b.writeLimit(n.Top))
	case n.Top != nil:
		panic(b.unsupported("INSERT TOP with VALUES"))
	case n.Rows != nil:
		for _, row := range n.Rows {
			checkWidth(len(row))
		}
		statement.SQL = with + b.insertValues(table, columns, n.Rows)
	default:
		statement.SQL = b.insertValues(table, columns, [][]tsql.Expr{mapped(columns, func(Column) tsql.Expr { return &tsql.Default{} })})
	}
	returned := b.outputClause(n.Output, "inserted", table, "")
	if i := slices.IndexFunc(table.Columns, isIdentity); i >= 0 {
		statement.Identity = true
		returned = append(returned, output{expr: b.implicit(tableOutputs(table, "")[i].expr, typeBigInt)})
	}
	return statement.returning(returned)
}

func (b *binder) checkIdentityInsert(table *Table, columns []Column) {
	given := slices.ContainsFunc(columns, isIdentity)
	switch on := b.session.InsertsIdentity(table); {
	case given && !on:
		panic(errorf(sqltype.NumberIdentityInsertOff,
			"Cannot insert explicit value for identity column in table '%s' when IDENTITY_INSERT is set to OFF.", table.Name))
	case on && !given:
		panic(errorf(sqltype.NumberIdentityValueRequired,
			"Explicit value must be specified for identity column in table '%s', in a column list, when IDENTITY_INSERT is set to ON.", table.Name))
	}
}

// InsertColumns resolves an INSERT's column list, which may be empty.
func (t *Table) InsertColumns(names []string) ([]Column, error) {
	if len(names) == 0 {
		return slices.DeleteFunc(slices.Clone(t.Columns), isIdentity), nil
	}
	columns := make([]Column, len(names))
	seen := map[int]bool{}
	for i, name := range names {
		j := t.Column(name)
		switch {
		case j < 0:
			return nil, invalidColumn(name).err
		case seen[j]:
			return nil, repeatedColumn(name).err
		}
		columns[i] = t.Columns[j]
		seen[j] = true
	}
	return columns, nil
}

func repeatedColumn(name string) failure {
	return errorf(sqltype.NumberColumnAssignedTwice,
		"The column name '%s' is specified more than once in the SET clause or column list of an INSERT.", name)
}

// InsertInto begins an INSERT of the given columns. It also names any identity
// column that the database does not fill itself, and returns the value that goes last for it.
func (d *Dialect) InsertInto(table *Table, columns []Column) (sql string, generated []string) {
	names := mapped(columns, func(c Column) string { return QuoteName(c.Name) })
	for _, c := range table.Columns {
		if c.Identity != nil && c.Identity.Sequence != "" && !slices.ContainsFunc(columns, isIdentity) {
			names = append(names, QuoteName(c.Name))
			generated = []string{"nextval(" + d.Quote(c.Identity.Sequence) + ")"}
		}
	}
	if len(names) == 0 {
		return "INSERT INTO " + table.SQL, []string{"DEFAULT"}
	}
	return "INSERT INTO " + table.SQL + " (" + list(names) + ")", generated
}

func (b *binder) insertRows(table *Table, columns []Column, r relation, limit string) string {
	insert, generated := b.InsertInto(table, columns)
	rows := b.wrap(r)
	values := make([]string, len(columns))
	for i, column := range columns {
		values[i] = b.assign(rows.items[i].expr, table, column)
	}
	return insert + " SELECT " + list(append(values, generated...)) + rows.from + limit
}

func (b *binder) insertValues(table *Table, columns []Column, rows [][]tsql.Expr) string {
	insert, generated := b.InsertInto(table, columns)
	return insert + " VALUES " + tuples(mapped(rows, func(row []tsql.Expr) []string {
		values := make([]string, len(row))
		for i, node := range row {
			values[i] = "DEFAULT"
			if _, isDefault := node.(*tsql.Default); !isDefault {
				values[i] = b.assign(b.scalar(node, &scope{}), table, columns[i])
			}
		}
		return append(values, generated...)
	}))
}

func (b *binder) writeLimit(top *tsql.Top) string {
	switch {
	case top == nil:
		return ""
	case top.Percent:
		panic(b.unsupported("TOP PERCENT in INSERT, UPDATE or DELETE"))
	}
	return " LIMIT " + b.rowCount(top.Count, &scope{})
}

// outputClause translates an OUTPUT clause that reads only the given version of the rows.
func (b *binder) outputClause(span tsql.Span, version string, table *Table, prefix string) []output {
	if !present(span) {
		return nil
	}
	inner := *b
	inner.source = "SELECT" + span.Text(b.source)[len("OUTPUT"):]
	var n *tsql.Select
	if parsed, err := tsql.Parse(inner.source); err == nil && len(parsed) == 1 {
		n = firstSelect(parsed[0].(*tsql.SelectStatement).Query.Body)
	}
	if n == nil || n.Into != nil {
		panic(b.unsupported("OUTPUT ... INTO"))
	}
	if contains(n, func(node tsql.Node) bool {
		ref, ok := node.(*tsql.ColumnRef)
		return spansRows(node) || ok && len(ref.Name.Parts) > 1 && !strings.EqualFold(ref.Name.Parts[0].Name, version)
	}) {
		panic(b.unsupported("OUTPUT of anything but the " + version + " row"))
	}
	return inner.selectItems(n.Items, &scope{sources: []*source{{name: version, columns: tableOutputs(table, prefix)}}})
}

func (s *Statement) returning(items []output) *Statement {
	if len(items) > 0 {
		r := block{items: items}.relation().settled()
		s.SQL = s.SQL + " RETURNING" + strings.TrimPrefix(r.sql, "SELECT")
		s.Columns = r.columns
	}
	return s
}
