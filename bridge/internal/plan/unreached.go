package plan

import (
	"slices"

	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// dropUnreached replaces by NULL the Config calls that no row can reach. Tools put
// TOP 0 or WHERE 1 = 0 round a query to learn its columns, and expect no effect.
func (q *query) dropUnreached() (changes edits, err error) {
	for _, s := range q.sites {
		if !s.usesConfigClass() {
			continue
		}
		unreached, err := q.unreached(s.replaced(), nil)
		if err != nil {
			return nil, err
		}
		if unreached {
			changes = append(changes, q.shapeEdits(s.replaced().Pos())...)
		}
	}
	return changes, nil
}

// unreached reports whether something around n asks for no rows. within lists the CTEs that led here.
func (q *query) unreached(n tsql.Node, within []*tsql.CTE) (bool, error) {
	for around := q.parents[n]; around != nil; around = q.parents[around] {
		if cte, ok := around.(*tsql.CTE); ok {
			return q.usesUnreached(cte, within)
		}
		if top := topOf(around); top != nil && !top.Contains(n.Pos()) {
			if none, err := q.isZero(top.Count); none || err != nil {
				return none, err
			}
		}
		for _, term := range q.conditionsOn(n, around) {
			if never, err := q.neverHolds(term); never || err != nil {
				return never, err
			}
		}
	}
	return false, nil
}

func (q *query) usesUnreached(cte *tsql.CTE, within []*tsql.CTE) (bool, error) {
	if slices.Contains(within, cte) {
		return true, nil
	}
	for _, use := range q.usesOf(cte) {
		if unreached, err := q.unreached(use, append(slices.Clip(within), cte)); !unreached || err != nil {
			return false, err
		}
	}
	return true, nil
}

func topOf(n tsql.Node) *tsql.Top {
	switch n := n.(type) {
	case *tsql.Select:
		return n.Top
	case *tsql.Insert:
		return n.Top
	case *tsql.Update:
		return n.Top
	case *tsql.Delete:
		return n.Top
	}
	return nil
}

// conditionsOn returns the terms of a block or a join, around n, that must all hold for n to matter.
func (q *query) conditionsOn(n, around tsql.Node) []tsql.Expr {
	if j, ok := around.(*tsql.Join); ok {
		inLeft := j.Left.Pos().Contains(n.Pos())
		inRight := j.Right.Pos().Contains(n.Pos())
		if j.Kind == tsql.FullJoin && (inLeft || inRight) || j.Kind == tsql.LeftJoin && inLeft || j.Kind == tsql.RightJoin && inRight {
			return nil
		}
		return terms(nil, j.On)
	}
	b := q.blockOf[around]
	if b == nil {
		return nil
	}
	if b.sel == nil {
		return terms(nil, b.where)
	}
	conditions := terms(nil, b.sel.Having)
	// An aggregate over no rows still gives one.
	onGroups := slices.ContainsFunc(b.afterGrouping(), func(clause tsql.Node) bool { return clause.Pos().Contains(n.Pos()) })
	if !onGroups || q.ungrouped(b) {
		conditions = terms(conditions, b.where)
	}
	return conditions
}

func (q *query) isZero(count tsql.Expr) (bool, error) {
	if value, ok := q.constant(count); ok {
		return !value.Null && value.String() == "0", nil
	}
	if !q.standsAlone(count) {
		return false, nil
	}
	return q.holds("("+q.text(count)+") = 0", count)
}

func (q *query) neverHolds(term tsql.Expr) (bool, error) {
	if value, err := eval.Expr(term, eval.Env{Variable: q.run.variable}); err == nil {
		return value.Null || value.Int == 0, nil
	}
	if !q.standsAlone(term) {
		return false, nil
	}
	holds, err := q.holds(q.text(term), term)
	return !holds, err
}

// standsAlone reports whether an expression has one value for the whole statement, which the back end can give.
func (q *query) standsAlone(e tsql.Expr) bool {
	if q.run.confined() { // it may read a table
		return false
	}
	if q.hasCalls(e) || contains(e, isVolatile) || contains(e, isOpaque) || containsDirectly(e, q.isAggregate) {
		return false
	}
	reads, err := q.outerSources(e)
	return err == nil && len(reads) == 0 // an error here comes again when the statement runs
}

func (q *query) holds(condition string, from tsql.Node) (bool, error) {
	answer, err := q.run.askNumber(q.standalone("SELECT CASE WHEN "+condition+" THEN 1 ELSE 0 END", []tsql.Node{from}))
	return answer == 1, err
}
