package translate

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// condition translates a predicate. The result can stand beside AND, OR and NOT.
func (b *binder) condition(node tsql.Expr, s *scope) string {
	switch n := node.(type) {
	case *tsql.Paren:
		return b.condition(n.Inner, s)
	case *tsql.Unary:
		if n.Op == "NOT" {
			return negateIf(true, b.condition(n.Operand, s))
		}
	case *tsql.Binary:
		switch n.Op {
		case "AND", "OR":
			terms := mapped(boundedOperands(n, n.Op), func(term tsql.Expr) string { return b.condition(term, s) })
			return "(" + strings.Join(terms, " "+n.Op+" ") + ")"
		case "=", "<>", "<", "<=", ">", ">=", "IS DISTINCT FROM", "IS NOT DISTINCT FROM":
			return b.compare(n.Op, b.scalar(n.Left, s), b.scalar(n.Right, s))
		}
	case *tsql.Between:
		return negateIf(n.Not, b.sharing(b.scalars([]tsql.Expr{n.Operand, n.Low, n.High}, s), b.between).sql)
	case *tsql.In:
		if n.Query != nil {
			return negateIf(n.Not, b.quantified(b.scalar(n.Operand, s), "IN", n.Query, s))
		}
		return negateIf(n.Not, b.inList(b.scalars(append([]tsql.Expr{n.Operand}, n.List...), s)))
	case *tsql.Quantified:
		quantifier := " ANY"
		if n.All {
			quantifier = " ALL"
		}
		return b.quantified(b.scalar(n.Operand, s), n.Op+quantifier, n.Query, s)
	case *tsql.Like:
		return negateIf(n.Not, b.like(n, s))
	case *tsql.IsNull:
		if n.Not {
			return b.scalar(n.Operand, s).sql + " IS NOT NULL"
		}
		return b.scalar(n.Operand, s).sql + " IS NULL"
	case *tsql.Exists:
		return "EXISTS (" + b.nestedQuery(n.Query, s).sql + ")"
	case *tsql.RawExpr:
		panic(b.unsupported("The condition " + b.excerpt(n)))
	}
	b.scalar(node, s) // an unknown name is the better thing to report
	panic(errorf(sqltype.NumberConditionExpected,
		"An expression of non-boolean type specified in a context where a condition is expected, near %s.", b.excerpt(node)))
}

func (b *binder) between(args []expr) expr {
	return typed(typeBit, "($1 AND $2)", b.compare(">=", args[0], args[1]), b.compare("<=", args[0], args[2]))
}

// inList compares the first of args with each of the rest in the type of that pair, as = would.
func (b *binder) inList(args []expr) string {
	var kinds []sqltype.Kind
	groups := map[sqltype.Kind][]int{}
	for i := 1; i < len(args); i++ {
		kind := commonType([]expr{args[0], args[i]}).Kind
		if groups[kind] == nil {
			kinds = append(kinds, kind)
			groups[kind] = []int{0}
		}
		groups[kind] = append(groups[kind], i)
	}
	if len(kinds) == 1 {
		return b.inLikeValues(args)
	}
	return b.sharing(args, func(args []expr) expr {
		terms := mapped(kinds, func(kind sqltype.Kind) string {
			return b.inLikeValues(mapped(groups[kind], func(i int) expr { return args[i] }))
		})
		return typed(typeBit, "($1)", strings.Join(terms, " OR "))
	}).sql
}

// inLikeValues writes one IN. The databases may copy its operand for each value,
// so one that has an IN of its own is repeated here too, which has it given a name.
func (b *binder) inLikeValues(args []expr) string {
	const in = " IN ("
	nested := strings.Contains(args[0].sql, in) || strings.Contains(args[0].sql, standIn) ||
		strings.Contains(args[0].sql, "/*") && isLong(args[0].sql)
	build := func(args []expr) expr {
		keys := b.comparable(args...)
		if nested {
			return typed(typeBit, "CASE WHEN $1 IS NOT NULL THEN $2$3$4) END", args[0].sql, keys[0], in, list(keys[1:]))
		}
		return typed(typeBit, "$1$2$3)", keys[0], in, list(keys[1:]))
	}
	if !nested {
		return build(args).sql
	}
	return b.sharingIf(func(string) bool { return true }, args, build).sql
}

func negateIf(not bool, condition string) string {
	if not {
		return "NOT (" + condition + ")"
	}
	return condition
}

func unparen(node tsql.Expr) tsql.Expr {
	for {
		paren, ok := node.(*tsql.Paren)
		if !ok {
			return node
		}
		node = paren.Inner
	}
}

// operands flattens a chain of AND or OR.
func operands(node tsql.Expr, op string) []tsql.Expr {
	if n, ok := unparen(node).(*tsql.Binary); ok && n.Op == op {
		return append(operands(n.Left, op), operands(n.Right, op)...)
	}
	return []tsql.Expr{unparen(node)}
}

func boundedOperands(node tsql.Expr, op string) []tsql.Expr {
	terms := operands(node, op)
	if len(terms) > maxTerms {
		panic(errorf(sqltype.NumberStatementTooComplex,
			"A condition joins more than %d terms with %s. Use IN, or join a #temp table.", maxTerms, op))
	}
	return terms
}

// filter translates a WHERE or HAVING, which may be absent.
func (b *binder) filter(node tsql.Expr, s *scope) string { return b.conjunction(node, s, false) }

