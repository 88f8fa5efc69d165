package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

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
	keys, err := st.chooseKeys()
	if err != nil {
		return nil, err
	}
	if err := st.selectInto("DISTINCT ", st.program.argumentItems(), "", nil); err != nil {
		return nil, err
	}
	if err := st.evaluate(); err != nil {
		return nil, err
	}
	result := st.results[s]
	result.table, err = st.indexForLookup(s, keys)
	if err != nil {
		return nil, err
	}

	var matches []string
	for _, i := range keys.compared {
		matches = append(matches, fmt.Sprintf("(%s = (%s) OR (%[1]s IS NULL AND (%[2]s) IS NULL))", argumentName(i), st.program.hidden[i]))
	}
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

// lookupKeys are the hidden columns, by number, that find a row's result.
type lookupKeys struct{ compared, indexed []int }

// chooseKeys compares text by its bytes, since the collation may take two different names as equal.
// Text and arrays are too long for an index, so their first bytes stand in for them there.
func (st *staging) chooseKeys() (keys lookupKeys, err error) {
	q := st.query
	p := st.program
	sql := "SELECT TOP 0 " + strings.Join(p.argumentItems(), ", ") + " " + q.fromWhere(st.input)
	described, err := st.run.fetch("describe", q.standalone(sql, append(st.input.nodes(), p.inputs()...)))
	if err != nil {
		return keys, err
	}
	positions, err := p.locate(described.Header)
	if err != nil {
		return keys, err
	}
	var long []int
	room := maxKeyBytes
	for i, at := range positions {
		column := &described.Header[at]
		switch kind := column.Type().Kind; {
		case kind.IsString():
			if kind == sqltype.Text || kind == sqltype.NText { // DISTINCT refuses these
				p.hidden[i] = "CAST(" + p.hidden[i] + " AS nvarchar(max))"
			}
			i = p.need("CAST("+p.hidden[i]+" AS varbinary(max))", false)
			long = append(long, i)
		case kind.IsBinary():
			if kind == sqltype.Image {
				p.hidden[i] = "CAST(" + p.hidden[i] + " AS varbinary(max))"
			}
			long = append(long, i)
		case kind.IsNumber() && len(keys.indexed) < maxKeyColumns:
			keys.indexed = append(keys.indexed, i)
			room -= column.Size()
		}
		keys.compared = append(keys.compared, i)
	}
	long = long[:min(len(long), maxKeyColumns-len(keys.indexed))]
	for _, i := range long {
		prefix := p.need(fmt.Sprintf("CAST(SUBSTRING(%s, 1, %d) AS varbinary(%[2]d))", p.hidden[i], room/len(long)), true)
		keys.compared = append(keys.compared, prefix)
		keys.indexed = append(keys.indexed, prefix)
	}
	return keys, nil
}

// indexForLookup indexes the arguments, and returns the indexed table of the results.
func (st *staging) indexForLookup(s *site, keys lookupKeys) (results string, err error) {
	var columns []string
	for _, i := range keys.indexed {
		columns = append(columns, argumentName(i))
	}
	if len(columns) > 0 {
		st.table, err = st.run.index(st.table, append(columns, "_pz_row")...)
		if err != nil {
			return "", err
		}
	}
	return st.run.index(st.results[s].table, "_pz_row")
}
