package plan

import (
	"errors"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// probed is what the back end said of a source.
type probed struct {
	columns []string
	// restricted is set when the login may read only some of them.
	restricted bool
}

// probe returns the names of the columns of a query that has no rows.
func (q *query) probe(sql string, from tsql.Node) ([]string, error) {
	found, err := q.probeOnce(sql, from)
	return found.columns, err
}

func (q *query) probeTable(t *tsql.NamedTable) (probed, error) {
	return q.probeOnce("SELECT TOP 0 * FROM "+q.text(t.Name), t)
}

func (q *query) probeOnce(sql string, from tsql.Node) (found probed, err error) {
	r := q.run
	if r.confined() {
		return q.describeWrapped(sql, from)
	}
	sql = q.standalone(sql, []tsql.Node{from})
	if found, ok := r.probed[sql]; ok {
		return found, nil
	}
	table, _ := from.(*tsql.NamedTable)
	statement := r.ownStatement(sql)
	statement.MayFail = table != nil
	var result backend.Result
	err = r.send("describe", statement, &result)
	for _, column := range result.Header {
		found.columns = append(found.columns, column.Name)
	}
	if message, ok := errors.AsType[*sqltype.Message](err); ok && table != nil && message.Number == sqltype.NumberColumnPermissionDenied {
		found, err = q.catalogued(table.Name)
		if err == nil && len(found.columns) == 0 {
			err = message
		}
	}
	if err == nil {
		r.probed[sql] = found
	}
	return found, err
}

// catalogued lists a table's columns for a login that may not select them all.
func (q *query) catalogued(table *tsql.Name) (probed, error) {
	catalogue := "sys.columns"
	if len(table.Parts) == 3 {
		catalogue = tsql.QuoteName(table.Parts[0].Name) + "." + catalogue
	}
	if err := q.run.liftSettings(); err != nil {
		return probed{}, err
	}
	result, err := q.run.fetch("describe",
		"SELECT name FROM "+catalogue+" WHERE object_id = OBJECT_ID("+tsql.QuoteString(q.text(table))+") ORDER BY column_id")
	if err != nil {
		return probed{}, err
	}
	found := probed{restricted: true}
	for i := range result.Rows.Len() {
		name, err := result.Header[0].Decode(result.Rows.Row(i, nil)[0])
		if err != nil {
			return probed{}, err
		}
		found.columns = append(found.columns, name.Text)
	}
	return found, nil
}

// isRestricted reports whether staging a column that the query does not read could be refused.
func (q *query) isRestricted(s *source) bool {
	table, ok := s.table.(*tsql.NamedTable)
	if !ok || q.cteNamed(table.Name) != nil {
		return false
	}
	found, err := q.probeTable(table)
	return err == nil && found.restricted
}

// mayRead is false for a word that only looks like the column: an alias, or another table's column.
func (q *query) mayRead(s *source, column string) bool {
	for n := range q.parents {
		if !s.block.extent.Contains(n.Pos()) {
			continue
		}
		if isOpaque(n) && !q.isOurs(n) && strings.Contains(strings.ToLower(q.text(n)), strings.ToLower(column)) {
			return true
		}
		ref, ok := n.(*tsql.ColumnRef)
		if !ok || len(q.columnRefs(ref)) == 0 ||
			!slices.ContainsFunc(ref.Name.Parts, func(part tsql.Ident) bool { return strings.EqualFold(part.Name, column) }) {
			continue
		}
		if from, err := q.resolve(ref); from == s && strings.EqualFold(ref.Name.Last(), column) || err != nil {
			return true
		}
	}
	return false
}

// askNumber runs a query for one integer, once for each statement.
func (r *run) askNumber(sql string) (int64, error) {
	if answer, ok := r.answers[sql]; ok {
		return answer, nil
	}
	answer, err := r.fetchNumber("ask", sql)
	if err == nil {
		r.answers[sql] = answer
	}
	return answer, err
}

func (r *run) fetchNumber(step, sql string) (int64, error) {
	result, err := r.fetch(step, sql)
	if err != nil {
		return 0, err
	}
	if result.Rows.Len() != 1 {
		return 0, sqltype.Errorf(sqltype.NumberGeneral, "The back end gave %d rows for '%.200s'.", result.Rows.Len(), sql)
	}
	value, err := result.Header[0].Decode(result.Rows.Row(0, nil)[0])
	return value.Int, err
}

// learn asks SQL Server, once, what the text cannot tell. If it learns something, the statement must be analysed afresh.
func (r *run) learn(q *query) (learnt bool, err error) {
	if !r.onSQLServer || r.asked {
		return false, nil
	}
	r.asked = true
	aboutCase, err := r.learnCase(q)
	if err != nil {
		return false, err
	}
	aboutFunctions, err := r.learnFunctions(q)
	return aboutCase || aboutFunctions, err
}
