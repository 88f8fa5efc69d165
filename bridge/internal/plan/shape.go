package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// shape returns a span's text with a typed NULL for each call, which the back end
// can check and describe with nothing fitted.
func (q *query) shape(span tsql.Span) string { return q.shapeEdits(span).within(q.sql, span) }

func (q *query) shapeEdits(span tsql.Span) (changes edits) {
	end := span.Start
	for _, s := range q.sites {
		if s.node.Start < end || !span.Contains(s.replaced().Pos()) {
			continue
		}
		end = s.node.End
		if s.table == nil {
			changes.replace(s.node, q.typedNull(s.leaves, s.function.Result))
			continue
		}
		items := make([]string, len(s.function.Columns))
		leaves := s.leaves
		for i, name := range s.columnNames() {
			items[i] = q.typedNull(leaves, s.function.Columns[i].Type) + " AS " + tsql.QuoteName(name)
			leaves = nil
		}
		alias := tsql.QuoteName(s.source().name)
		changes.replace(s.table, fmt.Sprintf("(SELECT %s) AS %s", strings.Join(items, ", "), alias))
	}
	return changes
}

// typedNull mentions the arguments, so that they are checked and GROUP BY sees no constant.
func (q *query) typedNull(leaves []tsql.Node, t sqltype.Type) string {
	null := fmt.Sprintf("CAST(NULL AS %s)", t)
	if len(leaves) == 0 {
		return null
	}
	tests := make([]string, len(leaves))
	for i, leaf := range leaves {
		tests[i] = "(" + q.shape(leaf.Pos()) + ") IS NULL"
	}
	return "CASE WHEN " + strings.Join(tests, " AND ") + " THEN " + null + " END"
}

// prepareToStage has the back end check the query, so that a misspelt name fails
// now rather than after a long fit.
func (r *run) prepareToStage(q *query) error {
	if r.validated {
		return nil
	}
	r.validated = true
	if b := q.mainBlock(); b != nil && q.main.Offset == nil && !assignsVariables(b.sel) {
		changes := q.shapeEdits(q.main.Span)
		if b.sel.Top != nil {
			changes.replace(b.sel.Top, "TOP 0")
		} else {
			changes.insert(b.sel.Items[0].Start, "TOP 0 ")
		}
		if b.sel.Into != nil {
			changes.replace(q.withKeyword(b.sel.Into), "")
		}
		sql := q.standalone(changes.within(q.sql, q.main.Span), []tsql.Node{q.main})
		// IDENTITY() is valid only with the INTO that the check leaves out.
		if !b.uses(func(n tsql.Node) bool { return callsBuiltIn(n, "IDENTITY") || isOpaque(n) && !q.isOurs(n) }) {
			if _, err := r.fetch("check", sql); err != nil {
				return err
			}
		}
	}
	return r.liftSettings()
}

func (q *query) isOurs(n tsql.Node) bool {
	call, ok := n.(*tsql.Call)
	return ok && q.functions[call.Start] != nil
}

func assignsVariables(sel *tsql.Select) bool {
	return slices.ContainsFunc(sel.Items, func(item *tsql.SelectItem) bool { return item.Variable != nil })
}
