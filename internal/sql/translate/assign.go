package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Assignment sets a variable from the rows of a query.
type Assignment struct {
	Variable string
	// Value is the expression. It is nil when the value is simply the column Inputs[0] names.
	Value tsql.Expr
	// Inputs are the parts of Value that the query computes, with their columns. The
	// rest reads variables that the statement assigns, and so must be evaluated row by row.
	Inputs []Input
}

// Input is a part of an expression whose value is in a column of a result.
type Input struct {
	Expr   tsql.Expr
	Column int
}

func (b *binder) assignStatement(with string, q *tsql.Query) *Statement {
	n, ok := q.Body.(*tsql.Select)
	if !ok || n.Into != nil || slices.ContainsFunc(n.Items, func(item *tsql.SelectItem) bool { return item.Variable == nil }) {
		panic(errorf(sqltype.NumberAssignmentWithRetrieval,
			"A SELECT statement that assigns a value to a variable must not be combined with data-retrieval operations."))
	}
	readsAssigned := func(node tsql.Node) bool {
		v, ok := node.(*tsql.Variable)
		return ok && slices.ContainsFunc(n.Items, func(item *tsql.SelectItem) bool { return strings.EqualFold(item.Variable.Name, v.Name) })
	}
	statement := &Statement{Verb: Assign}
	reading := *n
	reading.Items = nil
	for _, item := range n.Items {
		b.variable(item.Variable.Name)
		value := item.Expr
		if item.Op != "=" {
			value = &tsql.Binary{Span: item.Span, Op: strings.TrimSuffix(item.Op, "="), Left: item.Variable, Right: value}
		}
		assignment := Assignment{Variable: item.Variable.Name}
		inputs := []tsql.Expr{value}
		if contains(value, readsAssigned) {
			assignment.Value = value
			inputs = rowInputs(value)
		}
		for _, input := range inputs {
			assignment.Inputs = append(assignment.Inputs, Input{input, len(reading.Items)})
			reading.Items = append(reading.Items, &tsql.SelectItem{Expr: input})
		}
		statement.Assignments = append(statement.Assignments, assignment)
	}
	if len(reading.Items) == 0 {
		reading.Items = []*tsql.SelectItem{{Expr: &tsql.Literal{Value: sqltype.NewInt(0)}}}
	}
	query := *q
	query.Body = &reading
	r := b.query(&query, nil).settled()
	statement.SQL = with + r.sql
	statement.Columns = r.columns
	return statement
}

// rowInputs returns the columns, aggregates and subqueries of an expression.
func rowInputs(root tsql.Expr) (inputs []tsql.Expr) {
	var visit func(tsql.Node) bool
	visit = func(node tsql.Node) bool {
		switch n := node.(type) {
		case *tsql.Query:
			return false
		case *tsql.ColumnRef, *tsql.Subquery:
		case *tsql.Call:
			if _, ok := datePartFunctions[builtinName(n)]; ok && len(n.Args) > 0 {
				for _, arg := range n.Args[1:] {
					tsql.Walk(arg, visit)
				}
				return false
			}
			if !spansRows(n) {
				return true
			}
		default:
			return true
		}
		inputs = append(inputs, node.(tsql.Expr))
		return false
	}
	tsql.Walk(root, visit)
	return inputs
}

// Evaluate returns the query that computes an assignment's Value for one row.
func (d *Dialect) Evaluate(a Assignment, row []sqltype.Value, source string, session Session) (*Statement, error) {
	return d.bind(source, session, func(b *binder) *Statement {
		s := &scope{bound: map[tsql.Expr]sqltype.Value{}}
		for _, input := range a.Inputs {
			s.bound[input.Expr] = row[input.Column]
		}
		e := b.scalar(a.Value, s)
		r := block{items: []output{{expr: e}}}.relation().settled()
		return &Statement{Verb: Select, SQL: r.sql, Columns: r.columns, Constant: e.value}
	})
}
