package plan

import (
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// stagingStep takes the next step of the staged plan, and returns its edits.
func (r *run) stagingStep(q *query) (edits, error) {
	if changes, err := r.evaluateConstants(q, true); len(changes) > 0 || err != nil {
		return changes, err
	}
	if changes, err := q.pushFilters(); len(changes) > 0 || err != nil {
		return changes, err
	}
	var ready []placement
	for _, s := range q.sites {
		if q.hasCalls(s.inputs()...) {
			continue
		}
		p, err := q.place(s)
		if err != nil {
			return nil, err
		}
		ready = append(ready, p)
	}
	// Plain inputs come first: a correlated one can then reuse its staged outer query.
	for _, correlate := range []bool{false, true} {
		for _, p := range ready {
			if changes, err := r.advance(q, p, ready, correlate); len(changes) > 0 || err != nil {
				return changes, err
			}
		}
	}
	return nil, unsupported("%s cannot be planned: its arguments depend on its own results, as in the recursive part of a CTE. "+
		"Run the recursion into a #temp table first, or use a WHILE loop.", q.sites[0].function.Name)
}

// advance takes a step towards one call's result. It returns no edits if other calls must come first.
func (r *run) advance(q *query, p placement, ready []placement, correlate bool) (edits, error) {
	s := p.site
	b := p.block
	if b.pivoted {
		return nil, unsupported("%s cannot be planned directly under PIVOT or UNPIVOT. Put the join and the call in a derived table.", s.function.Name)
	}
	if q.seesGroups(b, s) {
		if slices.ContainsFunc(q.sites, func(other *site) bool { return beforeGrouping(b, other) }) {
			return nil, nil
		}
		return q.deriveGroups(b, s)
	}
	tables := supplier(b, s.replaced(), p.reads)
	if changes, err := q.setConditionApart(b, s, tables != nil); len(changes) > 0 || err != nil {
		return changes, err
	}
	if tables == nil {
		return nil, unsupported("%s reads both sides of the outer or nested join in whose condition it stands. "+
			"Write the join as OUTER APPLY (SELECT ... WHERE ...), or compute the call in a derived table.", s.function.Name)
	}
	if q.hasCalls(nodesOf(tables)...) {
		return nil, nil
	}
	in, err := q.newInput(b, tables)
	if err != nil {
		return nil, err
	}
	if b.written {
		return r.lookUp(q, in, s)
	}
	if waitsForFilter(q, in, s) {
		return nil, nil
	}
	outer, err := q.outerSourcesOf(in, append(in.nodes(), s.inputs()...)...)
	if err != nil {
		return nil, err
	}
	if len(outer) > 0 {
		if !correlate {
			return nil, nil
		}
		return r.stageCorrelated(q, in, s, outer)
	}
	sites, err := q.sitesSharing(in, s, ready)
	if err != nil {
		return nil, err
	}
	return r.stage(q, in, sites, nil)
}

// needsExactRows reports whether extra rows in the input would show: in a
// window's value, or in what a Config function does.
func (s *site) needsExactRows() bool { return s.usesConfigClass() || s.inputsUse(isWindow) }

func waitsForFilter(q *query, in *input, s *site) bool {
	inWhere := in.block.where != nil && in.block.where.Pos().Contains(s.node.Span)
	return s.needsExactRows() && in.whole() && !inWhere && q.hasCalls(in.rest...)
}

// sitesSharing returns s and the other calls that the same staged input can serve.
func (q *query) sitesSharing(in *input, s *site, ready []placement) (sites []*site, err error) {
	for _, p := range ready {
		other := p.site
		if other != s {
			if p.block != in.block || q.seesGroups(p.block, other) || waitsForFilter(q, in, other) ||
				!slices.Equal(supplier(p.block, other.replaced(), p.reads), in.tables) || len(q.conditionToSetApart(p.block, other, true)) > 0 {
				continue
			}
			if outer, err := q.outerSourcesOf(in, other.inputs()...); err != nil {
				return nil, err
			} else if len(outer) > 0 {
				continue
			}
		}
		sites = append(sites, other)
	}
	return sites, nil
}

// stageCorrelated stages an input that reads an enclosing block, once for each of
// that block's rows. Those rows are staged first, so that each has a number.
func (r *run) stageCorrelated(q *query, in *input, s *site, reads []*source) (edits, error) {
	b := reads[0].block
	tables := supplier(b, s.replaced(), reads)
	if b != in.block && len(ownedBy(b, reads)) == len(reads) && tables != nil && !b.written && !b.pivoted {
		if q.seesGroups(b, s) {
			return q.deriveGroups(b, s)
		}
		if q.hasCalls(nodesOf(tables)...) {
			return nil, nil
		}
		parent, err := q.newInput(b, tables)
		if err != nil {
			return nil, err
		}
		parent.dropCorrelated()
		beyond, err := q.outerSourcesOf(parent, nodesOf(tables)...)
		if err != nil {
			return nil, err
		}
		if len(beyond) == 0 {
			if r.staged[q.texts(nodesOf(tables), ", ")] == "" {
				return r.stage(q, parent, nil, nil)
			}
			return r.stage(q, in, []*site{s}, parent)
		}
	}
	in.dropCorrelated()
	if err := q.checkSelfContained(in, s); err != nil {
		return nil, err
	}
	return r.stage(q, in, []*site{s}, nil)
}

func (q *query) checkSelfContained(in *input, s *site) error {
	outer, err := q.outerSourcesOf(in, append(in.nodes(), s.inputs()...)...)
	if err == nil && (len(outer) > 0 || s.needsExactRows() && !in.complete()) {
		return unsupported("%s stands in a subquery whose rows depend on more than one enclosing query, or on the target of a write. "+
			"Join the tables in one FROM, or compute the results into a #temp table first.", s.function.Name)
	}
	return err
}

// beforeGrouping reports whether a call stands in b's FROM, WHERE or GROUP BY.
func beforeGrouping(b *block, s *site) bool {
	holdsCall := func(n tsql.Node) bool { return n.Pos().Contains(s.node.Span) }
	return b.extent.Contains(s.node.Span) && !slices.ContainsFunc(b.afterGrouping(), holdsCall)
}

// seesGroups reports whether a call runs on the groups of b rather than on its rows.
func (q *query) seesGroups(b *block, s *site) bool {
	if b.sel == nil || beforeGrouping(b, s) {
		return false
	}
	for n := q.parents[s.node]; n != nil && b.extent.Contains(n.Pos()); n = q.parents[n] {
		if q.isAggregate(n) && q.scopes[n].block == b {
			return false
		}
	}
	return q.grouped(b) || s.scope.block == b && s.inputsUse(q.isAggregate)
}
