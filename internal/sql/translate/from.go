package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// tables is a translated FROM clause, or a part of one.
type tables struct {
	sql     string
	sources []*source
	joined  bool // needs parentheses on the right of a join
	derived bool // may be LATERAL
}

var joinKeywords = map[tsql.JoinKind]string{
	tsql.InnerJoin: "JOIN", tsql.LeftJoin: "LEFT JOIN", tsql.RightJoin: "RIGHT JOIN", tsql.FullJoin: "FULL JOIN",
	tsql.CrossJoin: "CROSS JOIN", tsql.CrossApply: "CROSS JOIN", tsql.OuterApply: "LEFT JOIN",
}

func (b *binder) from(nodes []tsql.Table, parent *scope) tables {
	var all tables
	all.sql = list(mapped(nodes, func(node tsql.Table) string {
		t := b.tables(node, parent)
		all.sources = append(all.sources, t.sources...)
		checkTables(len(all.sources))
		return t.sql
	}))
	for i, s := range all.sources {
		if slices.ContainsFunc(all.sources[:i], s.clashesWith) {
			panic(errorf(sqltype.NumberDuplicateExposedName,
				"Two objects in the FROM clause have the same exposed name \"%s\". Use correlation names to distinguish them.", s.name))
		}
	}
	return all
}

func (s *source) clashesWith(other *source) bool {
	inTwoSchemas := !s.aliased && !other.aliased && s.table != nil && other.table != nil && s.table.Schema != other.table.Schema
	return strings.EqualFold(s.name, other.name) && !inTwoSchemas
}

func (b *binder) tables(node tsql.Table, parent *scope) tables {
	switch n := node.(type) {
	case *tsql.NamedTable:
		return b.namedTable(n)
	case *tsql.DerivedTable:
		return b.derivedTable(b.nestedQuery(n.Query, parent), "", n.Alias)
	case *tsql.ValuesTable:
		s := &scope{parent: parent}
		rows := mapped(n.Rows, func(row []tsql.Expr) []expr { return b.scalars(row, s) })
		return b.derivedTable(b.values(rows), "", n.Alias)
	case *tsql.FunctionTable:
		return b.derivedTable(b.tableFunction(n.Call, &scope{parent: parent}), n.Call.Name.Last(), n.Alias)
	case *tsql.ParenTable:
		return b.tables(n.Inner, parent)
	case *tsql.Join:
		return b.join(n, parent)
	}
	panic(b.unsupported("The table source " + b.excerpt(node)))
}

func (b *binder) join(n *tsql.Join, parent *scope) tables {
	left := b.tables(n.Left, parent)
	lateral := n.Kind == tsql.CrossApply || n.Kind == tsql.OuterApply
	visible := parent
	if lateral {
		visible = &scope{parent: parent, sources: left.sources}
	}
	right := b.tables(n.Right, visible)
	switch {
	case right.joined:
		right.sql = "(" + right.sql + ")"
	case lateral && right.derived:
		right.sql = "LATERAL " + right.sql
	}
	both := tables{sources: slices.Concat(left.sources, right.sources), joined: true}
	checkTables(len(both.sources))
	on := b.conjunction(n.On, &scope{parent: parent, sources: both.sources}, true)
	if n.Kind == tsql.OuterApply {
		on = "TRUE"
	}
	if joinKeywords[n.Kind] != "JOIN" && on != "" {
		for _, s := range both.sources {
			for i := range s.columns {
				s.columns[i].notNull = false
			}
		}
	}
	both.sql = left.sql + " " + joinKeywords[n.Kind] + " " + right.sql + clause("ON", on)
	return both
}

func (b *binder) find(name *tsql.Name) *Table {
	table := must(b.session.Find(name))
	if table == nil {
		panic(invalidObject(name))
	}
	if b.stored && (table.Temporary || table.Virtual) {
		panic(b.unsupported("A view of a temporary table or system view"))
	}
	return table
}

func invalidObject(name *tsql.Name) failure {
	return errorf(sqltype.NumberInvalidObject, "Invalid object name '%s'.", Dotted(name))
}

func (b *binder) namedTable(n *tsql.NamedTable) tables {
	if present(n.Sample) {
		panic(b.unsupported("TABLESAMPLE"))
	}
	s := &source{name: n.Name.Last(), alias: b.alias()}
	if n.Alias != nil {
		s.name = n.Alias.Name.Name
		s.aliased = true
	}
	s.cte = b.commonTable(n.Name.Last())
	if s.cte != nil && len(n.Name.Parts) == 1 {
		b.groupings = max(b.groupings, s.cte.groupings)
		s.columns = relation{columns: s.cte.columns}.outputs(s.alias)
		return tables{sql: s.cte.alias + " AS " + s.alias, sources: []*source{s}}
	}
	s.cte = nil
	s.table = b.find(n.Name)
	if s.table.Virtual {
		r := b.virtualTable(s.table)
		b.spend(len(r.sql))
		s.columns = r.outputs(s.alias)
		return tables{sql: "(" + r.sql + ") AS " + s.alias, sources: []*source{s}}
	}
	if len(s.table.Columns) == 0 {
		panic(errorf(sqltype.NumberViewBindingFailed,
			"Could not use view '%s' because of binding errors: a table or column that it reads is gone.", Dotted(n.Name)))
	}
	s.columns = tableOutputs(s.table, s.alias+".")
	return tables{sql: s.table.SQL + " AS " + s.alias, sources: []*source{s}}
}

