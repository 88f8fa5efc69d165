package plan

import (
	"slices"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// call is a call of one of our functions, with the calls that are its arguments.
type call struct {
	node     *tsql.Call
	function *funcs.Function
	args     []argument
}

// argument is a nested call, an expression for the back end, or else a constant.
type argument struct {
	nested   *call
	expr     tsql.Expr
	constant sqltype.Value
}

// site is a call that is not simply an argument of another.
type site struct {
	*call
	table  *tsql.FunctionTable // set for a table function
	scope  *scope
	leaves []tsql.Node // the arguments, at any depth, that the back end computes
	guard  guard
}

func (c *call) usesConfigClass() bool {
	return c.function.Class == funcs.Config ||
		slices.ContainsFunc(c.args, func(a argument) bool { return a.nested != nil && a.nested.usesConfigClass() })
}

func (c *call) appendLeaves(leaves []tsql.Node) []tsql.Node {
	for _, a := range c.args {
		if a.nested != nil {
			leaves = a.nested.appendLeaves(leaves)
		} else if a.expr != nil {
			leaves = append(leaves, a.expr)
		}
	}
	return leaves
}

// inputs returns all that the back end computes for the site.
func (s *site) inputs() []tsql.Node { return slices.Concat(s.leaves, s.guard.conditions) }

func (s *site) inputsUse(test func(tsql.Node) bool) bool {
	return slices.ContainsFunc(s.inputs(), func(n tsql.Node) bool { return containsDirectly(n, test) })
}

// replaced returns what the site's result takes the place of.
func (s *site) replaced() tsql.Node {
	if s.table != nil {
		return s.table
	}
	return s.node
}

// source returns a table function's entry in its FROM.
func (s *site) source() *source { return s.scope.block.sourcesIn(s.table)[0] }

// columnNames returns a table function's columns, as the query knows them.
func (s *site) columnNames() []string {
	if s.table.Alias != nil && len(s.table.Alias.Columns) > 0 {
		return identNames(s.table.Alias.Columns)
	}
	names := make([]string, len(s.function.Columns))
	for i, column := range s.function.Columns {
		names[i] = column.Name
	}
	return names
}

func (q *query) findSites() (err error) {
	tsql.Walk(q.statement, func(n tsql.Node) bool {
		if node, ok := n.(*tsql.Call); ok && err == nil && q.unseen[node.Start] != nil {
			err = q.addSite(node)
		}
		return err == nil
	})
	slices.SortFunc(q.sites, func(a, b *site) int { return a.node.Start - b.node.Start })
	return err
}

func (q *query) addSite(node *tsql.Call) error {
	s := &site{scope: q.scopes[node]}
	s.table, _ = q.parents[node].(*tsql.FunctionTable)
	var err error
	s.call, err = q.newCall(node, s.table != nil)
	if err != nil {
		return err
	}
	if s.table != nil && len(s.columnNames()) != len(s.function.Columns) {
		return sqltype.Errorf(sqltype.NumberTooFewColumnAliases, "%s has %d columns, but its alias names %d.",
			s.function.Name, len(s.function.Columns), len(s.columnNames()))
	}
	s.leaves = s.appendLeaves(nil)
	s.guard = q.guardOf(s)
	q.sites = append(q.sites, s)
	return nil
}

func (q *query) newCall(node *tsql.Call, asTable bool) (*call, error) {
	c := &call{node: node, function: q.functions[node.Start]}
	delete(q.unseen, node.Start)
	if err := checkUse(c, asTable); err != nil {
		return nil, err
	}
	for _, expr := range node.Args {
		var a argument
		if inner, ok := unwrap(expr).(*tsql.Call); ok && q.functions[inner.Start] != nil {
			var err error
			a.nested, err = q.newCall(inner, false)
			if err != nil {
				return nil, err
			}
		} else if value, ok := q.constant(expr); ok {
			a.constant = value
		} else {
			a.expr = expr
		}
		c.args = append(c.args, a)
	}
	return c, nil
}

func checkUse(c *call, asTable bool) error {
	name := c.function.Name
	switch {
	case asTable && c.function.Columns == nil:
		return unsupported("%s returns one value, not a table. Use it in an expression, or write CROSS APPLY (SELECT %[1]s(...) AS z) AS p.", name)
	case !asTable && c.function.Columns != nil:
		return unsupported("%s returns a table, not one value. Use it in FROM or with CROSS APPLY.", name)
	case c.node.Distinct || c.node.Over != nil || c.node.WithinGroup != nil:
		return unsupported("%s is not an aggregate, so it takes no DISTINCT, OVER or WITHIN GROUP.", name)
	}
	for _, arg := range c.node.Args {
		switch arg.(type) {
		case *tsql.Star, *tsql.Default:
			return unsupported("The arguments of %s must be values; it has no defaults.", name)
		}
	}
	return c.function.CheckArgCount(len(c.node.Args))
}

// constant evaluates an expression that needs no back end. One that fails is
// left to the back end too, which knows whether the query ever reaches it.
func (q *query) constant(e tsql.Expr) (sqltype.Value, bool) {
	value, err := eval.Expr(e, eval.Env{Variable: q.run.variable})
	return value, err == nil
}
