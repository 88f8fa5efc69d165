package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// staging is one input in a temp table, and its results in others.
//
// The input's table has a row number (_pz_row), the arguments (_pz_a1, ...) and
// the columns that the rest of the query uses (_pz_c1, ...). A result's table has
// the input's row number (_pz_row) and values (_pz_v1, ...).
type staging struct {
	run     *run
	query   *query
	input   *input
	parent  *input // the staged outer rows, if the input is correlated
	program *program
	// twins maps each call to the one of the program that has its result.
	twins map[*site]*site

	table   string
	rows    int64
	kept    []keptColumn
	results map[*site]stagedResult
	// userTypes are the CLR types of the columns that are staged as bytes.
	userTypes map[string]string
}

// keptColumn is a source's column that the rest of the query may use.
type keptColumn struct {
	source *source
	name   string
}

// stagedResult says where a call's results are. A table function's unused columns are empty.
type stagedResult struct {
	table   string
	columns []string
}

// stage copies an input, evaluates the calls on it, and rewrites the query to read the copies.
func (r *run) stage(q *query, in *input, sites []*site, parent *input) (edits, error) {
	st := r.newStaging(q, in, sites)
	st.parent = parent
	if err := st.chooseColumns(); err != nil {
		return nil, err
	}
	top, err := st.topClauses()
	if err != nil {
		return nil, err
	}
	if err := st.copyInput(top); err != nil {
		return nil, err
	}
	if err := st.evaluate(); err != nil {
		return nil, err
	}
	if top.chunk {
		r.chunk.exhausted = st.rows < r.chunk.size
	}
	return st.rewrite()
}

func (r *run) newStaging(q *query, in *input, sites []*site) *staging {
	st := &staging{run: r, query: q, input: in, twins: map[*site]*site{}, results: map[*site]stagedResult{}, userTypes: map[string]string{}}
	var distinct []*site
	// An unguarded call can stand in for a guarded one, so those are taken first.
	for _, guarded := range []bool{false, true} {
		for _, s := range sites {
			if s.guard.isSet() != guarded {
				continue
			}
			st.twins[s] = s
			if i := slices.IndexFunc(distinct, func(d *site) bool { return q.sameCall(d, s) && q.guardCovers(d, s) }); i >= 0 {
				st.twins[s] = distinct[i]
			} else {
				distinct = append(distinct, s)
			}
		}
	}
	slices.SortFunc(distinct, func(a, b *site) int { return a.node.Start - b.node.Start })
	st.program = q.newProgram(distinct)
	st.findTwins(sites)
	return st
}

// findTwins adds the repeats of the staged calls that could not be staged themselves:
// those guarded by a result, and those that repeat a key of GROUP BY.
func (st *staging) findTwins(staged []*site) {
	q := st.query
	b := st.input.block
	for _, s := range q.sites {
		if st.twins[s] != nil || s.scope == nil || s.scope.block != b || !st.input.whole() || len(b.joinsAround(s.node)) > 0 {
			continue
		}
		for _, original := range staged {
			usable := q.guardCovers(original, s)
			if q.seesGroups(b, s) {
				usable = slices.ContainsFunc(b.sel.GroupBy, func(key tsql.Expr) bool { return key.Pos().Contains(original.node.Span) })
			}
			if usable && q.sameCall(original, s) {
				st.twins[s] = st.twins[original]
				break
			}
		}
	}
}

func (q *query) sameCall(a, b *site) bool {
	return a.function == b.function && a.table == nil && a.scope.block == b.scope.block &&
		!a.usesConfigClass() && !contains(a.node, isVolatile) && q.key(a.node) == q.key(b.node)
}

// guardCovers reports whether a is evaluated on every row that needs b.
func (q *query) guardCovers(a, b *site) bool {
	return !a.guard.isSet() || a.guard.prefix == b.guard.prefix
}

