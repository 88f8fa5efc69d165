package plan

import (
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// pushFilters moves terms of a WHERE into a derived table or CTE that has calls,
// so that SELECT * FROM (... call ...) AS t WHERE objID = 5 fits one row.
func (q *query) pushFilters() (edits, error) {
	for _, b := range q.blocks {
		for _, s := range b.sources {
			inner := q.transparentBlock(s)
			if b.where == nil || inner == nil || !q.hasCalls(inner.query) {
				continue
			}
			if changes, err := q.pushInto(b, s, inner); len(changes) > 0 || err != nil {
				return changes, err
			}
		}
	}
	return nil, nil
}

// transparentBlock returns the block behind a source, if dropping rows of that
// block's FROM only drops the matching rows of the outer block's.
func (q *query) transparentBlock(s *source) *block {
	var inner *tsql.Query
	switch t := s.table.(type) {
	case *tsql.DerivedTable:
		inner = t.Query
	case *tsql.NamedTable:
		if cte := q.cteNamed(t.Name); cte != nil && len(q.usesOf(cte)) == 1 {
			inner = cte.Query
		}
	}
	if inner == nil || s.block.pivoted || !s.block.preserved(s.table) {
		return nil
	}
	b := q.blockOf[inner.Body]
	if b == nil || len(b.from) == 0 || b.sel.Top != nil || !q.rowWise(b) {
		return nil
	}
	return b
}

func (q *query) usesOf(cte *tsql.CTE) (uses []*tsql.NamedTable) {
	tsql.Walk(q.statement, func(n tsql.Node) bool {
		if table, ok := n.(*tsql.NamedTable); ok && q.cteNamed(table.Name) == cte {
			uses = append(uses, table)
		}
		return true
	})
	return uses
}

func (q *query) pushInto(b *block, s *source, inner *block) (changes edits, err error) {
	names, err := q.columns(s)
	if err != nil {
		return nil, err
	}
	outputs, err := q.outputs(inner)
	if err != nil || len(outputs) != len(names) {
		return nil, err
	}
	moved := ""
	for _, term := range terms(nil, b.where) {
		text, err := q.restate(term, s, names, outputs)
		if err != nil {
			return nil, err
		}
		if text != "" {
			moved += " AND " + text
			changes.replace(term, alwaysTrue)
		}
	}
	if moved == "" {
		return nil, nil
	}
	if inner.where == nil {
		changes.insert(inner.sel.End, " WHERE "+moved[len(" AND "):])
	} else {
		changes.insert(inner.where.Pos().Start, "(")
		changes.insert(inner.sel.End, ")"+moved)
	}
	return changes, q.run.trace("rewrite", "a filter moves into "+tsql.QuoteName(s.name))
}

// restate returns a term in the words of the block behind s, or "" if it cannot move there.
func (q *query) restate(term tsql.Expr, s *source, names []string, outputs []output) (string, error) {
	immovable := func(n tsql.Node) bool { return isQuery(n) || isVolatile(n) || isOpaque(n) || q.isOurs(n) }
	refs := q.columnRefs(term)
	if len(refs) == 0 || contains(term, immovable) {
		return "", nil
	}
	var changes edits
	for _, ref := range refs {
		from, err := q.resolve(ref)
		position := indexOfColumn(names, ref.Name.Last())
		if err != nil || from != s || position < 0 {
			return "", err
		}
		switch o := outputs[position]; {
		case o.item == nil && o.source.name != "":
			changes.replace(ref, qualified(o.source, o.name))
		case o.item == nil || contains(o.item.Expr, immovable):
			return "", nil
		case contains(o.item.Expr, isCollate) && contains(term, isCollate): // the term's collation would no longer win
			return "", nil
		default:
			changes.replace(ref, "("+q.text(o.item.Expr)+")")
		}
	}
	return changes.within(q.sql, term.Pos()), nil
}

// drivesRowsOf reports whether b is top, or lies behind its sources by transparent blocks alone.
func (q *query) drivesRowsOf(top, b *block) bool {
	return b == top || slices.ContainsFunc(top.sources, func(s *source) bool {
		inner := q.transparentBlock(s)
		return inner != nil && q.drivesRowsOf(inner, b)
	})
}