func tableOutputs(table *Table, prefix string) []output {
	return mapped(table.Columns, func(c Column) output {
		e := expr{sql: prefix + QuoteName(c.Name), typ: c.Type, notNull: c.NotNull, numbered: c.Identity != nil, collation: label{Collation: c.Collation}}
		if c.Read != "" {
			e.sql = fill(c.Read, e.sql)
			e.notNull = false
		}
		return output{c.Name, e}
	})
}

func (b *binder) virtualTable(table *Table) (r relation) {
	if table.Definition == "" {
		rows := b.virtualRows(table)
		b.maxSize += 4 * len(rows)
		return relation{sql: rows, columns: table.Columns}
	}
	b.within(table.Definition, func() {
		r = b.query(must(tsql.Parse(table.Definition))[0].(*tsql.SelectStatement).Query, nil).settled()
	})
	return r
}

func (b *binder) virtualRows(table *Table) string {
	if len(table.Rows) == 0 {
		nulls := mapped(table.Columns, func(c Column) output { return output{expr: b.null(c.Type)} })
		return block{items: nulls, from: " WHERE FALSE"}.relation().sql
	}
	return b.valuesList(mapped(table.Rows, func(row []sqltype.Value) []string { return mapped(row, b.spell) }))
}

func (b *binder) derivedTable(r relation, name string, alias *tsql.Alias) tables {
	var names []*tsql.Ident
	if alias != nil {
		name = alias.Name.Name
		names = alias.Columns
	}
	r.columns = rename(r.settled().columns, name, names)
	s := &source{name: name, aliased: true, alias: b.alias()}
	s.columns = r.outputs(s.alias)
	return tables{sql: "(" + r.sql + ") AS " + s.alias, sources: []*source{s}, derived: true}
}

// values translates a table value constructor.
func (b *binder) values(rows [][]expr) relation {
	columns := make([]Column, len(rows[0]))
	for _, row := range rows {
		if len(row) != len(columns) {
			panic(errorf(sqltype.NumberUnevenValuesRows,
				"The number of columns for each row in a table value constructor must be the same."))
		}
	}
	for i := range columns {
		for j, e := range b.unify(mapped(rows, func(row []expr) expr { return row[i] })) {
			rows[j][i] = e
			columns[i].Type = e.typ
			columns[i].weight = weighed(e.sql)
			columns[i].Collation = e.collation.Collation
		}
	}
	return relation{sql: b.valuesList(mapped(rows, sqlOf)), columns: columns}
}

func (b *binder) valuesList(rows [][]string) string {
	names := make([]string, len(rows[0]))
	for i := range names {
		names[i] = columnAlias(i)
	}
	return fill("SELECT * FROM (VALUES $1) AS $2($3)", tuples(rows), b.alias(), list(names))
}

func tuples(rows [][]string) string {
	return list(mapped(rows, func(row []string) string { return "(" + list(row) + ")" }))
}

func (b *binder) tableFunction(call *tsql.Call, s *scope) relation {
	if search, ok := skySearches[strings.ToUpper(call.Name.Last())]; ok {
		return b.searchSky(search, call, s)
	}
	name := strings.ToUpper(Dotted(call.Name))
	var rows string
	var t sqltype.Type
	var collation label
	switch name {
	case "STRING_SPLIT":
		checkArgumentCount(name, len(call.Args), 2, 2)
		text := b.asString(b.scalar(call.Args[0], s))
		separator := b.asString(b.scalar(call.Args[1], s))
		rows = fill(b.split, text.sql, separator.sql)
		t = typerule.Varying(text.typ)
		collation = text.collation
	case "GENERATE_SERIES":
		checkArgumentCount(name, len(call.Args), 2, 3)
		args := b.unify(b.scalars(call.Args, s))
		t = args[0].typ
		if !t.Kind.IsInteger() {
			panic(b.unsupported("GENERATE_SERIES of " + t.Kind.String()))
		}
		bounds := mapped(args, func(e expr) string { return cast(e.sql, typeBigInt) })
		if len(bounds) == 2 {
			bounds = append(bounds, fill("CASE WHEN $1 > $2 THEN -1 ELSE 1 END", bounds...))
		}
		rows = "generate_series(" + list(bounds) + ")"
	default:
		panic(invalidObject(call.Name))
	}
	alias := b.alias()
	value := output{"value", expr{sql: cast(alias+".v", t), typ: t, collation: collation}}
	return block{[]output{value}, " FROM " + rows + " AS " + alias + "(v)"}.relation()
}