// namesLeft returns the words, in lower case, that stay in the block once the
// input is staged. Keeping every column so named is safe also for syntax that we do not model.
func (st *staging) namesLeft() map[string]bool {
	var removed edits
	for _, n := range st.input.nodes() {
		removed.replace(n, "")
	}
	for s := range st.twins {
		removed.replace(s.node, "")
	}
	names := map[string]bool{}
	left := removed.within(st.query.sql, st.input.block.extent)
	lexer := tsql.NewLexer(left)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		if kind == tsql.Word || kind == tsql.QuotedName {
			names[strings.ToLower(tsql.Unquote(span.Text(left), kind))] = true
		}
	}
	return names
}

// uses returns a test of whether the rest of the query may use a source's column.
func (st *staging) uses() (func(s *source, column string) bool, error) {
	q := st.query
	names := st.namesLeft()
	var starred []*source
	for _, star := range q.stars {
		if q.onlyTestsExistence(star) || st.input.span().Contains(star.Span) {
			continue
		}
		sources, err := q.starSources(star)
		if err != nil {
			return nil, err
		}
		starred = append(starred, sources...)
	}
	return func(s *source, column string) bool {
		named := names[strings.ToLower(column)] && (!q.isRestricted(s) || q.mayRead(s, column))
		return named || slices.Contains(starred, s)
	}, nil
}

// onlyTestsExistence reports whether a star is that of EXISTS (SELECT * ...).
func (q *query) onlyTestsExistence(star *tsql.Star) bool {
	b := q.scopes[star].block
	_, tested := q.parents[b.query].(*tsql.Exists)
	return tested && !b.sel.Distinct && len(b.orderBy()) == 0
}

func (st *staging) chooseColumns() error {
	uses, err := st.uses()
	if err != nil {
		return err
	}
	for _, s := range st.input.sources {
		columns, err := st.query.columns(s)
		if err != nil {
			return err
		}
		for _, name := range columns {
			if uses(s, name) {
				st.kept = append(st.kept, keptColumn{s, name})
			}
		}
	}
	return nil
}

func (st *staging) copyInput(top topClauses) error {
	items := st.program.argumentItems()
	for i, c := range st.kept {
		items = append(items, fmt.Sprintf("%s AS _pz_c%d", qualified(c.source, c.name), i+1))
	}
	return st.selectInto(top.top, items, top.orderBy, top.nodes)
}

// selectInto makes the input's table from a select list, with what goes before it and after WHERE.
func (st *staging) selectInto(before string, items []string, after string, nodes []tsql.Node) error {
	q := st.query
	if len(items) == 0 {
		items = []string{"1 AS _pz_one"}
	}
	from := fmt.Sprintf("(SELECT %s%s %s%s) AS _pz_in", before, strings.Join(items, ", "), q.fromWhere(st.input), after)
	if st.parent != nil {
		from = q.texts(nodesOf(st.parent.tables), ", ") + " CROSS APPLY " + from
	}
	if err := st.checkWidth(len(items)); err != nil {
		return err
	}
	used := slices.Concat(st.input.nodes(), st.program.inputs(), nodes)
	columns, err := st.describeInput(from, used)
	if err != nil {
		return err
	}
	st.table = st.run.newTemp("input")
	input := inputCopy{table: st.table, items: st.storableColumns(columns), from: from, columns: columns}
	if st.parent != nil {
		input.items = st.parentRow() + " AS _pz_parent, " + input.items
		input.columns = slices.Insert(columns, 0, tds.NewColumn("_pz_parent", sqltype.Type{Kind: sqltype.BigInt}))
	}
	err = st.run.copyWithinRoom(input, func(sql string) (int64, error) {
		copied, err := st.run.fetch("stage", q.planningWithValues(q.standalone(sql, used)))
		if err != nil {
			return 0, err
		}
		return copied.End.RowCount, nil
	})
	if err == nil && st.parent != nil {
		st.table, err = st.run.index(st.table, "_pz_parent")
	}
	return err
}

// planningWithValues has SQL Server plan a query for the values of its variables, which
// cannot be parameters here, since the new table would end with their scope.
func (q *query) planningWithValues(sql string) string {
	if !q.run.onSQLServer || len(q.run.variablesIn(sql)) == 0 || q.option.End > q.option.Start {
		return sql
	}
	return sql + " OPTION (RECOMPILE)"
}

func (st *staging) parentRow() string {
	return st.run.staged[st.query.texts(nodesOf(st.parent.tables), ", ")]
}
