package plan

import (
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// guard is the condition under which a query evaluates a call. Without it,
// CASE WHEN flux > 0 THEN f(LOG10(flux)) END would fail on the rows that it avoids.
type guard struct {
	conditions     []tsql.Node
	prefix, suffix string
}

// wrap returns an expression that is value where the guard holds, and NULL elsewhere.
func (g guard) wrap(value string) string { return g.prefix + value + g.suffix }

func (g guard) isSet() bool { return g.prefix != "" }

func (g *guard) enclose(prefix string, conditions ...tsql.Node) {
	// A random condition would come out differently the second time.
	if !slices.ContainsFunc(conditions, func(n tsql.Node) bool { return contains(n, isVolatile) }) {
		g.prefix = prefix + g.prefix
		g.suffix = g.suffix + " END"
		g.conditions = append(g.conditions, conditions...)
	}
}

func (q *query) guardOf(s *site) (g guard) {
	for child := s.replaced(); ; child = q.parents[child] {
		switch parent := q.parents[child].(type) {
		case *tsql.Case:
			q.guardCase(&g, parent, s.node.Span)
		case *tsql.Call:
			if q.isAggregate(parent) || isWindow(parent) {
				return g
			}
			q.guardChoice(&g, parent, child)
		case *tsql.Select:
			if _, isItem := child.(*tsql.SelectItem); isItem && len(parent.From) == 0 && parent.Where != nil {
				g.enclose("CASE WHEN "+q.text(parent.Where)+" THEN ", parent.Where)
			}
			return g
		case tsql.Expr, *tsql.When, *tsql.SelectItem:
		default:
			return g
		}
	}
}

func (q *query) guardCase(g *guard, c *tsql.Case, at tsql.Span) {
	prefix := "CASE "
	var conditions []tsql.Node
	if c.Operand != nil {
		prefix = prefix + q.text(c.Operand) + " "
		conditions = append(conditions, c.Operand)
	}
	if at.End <= c.Whens[0].Condition.Pos().End {
		return
	}
	for _, when := range c.Whens {
		if when.Condition.Pos().Contains(at) {
			break
		}
		prefix = prefix + "WHEN " + q.text(when.Condition) + " THEN "
		conditions = append(conditions, when.Condition)
		if when.Result.Pos().Contains(at) {
			g.enclose(prefix, conditions...)
			return
		}
		prefix += "NULL "
	}
	g.enclose(prefix+"ELSE ", conditions...)
}

// guardChoice handles the functions that are shorthand for CASE.
func (q *query) guardChoice(g *guard, c *tsql.Call, arg tsql.Node) {
	args := nodesOf(c.Args)
	position := slices.Index(args, arg)
	switch {
	case position < 1:
	case callsBuiltIn(c, "IIF") && position == 1:
		g.enclose("CASE WHEN "+q.text(args[0])+" THEN ", args[0])
	case callsBuiltIn(c, "IIF"):
		g.enclose("CASE WHEN "+q.text(args[0])+" THEN NULL ELSE ", args[0])
	case callsBuiltIn(c, "COALESCE", "ISNULL"):
		g.enclose("CASE WHEN ("+q.texts(args[:position], ") IS NULL AND (")+") IS NULL THEN ", args[:position]...)
	}
}
