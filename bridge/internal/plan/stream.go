package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// streamPlan serves a query whose results go only to its outer select list. The
// back end returns a placeholder for each result, and the arguments as extra columns.
type streamPlan struct {
	query   *query
	block   *block
	program *program
	changes edits
	results map[string]streamedResult // by the placeholder's name

	table *site // the table function, if any
	limit int64 // of output rows
}

// streamedResult is an output column that comes from one of our functions.
type streamedResult struct {
	site   *site
	cell   int
	column tds.Column
}

// streamPlan returns nil when the query needs staging.
func (q *query) streamPlan() (*streamPlan, error) {
	b := q.mainBlock()
	if _, isSelect := q.statement.(*tsql.SelectStatement); !isSelect || b == nil ||
		b.sel.Distinct || b.sel.Into != nil || assignsVariables(b.sel) || q.main.For.End > q.main.For.Start {
		return nil, nil
	}
	p := &streamPlan{query: q, block: b, results: map[string]streamedResult{}, limit: math.MaxInt64}
	for _, s := range q.sites {
		if s.scope == nil || s.scope.block != b || q.hasCalls(s.inputs()...) {
			return nil, nil
		}
		if s.table == nil && !p.takeScalar(s) || s.table != nil && !p.takeTable(s) {
			return nil, nil
		}
	}
	if p.table != nil {
		if ok, err := p.takeTableColumns(); !ok || err != nil {
			return nil, err
		}
	}
	if slices.ContainsFunc(b.orderBy(), p.ordersByResult) {
		return nil, nil
	}
	p.program = q.newProgram(q.sites)
	for i, expr := range p.program.hidden {
		p.changes.insert(b.sel.Items[len(b.sel.Items)-1].End, ", "+expr+" AS "+argumentName(i))
	}
	return p, nil
}

func (p *streamPlan) placeholder(s *site, cell int, name string, t sqltype.Type) string {
	alias := fmt.Sprintf("_pz_out%d", len(p.results)+1)
	p.results[alias] = streamedResult{s, cell, tds.NewColumn(name, t)}
	return "0 AS " + alias
}

func (p *streamPlan) takeScalar(s *site) bool {
	for _, item := range p.block.sel.Items {
		if unwrap(item.Expr) == tsql.Expr(s.node) {
			p.changes.replace(item, p.placeholder(s, 0, outputName(item), s.function.Result))
			return true
		}
	}
	return false
}

// takeTable accepts a table function that is all of FROM, or is applied last.
func (p *streamPlan) takeTable(s *site) bool {
	b := p.block
	q := p.query
	last := b.from[len(b.from)-1]
	join, _ := last.(*tsql.Join)
	switch {
	case !q.rowWise(b) || q.sites[0] != s && slices.ContainsFunc(q.sites, func(other *site) bool { return other.usesConfigClass() }):
		return false
	case len(b.from) == 1 && last == tsql.Table(s.table):
		p.changes.replace(q.withKeyword(s.table), "")
	case join != nil && isApply(join) && join.Right == tsql.Table(s.table) && s.function.Class == funcs.Compute:
		// A fit gives at least one row: OUTER APPLY is CROSS APPLY, and TOP n needs at most n galaxies.
		p.changes.replace(tsql.Span{Start: join.Left.Pos().End, End: join.End}, "")
	default:
		return false
	}
	if b.sel.Top != nil {
		var plain bool
		p.limit, plain = q.topCount(b.sel.Top)
		if !plain {
			return false
		}
	}
	if rows := q.run.options.RowLimit(); rows > 0 {
		p.limit = min(p.limit, rows)
	}
	p.table = s
	return true
}

// takeTableColumns replaces the table function's columns in the select list,
// and reports false if the query uses them in any other way.
func (p *streamPlan) takeTableColumns() (bool, error) {
	q := p.query
	own := p.table.source()
	names := p.table.columnNames()
	for _, ref := range q.columnRefs(q.main) {
		parts := ref.Name.Parts
		cell := indexOfColumn(names, ref.Name.Last())
		if len(parts) == 1 && cell < 0 || !slices.Contains(q.scopes[ref].all(), own) {
			continue
		}
		if s, err := q.resolve(ref); err != nil {
			return false, err
		} else if s != own {
			continue
		}
		item, _ := q.parents[ref].(*tsql.SelectItem)
		if cell < 0 || !slices.Contains(p.block.sel.Items, item) {
			return false, nil
		}
		p.changes.replace(item, p.placeholder(p.table, cell, outputName(item), p.table.function.Columns[cell].Type))
	}
	for _, star := range q.stars {
		sources, err := q.starSources(star)
		if err != nil || slices.Contains(sources, own) && q.scopes[star].block != p.block {
			return false, err
		}
		if !slices.Contains(sources, own) {
			continue
		}
		var items []string
		if len(sources) > 1 {
			items = append(items, "*")
		}
		for cell, name := range names {
			items = append(items, p.placeholder(p.table, cell, name, p.table.function.Columns[cell].Type))
		}
		p.changes.replace(star, strings.Join(items, ", "))
	}
	return true, nil
}

func (p *streamPlan) ordersByResult(key *tsql.OrderItem) bool {
	item, known := p.query.orderedItem(p.block, key.Expr)
	return !known || item != nil && p.changes.covers(item.Span)
}

// orderedItem returns the select item that a key of ORDER BY stands for, by name
// or position, or nil for another key. A position after a star is not known.
func (q *query) orderedItem(b *block, key tsql.Expr) (item *tsql.SelectItem, known bool) {
	literal, ok := key.(*tsql.Literal)
	if !ok {
		return q.outputNamed(b, key), true
	}
	for i, item := range b.sel.Items {
		if _, isStar := item.Expr.(*tsql.Star); isStar {
			break
		}
		if int64(i+1) == literal.Value.Int {
			return item, true
		}
	}
	return nil, false
}
