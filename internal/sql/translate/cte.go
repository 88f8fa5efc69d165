package translate

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const defaultMaxRecursion = 100

// commonTable is a CTE. A recursive one has a hidden last column, its depth.
type commonTable struct {
	name, alias string
	columns     []Column
	groupings   int
	// recursing is set while its own recursive members are translated.
	recursing bool
}

var maxRecursionHint = regexp.MustCompile(`(?i)\bMAXRECURSION\s+(\d{1,5})`)

// queryOptions reads the one hint that changes a result.
func (b *binder) queryOptions(option tsql.Span) {
	if match := maxRecursionHint.FindStringSubmatch(option.Text(b.source)); match != nil {
		b.maxRecursion, _ = strconv.ParseInt(match[1], 10, 64)
	}
}

// with declares the CTEs, and returns the text that goes before the statement.
func (b *binder) with(with *tsql.With) string {
	if with == nil {
		return ""
	}
	keyword := "WITH "
	definitions := mapped(with.CTEs, func(cte *tsql.CTE) string {
		table := &commonTable{name: cte.Name.Name, alias: b.alias()}
		if b.commonTable(table.name) != nil {
			panic(errorf(sqltype.NumberDuplicateCTE, "Duplicate common table expression name '%s' was specified.", table.name))
		}
		if mentions(cte.Query, table.name) {
			keyword = "WITH RECURSIVE "
			return table.alias + " AS (" + b.recursive(cte, table) + ")"
		}
		r := b.apart(func() relation { return b.nestedQuery(cte.Query, nil) }).settled()
		table.columns = rename(r.columns, table.name, cte.Columns)
		table.groupings = r.groupings
		b.ctes = append(b.ctes, table)
		return table.alias + " AS (" + r.sql + ")"
	})
	return keyword + list(definitions) + " "
}

func (b *binder) commonTable(name string) *commonTable {
	if i := slices.IndexFunc(b.ctes, func(c *commonTable) bool { return strings.EqualFold(c.name, name) }); i >= 0 {
		return b.ctes[i]
	}
	return nil
}

func mentions(node tsql.Node, table string) (found bool) {
	tsql.Walk(node, func(n tsql.Node) bool {
		if t, ok := n.(*tsql.NamedTable); ok && len(t.Name.Parts) == 1 && strings.EqualFold(t.Name.Last(), table) {
			found = true
		}
		return !found
	})
	return found
}

func (b *binder) recursive(cte *tsql.CTE, table *commonTable) string {
	members := chainOperands(cte.Query.Body, "UNION ALL")
	last := len(members) - 1
	switch first := slices.IndexFunc(members, func(m tsql.QueryBody) bool { return mentions(m, table.name) }); {
	case first <= 0:
		panic(errorf(sqltype.NumberRecursionWithoutUnionAll,
			"Recursive common table expression '%s' does not contain a top-level UNION ALL operator.", table.name))
	case first < last:
		panic(b.unsupported("A common table expression with several recursive members"))
	}
	anchors := mapped(members[:last], func(member tsql.QueryBody) block {
		return b.wrap(b.queryBody(member, nil).settled())
	})
	anchors = b.align(anchors)
	table.columns = rename(anchors[0].relation().columns, table.name, cte.Columns)
	for i := range anchors {
		anchors[i].items = append(anchors[i].items, output{expr: b.integer(0)})
	}
	b.ctes = append(b.ctes, table)
	table.recursing = true
	step := b.wrap(b.queryBody(members[last], nil))
	table.recursing = false
	if len(step.items) != len(table.columns)+1 {
		panic(unequalWidths())
	}
	for i, column := range table.columns {
		if t := step.items[i].typ; t != column.Type && commonType([]expr{{typ: t}, {typ: column.Type}}) != column.Type {
			panic(errorf(sqltype.NumberRecursiveTypeMismatch,
				"Types don't match between the anchor and the recursive part in column \"%s\" of recursive query \"%s\".", column.Name, table.name))
		}
		step.items[i].expr = b.implicit(step.items[i].expr, column.Type)
	}
	return unionAll(append(anchors, step)).sql
}

// recursionDepth returns the hidden column, if a block reads the CTE that it is part of.
func (b *binder) recursionDepth(sources []*source) []output {
	for _, s := range sources {
		if s.cte == nil || !s.cte.recursing {
			continue
		}
		depth := typed(typeInt, "($1.$2 + 1)", s.alias, columnAlias(len(s.columns)))
		if b.maxRecursion > 0 {
			message := fmt.Sprintf("The statement terminated. The maximum recursion %d has been exhausted before statement completion.", b.maxRecursion)
			depth = b.failIf(fmt.Sprintf("%s > %d", depth.sql, b.maxRecursion), depth, sqltype.NumberRecursionExhausted, message, depth)
		}
		return []output{{expr: depth}}
	}
	return nil
}

// rename applies a column list, and checks that each column has a name of its own.
func rename(columns []Column, table string, names []*tsql.Ident) []Column {
	switch {
	case len(names) > len(columns):
		panic(errorf(sqltype.NumberTooManyColumnAliases, "'%s' has fewer columns than were specified in the column list.", table))
	case len(names) > 0 && len(names) < len(columns):
		panic(errorf(sqltype.NumberTooFewColumnAliases, "'%s' has more columns than were specified in the column list.", table))
	}
	columns = slices.Clone(columns)
	seen := make(map[string]bool, len(columns))
	for i := range columns {
		if len(names) > 0 {
			columns[i].Name = names[i].Name
		}
		name := strings.ToLower(columns[i].Name)
		if name == "" {
			panic(errorf(sqltype.NumberUnnamedColumn, "No column name was specified for column %d of '%s'.", i+1, table))
		}
		if seen[name] {
			panic(errorf(sqltype.NumberDuplicateDerivedColumn,
				"The column '%s' was specified multiple times for '%s'.", columns[i].Name, table))
		}
		seen[name] = true
	}
	return columns
}
