package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// hoistToStream moves calls out of derived tables, if the statement then streams:
//
//	SELECT v.z FROM (SELECT fit(r) AS z FROM g) AS v  →  SELECT fit(v.a) AS z FROM (SELECT r AS a FROM g) AS v
//
// The derived table stays, so that no name changes its meaning.
func (r *run) hoistToStream(q *query) (streams bool, err error) {
	original := r.sql
	defer func() {
		if !streams {
			r.sql = original
		}
	}()
	for range maxTurns {
		if err := r.ctx.Err(); err != nil {
			return false, err
		}
		changes, err := q.hoistOnce()
		if err != nil {
			return false, err
		}
		if len(changes) == 0 {
			break
		}
		r.sql = changes.apply(q.sql)
		q, err = analyse(r)
		if err != nil {
			return false, err
		}
	}
	if r.sql == original {
		return false, nil
	}
	if len(q.sites) > 0 {
		if p, err := q.streamPlan(); p == nil || err != nil {
			return false, err
		}
	}
	return true, r.trace("rewrite", "calls move to the outer select list")
}

// hoisting moves the calls of one derived table into the block that reads it.
type hoisting struct {
	*query
	source *source
	inner  *block
	table  *site // the inner block's table function, if any

	tableAlias string
	columns    []string       // the table function's, under that alias
	names      []string       // of the derived table's columns
	hoisted    map[int]string // the outer block's expression for a column, by its position
	items      []string       // the new inner select list
	changes    edits
}

func (q *query) hoistOnce() (edits, error) {
	for _, b := range q.blocks {
		for _, s := range b.sources {
			h := q.newHoisting(s)
			if h == nil {
				continue
			}
			if ok, err := h.rewrite(); ok || err != nil {
				return h.changes, err
			}
		}
	}
	return nil, nil
}

// newHoisting returns nil unless each call in s is a whole item of its select list, or is applied last.
func (q *query) newHoisting(s *source) *hoisting {
	derived, ok := s.table.(*tsql.DerivedTable)
	if !ok || s.name == "" || s.block.sel == nil || !s.block.preserved(derived) || !q.encloseCalls(derived) {
		return nil
	}
	inner := q.blockOf[derived.Query.Body]
	if inner == nil || !q.rowWise(inner) {
		return nil
	}
	h := &hoisting{query: q, source: s, inner: inner, hoisted: map[int]string{}}
	for _, call := range q.sites {
		switch {
		case !derived.Contains(call.node.Span):
		case call.scope == nil || call.scope.block != inner || q.hasCalls(call.inputs()...) || call.usesConfigClass():
			return nil
		case call.table != nil && h.canMoveTable(call):
			h.table = call
		case call.table != nil || !slices.ContainsFunc(inner.sel.Items, call.isItem):
			return nil
		}
	}
	return h
}

func (s *site) isItem(item *tsql.SelectItem) bool { return unwrap(item.Expr) == tsql.Expr(s.node) }

func (h *hoisting) canMoveTable(s *site) bool {
	from := h.inner.from
	join, _ := from[len(from)-1].(*tsql.Join)
	last := len(from) == 1 && from[0] == tsql.Table(s.table) || join != nil && isApply(join) && join.Right == tsql.Table(s.table)
	outerFrom := h.source.block.from
	return last && s.function.Class == funcs.Compute && h.inner.sel.Top == nil &&
		outerFrom[len(outerFrom)-1].Pos().Contains(h.source.table.Pos())
}

// rewrite reports false if a result is used in any way but as a select item.
func (h *hoisting) rewrite() (ok bool, err error) {
	h.names, err = h.query.columns(h.source)
	if err != nil {
		return false, err
	}
	outputs, err := h.outputs(h.inner)
	if err != nil || len(outputs) != len(h.names) || !distinctNames(h.names) || h.ordersByItem() {
		return false, err
	}
	if h.table != nil {
		h.moveTable()
	}
	if ok, err := h.splitOutputs(outputs); !ok || err != nil {
		return false, err
	}
	if ok, err := h.replaceColumns(); !ok || err != nil {
		return false, err
	}
	if ok, err := h.replaceStars(); !ok || err != nil {
		return false, err
	}
	if len(h.items) == 0 {
		h.expose("1")
	}
	items := h.inner.sel.Items
	h.changes.replace(spanOf(items[0], items[len(items)-1]), strings.Join(h.items, ", "))
	h.changes.replace(h.source.alias, "AS "+tsql.QuoteName(h.source.name))
	return true, nil
}

func distinctNames(names []string) bool {
	for i, name := range names {
		if name == "" || indexOfColumn(names[:i], name) >= 0 {
			return false
		}
	}
	return true
}

// ordersByItem reports whether the inner ORDER BY depends on the select list, which is about to change.
func (h *hoisting) ordersByItem() bool {
	return slices.ContainsFunc(h.inner.orderBy(), func(key *tsql.OrderItem) bool {
		item, known := h.orderedItem(h.inner, key.Expr)
		if !known || item == nil {
			return !known
		}
		// A column under its own name still means the same.
		ref, isColumn := item.Expr.(*tsql.ColumnRef)
		_, isName := key.Expr.(*tsql.ColumnRef)
		return !isName || !isColumn || !strings.EqualFold(ref.Name.Last(), outputName(item)) || len(h.source.alias.Columns) > 0
	})
}

