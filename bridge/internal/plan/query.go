package plan

import (
	"maps"
	"slices"
	"sort"
	"strings"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// query is what one turn knows about the statement's current text.
type query struct {
	run       *run
	sql       string
	tokens    []tsql.Token
	statement tsql.Statement
	with      *tsql.With
	option    tsql.Span
	main      *tsql.Query // of a SELECT or an INSERT ... SELECT

	parents   map[tsql.Node]tsql.Node
	scopes    map[tsql.Node]*scope // of each column, star and call
	blocks    []*block
	blockOf   map[tsql.Node]*block
	stars     []*tsql.Star
	functions map[int]*funcs.Function // by the offset of the call
	unseen    map[int]*funcs.Function
	sites     []*site // in the order of the text
}

func analyse(r *run) (*query, error) {
	q := &query{
		run: r, sql: r.sql,
		parents: map[tsql.Node]tsql.Node{}, scopes: map[tsql.Node]*scope{},
		blockOf: map[tsql.Node]*block{}, functions: map[int]*funcs.Function{},
	}
	mentions, err := findMentions(q.sql, r.functions)
	if err != nil {
		return nil, err
	}
	for _, m := range mentions {
		q.functions[m.start] = m.function
	}
	q.unseen = maps.Clone(q.functions)
	if err := q.parse(); err != nil {
		return nil, err
	}
	if q.planned() {
		q.visit(q.statement, nil)
		if err := q.findSites(); err != nil {
			return nil, err
		}
	}
	for _, m := range mentions {
		if q.unseen[m.start] != nil {
			return nil, q.refuseUnseen(mentions, m.function)
		}
	}
	return q, nil
}

func (q *query) parse() (err error) {
	q.tokens, err = tsql.Tokens(q.sql)
	if err != nil {
		return err
	}
	statements, err := tsql.Parse(q.sql)
	if err != nil {
		return err
	}
	if len(statements) != 1 {
		return sqltype.Errorf(sqltype.NumberGeneral, "The planner takes one statement at a time, not %d.", len(statements))
	}
	q.statement = statements[0]
	return nil
}

// planned notes the statement's outer clauses, and reports whether calls can run in it.
func (q *query) planned() bool {
	switch s := q.statement.(type) {
	case *tsql.SelectStatement:
		q.with = s.With
		q.option = s.Option
		q.main = s.Query
	case *tsql.Insert:
		q.with = s.With
		q.option = s.Option
		q.main = s.Query
	case *tsql.Update:
		q.with = s.With
		q.option = s.Option
	case *tsql.Delete:
		q.with = s.With
		q.option = s.Option
	default:
		return false
	}
	return true
}

// mainBlock returns the block that gives the statement's rows, or nil if there is no single one.
func (q *query) mainBlock() *block {
	if q.main == nil {
		return nil
	}
	return q.blockOf[q.main.Body]
}

func (q *query) text(n tsql.Node) string { return n.Pos().Text(q.sql) }

func (q *query) texts(nodes []tsql.Node, separator string) string {
	parts := make([]string, len(nodes))
	for i, n := range nodes {
		parts[i] = q.text(n)
	}
	return strings.Join(parts, separator)
}

func (q *query) tokenIndex(offset int) int {
	return sort.Search(len(q.tokens), func(i int) bool { return q.tokens[i].Start >= offset })
}

// withKeyword returns the span of n and of the keyword before it.
func (q *query) withKeyword(n tsql.Node) tsql.Span {
	return spanOf(q.tokens[q.tokenIndex(n.Pos().Start)-1], n)
}

// hasCalls reports whether the nodes, or the CTEs that they use, still call our functions.
func (q *query) hasCalls(nodes ...tsql.Node) bool {
	return slices.ContainsFunc(append(nodesOf(q.ctesUsedBy(nodes)), nodes...), q.encloseCalls)
}

func (q *query) encloseCalls(n tsql.Node) bool {
	span := n.Pos()
	for i := sort.Search(len(q.sites), func(i int) bool { return q.sites[i].node.Start >= span.Start }); i < len(q.sites); i++ {
		if q.sites[i].node.Start >= span.End {
			break
		}
		if span.Contains(q.sites[i].node.Span) {
			return true
		}
	}
	return false
}

// cteNamed returns the CTE that a table's name means, if any.
func (q *query) cteNamed(name *tsql.Name) *tsql.CTE {
	if q.with == nil || len(name.Parts) != 1 {
		return nil
	}
	for _, cte := range q.with.CTEs {
		if cte.Start < name.Start && q.sameName(cte.Name.Name, name.Last()) {
			return cte
		}
	}
	return nil
}

// ctesUsedBy returns the CTEs that the nodes need, in the order of the WITH clause.
func (q *query) ctesUsedBy(nodes []tsql.Node) []*tsql.CTE {
	if q.with == nil {
		return nil
	}
	used := map[*tsql.CTE]bool{}
	var visit func(tsql.Node) bool
	visit = func(n tsql.Node) bool {
		if table, ok := n.(*tsql.NamedTable); ok {
			if cte := q.cteNamed(table.Name); cte != nil && !used[cte] {
				used[cte] = true
				tsql.Walk(cte, visit)
			}
		}
		return true
	}
	for _, n := range nodes {
		tsql.Walk(n, visit)
	}
	return slices.DeleteFunc(slices.Clone(q.with.CTEs), func(cte *tsql.CTE) bool { return !used[cte] })
}

// standalone completes a query that is made of the statement's nodes, with the
// CTEs and the OPTION clause (which may allow a deep recursion) that they need.
func (q *query) standalone(sql string, nodes []tsql.Node) string {
	ctes := q.ctesUsedBy(nodes)
	if len(ctes) > 0 {
		definitions := make([]string, len(ctes))
		for i, cte := range ctes {
			definitions[i] = q.shape(cte.Span)
		}
		sql = "WITH " + strings.Join(definitions, ", ") + " " + sql
	}
	if q.option.End > q.option.Start {
		sql += " " + q.text(q.option)
	}
	return sql
}
