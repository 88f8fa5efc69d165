package plan

import (
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// block is a SELECT, UPDATE or DELETE: table sources and the clauses that read them.
type block struct {
	extent  tsql.Span    // all that can name the sources
	sel     *tsql.Select // nil in UPDATE and DELETE
	query   *tsql.Query  // holds the ORDER BY; nil in a set operation
	from    []tsql.Table
	where   tsql.Expr
	sources []*source
	outer   *scope // what the block can see of the blocks around it
	// written is set when a write goes through the block, so its tables cannot be replaced by copies.
	written bool
	// pivoted is set for the input of a PIVOT, where an added column would change the groups.
	pivoted bool
}

// source is one table in a block's FROM.
type source struct {
	block *block
	table tsql.Table
	name  string      // as columns are qualified; empty if there is none
	alias *tsql.Alias // may be nil
}

// scope lists the sources that a name can refer to, innermost block first.
type scope struct {
	block   *block
	sources []*source
	outer   *scope
}

func (b *block) orderBy() []*tsql.OrderItem {
	if b.query == nil {
		return nil
	}
	return b.query.OrderBy
}

// afterGrouping returns the clauses that see groups rather than rows.
func (b *block) afterGrouping() []tsql.Node {
	if b.sel == nil {
		return nil
	}
	nodes := append(nodesOf(b.sel.Items), nodesOf(b.orderBy())...)
	if b.sel.Having != nil {
		nodes = append(nodes, b.sel.Having)
	}
	return nodes
}

func (b *block) uses(test func(tsql.Node) bool) bool {
	return slices.ContainsFunc(b.afterGrouping(), func(n tsql.Node) bool { return containsDirectly(n, test) })
}

func (b *block) sourcesIn(n tsql.Node) []*source {
	return slices.DeleteFunc(slices.Clone(b.sources), func(s *source) bool { return !n.Pos().Contains(s.table.Pos()) })
}

// joinsAround returns the block's joins that enclose n, outermost first.
func (b *block) joinsAround(n tsql.Node) (joins []*tsql.Join) {
	var descend func(tsql.Table)
	descend = func(t tsql.Table) {
		if !t.Pos().Contains(n.Pos()) || tsql.Node(t) == n {
			return
		}
		switch t := t.(type) {
		case *tsql.ParenTable:
			descend(t.Inner)
		case *tsql.Join:
			joins = append(joins, t)
			descend(t.Left)
			descend(t.Right)
		}
	}
	for _, t := range b.from {
		descend(t)
	}
	return joins
}

// preserved reports whether removing a row of t only removes rows of the block's
// FROM, rather than filling them with NULLs.
func (b *block) preserved(t tsql.Table) bool {
	return !slices.ContainsFunc(b.joinsAround(t), func(j *tsql.Join) bool {
		if j.Left.Pos().Contains(t.Pos()) {
			return j.Kind == tsql.RightJoin || j.Kind == tsql.FullJoin
		}
		return j.Kind == tsql.LeftJoin || j.Kind == tsql.FullJoin || j.Kind == tsql.OuterApply
	})
}

func isApply(j *tsql.Join) bool { return j.Kind == tsql.CrossApply || j.Kind == tsql.OuterApply }
