package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// output is a named column of a source or of a query. The name may be empty.
type output struct {
	name string
	expr
}

// source is one table of a FROM clause.
type source struct {
	name    string // its alias, or else its table's name
	aliased bool
	table   *Table // nil unless it is a table or view
	cte     *commonTable
	alias   string // in the translation
	columns []output
}

// scope is what the names in an expression may refer to.
type scope struct {
	parent  *scope
	sources []*source
	// group is set above a GROUP BY, where only keys and aggregates are visible.
	group *grouping
	// windows says whether window functions may appear.
	windows bool
	// uses counts the columns found here, and escapes those sought further out.
	uses, escapes int
	// bound replaces parts of an expression by values that are already known.
	bound map[tsql.Expr]sqltype.Value
}

// withoutWindows returns the same scope for a place where window functions are not allowed.
func (s *scope) withoutWindows() *scope {
	return &scope{parent: s.parent, sources: s.sources, group: s.group}
}

// answersTo reports whether a qualifier such as t or dbo.t means this source.
func (s *source) answersTo(qualifier []tsql.Ident) bool {
	last := len(qualifier) - 1
	if last < 0 {
		return true
	}
	if !strings.EqualFold(qualifier[last].Name, s.name) {
		return false
	}
	if last == 0 {
		return true
	}
	if s.aliased || s.table == nil {
		return false
	}
	schema := qualifier[last-1].Name
	return schema == "" || strings.EqualFold(schema, s.table.Schema) || strings.EqualFold(schema, "dbo")
}

func (s *source) column(name string) (expr, bool) {
	i := slices.IndexFunc(s.columns, func(c output) bool { return c.name == name })
	if i < 0 {
		i = slices.IndexFunc(s.columns, func(c output) bool { return strings.EqualFold(c.name, name) })
	}
	if i < 0 {
		return expr{}, false
	}
	return s.columns[i].expr, true
}

// resolve finds a column in the innermost scope that has it.
func (s *scope) resolve(name *tsql.Name) expr {
	qualifier := name.Parts[:len(name.Parts)-1]
	for ; s != nil; s = s.parent {
		var found []expr
		qualifierKnown := false
		for _, source := range s.sources {
			if !source.answersTo(qualifier) {
				continue
			}
			qualifierKnown = len(qualifier) > 0
			if e, ok := source.column(name.Last()); ok {
				found = append(found, e)
			}
		}
		switch {
		case len(found) > 1:
			panic(errorf(sqltype.NumberAmbiguousColumn, "Ambiguous column name '%s'.", name.Last()))
		case len(found) == 1:
			s.uses++
			return s.visible(found[0], Dotted(name))
		case qualifierKnown:
			panic(invalidColumn(name.Last()))
		}
		s.escapes++
	}
	if len(qualifier) > 0 {
		panic(errorf(sqltype.NumberUnboundIdentifier, "The multi-part identifier \"%s\" could not be bound.", Dotted(name)))
	}
	panic(invalidColumn(name.Last()))
}

func invalidColumn(name string) failure {
	return errorf(sqltype.NumberInvalidColumn, "Invalid column name '%s'.", name)
}

// visible returns a source's column as it is seen from this scope.
func (s *scope) visible(column expr, name string) expr {
	if s.group == nil {
		return column
	}
	if key, ok := s.group.key(column); ok {
		return key
	}
	panic(errorf(sqltype.NumberUngroupedColumn,
		"Column '%s' is invalid in the select list because it is not contained in either an aggregate function or the GROUP BY clause.", name))
}

// expand returns the columns that * or t.* stands for.
func (s *scope) expand(star *tsql.Star) []output {
	var qualifier []tsql.Ident
	if star.Qualifier != nil {
		qualifier = star.Qualifier.Parts
	}
	var columns []output
	for _, source := range s.sources {
		if source.answersTo(qualifier) {
			for _, c := range source.columns {
				columns = append(columns, output{c.name, s.visible(c.expr, source.name+"."+c.name)})
			}
		}
	}
	switch {
	case columns != nil:
		return columns
	case qualifier == nil:
		panic(errorf(sqltype.NumberStarWithoutTable, "Must specify table to select from."))
	case s.parent != nil:
		return s.parent.expand(star)
	}
	panic(errorf(sqltype.NumberUnknownColumnPrefix,
		"The column prefix '%s' does not match with a table name or alias name used in the query.", Dotted(star.Qualifier)))
}