// expose adds a column to the derived table, and returns its name in the outer block.
func (h *hoisting) expose(expr string) string {
	name := h.run.newName("input")
	h.items = append(h.items, expr+" AS "+name)
	return tsql.QuoteName(h.source.name) + "." + name
}

// outerCall returns a call's text, as the outer block would write it.
func (h *hoisting) outerCall(s *site) string {
	var changes edits
	for _, leaf := range s.leaves {
		changes.replace(leaf, h.expose(h.text(leaf)))
	}
	return changes.within(h.sql, s.node.Span)
}

func (h *hoisting) moveTable() {
	h.tableAlias = h.run.newName("table")
	for range h.table.function.Columns {
		h.columns = append(h.columns, h.run.newName("column"))
	}
	if join, ok := h.parents[h.table.table].(*tsql.Join); ok {
		h.changes.replace(tsql.Span{Start: join.Left.Pos().End, End: join.End}, "")
	} else {
		h.changes.replace(h.withKeyword(h.table.table), "")
	}
	from := h.source.block.from
	applied := " CROSS APPLY " + h.outerCall(h.table) + " AS " + h.tableAlias + " (" + strings.Join(h.columns, ", ") + ")"
	h.changes.insert(from[len(from)-1].Pos().End, applied)
}

// splitOutputs sorts the derived table's columns into those that stay and those that the outer block computes.
func (h *hoisting) splitOutputs(outputs []output) (bool, error) {
	tableRefs, err := h.tableRefs()
	if err != nil {
		return false, err
	}
	for i, o := range outputs {
		if o.item == nil {
			if h.table != nil && o.source == h.table.source() {
				h.hoisted[i] = h.tableColumn(o.name)
			} else {
				h.keep(i, qualified(o.source, o.name))
			}
			continue
		}
		ref, _ := o.item.Expr.(*tsql.ColumnRef)
		call := slices.IndexFunc(h.sites, func(s *site) bool { return s.isItem(o.item) })
		switch {
		case call >= 0:
			h.hoisted[i] = h.outerCall(h.sites[call])
		case tableRefs[ref]:
			h.hoisted[i] = h.tableColumn(ref.Name.Last())
			delete(tableRefs, ref)
		default:
			h.keep(i, h.text(o.item.Expr))
		}
	}
	return len(tableRefs) == 0, nil
}

func (h *hoisting) keep(position int, expr string) {
	h.items = append(h.items, expr+" AS "+tsql.QuoteName(h.names[position]))
}

func (h *hoisting) tableColumn(name string) string {
	return h.tableAlias + "." + h.columns[indexOfColumn(h.table.columnNames(), name)]
}

// tableRefs returns the inner block's uses of its table function's columns.
func (h *hoisting) tableRefs() (map[*tsql.ColumnRef]bool, error) {
	if h.table == nil {
		return nil, nil
	}
	return h.refsTo(h.table.source(), h.table.columnNames())
}

// refsTo returns the uses of some columns of a source.
func (q *query) refsTo(s *source, names []string) (map[*tsql.ColumnRef]bool, error) {
	refs := map[*tsql.ColumnRef]bool{}
	for _, ref := range q.columnRefs(q.statement) {
		if indexOfColumn(names, ref.Name.Last()) < 0 || !slices.Contains(q.scopes[ref].all(), s) {
			continue
		}
		from, err := q.resolve(ref)
		if err != nil {
			return nil, err
		}
		if from == s {
			refs[ref] = true
		}
	}
	return refs, nil
}

func (h *hoisting) outerItem(position int, name string) string {
	return h.hoisted[position] + " AS " + tsql.QuoteName(name)
}

func (h *hoisting) replaceColumns() (bool, error) {
	var results []string
	for position := range h.hoisted {
		results = append(results, h.names[position])
	}
	refs, err := h.refsTo(h.source, results)
	if err != nil {
		return false, err
	}
	for _, item := range h.source.block.sel.Items {
		if ref, _ := item.Expr.(*tsql.ColumnRef); refs[ref] && item.Variable == nil {
			h.changes.replace(item, h.outerItem(indexOfColumn(h.names, ref.Name.Last()), outputName(item)))
			delete(refs, ref)
		}
	}
	return len(refs) == 0, nil
}

func (h *hoisting) replaceStars() (bool, error) {
	for _, star := range h.stars {
		sources, err := h.starSources(star)
		if err != nil {
			return false, err
		}
		if !slices.Contains(sources, h.source) {
			continue
		}
		if h.scopes[star].block != h.source.block || slices.ContainsFunc(sources, func(s *source) bool { return s.name == "" }) {
			return false, nil
		}
		var items []string
		for _, s := range sources {
			if s == h.source {
				items = append(items, h.allColumns()...)
			} else {
				items = append(items, tsql.QuoteName(s.name)+".*")
			}
		}
		h.changes.replace(star, strings.Join(items, ", "))
	}
	return true, nil
}

func (h *hoisting) allColumns() []string {
	items := make([]string, len(h.names))
	for i, name := range h.names {
		items[i] = qualified(h.source, name)
		if h.hoisted[i] != "" {
			items[i] = h.outerItem(i, name)
		}
	}
	return items
}
