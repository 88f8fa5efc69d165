package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

var (
	volatileFunctions = []string{
		"CRYPT_GEN_RANDOM", "CURRENT_TIMESTAMP", "GETDATE", "GETUTCDATE", "NEWID", "RAND",
		"SYSDATETIME", "SYSDATETIMEOFFSET", "SYSUTCDATETIME",
	}
	datePartFunctions = []string{"DATEADD", "DATEDIFF", "DATEDIFF_BIG", "DATENAME", "DATEPART", "DATETRUNC", "DATE_BUCKET"}
)

// callsBuiltIn reports whether n is a call of one of the named built-in functions.
func callsBuiltIn(n tsql.Node, names ...string) bool {
	call, ok := n.(*tsql.Call)
	return ok && len(call.Name.Parts) == 1 && slices.Contains(names, strings.ToUpper(call.Name.Last()))
}

func isWindow(n tsql.Node) bool {
	call, ok := n.(*tsql.Call)
	return ok && call.Over != nil
}

// isVolatile reports whether evaluating n twice may give two values.
func isVolatile(n tsql.Node) bool { return callsBuiltIn(n, volatileFunctions...) }

// isOpaque reports whether n may use columns that the tree does not show, as
// unmodelled syntax and methods such as g.position.STArea() do.
func isOpaque(n tsql.Node) bool {
	switch n := n.(type) {
	case *tsql.RawExpr, *tsql.RawTable:
		return true
	case *tsql.Call:
		parts := n.Name.Parts
		return len(parts) > 1 && !strings.EqualFold(parts[len(parts)-2].Name, "dbo")
	}
	return false
}

func isCollate(n tsql.Node) bool {
	_, ok := n.(*tsql.Collate)
	return ok
}

func isQuery(n tsql.Node) bool {
	_, ok := n.(*tsql.Query)
	return ok
}

// contains reports whether any node within n, subqueries too, passes the test.
func contains(n tsql.Node, test func(tsql.Node) bool) (found bool) {
	tsql.Walk(n, func(n tsql.Node) bool {
		found = found || test(n)
		return !found
	})
	return found
}

// containsDirectly is contains without looking into subqueries.
func containsDirectly(n tsql.Node, test func(tsql.Node) bool) (found bool) {
	tsql.Walk(n, func(n tsql.Node) bool {
		found = found || test(n)
		return !found && !isQuery(n)
	})
	return found
}

func children(parent tsql.Node) (nodes []tsql.Node) {
	tsql.Walk(parent, func(n tsql.Node) bool {
		if n != parent {
			nodes = append(nodes, n)
		}
		return n == parent
	})
	return nodes
}

func unwrap(e tsql.Expr) tsql.Expr {
	for {
		paren, ok := e.(*tsql.Paren)
		if !ok {
			return e
		}
		e = paren.Inner
	}
}

// terms appends the operands of a chain of ANDs to list.
func terms(list []tsql.Expr, e tsql.Expr) []tsql.Expr {
	if e == nil {
		return list
	}
	if and, ok := unwrap(e).(*tsql.Binary); ok && and.Op == "AND" {
		return terms(terms(list, and.Left), and.Right)
	}
	return append(list, e)
}

func nodesOf[T tsql.Node](list []T) []tsql.Node {
	nodes := make([]tsql.Node, len(list))
	for i, n := range list {
		nodes[i] = n
	}
	return nodes
}

// outputName returns the name that a select item gives its column, if any.
func outputName(item *tsql.SelectItem) string {
	if item.Alias != nil {
		return item.Alias.Name
	}
	if ref, ok := unwrap(item.Expr).(*tsql.ColumnRef); ok && item.Variable == nil {
		return ref.Name.Last()
	}
	return ""
}

func identNames(idents []*tsql.Ident) []string {
	names := make([]string, len(idents))
	for i, ident := range idents {
		names[i] = ident.Name
	}
	return names
}