func (b *binder) conjunction(node tsql.Expr, s *scope, joins bool) string {
	if node == nil {
		return ""
	}
	terms := boundedOperands(node, "AND")
	nullSafe := 0
	for _, term := range terms {
		if _, _, ok := b.nullSafeEquality(term); ok {
			nullSafe++
		}
	}
	// A lone one in a WHERE can use an ordinary index as it stands.
	rewrite := joins || nullSafe > 1 || b.nullSafeKey == ""
	return strings.Join(mapped(terms, func(term tsql.Expr) string {
		left, right, ok := b.nullSafeEquality(term)
		if !ok || !rewrite {
			return b.condition(term, s)
		}
		keys := b.comparable(b.unify([]expr{b.scalar(left, s), b.scalar(right, s)})...)
		if b.nullSafeKey == "" {
			return fill("($1 IS NOT DISTINCT FROM $2)", keys...)
		}
		return fill(b.nullSafeKey, keys[0]) + " = " + fill(b.nullSafeKey, keys[1])
	}), " AND ")
}

// nullSafeEquality recognises `a = b OR (a IS NULL AND b IS NULL)`, which a join
// can hash only as one comparison. That gives false for unknown, so only a filter may use it.
func (b *binder) nullSafeEquality(node tsql.Expr) (left, right tsql.Expr, ok bool) {
	terms := operands(node, "OR")
	equality, ok := terms[0].(*tsql.Binary)
	if !ok || len(terms) != 2 || equality.Op != "=" {
		return nil, nil, false
	}
	var tested []string
	for _, term := range operands(terms[1], "AND") {
		test, ok := term.(*tsql.IsNull)
		if !ok || test.Not {
			return nil, nil, false
		}
		tested = append(tested, unparen(test.Operand).Pos().Text(b.source))
	}
	compared := []string{unparen(equality.Left).Pos().Text(b.source), unparen(equality.Right).Pos().Text(b.source)}
	slices.Sort(tested)
	slices.Sort(compared)
	return equality.Left, equality.Right, slices.Equal(tested, compared)
}

func (b *binder) compare(op string, left, right expr) string {
	keys := b.comparable(left, right)
	return keys[0] + " " + op + " " + keys[1]
}

// comparable returns keys by which the expressions can be compared with each other.
func (b *binder) comparable(exprs ...expr) []string {
	common := commonType(exprs)
	collation := commonCollation(exprs...)
	return mapped(exprs, func(e expr) string {
		// Widening would change nothing, and would keep an index from serving.
		lossless := common.Kind.IsInteger() && e.typ.Kind.IsInteger() || common.Kind.IsString() && e.typ.Kind.IsString()
		if !lossless {
			e = b.implicit(e, common)
		}
		e.collation = collation
		return b.key(e)
	})
}

// quantified compares an expression with the rows of a query.
func (b *binder) quantified(e expr, op string, query *tsql.Query, s *scope) string {
	rows := b.wrap(b.singleColumn(query, s))
	keys := b.comparable(e, rows.items[0].expr)
	return keys[0] + " " + op + " (SELECT " + keys[1] + rows.from + ")"
}

func (b *binder) like(n *tsql.Like, s *scope) string {
	subject := b.asString(b.scalar(n.Operand, s))
	pattern := b.asString(b.scalar(n.Pattern, s))
	escape := ""
	if n.Escape != nil {
		e := b.asString(b.scalar(n.Escape, s))
		if e.value == nil {
			panic(b.unsupported("An ESCAPE that is not a constant"))
		}
		escape = e.value.Text
		if len([]rune(escape)) != 1 {
			panic(errorf(sqltype.NumberInvalidEscape, "The invalid escape character \"%s\" was specified in a LIKE predicate.", escape))
		}
	}
	caseSensitive := commonCollation(subject, pattern).CaseSensitive()
	// Only LIKE on Unicode counts the subject's trailing blanks.
	padded := !subject.typ.Kind.IsUnicode() && !pattern.typ.Kind.IsUnicode()
	if pattern.value == nil || pattern.isNull() {
		return b.sharing([]expr{subject, pattern}, func(args []expr) expr {
			return expr{sql: b.likeColumn(args[0], args[1], escape, caseSensitive, padded)}
		}).sql
	}
	expression := likeExpression(pattern.value.Text, escape)
	if padded {
		expression += " *"
	}
	return fill(b.matches, subject.sql, b.text(regexpFlags(caseSensitive)+"^"+expression+"$"))
}

func (b *binder) likeColumn(subject, pattern expr, escape string, caseSensitive, padded bool) string {
	pattern = b.failIf("strpos("+pattern.sql+", '[') > 0", pattern, sqltype.NumberUnsupported,
		b.Unsupported("A LIKE pattern with [ ] that is not a constant").Text, pattern)
	if !caseSensitive {
		subject.sql = "lower(" + subject.sql + ")"
		pattern.sql = "lower(" + pattern.sql + ")"
		escape = strings.ToLower(escape)
	}
	template := "$1 LIKE $2 ESCAPE $3"
	if padded {
		template = "($1 LIKE $2 ESCAPE $3 OR rtrim($1, ' ') LIKE $2 ESCAPE $3)"
	}
	return fill(template, subject.sql, pattern.sql, b.text(escape))
}
