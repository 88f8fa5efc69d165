package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// In a database with a case-sensitive collation, r and R are two names.

// variesInCase reports whether the statement spells some name in two ways.
func (q *query) variesInCase() bool {
	spellings := map[string]string{}
	for _, token := range q.tokens {
		if token.Kind != tsql.Word && token.Kind != tsql.QuotedName {
			continue
		}
		name := token.Text
		folded := strings.ToLower(name)
		if other, seen := spellings[folded]; seen && other != name {
			return true
		}
		spellings[folded] = name
	}
	return false
}

// learnCase asks SQL Server whether case tells names apart, if that could change the plan.
func (r *run) learnCase(q *query) (learnt bool, err error) {
	r.variedCase = q.variesInCase()
	if !r.variedCase {
		return false, nil
	}
	differ, err := r.askNumber("SELECT CASE WHEN N'a' = N'A' THEN 0 ELSE 1 END")
	r.caseSensitive = differ == 1
	return r.caseSensitive, err
}

// sameName compares two names that the statement itself gives: aliases, and the names of CTEs.
func (q *query) sameName(a, b string) bool {
	return a == b || !q.run.caseSensitive && strings.EqualFold(a, b)
}

// indexOfColumn prefers the same spelling. A table may lie in a database with another collation than the current one.
func indexOfColumn(names []string, name string) int {
	if i := slices.Index(names, name); i >= 0 {
		return i
	}
	return slices.IndexFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// exactNames lists what the names within n stand for, as their owners spell it.
func (q *query) exactNames(n tsql.Node) (names []string) {
	if !q.run.variedCase {
		return nil
	}
	for _, ref := range q.columnRefs(n) {
		names = append(names, q.exactColumn(ref))
	}
	tsql.Walk(n, func(n tsql.Node) bool {
		if table, ok := n.(*tsql.NamedTable); ok && q.run.caseSensitive {
			names = append(names, q.text(table.Name))
		}
		if call, ok := n.(*tsql.Call); ok && q.run.caseSensitive && len(call.Name.Parts) > 1 && !q.isOurs(call) {
			names = append(names, q.text(call.Name))
		}
		return true
	})
	return names
}

// exactColumn falls back on the text, which at worst keeps two equal calls apart. The back end reports any fault in it.
func (q *query) exactColumn(ref *tsql.ColumnRef) string {
	s, err := q.resolve(ref)
	if err != nil {
		return q.text(ref)
	}
	columns, err := q.columns(s)
	position := indexOfColumn(columns, ref.Name.Last())
	if err != nil || position < 0 {
		return q.text(ref)
	}
	return qualified(s, columns[position])
}
