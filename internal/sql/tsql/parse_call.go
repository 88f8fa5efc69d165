package tsql

import "strings"

var (
	niladicFunctions  = newWordSet("CURRENT_DATE CURRENT_TIMESTAMP CURRENT_USER SESSION_USER SYSTEM_USER USER")
	reservedFunctions = newWordSet("COALESCE IDENTITY LEFT NULLIF RIGHT")
	// These have keywords or colons among their arguments.
	irregularFunctions = newWordSet("JSON_ARRAY JSON_ARRAYAGG JSON_OBJECT JSON_OBJECTAGG PARSE TRY_PARSE")
)

// keywordExpr parses the expressions that start with a particular word, or returns nil.
func (p *parser) keywordExpr() Expr {
	token := p.peek()
	switch {
	case token.Is("NULL"):
		return p.literal()
	case token.Is("CASE"):
		return p.caseExpr()
	case niladicFunctions.holds(token):
		return &Call{Span: token.Span, Name: p.singleName()}
	case p.acceptAny("IDENTITYCOL", "ROWGUIDCOL"):
		return &RawExpr{Span: token.Span}
	case p.accept("NEXT", "VALUE", "FOR"):
		p.name()
		p.skipClause("OVER")
		return &RawExpr{Span: p.from(token.Start)}
	case !p.ahead(1).Is("("):
		return nil
	case p.atAny("CAST", "TRY_CAST", "CONVERT", "TRY_CONVERT"):
		return p.cast()
	case reservedFunctions.holds(token):
		return p.call(p.singleName())
	case irregularFunctions.holds(token), predicateFunctions.holds(token):
		p.next++
		parts := p.looseArguments()
		return &RawExpr{p.from(token.Start), parts}
	}
	return nil
}

// singleName takes the next token, whatever it is, as a name of one part.
func (p *parser) singleName() *Name {
	ident := p.takeIdent()
	return &Name{ident.Span, []Ident{ident}}
}

func (p *parser) cast() Expr {
	keyword := p.take()
	upper := strings.ToUpper(keyword.Text)
	cast := &Cast{Try: strings.HasPrefix(upper, "TRY_")}
	p.expect("(")
	if strings.HasSuffix(upper, "CAST") {
		cast.Operand = p.scalar()
		p.expect("AS")
		cast.To = p.typeName(castLength)
	} else {
		cast.To = p.typeName(castLength)
		p.expect(",")
		cast.Operand = p.scalar()
		if p.accept(",") {
			cast.Style = p.scalar()
		}
	}
	p.expect(")")
	cast.Span = p.from(keyword.Start)
	return cast
}

func (n *Name) is(word string) bool {
	return len(n.Parts) == 1 && strings.EqualFold(n.Parts[0].Name, word)
}

// call parses a call in an expression, from its "(".
func (p *parser) call(name *Name) Expr {
	if name.is("TRIM") && p.holdsAtTop(p.next, "FROM") {
		parts := p.looseArguments()
		return &RawExpr{p.from(name.Start), parts}
	}
	call := p.arguments(name)
	if p.accept("WITHIN", "GROUP") {
		p.expect("(")
		call.WithinGroup = p.orderBy()
		p.expect(")")
	}
	raw := p.accept("IGNORE", "NULLS") || p.accept("RESPECT", "NULLS")
	if p.at("OVER") {
		var named bool
		call.Over, named = p.over()
		raw = raw || named
	}
	call.Span = p.from(name.Start)
	if raw {
		return &RawExpr{call.Span, []Expr{call}}
	}
	return call
}

func (p *parser) arguments(name *Name) *Call {
	call := &Call{Name: name}
	p.expect("(")
	switch {
	case p.at(")"):
	case p.at("*", ")"):
		call.Args = []Expr{&Star{Span: p.take().Span}}
	case name.is("IIF"):
		call.Args = []Expr{p.condition()}
		p.expect(",")
		call.Args = append(call.Args, commaList(p, p.scalar)...)
	default:
		call.Distinct = !p.accept("ALL") && p.accept("DISTINCT")
		call.Args = commaList(p, p.value)
	}
	p.expect(")")
	call.Span = p.from(name.Start)
	return call
}

// holdsAtTop reports whether text stands directly within the parentheses that open at the given index.
func (p *parser) holdsAtTop(open int, text string) bool {
	end := p.closer(open)
	for i := open + 1; i < end; i++ {
		if p.tokens[i].Is(text) {
			return true
		}
		if p.tokens[i].Is("(") {
			i = p.closer(i)
		}
	}
	return false
}

// looseArguments parses parentheses whose grammar we do not know, and returns the
// variables, calls and subqueries in them. Bare words may be keywords or columns;
// only qualified ones are taken to be columns.
func (p *parser) looseArguments() []Expr {
	p.enter()
	defer p.leave()
	p.expect("(")
	var parts []Expr
	for !p.accept(")") {
		token := p.peek()
		switch {
		case token.Is("(") && !p.queryAt(p.next):
			parts = append(parts, p.looseArguments()...)
		case token.Is("("), token.Kind == Var, token.Is("CASE"), p.at("CONVERT", "("),
			isIdentifier(token) && (p.ahead(1).Is("(") || p.ahead(1).Is(".") && !p.ahead(2).Is("*")):
			parts = append(parts, p.loosePart()...)
		default:
			p.take()
		}
	}
	return parts
}

func (p *parser) loosePart() []Expr {
	// Built-in names may be keywords, as in nvarchar(max) or NEAR((a, b), 5).
	if isIdentifier(p.peek()) && p.ahead(1).Is("(") && !p.atAny("CAST", "TRY_CAST") {
		p.next++
		return p.looseArguments()
	}
	return []Expr{p.factor()}
}

// over reports whether the window is, or builds on, one of a WINDOW clause.
func (p *parser) over() (window *Window, named bool) {
	start := p.take().Start
	window = &Window{}
	if !p.accept("(") {
		p.identifier()
		window.Span = p.from(start)
		return window, true
	}
	named = isIdentifier(p.peek()) && !p.atAny("PARTITION", "ROWS", "RANGE")
	if named {
		p.next++
	}
	if p.accept("PARTITION", "BY") {
		window.PartitionBy = commaList(p, p.scalar)
	}
	if p.at("ORDER") {
		window.OrderBy = p.orderBy()
	}
	if first := p.next; p.acceptAny("ROWS", "RANGE") {
		if p.accept("BETWEEN") {
			p.frameBound()
			p.expect("AND")
		}
		p.frameBound()
		window.Frame = p.wordsSince(first)
	}
	p.expect(")")
	window.Span = p.from(start)
	return window, named
}

func (p *parser) frameBound() {
	if p.accept("CURRENT", "ROW") {
		return
	}
	if !p.accept("UNBOUNDED") {
		p.takeKind(Number)
	}
	p.expectAny("PRECEDING", "FOLLOWING")
}
