package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// change is the rows that an UPDATE or DELETE is to change.
type change struct {
	target *source
	scope  *scope
	from   string
	where  string
	limit  string
}

// direct reports whether the statement can be written without row IDs.
func (c change) direct() bool { return len(c.scope.sources) == 1 && c.limit == "" }

func (b *binder) change(target *tsql.NamedTable, from []tsql.Table, where tsql.Expr, top *tsql.Top) change {
	all := b.from(from, nil)
	c := change{target: b.targetAmong(target, all.sources), from: all.sql, limit: b.writeLimit(top)}
	if c.target == nil {
		own := b.namedTable(target)
		c.target = own.sources[0]
		all.sources = append(own.sources, all.sources...)
		c.from = strings.TrimSuffix(own.sql+", "+all.sql, ", ")
	}
	b.writable(c.target.table)
	c.scope = &scope{sources: all.sources}
	c.where = clause("WHERE", b.filter(where, c.scope))
	return c
}

// targetAmong finds the target in the FROM clause, by alias or else by table.
func (b *binder) targetAmong(target *tsql.NamedTable, sources []*source) *source {
	if i := slices.IndexFunc(sources, func(s *source) bool { return s.answersTo(target.Name.Parts) }); i >= 0 {
		return sources[i]
	}
	table := must(b.session.Find(target.Name))
	var found *source
	for _, s := range sources {
		if table == nil || s.table == nil || s.table.SQL != table.SQL {
			continue
		}
		if found != nil {
			panic(errorf(sqltype.NumberAmbiguousTable, "The table '%s' is ambiguous.", Dotted(target.Name)))
		}
		found = s
	}
	return found
}

// byRowID selects values with the IDs of the rows to change, one row for each. It
// returns them as a FROM item and a condition on the table, which it calls alias.
func (b *binder) byRowID(c change, values []string, alias string, statement *Statement) (from string, selected []string, where string) {
	table := c.target.table
	var ids []string
	for _, name := range b.rowID {
		if table.Column(name) >= 0 {
			panic(b.unsupported("UPDATE or DELETE with FROM or TOP on a table with a column named " + name))
		}
		ids = append(ids, c.target.alias+"."+name)
	}
	if b.lockTable != "" && !table.Temporary {
		statement.Setup = []string{fill(b.lockTable, table.SQL)}
	}
	items := mapped(append(values, ids...), func(sql string) output { return output{expr: expr{sql: sql}} })
	r := block{items, " FROM " + c.from + c.where}.relation()
	r.sql = "SELECT DISTINCT ON (" + list(ids) + ")" + strings.TrimPrefix(r.sql, "SELECT") + c.limit
	rows := b.wrap(r)
	selected = mapped(rows.items, func(item output) string { return item.sql })
	matches := make([]string, len(ids))
	for i, name := range b.rowID {
		matches[i] = alias + "." + name + " = " + selected[len(values)+i]
	}
	return strings.TrimPrefix(rows.from, " FROM "), selected[:len(values)], " WHERE " + strings.Join(matches, " AND ")
}

func (b *binder) update(n *tsql.Update) *Statement {
	b.queryOptions(n.Option)
	with := b.with(n.With)
	c := b.change(n.Target, n.From, n.Where, n.Top)
	table := c.target.table
	var names, defaults, values []string
	seen := map[string]bool{}
	for _, set := range n.Set {
		column, value := b.setItem(set, c)
		if seen[column.Name] {
			panic(repeatedColumn(column.Name))
		}
		seen[column.Name] = true
		if value == "" {
			defaults = append(defaults, QuoteName(column.Name)+" = DEFAULT")
		} else {
			names = append(names, QuoteName(column.Name))
			values = append(values, value)
		}
	}
	statement := &Statement{Verb: Update, Target: table}
	alias := c.target.alias
	from := ""
	where := c.where
	if !c.direct() {
		alias = b.alias()
		from, values, where = b.byRowID(c, values, alias, statement)
	}
	for i := range names {
		names[i] += " = " + values[i]
	}
	statement.SQL = with + "UPDATE " + table.SQL + " AS " + alias + " SET " + list(append(names, defaults...)) + clause("FROM", from) + where
	return statement.returning(b.outputClause(n.Output, "inserted", table, ""))
}

// setItem translates one item of SET. The value is empty for DEFAULT.
func (b *binder) setItem(set *tsql.Assignment, c change) (Column, string) {
	if set.Variable != nil {
		panic(b.unsupported("Assigning to a variable in UPDATE"))
	}
	table := c.target.table
	i := table.Column(set.Column.Last())
	if i < 0 {
		panic(invalidColumn(set.Column.Last()))
	}
	qualifier := set.Column.Parts[:len(set.Column.Parts)-1]
	if !c.target.answersTo(qualifier) && !strings.EqualFold(qualifier[len(qualifier)-1].Name, table.Name) {
		panic(errorf(sqltype.NumberUnboundIdentifier, "The multi-part identifier \"%s\" could not be bound.", Dotted(set.Column)))
	}
	column := table.Columns[i]
	if column.Identity != nil {
		panic(errorf(sqltype.NumberIdentityUpdate, "Cannot update identity column '%s'.", column.Name))
	}
	if _, isDefault := set.Value.(*tsql.Default); isDefault {
		return column, ""
	}
	value := b.scalar(set.Value, c.scope)
	if set.Op != "=" {
		value = b.arithmetic(strings.TrimSuffix(set.Op, "="), c.target.columns[i].expr, value)
	}
	return column, b.assign(value, table, column)
}

func (b *binder) delete(n *tsql.Delete) *Statement {
	b.queryOptions(n.Option)
	with := b.with(n.With)
	c := b.change(n.Target, n.From, n.Where, n.Top)
	table := c.target.table
	statement := &Statement{Verb: Delete, Target: table}
	alias := c.target.alias
	using := ""
	where := c.where
	if !c.direct() {
		alias = b.alias()
		using, _, where = b.byRowID(c, nil, alias, statement)
	}
	statement.SQL = with + "DELETE FROM " + table.SQL + " AS " + alias + clause("USING", using) + where
	return statement.returning(b.outputClause(n.Output, "deleted", table, ""))
}
