package plan

import (
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// input is the part of a block's FROM that supplies a call's arguments.
type input struct {
	block   *block
	tables  []tsql.Table
	sources []*source
	// filters are the terms of WHERE that can be applied while staging; rest are the others.
	filters, rest []tsql.Node
	// correlated are the filters that read an enclosing block.
	correlated []tsql.Node
}

func (in *input) span() tsql.Span { return spanOf(in.tables[0], in.tables[len(in.tables)-1]) }

func (in *input) whole() bool { return len(in.sources) == len(in.block.sources) }

// complete reports whether the input's rows are exactly those that the select list sees.
func (in *input) complete() bool { return in.whole() && len(in.rest) == 0 }

// dropCorrelated leaves the correlated filters to the back end, at the price of more fits.
func (in *input) dropCorrelated() {
	in.filters = slices.DeleteFunc(in.filters, func(n tsql.Node) bool { return slices.Contains(in.correlated, n) })
	in.rest = append(in.rest, in.correlated...)
	in.correlated = nil
}

// placement is the block on whose rows a call runs, and the sources there that it reads.
type placement struct {
	site  *site
	block *block
	reads []*source
}

// place finds the innermost block that a call reads. A call in a subquery that
// reads only the outer query's columns runs once for each outer row.
func (q *query) place(s *site) (placement, error) {
	reads, err := q.outerSources(s.leaves...)
	if err != nil {
		return placement{}, err
	}
	guardReads, err := q.outerSources(s.guard.conditions...)
	if err != nil {
		return placement{}, err
	}
	owner := innermost(s.scope, reads)
	if owner == nil {
		owner = innermost(s.scope, guardReads)
	}
	if s.scope != nil && len(s.scope.sources) > 0 && (owner == nil || s.tiedToBlock()) {
		owner = s.scope.block
	}
	if owner == nil {
		return placement{}, unsupported("The arguments of %s use an aggregate or a window function, but no table. Compute them in a derived table.", s.function.Name)
	}
	reads = append(reads, guardReads...)
	if innermost(s.scope, reads) != nil && innermost(s.scope, reads) != owner && !s.tiedToBlock() {
		// The guard reads a subquery's rows, which the outer rows know nothing of.
		s.guard = guard{}
		reads = reads[:len(reads)-len(guardReads)]
	}
	return placement{s, owner, ownedBy(owner, reads)}, nil
}

func innermost(in *scope, sources []*source) *block {
	for ; in != nil; in = in.outer {
		if len(ownedBy(in.block, sources)) > 0 {
			return in.block
		}
	}
	return nil
}

func ownedBy(b *block, sources []*source) []*source {
	return slices.DeleteFunc(slices.Clone(sources), func(s *source) bool { return s.block != b })
}

// supplier returns the tables of b's FROM that are to be staged for something at
// a given place that reads the given sources, or nil if it reads both sides of its own join.
func supplier(b *block, at tsql.Node, reads []*source) []tsql.Table {
	joins := b.joinsAround(at)
	if len(joins) == 0 {
		return b.from
	}
	for _, j := range slices.Backward(joins) {
		inCondition := j.On != nil && j.On.Pos().Contains(at.Pos())
		applied := isApply(j) && j.Right.Pos().Contains(at.Pos())
		if (inCondition || applied) && subset(reads, b.sourcesIn(j.Left)) {
			return []tsql.Table{j.Left}
		}
		if inCondition && subset(reads, b.sourcesIn(j.Right)) {
			return []tsql.Table{j.Right}
		}
	}
	return nil
}

func (q *query) newInput(b *block, tables []tsql.Table) (*input, error) {
	in := &input{block: b, tables: tables}
	for _, t := range tables {
		in.sources = append(in.sources, b.sourcesIn(t)...)
	}
	for _, term := range terms(nil, b.where) {
		if q.text(term) == alwaysTrue {
			continue
		}
		usable := !q.hasCalls(term) && (in.whole() || b.preserved(tables[0]) && !contains(term, isOpaque))
		// A write evaluates its filters again, and a filter on part of a join would draw fewer random numbers.
		usable = usable && (in.whole() && !b.written || !contains(term, isVolatile))
		if !usable {
			in.rest = append(in.rest, term)
			continue
		}
		reads, err := q.outerSourcesOf(in, term)
		switch {
		case err != nil:
			return nil, err
		case len(ownedBy(b, reads)) > 0:
			in.rest = append(in.rest, term)
		case len(reads) > 0:
			in.filters = append(in.filters, term)
			in.correlated = append(in.correlated, term)
		default:
			in.filters = append(in.filters, term)
		}
	}
	return in, nil
}

// outerSourcesOf returns the sources that the nodes read beyond the input's own.
func (q *query) outerSourcesOf(in *input, nodes ...tsql.Node) ([]*source, error) {
	if in.whole() && in.block.outer == nil {
		return nil, nil
	}
	reads, err := q.outerSources(nodes...)
	return slices.DeleteFunc(reads, func(s *source) bool { return slices.Contains(in.sources, s) }), err
}

// alwaysTrue takes the place of a term that has been applied elsewhere.
const alwaysTrue = "1 = 1"

// fromWhere returns the clauses that select the input's rows.
func (q *query) fromWhere(in *input) string {
	text := "FROM " + q.texts(nodesOf(in.tables), ", ")
	if len(in.filters) > 0 {
		text += " WHERE " + q.texts(in.filters, " AND ")
	}
	return text
}

func (in *input) nodes() []tsql.Node { return append(nodesOf(in.tables), in.filters...) }
