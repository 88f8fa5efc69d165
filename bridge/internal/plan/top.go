package plan

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// topClauses limit the rows that are staged.
type topClauses struct {
	top, orderBy string
	nodes        []tsql.Node // what orderBy reads
	chunk        bool        // the limit is a guess, which may have to grow
}

// chunk is the state of TOP n ... WHERE result > x: the table may have 200 million
// rows, so a part is staged, and a larger one if that gave too few results.
// Each attempt starts afresh, since rows have no order to go on from.
type chunk struct {
	sql       string // the statement before the part was staged
	temps     int    // how many temp tables there were then
	size      int64
	staged    bool
	exhausted bool // the part was the whole input
}

// topCount returns the n of a plain TOP n.
func (q *query) topCount(top *tsql.Top) (n int64, plain bool) {
	if top == nil || top.Percent || top.WithTies {
		return 0, false
	}
	value, ok := q.constant(top.Count)
	return value.Int, ok && !value.Null && value.Type.Kind.IsInteger() && value.Int >= 0
}

func (st *staging) topClauses() (topClauses, error) {
	if top, err := st.exactTop(); top.top != "" || err != nil {
		return top, err
	}
	r := st.run
	q := st.query
	main := q.mainBlock()
	if main == nil || !st.canStageInChunks(main) {
		return topClauses{}, nil
	}
	n, plain := q.topCount(main.sel.Top)
	if !plain || n > math.MaxInt32 || main.where != nil && contains(main.where, isVolatile) {
		return topClauses{}, nil
	}
	if r.chunk == nil {
		r.chunk = &chunk{sql: q.sql, temps: len(r.temps), size: 2*n + min(n, 1)*1000}
	}
	r.chunk.staged = true
	return topClauses{top: fmt.Sprintf("TOP (%d) ", r.chunk.size), chunk: true}, nil
}

// exactTop pushes the block's TOP into the input when no result filters or orders the rows.
func (st *staging) exactTop() (top topClauses, err error) {
	q := st.query
	in := st.input
	b := st.input.block
	if !q.rowWise(b) || len(in.rest) > 0 || !q.keepsEveryRow(in) {
		return top, nil
	}
	n, plain := q.topCount(b.sel.Top)
	if !plain {
		return top, nil
	}
	var keys []string
	for _, key := range b.orderBy() {
		expr := key.Expr
		item, known := q.orderedItem(b, expr)
		if item != nil {
			expr = item.Expr
		}
		if !known || q.hasCalls(expr) {
			return topClauses{}, nil
		}
		reads, err := q.outerSources(expr)
		if err != nil || !subset(reads, in.sources) || len(reads) == 0 && !contains(expr, isVolatile) {
			return topClauses{}, err
		}
		if key.Descending {
			keys = append(keys, q.text(expr)+" DESC")
		} else {
			keys = append(keys, q.text(expr))
		}
		top.nodes = append(top.nodes, expr)
	}
	top.top = fmt.Sprintf("TOP (%d) ", n)
	if len(keys) > 0 {
		top.orderBy = " ORDER BY " + strings.Join(keys, ", ")
	}
	return top, nil
}

// keepsEveryRow reports whether the rest of FROM gives at least one row for each of the input's.
func (q *query) keepsEveryRow(in *input) bool {
	if in.whole() {
		return true
	}
	return len(in.block.from) == 1 && !slices.ContainsFunc(in.block.joinsAround(in.tables[0]), func(j *tsql.Join) bool {
		applied, _ := j.Right.(*tsql.FunctionTable)
		fits := isApply(j) && applied != nil && q.isOurs(applied.Call) && q.functions[applied.Call.Start].Class == funcs.Compute
		return !j.Left.Pos().Contains(in.span()) || !fits && j.Kind != tsql.OuterApply && j.Kind != tsql.LeftJoin
	})
}

// growChunk counts the rows that the staged part gives and, if they are too few,
// goes back to stage a larger one.
func (r *run) growChunk(q *query) (again bool, err error) {
	c := r.chunk
	if c == nil || c.exhausted {
		return false, nil
	}
	b := q.mainBlock()
	wanted, _ := q.topCount(b.sel.Top)
	rows := spanOf(b.from[0], b.sel)
	sql := fmt.Sprintf("SELECT COUNT_BIG(*) FROM (SELECT TOP (%d) 1 AS _pz_one FROM %s) AS _pz_in", wanted, q.text(rows))
	found, err := r.fetchNumber("count", q.standalone(sql, []tsql.Node{b.sel}))
	if err != nil || found >= wanted {
		return false, err
	}
	if _, err := r.fetch("drop", dropStatement(r.temps[c.temps:])); err != nil {
		return false, err
	}
	growth := min(max(4, 2*wanted/max(found, 1)), 16)
	r.sql = c.sql
	r.temps = r.temps[:c.temps]
	c.size = c.size * growth
	c.staged = false
	return true, nil
}

// canStageInChunks reports whether some first rows of the input can stand for all of them in the main block's TOP.
func (st *staging) canStageInChunks(main *block) bool {
	alreadyChunked := st.run.chunk != nil && st.run.chunk.staged
	if alreadyChunked || st.parent != nil || len(st.program.sites) == 0 {
		return false
	}
	if !st.query.rowWise(main) || len(main.orderBy()) > 0 {
		return false
	}
	if slices.ContainsFunc(st.query.sites, (*site).needsExactRows) {
		return false
	}
	input := st.input
	return st.query.drivesRowsOf(main, input.block) && input.block.preserved(input.tables[0])
}
