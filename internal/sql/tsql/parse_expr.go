package tsql

import (
	"slices"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Conditions and scalars share one grammar, since "(" may open either; what was
// parsed is then checked against what the place allows.

func (p *parser) expression() Expr { return p.logical("OR", p.conjunction) }

func (p *parser) conjunction() Expr { return p.logical("AND", p.negation) }

func (p *parser) logical(op string, operand func() Expr) Expr {
	left := operand()
	for p.at(op) {
		p.countOperator()
		p.requireCondition(left)
		p.next++
		right := p.requireCondition(operand())
		left = &Binary{p.from(left.Pos().Start), op, left, right}
	}
	return left
}

func (p *parser) negation() Expr {
	start := p.start()
	if !p.accept("NOT") {
		return p.predicate()
	}
	p.enter()
	defer p.leave()
	operand := p.requireCondition(p.negation())
	return &Unary{p.from(start), "NOT", operand}
}

func (p *parser) condition() Expr { return p.requireCondition(p.expression()) }

func (p *parser) scalar() Expr { return p.requireScalar(p.sum()) }

// IsCondition reports whether e is true, false or unknown rather than a value.
func IsCondition(e Expr) bool {
	switch e := e.(type) {
	case *Paren:
		return IsCondition(e.Inner)
	case *Unary:
		return e.Op == "NOT"
	case *Binary:
		return !slices.Contains(sumOperators, e.Op) && !slices.Contains(productOperators, e.Op)
	case *Between, *In, *Like, *IsNull, *Exists, *Quantified:
		return true
	}
	return false
}

var predicateFunctions = newWordSet("CONTAINS FREETEXT MATCH REGEXP_LIKE TSEQUAL UPDATE")

func (p *parser) requireCondition(e Expr) Expr {
	inner := e
	for paren, ok := inner.(*Paren); ok; paren, ok = inner.(*Paren) {
		inner = paren.Inner
	}
	if _, raw := inner.(*RawExpr); raw {
		lexer := NewLexer(inner.Pos().Text(p.source))
		if first, _ := lexer.Next(); predicateFunctions.has(first.Text(lexer.source)) {
			return e
		}
	}
	if !IsCondition(inner) {
		p.fail(sqltype.NumberConditionExpected,
			"An expression of non-boolean type specified in a context where a condition is expected, near '%.128s'.", p.near().Text)
	}
	return e
}

func (p *parser) requireScalar(e Expr) Expr {
	if IsCondition(e) {
		p.failAt(e, sqltype.NumberIncorrectSyntax,
			"Incorrect syntax near '%.128s': a condition is not a value. Write CASE WHEN ... THEN 1 ELSE 0 END.", e.Pos().Text(p.source))
	}
	return e
}

func (p *parser) predicate() Expr {
	start := p.start()
	if p.accept("EXISTS") {
		query := p.subquery()
		return &Exists{p.from(start), query}
	}
	left := p.sum()
	if op := p.comparisonOperator(); op != "" {
		return p.comparison(p.requireScalar(left), op)
	}
	if !p.atAny("IS", "NOT", "BETWEEN", "IN", "LIKE") {
		return left
	}
	p.requireScalar(left)
	if p.accept("IS") {
		return p.isPredicate(left)
	}
	not := p.accept("NOT")
	switch p.expectAny("BETWEEN", "IN", "LIKE") {
	case "BETWEEN":
		low := p.scalar()
		p.expect("AND")
		high := p.scalar()
		return &Between{p.from(start), left, low, high, not}
	case "IN":
		return p.in(left, not)
	}
	like := &Like{Operand: left, Pattern: p.scalar(), Not: not}
	if p.accept("ESCAPE") {
		like.Escape = p.scalar()
	}
	like.Span = p.from(start)
	return like
}

var comparisons = map[string]string{
	"=": "=", "<": "<", ">": ">", "<=": "<=", ">=": ">=", "<>": "<>", "!=": "<>", "!<": ">=", "!>": "<=",
}

// comparisonOperator allows white space within an operator, as in "> =".
func (p *parser) comparisonOperator() string {
	first := p.peek()
	second := p.ahead(1)
	if first.Kind != Symbol {
		return ""
	}
	if second.Kind == Symbol {
		if op, found := comparisons[first.Text+second.Text]; found {
			p.next += 2
			return op
		}
	}
	op, found := comparisons[first.Text]
	if found {
		p.next++
	}
	return op
}

func (p *parser) comparison(left Expr, op string) Expr {
	if all := p.at("ALL"); p.acceptAny("ALL", "ANY", "SOME") {
		query := p.subquery()
		return &Quantified{p.from(left.Pos().Start), left, op, all, query}
	}
	right := p.scalar()
	return &Binary{p.from(left.Pos().Start), op, left, right}
}

func (p *parser) isPredicate(left Expr) Expr {
	not := p.accept("NOT")
	if p.accept("DISTINCT", "FROM") {
		if not {
			return p.comparison(left, "IS NOT DISTINCT FROM")
		}
		return p.comparison(left, "IS DISTINCT FROM")
	}
	p.expect("NULL")
	return &IsNull{p.from(left.Pos().Start), left, not}
}

func (p *parser) in(operand Expr, not bool) Expr {
	in := &In{Operand: operand, Not: not}
	if p.queryAt(p.next) {
		in.Query = p.subquery()
	} else {
		p.enter()
		in.List = parenthesisedList(p, p.scalar)
		p.leave()
	}
	in.Span = p.from(operand.Pos().Start)
	return in
}

// The bitwise operators bind as + does.
var (
	sumOperators     = []string{"+", "-", "&", "|", "^", "||", "<<", ">>"}
	productOperators = []string{"*", "/", "%"}
)

func (p *parser) sum() Expr { return p.arithmetic(sumOperators, p.product) }

func (p *parser) product() Expr { return p.arithmetic(productOperators, p.factor) }

func (p *parser) arithmetic(operators []string, operand func() Expr) Expr {
	left := operand()
	for p.peek().Kind == Symbol && slices.Contains(operators, p.peek().Text) {
		p.countOperator()
		p.requireScalar(left)
		op := p.take().Text
		right := p.requireScalar(operand())
		if span := p.from(left.Pos().Start); len(op) == 1 {
			left = &Binary{span, op, left, right}
		} else {
			left = &RawExpr{span, []Expr{left, right}}
		}
	}
	return left
}

// factor gives a sign the precedence of addition, as T-SQL does: 100 / -10 * 2 is 100 / -(10 * 2).
func (p *parser) factor() Expr {
	p.enter()
	defer p.leave()
	if !p.atAny("+", "-", "~") {
		return p.postfix(p.primary())
	}
	op := p.take()
	operand := p.product
	if op.Text == "~" {
		operand = p.factor
	}
	inner := p.requireScalar(operand())
	return &Unary{p.from(op.Start), op.Text, inner}
}

func (p *parser) postfix(e Expr) Expr {
	start := e.Pos().Start
	for {
		_, named := e.(*ColumnRef)
		switch {
		case p.accept("COLLATE"):
			collation := p.identifier().Name
			e = &Collate{p.from(start), e, collation}
		case p.accept("AT", "TIME", "ZONE"):
			zone := p.timeZone()
			e = &RawExpr{p.from(start), []Expr{e, zone}}
		case p.accept("."), named && p.accept("::"): // a method or property of xml or a CLR type
			p.identifier()
			parts := []Expr{e}
			if p.at("(") {
				parts = append(parts, p.looseArguments()...)
			}
			e = &RawExpr{p.from(start), parts}
		default:
			return e
		}
		p.countOperator()
	}
}

func (p *parser) timeZone() Expr {
	p.enter()
	defer p.leave()
	return p.primary()
}

func (p *parser) primary() Expr {
	switch token := p.peek(); token.Kind {
	case Number, Hex, String:
		return p.literal()
	case Var:
		return p.variable()
	case Word:
		if e := p.keywordExpr(); e != nil {
			return e
		}
	case Symbol:
		if token.Is("{") {
			return p.odbcEscape()
		}
		if !token.Is(".") {
			return p.parenthesised()
		}
	}
	name := p.name()
	if p.at("(") && !p.startsNextStatement(name) {
		return p.call(name)
	}
	return &ColumnRef{name.Span, name}
}

// startsNextStatement tells "WHERE a = b (SELECT ...)" from a call, whose arguments never start with SELECT.
func (p *parser) startsNextStatement(name *Name) bool {
	return p.ahead(1).Is("SELECT") && LineOf(p.source[name.End:], p.start()-name.End) > 1
}

func (p *parser) parenthesised() Expr {
	start := p.start()
	doubled := p.at("(", "(") && p.token(p.closer(p.next+1)+1).Is(")")
	if !doubled && p.queryAt(p.next) {
		query := p.subquery()
		return &Subquery{p.from(start), query}
	}
	p.expect("(")
	inner := p.expression()
	p.expect(")")
	return &Paren{p.from(start), inner}
}

// odbcEscape parses {d '...'}, {ts '...'}, {fn F(...)} and their kind.
func (p *parser) odbcEscape() Expr {
	start := p.take().Start
	var parts []Expr
	if p.accept("fn") {
		p.takeKind(Word)
		if p.at("(") {
			parts = p.looseArguments()
		}
	} else {
		p.expectAny("d", "t", "ts", "guid")
		p.takeKind(String)
	}
	p.expect("}")
	return &RawExpr{p.from(start), parts}
}

func (p *parser) caseExpr() Expr {
	start := p.take().Start
	e := &Case{}
	test := p.condition
	if !p.at("WHEN") {
		e.Operand = p.scalar()
		test = p.scalar
	}
	for len(e.Whens) == 0 || p.at("WHEN") {
		whenStart := p.start()
		p.expect("WHEN")
		condition := test()
		p.expect("THEN")
		result := p.scalar()
		e.Whens = append(e.Whens, &When{p.from(whenStart), condition, result})
	}
	if p.accept("ELSE") {
		e.Else = p.scalar()
	}
	p.expect("END")
	e.Span = p.from(start)
	return e
}

// value is a scalar or DEFAULT.
func (p *parser) value() Expr {
	if p.at("DEFAULT") {
		return &Default{p.take().Span}
	}
	return p.scalar()
}
