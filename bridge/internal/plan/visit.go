package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// visit records the blocks within n, and the parent and scope of its nodes.
func (q *query) visit(n tsql.Node, in *scope) {
	switch n := n.(type) {
	case *tsql.Query:
		q.visitQuery(n, in)
	case *tsql.Select:
		q.visitBlock(n, &block{extent: n.Span, sel: n, from: n.From, where: n.Where}, in)
	case *tsql.Update:
		q.visitWrite(n, n.Target, n.From, n.Where)
	case *tsql.Delete:
		q.visitWrite(n, n.Target, n.From, n.Where)
	case *tsql.Insert:
		q.visitChildren(n, nil)
	case *tsql.With:
		q.visitChildren(n, nil)
	case *tsql.Star:
		q.scopes[n] = in
		if _, isItem := q.parents[n].(*tsql.SelectItem); isItem {
			q.stars = append(q.stars, n)
		}
	case *tsql.ColumnRef:
		call, _ := q.parents[n].(*tsql.Call)
		if call == nil || !callsBuiltIn(call, datePartFunctions...) || call.Args[0] != tsql.Expr(n) {
			q.scopes[n] = in
		}
	case *tsql.Call:
		q.scopes[n] = in
		q.visitChildren(n, in)
	default:
		q.visitChildren(n, in)
	}
}

func (q *query) visitChildren(n tsql.Node, in *scope) {
	for _, child := range children(n) {
		q.parents[child] = n
		q.visit(child, in)
	}
}

func (q *query) visitQuery(n *tsql.Query, in *scope) {
	ordering := in
	for _, child := range children(n) {
		q.parents[child] = n
		if _, ok := child.(*tsql.OrderItem); ok {
			q.visit(child, ordering)
			continue
		}
		q.visit(child, in)
		if b := q.blockOf[child]; b != nil {
			b.query = n
			b.extent = n.Span
			ordering = &scope{b, b.sources, in}
		}
	}
}

func (q *query) visitBlock(n tsql.Node, b *block, outer *scope) {
	q.blocks = append(q.blocks, b)
	q.blockOf[n] = b
	if len(outer.all()) > 0 {
		b.outer = outer
	}
	for _, t := range b.from {
		q.parents[t] = n
		q.visitTable(t, &scope{b, nil, outer})
	}
	inner := &scope{b, b.sources, outer}
	for _, child := range children(n) {
		if _, isTable := child.(tsql.Table); !isTable {
			q.parents[child] = n
			q.visit(child, inner)
		}
	}
}

// visitTable adds t's sources to the block. in holds those on the left of an APPLY.
func (q *query) visitTable(t tsql.Table, in *scope) {
	b := in.block
	s := &source{block: b, table: t}
	switch t := t.(type) {
	case *tsql.ParenTable:
		q.parents[t.Inner] = t
		q.visitTable(t.Inner, in)
		return
	case *tsql.Join:
		q.visitJoin(t, in)
		return
	case *tsql.NamedTable:
		s.name = t.Name.Last()
		s.alias = t.Alias
	case *tsql.FunctionTable:
		s.name = t.Call.Name.Last()
		s.alias = t.Alias
	case *tsql.DerivedTable:
		s.alias = t.Alias
	case *tsql.ValuesTable:
		s.alias = t.Alias
	case *tsql.RawTable:
		s.alias = t.Alias
	}
	if s.alias != nil {
		s.name = s.alias.Name.Name
	}
	b.sources = append(b.sources, s)
	if raw, ok := t.(*tsql.RawTable); ok && raw.Input != nil {
		q.visitBlock(raw, &block{extent: raw.Span, from: []tsql.Table{raw.Input}, pivoted: true}, in)
		return
	}
	q.visitChildren(t, in)
}

func (q *query) visitJoin(j *tsql.Join, in *scope) {
	b := in.block
	first := len(in.block.sources)
	soFar := func() *scope { return &scope{b, slices.Concat(in.sources, b.sources[first:]), in.outer} }
	q.parents[j.Left] = j
	q.parents[j.Right] = j
	q.visitTable(j.Left, in)
	if isApply(j) {
		q.visitTable(j.Right, soFar())
	} else {
		q.visitTable(j.Right, in)
	}
	if j.On != nil {
		q.parents[j.On] = j
		q.visit(j.On, soFar())
	}
}

func (q *query) visitWrite(n tsql.Node, target *tsql.NamedTable, from []tsql.Table, where tsql.Expr) {
	written := writtenTable(target, from)
	if written == nil {
		written = target
		from = append([]tsql.Table{target}, from...)
	}
	q.visitBlock(n, &block{extent: n.Pos(), from: from, where: where, written: true}, nil)

	through := append(nodesOf(q.ctesUsedBy([]tsql.Node{written})), written)
	for _, b := range q.blocks {
		b.written = b.written || slices.ContainsFunc(through, func(n tsql.Node) bool { return n.Pos().Contains(b.extent) })
	}
}

// writtenTable returns the table in FROM that a write's target means: the one
// with that alias, or else the one with that name.
func writtenTable(target *tsql.NamedTable, from []tsql.Table) tsql.Table {
	var byAlias, byName tsql.Table
	for _, t := range from {
		tsql.Walk(t, func(n tsql.Node) bool {
			var alias *tsql.Alias
			switch n := n.(type) {
			case *tsql.Join, *tsql.ParenTable:
				return true
			case *tsql.DerivedTable:
				alias = n.Alias
			case *tsql.NamedTable:
				alias = n.Alias
				if sameTable(n.Name, target.Name) {
					byName = n
				}
			}
			if alias != nil && len(target.Name.Parts) == 1 && strings.EqualFold(alias.Name.Name, target.Name.Last()) {
				byAlias = n.(tsql.Table)
			}
			return false
		})
	}
	if byAlias != nil {
		return byAlias
	}
	return byName
}

// sameTable compares the parts that both names give.
func sameTable(a, b *tsql.Name) bool {
	for i := 1; i <= min(len(a.Parts), len(b.Parts)); i++ {
		x := a.Parts[len(a.Parts)-i].Name
		y := b.Parts[len(b.Parts)-i].Name
		if x != "" && y != "" && !strings.EqualFold(x, y) {
			return false
		}
	}
	return true
}
