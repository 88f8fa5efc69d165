package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
)

// maxIndexColumns is the most key columns that SQL Server 2012 allows.
const maxIndexColumns = 16

// lookUp serves a call in a block that is written to. A write must reach the real
// rows, and SQL Server has no row identity to join a copy by; so the distinct
// arguments are staged, and the write looks each row's result up by its arguments.
func (r *run) lookUp(q *query, in *input, s *site) (changes edits, err error) {
	in.dropCorrelated()
	if err := q.checkRepeatable(in, s); err != nil {
		return nil, err
	}
	if err := q.checkSelfContained(in, s); err != nil {
		return nil, err
	}
	st := r.newStaging(q, in, []*site{s})
	columns, err := st.makeKeysExact()
	if err != nil {
		return nil, err
	}
	if err := st.selectInto("DISTINCT ", st.argumentItems(), "", nil); err != nil {
		return nil, err
	}
	if err := st.evaluate(); err != nil {
		return nil, err
	}
	if err := st.indexForLookup(s, columns); err != nil {
		return nil, err
	}

	matches := make([]string, len(st.program.hidden))
	for i, expr := range st.program.hidden {
		matches[i] = fmt.Sprintf("(_pz_a%d = (%s) OR (_pz_a%[1]d IS NULL AND (%[2]s) IS NULL))", i+1, expr)
	}
	result := st.results[s]
	from := fmt.Sprintf("%s AS _pz_i JOIN %s AS _pz_r ON _pz_r._pz_row = _pz_i._pz_row WHERE %s", st.table, result.table, strings.Join(matches, " AND "))
	if s.table != nil {
		changes.replace(s.table, derivedTable(st.resultItems(s), from, s.source().name))
		return changes, nil
	}
	for twin := range st.twins {
		changes.replace(twin.node, fmt.Sprintf("(SELECT %s FROM %s)", result.columns[0], from))
	}
	return changes, nil
}

// checkRepeatable refuses arguments that the write would not find again.
func (q *query) checkRepeatable(in *input, s *site) error {
	random := func(n tsql.Node) bool {
		table, ok := n.(*tsql.NamedTable)
		return isVolatile(n) || ok && table.Sample.End > table.Sample.Start
	}
	nodes := append(nodesOf(in.tables), s.inputs()...)
	nodes = append(nodes, nodesOf(q.ctesUsedBy(nodes))...)
	if s.needsExactRows() || slices.ContainsFunc(nodes, func(n tsql.Node) bool { return contains(n, random) }) {
		return unsupported("In the target of UPDATE or DELETE, %s cannot change the configuration, nor take a window function, a random number or the time. "+
			"Compute the results into a #temp table, and join that in FROM.", s.function.Name)
	}
	return nil
}

// makeKeysExact adds the bytes of each text argument as a further key, since the
// collation may take two different names as equal. It returns the arguments' columns.
func (st *staging) makeKeysExact() ([]tds.Column, error) {
	q := st.query
	p := st.program
	sql := "SELECT TOP 0 " + strings.Join(st.argumentItems(), ", ") + " " + q.fromWhere(st.input)
	used := append(st.input.nodes(), p.inputs()...)
	described, err := st.run.fetch("describe", q.standalone(sql, used))
	if err != nil {
		return nil, err
	}
	for i := range described.Header {
		if described.Header[i].Type().Kind.IsString() {
			p.hidden = append(p.hidden, "CAST("+p.hidden[i]+" AS varbinary(max))")
		}
	}
	return described.Header, nil
}

func (st *staging) indexForLookup(s *site, arguments []tds.Column) error {
	var keys []string
	for i := range arguments {
		if arguments[i].Type().Kind.IsNumber() && len(keys) < maxIndexColumns {
			keys = append(keys, arguments[i].Name)
		}
	}
	if len(keys) > 0 {
		if err := st.run.index(st.table, keys...); err != nil {
			return err
		}
	}
	return st.run.index(st.results[s].table, "_pz_row")
}
