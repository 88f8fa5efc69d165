package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// grouping moves a block's FROM, WHERE and GROUP BY into a derived table, so that
// calls on its keys and aggregates become calls on plain columns.
type grouping struct {
	query   *query
	block   *block
	keys    []string // of the GROUP BY expressions
	names   map[string]string
	items   []string // the derived table's select list
	changes edits
}

func (q *query) deriveGroups(b *block, s *site) (edits, error) {
	g := &grouping{query: q, block: b, names: map[string]string{}}
	for _, key := range b.sel.GroupBy {
		g.keys = append(g.keys, q.key(unwrap(key)))
	}
	for _, item := range b.sel.Items {
		if star, ok := item.Expr.(*tsql.Star); ok && q.onlyTestsExistence(star) {
			g.changes.replace(star, "1")
		} else if ok {
			return nil, unsupported("%s on groups cannot be planned next to *. List the columns.", s.function.Name)
		}
	}
	var early, late []tsql.Node
	for _, term := range terms(nil, b.sel.Having) {
		if q.encloseCalls(term) {
			late = append(late, term)
		} else {
			early = append(early, term)
		}
	}
	for _, n := range slices.Concat(nodesOf(b.sel.Items), late, nodesOf(b.orderBy())) {
		if err := g.lift(n, false); err != nil {
			return nil, err
		}
	}
	if len(b.sel.GroupBy) == 0 || len(g.items) == 0 {
		g.items = append(g.items, "COUNT_BIG(*) AS "+q.run.newName("key")) // one group stays one row
	}

	tail := ""
	if len(early) > 0 {
		tail = "HAVING " + q.texts(early, " AND ")
	}
	tail += ") AS " + q.run.newName("groups")
	for i, term := range late {
		keyword := " AND "
		if i == 0 {
			keyword = " WHERE "
		}
		tail += keyword + g.changes.within(q.sql, term.Pos())
	}
	g.changes.insert(b.from[0].Pos().Start, "(SELECT "+strings.Join(g.items, ", ")+" FROM ")
	if b.sel.Having != nil {
		g.changes.replace(q.withKeyword(b.sel.Having), tail)
	} else {
		g.changes.insert(b.sel.End, tail)
	}
	return g.changes, q.run.trace("rewrite", "the groups become a derived table")
}

// lift replaces the largest parts of n that the derived table can compute.
// Within a subquery those are only the block's own columns and aggregates.
func (g *grouping) lift(n tsql.Node, inSubquery bool) error {
	q := g.query
	if ref, ok := n.(*tsql.ColumnRef); ok && len(q.columnRefs(ref)) == 0 {
		return nil
	}
	if e, ok := n.(tsql.Expr); ok && !tsql.IsCondition(e) {
		whole, err := g.computes(e, inSubquery)
		if whole || err != nil {
			g.replace(e)
			return err
		}
	}
	for _, child := range children(n) {
		if err := g.lift(child, inSubquery || isQuery(n)); err != nil {
			return err
		}
	}
	return nil
}

// computes reports whether the derived table should compute all of e.
func (g *grouping) computes(e tsql.Expr, inSubquery bool) (bool, error) {
	q := g.query
	if _, isStar := e.(*tsql.Star); isStar {
		return false, nil
	}
	if !inSubquery && (q.isAggregate(e) || slices.Contains(g.keys, q.key(e))) {
		return true, nil
	}
	if inSubquery && !q.isColumn(e) && !q.isAggregate(e) || q.encloseCalls(e) || containsDirectly(e, isWindow) {
		return false, nil
	}
	reads, err := q.outerSources(e)
	own := len(ownedBy(g.block, reads))
	if inSubquery {
		return own > 0 && own == len(reads), err
	}
	return own > 0 || containsDirectly(e, q.isAggregate), err
}

func (g *grouping) replace(e tsql.Expr) {
	q := g.query
	name, ok := g.names[q.key(e)]
	if !ok {
		name = q.run.newName("key")
		g.names[q.key(e)] = name
		g.items = append(g.items, q.text(e)+" AS "+name)
	}
	// An item keeps its name, or its lack of one.
	if item, ok := q.parents[e].(*tsql.SelectItem); ok && item.Alias == nil && item.Variable == nil {
		if output := outputName(item); output != "" {
			name += " AS " + tsql.QuoteName(output)
		} else if !g.block.sel.Distinct {
			name = "CASE WHEN " + alwaysTrue + " THEN " + name + " END"
		}
	}
	g.changes.replace(e, name)
}
