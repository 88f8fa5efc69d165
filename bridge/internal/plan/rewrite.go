package plan

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// rewrite makes the query read the staged tables. Each source becomes a derived
// table under its own name, with its own column names, so the back end still
// resolves every name as it would have. The first also carries the row number and the scalar results.
func (st *staging) rewrite() (changes edits, err error) {
	q := st.query
	r := st.run
	row := r.newName("row")
	values := map[*site]string{}
	carried := []string{"i._pz_row AS " + row}
	if len(st.input.sources) > 1 {
		st.table, err = st.indexIfCorrelated(st.table)
		if err != nil {
			return nil, err
		}
	}
	from := st.table + " AS i"
	for _, s := range st.program.sites {
		if s.table != nil {
			continue
		}
		if len(values) == 0 {
			table, err := st.indexIfCorrelated(st.results[s].table)
			if err != nil {
				return nil, err
			}
			from += " JOIN " + table + " AS r ON r._pz_row = i._pz_row"
		}
		values[s] = r.newName("value")
		carried = append(carried, "r."+st.results[s].columns[0]+" AS "+values[s])
	}
	text := st.stagedSource(st.input.sources[0], carried, from)
	for _, s := range st.input.sources[1:] {
		key := r.newName("row")
		text += fmt.Sprintf(" JOIN %s ON %s = %s", st.stagedSource(s, []string{"i._pz_row AS " + key}, st.table+" AS i"), key, row)
	}
	r.staged[text] = row
	changes.replace(st.input.span(), text)
	for _, filter := range st.input.filters {
		changes.replace(filter, alwaysTrue)
	}

	widened := slices.Clone(st.input.sources) // those with columns that * must not show
	for _, s := range q.sites {
		switch original := st.twins[s]; {
		case original == nil:
		case s.table == nil:
			// The cast keeps the column unnamed, as a call's is.
			changes.replace(s.node, fmt.Sprintf("CAST(%s AS %s)", values[original], s.function.Result))
		default:
			widened = append(widened, s.source())
			if err := st.rewriteTable(&changes, s, row); err != nil {
				return nil, err
			}
		}
	}
	st.shortenQualifiers(&changes)
	return changes, q.expandStars(&changes, widened)
}

func (st *staging) stagedSource(s *source, items []string, from string) string {
	for i, c := range st.kept {
		if c.source == s {
			items = append(items, st.restored("i", fmt.Sprint("_pz_c", i+1))+" AS "+tsql.QuoteName(c.name))
		}
	}
	if st.parent != nil {
		from += " WHERE i._pz_parent = " + st.parentRow()
	}
	return derivedTable(items, from, s.name)
}

// resultItems returns the select list that gives a table function's columns from its result table.
func (st *staging) resultItems(s *site) (items []string) {
	for i, name := range s.columnNames() {
		if column := st.results[s].columns[i]; column != "" {
			items = append(items, column+" AS "+tsql.QuoteName(name))
		}
	}
	return items
}

// rewriteTable turns an APPLY into a plain join, and any other use into a correlated derived table.
func (st *staging) rewriteTable(changes *edits, s *site, row string) error {
	table := st.results[s].table
	items := st.resultItems(s)
	alias := s.source().name
	join, _ := st.query.parents[s.table].(*tsql.Join)
	if join == nil || !isApply(join) || join.Left != st.input.tables[0] {
		table, err := st.run.index(table, "_pz_row")
		changes.replace(s.table, derivedTable(items, table+" AS r WHERE r._pz_row = "+row, alias))
		return err
	}
	table, err := st.indexIfCorrelated(table)
	key := st.run.newName("row")
	kind := "JOIN"
	if join.Kind == tsql.OuterApply {
		kind = "LEFT JOIN"
	}
	joined := derivedTable(append(items, "r._pz_row AS "+key), table+" AS r", alias)
	changes.replace(tsql.Span{Start: join.Left.Pos().End, End: join.End}, fmt.Sprintf(" %s %s ON %s = %s", kind, joined, key, row))
	return err
}

// indexIfCorrelated keeps a join on the row number from scanning the table once for each outer row.
func (st *staging) indexIfCorrelated(table string) (string, error) {
	if st.parent == nil {
		return table, nil
	}
	return st.run.index(table, "_pz_row")
}

// shortenQualifiers turns DR12.Galaxy.objID into Galaxy.objID, now that Galaxy is an alias.
func (st *staging) shortenQualifiers(changes *edits) {
	q := st.query
	for _, ref := range q.columnRefs(q.statement) {
		if parts := ref.Name.Parts; len(parts) > 2 {
			if s := q.sourceNamed(q.scopes[ref], parts[len(parts)-2].Name); slices.Contains(st.input.sources, s) {
				changes.replace(ref, qualified(s, ref.Name.Last()))
			}
		}
	}
}

// expandStars lists the columns of the given sources wherever a star stands for them.
func (q *query) expandStars(changes *edits, listed []*source) error {
	for _, star := range q.stars {
		sources, err := q.starSources(star)
		if err != nil {
			return err
		}
		if !changes.covers(star.Span) && slices.ContainsFunc(sources, func(s *source) bool { return slices.Contains(listed, s) }) {
			if err := q.expandStar(changes, star, sources, listed); err != nil {
				return err
			}
		}
	}
	return nil
}

func (q *query) expandStar(changes *edits, star *tsql.Star, sources, listed []*source) error {
	if q.onlyTestsExistence(star) {
		changes.replace(star, "1")
		return nil
	}
	var items []string
	for _, s := range sources {
		if s.name != "" && !slices.Contains(listed, s) {
			items = append(items, tsql.QuoteName(s.name)+".*")
			continue
		}
		columns, err := q.columns(s)
		if err != nil {
			return err
		}
		for _, name := range columns {
			items = append(items, qualified(s, name))
		}
	}
	changes.replace(star, strings.Join(items, ", "))
	return nil
}
