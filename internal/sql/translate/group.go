package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// grouping is a GROUP BY. It becomes a derived table of keys and aggregates, so
// that the rest of the query needs no expression that the database must match with a key.
type grouping struct {
	alias   string
	rows    *scope // what is grouped
	keys    []groupKey
	columns []string // of the derived table
	groupBy string
	// computed is set when a key is more than a column.
	computed bool
}

type groupKey struct {
	input  expr // in terms of the rows
	output expr // in terms of the derived table
}

// groupBy returns nil for a query that does not aggregate.
func (b *binder) groupBy(n *tsql.Select, order []*tsql.OrderItem, rows *scope) *grouping {
	if len(n.GroupBy) == 0 && n.Having == nil &&
		!slices.ContainsFunc(n.Items, func(item *tsql.SelectItem) bool { return hasAggregate(item.Expr) }) &&
		!slices.ContainsFunc(order, func(item *tsql.OrderItem) bool { return hasAggregate(item.Expr) }) {
		return nil
	}
	checkKeys("GROUP BY", len(n.GroupBy))
	g := &grouping{alias: b.alias(), rows: rows}
	keys := func(nodes []tsql.Expr, subtotals bool) string {
		return list(mapped(nodes, func(node tsql.Expr) string { return b.addKey(g, node, subtotals) }))
	}
	if n.GroupWith != "" {
		g.groupBy = n.GroupWith + "(" + keys(n.GroupBy, true) + ")"
		return g
	}
	g.groupBy = list(mapped(n.GroupBy, func(node tsql.Expr) string {
		if call, ok := node.(*tsql.Call); ok && (builtinName(call) == "ROLLUP" || builtinName(call) == "CUBE") {
			return builtinName(call) + "(" + keys(call.Args, true) + ")"
		}
		return b.addKey(g, node, false)
	}))
	return g
}

func (b *binder) addKey(g *grouping, node tsql.Expr, subtotals bool) string {
	if !simple(node) {
		panic(errorf(sqltype.NumberAggregateInGroupBy,
			"Cannot use an aggregate or a subquery in an expression used for the group by list of a GROUP BY clause."))
	}
	uses := g.rows.uses
	input := b.scalar(node, g.rows)
	if g.rows.uses == uses {
		panic(errorf(sqltype.NumberGroupByWithoutColumn,
			"Each GROUP BY expression must contain at least one column that is not an outer reference."))
	}
	if _, isColumn := unparen(node).(*tsql.ColumnRef); !isColumn {
		g.computed = true
	}
	shown := b.representative(input)
	if subtotals && shown != input.sql {
		shown = fill("CASE WHEN GROUPING($1) = 0 THEN $2 END", b.key(input), shown)
	}
	g.keys = append(g.keys, groupKey{input, expr{sql: g.column(shown), typ: input.typ}})
	return b.key(input)
}

// column adds a key or an aggregate to the derived table, and returns its name there.
func (g *grouping) column(sql string) string {
	i := slices.Index(g.columns, sql)
	if i < 0 {
		i = len(g.columns)
		g.columns = append(g.columns, sql)
	}
	return g.alias + "." + columnAlias(i)
}

func (g *grouping) key(input expr) (expr, bool) {
	for _, key := range g.keys {
		if key.input.sql == input.sql {
			return key.output.collatedAs(input), true
		}
	}
	return expr{}, false
}

// groupKey recognises an expression that the query groups by.
func (b *binder) groupKey(node tsql.Expr, s *scope) (expr, bool) {
	if s.group == nil || !s.group.computed || !simple(node) {
		return expr{}, false
	}
	return s.group.key(b.scalar(node, s.group.rows))
}

// from returns the FROM clause that reads the groups of the given rows.
func (g *grouping) from(rows string) string {
	if len(g.columns) == 0 {
		g.column("count(*)")
	}
	groups := block{from: rows + clause("GROUP BY", g.groupBy)}
	for _, sql := range g.columns {
		groups.items = append(groups.items, output{expr: expr{sql: sql}})
	}
	return " FROM (" + groups.relation().sql + ") AS " + g.alias
}

// builtinName returns the upper-case name of a call, or nothing if it has a schema.
func builtinName(call *tsql.Call) string {
	if len(call.Name.Parts) > 1 {
		return ""
	}
	return strings.ToUpper(call.Name.Last())
}

func isAggregate(node tsql.Node) bool {
	call, ok := node.(*tsql.Call)
	return ok && call.Over == nil && slices.Contains(aggregateNames, builtinName(call))
}

// contains looks for a node in an expression, but not inside its subqueries.
func contains(root tsql.Node, wanted func(tsql.Node) bool) (found bool) {
	tsql.Walk(root, func(n tsql.Node) bool {
		found = found || wanted(n)
		_, isQuery := n.(*tsql.Query)
		return !found && !isQuery
	})
	return found
}

func hasAggregate(node tsql.Expr) bool { return contains(node, isAggregate) }

// simple reports whether an expression depends on one row alone.
func simple(node tsql.Expr) bool { return !contains(node, spansRows) }

func spansRows(node tsql.Node) bool {
	switch n := node.(type) {
	case *tsql.Query:
		return true
	case *tsql.Call:
		return n.Over != nil || isAggregate(n)
	}
	return false
}
