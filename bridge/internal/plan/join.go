package plan

import (
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// conditionToSetApart returns the terms with calls in the condition of the inner
// join that holds s, if the join should be made first: because its other terms
// cut the rows to fit, or because the call reads both sides.
func (q *query) conditionToSetApart(b *block, s *site, readsOneSide bool) []tsql.Node {
	joins := b.joinsAround(s.replaced())
	if len(joins) == 0 {
		return nil
	}
	j := joins[len(joins)-1]
	if j.Kind != tsql.InnerJoin || !j.On.Pos().Contains(s.node.Span) || isSetApart(j) {
		return nil
	}
	all := nodesOf(terms(nil, j.On))
	withCalls := slices.DeleteFunc(slices.Clone(all), func(term tsql.Node) bool { return !q.encloseCalls(term) })
	if readsOneSide && len(withCalls) == len(all) {
		return nil
	}
	return withCalls
}

const oneRow = "_pz_one"

func isSetApart(j *tsql.Join) bool {
	derived, ok := j.Right.(*tsql.DerivedTable)
	if !ok {
		return false
	}
	sel, ok := derived.Query.Body.(*tsql.Select)
	return ok && outputName(sel.Items[0]) == oneRow
}

// setConditionApart moves those terms to a further join with a table of one row,
// whose left side is then the call's input.
func (q *query) setConditionApart(b *block, s *site, readsOneSide bool) (changes edits, err error) {
	moved := q.conditionToSetApart(b, s, readsOneSide)
	if len(moved) == 0 {
		return nil, nil
	}
	for _, term := range moved {
		changes.replace(term, alwaysTrue)
	}
	joins := b.joinsAround(s.replaced())
	changes.insert(joins[len(joins)-1].End,
		fmt.Sprintf(" JOIN (SELECT 1 AS %s) AS %s ON %s", oneRow, q.run.newName("filter"), q.texts(moved, " AND ")))
	for _, star := range q.stars {
		if star.Qualifier == nil && q.scopes[star].block == b {
			if err := q.expandStar(&changes, star, b.sources, nil); err != nil {
				return nil, err
			}
		}
	}
	return changes, q.run.trace("rewrite", "the join is made before its condition's calls")
}
