package views

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Kind tells a view from an inline table function.
type Kind string

// The kinds, as SQL spells them.
const (
	KindView     Kind = "VIEW"
	KindFunction Kind = "FUNCTION"
)

// View is a view, or an inline table function: a view with parameters. It never changes.
type View struct {
	Name string
	Kind Kind

	afterName     string // the rest of the definition, as written
	columns       []string
	parameterList string
	parameters    []tsql.Parameter
	body          string   // on one line, so that the lines of a query that uses it keep their numbers
	tables        []string // the one-part names that the body reads
	sources       []string // the names by which the body can qualify a column
}

func (v *View) parameterIndex(name string) int {
	return slices.IndexFunc(v.parameters, func(p tsql.Parameter) bool { return strings.EqualFold(p.Name, name) })
}

func (v *View) checkParameters() error {
	for i, p := range v.parameters {
		if p.Type.Kind == sqltype.Unknown || p.Output {
			return unsupported("The parameter %s must have a built-in type, and cannot be OUTPUT.", p.Name)
		}
		if v.parameterIndex(p.Name) != i {
			return sqltype.Errorf(sqltype.NumberDuplicateVariable, "The variable name '%s' has already been declared.", p.Name)
		}
	}
	return nil
}

func (v *View) setBody(sql string) error {
	statements, err := tsql.Parse(sql)
	if err != nil {
		return err
	}
	if len(statements) != 1 {
		return unsupported("The definition of %s must be one SELECT, alone in its batch. End it with GO.", v.Name)
	}
	statement, ok := statements[0].(*tsql.SelectStatement)
	if !ok || statement.With != nil || statement.Option.End > statement.Option.Start {
		return unsupported("The definition of %s must be one SELECT, with no WITH or OPTION clause. Write a CTE as a derived table.", v.Name)
	}
	query := withoutParentheses(statement.Query)
	if err := v.checkShape(query); err != nil {
		return err
	}
	v.body = tsql.Compact(query.Text(sql))
	tsql.Walk(query, v.noteSource)
	for variable := range tsql.Variables(v.body) {
		if v.parameterIndex(variable.Text) < 0 {
			return sqltype.Errorf(sqltype.NumberUndeclaredVariable, "Must declare the scalar variable \"%s\".", variable.Text)
		}
	}
	return nil
}

func withoutParentheses(query *tsql.Query) *tsql.Query {
	for {
		inner, ok := query.Body.(*tsql.ParenQuery)
		if !ok || query.OrderBy != nil {
			return query
		}
		query = inner.Query
	}
}

// checkShape refuses now what would fail at every use.
func (v *View) checkShape(query *tsql.Query) error {
	block, ok := query.Body.(*tsql.Select)
	switch {
	case !ok:
		return nil
	case block.Into != nil || block.Items[0].Variable != nil:
		return unsupported("The SELECT of %s must return its rows, not store them.", v.Name)
	case query.OrderBy != nil && block.Top == nil && query.Offset == nil:
		return sqltype.Errorf(sqltype.NumberOrderByInSubquery, "The ORDER BY clause is invalid in %s, unless TOP or OFFSET is also specified.", v.Name)
	}
	for i, item := range block.Items {
		if item.Alias == nil && v.columns == nil && !hasOwnName(item.Expr) {
			return sqltype.Errorf(sqltype.NumberUnnamedColumn, "No column name was specified for column %d of '%s'.", i+1, v.Name)
		}
	}
	return nil
}

func hasOwnName(e tsql.Expr) bool {
	switch e := e.(type) {
	case *tsql.Paren:
		return hasOwnName(e.Inner)
	case *tsql.ColumnRef, *tsql.Star:
		return true
	}
	return false
}

func (v *View) noteSource(n tsql.Node) bool {
	switch n := n.(type) {
	case *tsql.NamedTable:
		v.sources = append(v.sources, n.Name.Last())
		if len(n.Name.Parts) == 1 {
			v.tables = append(v.tables, n.Name.Last())
		}
	case *tsql.FunctionTable:
		v.sources = append(v.sources, n.Call.Name.Last())
	case *tsql.Alias:
		v.sources = append(v.sources, n.Name.Name)
	}
	return true
}

// query returns the body with arguments, which are nodes of sql, in place of the parameters.
func (v *View) query(sql string, arguments []tsql.Expr) (string, error) {
	values, err := v.values(sql, arguments)
	if err != nil {
		return "", err
	}
	if !slices.ContainsFunc(arguments, v.mayCapture) {
		return v.substitute(values)
	}
	items := make([]string, len(values))
	for i := range values {
		items[i] = fmt.Sprintf("%s AS _pz_parameter%d", values[i], i+1)
		values[i] = fmt.Sprintf("_pz_arguments._pz_parameter%d", i+1)
	}
	body, err := v.substitute(values)
	return fmt.Sprintf("SELECT _pz_body.* FROM (SELECT %s) AS _pz_arguments CROSS APPLY (%s) AS _pz_body", strings.Join(items, ", "), body), err
}

func (v *View) values(sql string, arguments []tsql.Expr) ([]string, error) {
	if len(arguments) != len(v.parameters) {
		number := int32(sqltype.NumberTooFewArguments)
		if len(arguments) > len(v.parameters) {
			number = sqltype.NumberTooManyArguments
		}
		return nil, sqltype.Errorf(number, "The function %s takes %d arguments, not %d. Write %[1]s(%[4]s).",
			v.Name, len(v.parameters), len(arguments), v.parameterList)
	}
	values := make([]string, len(arguments))
	for i, p := range v.parameters {
		value := arguments[i].Pos().Text(sql)
		if _, isDefault := arguments[i].(*tsql.Default); isDefault {
			value = "NULL"
			if p.Default != nil {
				value = p.Default.Pos().Text(v.parameterList)
			}
		}
		values[i] = fmt.Sprintf("CAST(%s AS %s)", value, p.Type)
		if p.Type.Kind == sqltype.VarBinary && p.Type.Length == sqltype.Max && isVector(arguments[i]) {
			values[i] = value // it has that type, and a cast between two calls would need staging
		}
	}
	return values, nil
}

func isVector(e tsql.Expr) bool {
	call, ok := e.(*tsql.Call)
	return ok && strings.HasPrefix(strings.ToLower(call.Name.Last()), "vector_")
}

// mayCapture reports whether a column in an argument could mean one of the body's own, if it were written there.
func (v *View) mayCapture(argument tsql.Expr) (may bool) {
	tsql.Walk(argument, func(n tsql.Node) bool {
		switch n := n.(type) {
		case *tsql.RawExpr:
			may = true
		case *tsql.ColumnRef:
			parts := n.Name.Parts
			may = may || len(parts) != 2 || containsFold(v.sources, parts[0].Name)
		}
		return !may
	})
	return may && len(v.sources) > 0
}

func (v *View) substitute(values []string) (string, error) {
	var out rewriter
	for variable := range tsql.Variables(v.body) {
		out.replace(v.body, variable.Span, values[v.parameterIndex(variable.Text)])
	}
	return out.finish(v.body)
}

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}
