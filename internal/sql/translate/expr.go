package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// expr is a translated scalar expression. Its SQL can stand as an operand without
// parentheses, and has exactly the type Storage(typ).
type expr struct {
	sql   string
	typ   sqltype.Type
	value *sqltype.Value // set for a constant
	// literal marks a constant written in the statement, as opposed to a variable.
	literal bool
	// notNull marks a column that cannot be NULL.
	notNull bool
	// numbered marks an identity column, read as it is.
	numbered  bool
	collation label
}

func typed(t sqltype.Type, template string, args ...string) expr {
	return expr{sql: fill(template, args...), typ: t}
}

func (e expr) isNull() bool { return e.value != nil && e.value.Null }

func sqlOf(exprs []expr) []string { return mapped(exprs, func(e expr) string { return e.sql }) }

func (b *binder) scalars(nodes []tsql.Expr, s *scope) []expr {
	return mapped(nodes, func(node tsql.Expr) expr { return b.scalar(node, s) })
}

func (b *binder) scalar(node tsql.Expr, s *scope) expr {
	if v, ok := s.bound[node]; ok {
		return b.constant(v)
	}
	if key, ok := b.groupKey(node, s); ok {
		return key
	}
	b.depth++
	if b.depth > maxDepth {
		panic(errorf(sqltype.NumberStatementTooComplex,
			"An expression has more than %d levels of operators. Compute its parts in a derived table or with CROSS APPLY.", maxDepth))
	}
	e := b.scalarNode(node, s)
	b.depth--
	switch node.(type) {
	case *tsql.Cast, *tsql.Call:
		e.literal = false
		e.numbered = false
	}
	b.spend(len(e.sql))
	return e
}

func (b *binder) scalarNode(node tsql.Expr, s *scope) expr {
	switch n := node.(type) {
	case *tsql.Literal:
		e := b.constant(n.Value)
		e.literal = true
		return e
	case *tsql.ColumnRef:
		return s.resolve(n.Name)
	case *tsql.Variable:
		return b.variable(n.Name)
	case *tsql.Paren:
		return b.scalar(n.Inner, s)
	case *tsql.Unary:
		if n.Op != "NOT" {
			return b.unary(n.Op, b.scalar(n.Operand, s))
		}
	case *tsql.Binary:
		if strings.Contains("+-*/%&|^", n.Op) {
			return b.arithmetic(n.Op, b.scalar(n.Left, s), b.scalar(n.Right, s))
		}
	case *tsql.Call:
		return b.call(n, s)
	case *tsql.Cast:
		return b.castExpr(n, s)
	case *tsql.Case:
		return b.caseExpr(n, s)
	case *tsql.Subquery:
		return b.subquery(n.Query, s)
	case *tsql.Collate:
		return b.collate(b.scalar(n.Operand, s), n.Collation)
	case *tsql.RawExpr:
		if e, ok := b.xmlValue(n, s); ok {
			return e
		}
		panic(b.unsupported("The expression " + b.excerpt(n)))
	}
	panic(errorf(sqltype.NumberIncorrectSyntax, "Incorrect syntax near %s: a value is expected.", b.excerpt(node)))
}

func (b *binder) variable(name string) expr {
	if e, ok := b.arguments[name]; ok {
		return e
	}
	v, ok := b.session.Variable(name)
	switch {
	case b.stored:
		panic(b.unsupported(name + " in a view or default"))
	case !ok && strings.HasPrefix(name, "@@"):
		panic(b.unsupported(name))
	case !ok:
		panic(errorf(sqltype.NumberUndeclaredVariable, "Must declare the scalar variable \"%s\".", name))
	}
	e := b.constant(v)
	b.maxSize += 8 * len(e.sql)
	return e
}

func (b *binder) caseExpr(n *tsql.Case, s *scope) expr {
	var conditions []string
	var values, results []expr
	for _, when := range n.Whens {
		if n.Operand != nil {
			values = append(values, b.scalar(when.Condition, s))
		} else {
			conditions = append(conditions, b.condition(when.Condition, s))
		}
		results = append(results, b.scalar(when.Result, s))
	}
	if n.Else != nil {
		results = append(results, b.scalar(n.Else, s))
	}
	if n.Operand == nil {
		return b.choose(conditions, results)
	}
	return b.sharing(slices.Concat([]expr{b.scalar(n.Operand, s)}, values, results), func(args []expr) expr {
		for _, value := range args[1 : 1+len(values)] {
			conditions = append(conditions, b.compare("=", args[0], value))
		}
		return b.choose(conditions, args[1+len(values):])
	})
}

// choose builds a CASE. A result beyond the conditions is its ELSE.
func (b *binder) choose(conditions []string, results []expr) expr {
	results = b.unify(results)
	var out strings.Builder
	out.WriteString("CASE")
	for i, result := range results {
		if i < len(conditions) {
			out.WriteString(" WHEN " + conditions[i] + " THEN " + result.sql)
		} else {
			out.WriteString(" ELSE " + result.sql)
		}
	}
	return expr{sql: out.String() + " END", typ: results[0].typ, collation: results[0].collation}
}

// commonType applies data type precedence. A bare NULL has no say.
func commonType(exprs []expr) sqltype.Type {
	var common sqltype.Type
	for _, e := range exprs {
		if e.typ.Kind.IsDecimal() {
			exprs = mapped(exprs, func(other expr) expr { other.typ = other.typeBeside(e.typ); return other })
			break
		}
	}
	for _, e := range exprs {
		switch {
		case common.Kind == sqltype.Unknown:
			common = e.typ
		case e.typ.Kind != sqltype.Unknown && e.typ != common:
			common = must(sqltype.Common(common, e.typ))
		}
	}
	return common
}

// typeBeside returns e's type next to another: beside a decimal, an integer
// literal counts as a decimal of just its own digits.
func (e expr) typeBeside(other sqltype.Type) sqltype.Type {
	if e.literal && e.typ.Kind == sqltype.Int {
		return sqltype.ConstantType(e.value.Int, other)
	}
	return e.typ
}

// unify converts expressions to their common type and collation.
func (b *binder) unify(exprs []expr) []expr {
	common := commonType(exprs)
	collated := expr{typ: common}.collatedAs(exprs...)
	return mapped(exprs, func(e expr) expr { return b.implicit(e, common).collatedAs(collated) })
}

func (b *binder) subquery(query *tsql.Query, s *scope) expr {
	r := b.singleColumn(query, s)
	e := expr{sql: "(" + r.sql + ")", typ: r.columns[0].Type}
	if r.constant != nil {
		e = b.constant(*r.constant)
	}
	e.collation = label{Collation: r.columns[0].Collation}
	return e
}

func (b *binder) singleColumn(query *tsql.Query, s *scope) relation {
	r := b.nestedQuery(query, s)
	if len(r.columns) != 1 {
		panic(errorf(sqltype.NumberSubqueryTooManyColumns,
			"Only one expression can be specified in the select list when the subquery is not introduced with EXISTS."))
	}
	return r
}
