package tsql

import "github.com/photozsql/photozsql/tds/sqltype"

// queryAt reports whether the token at index open is a "(" that holds a query,
// which tells "((SELECT 1) UNION ...)" from "((SELECT 1) + 2)".
func (p *parser) queryAt(open int) bool {
	for ; p.token(open).Is("("); open++ {
		inner := p.token(open + 1)
		if !inner.Is("(") {
			return inner.Is("SELECT")
		}
		after := p.token(p.closer(open+1) + 1)
		if !after.Is(")") && !after.Is("UNION") && !after.Is("EXCEPT") && !after.Is("INTERSECT") && !after.Is("ORDER") {
			return false
		}
	}
	return false
}

// subquery parses a query with its parentheses.
func (p *parser) subquery() *Query {
	p.expect("(")
	query := p.innerQuery()
	p.expect(")")
	return query
}

func (p *parser) innerQuery() *Query {
	query := p.query()
	block, simple := query.Body.(*Select)
	if simple && block.Top == nil && query.OrderBy != nil && query.Offset == nil && query.For == (Span{}) {
		p.failAt(query.OrderBy[0], sqltype.NumberOrderByInSubquery,
			"The ORDER BY clause is invalid in views, inline functions, derived tables, "+
				"subqueries, and common table expressions, unless TOP, OFFSET or FOR XML is also specified.")
	}
	if simple && block.Items[0].Variable != nil {
		p.failAt(block.Items[0], sqltype.NumberIncorrectSyntax, "Incorrect syntax near '%s'.", block.Items[0].Op)
	}
	if simple && block.Into != nil {
		p.failAt(block.Into, sqltype.NumberSyntaxNearKeyword, "Incorrect syntax near the keyword 'INTO'.")
	}
	return query
}

func (p *parser) query() *Query {
	p.enter()
	defer p.leave()
	start := p.start()
	query := &Query{Body: p.union()}
	if p.at("ORDER") {
		query.OrderBy = p.orderBy()
		p.offsetFetch(query)
	}
	if forStart := p.start(); p.accept("FOR", "BROWSE") {
		query.For = p.from(forStart)
	} else if p.accept("FOR", "XML") || p.accept("FOR", "JSON") {
		commaList(p, p.forOption)
		query.For = p.from(forStart)
	}
	query.Span = p.from(start)
	return query
}

func (p *parser) forOption() Token {
	word := p.takeKind(Word)
	p.acceptAny("BASE64", "XSINIL", "ABSENT")
	if p.at("(") && p.ahead(1).Kind == String {
		p.skipParentheses()
	}
	return word
}

func (p *parser) orderBy() []*OrderItem {
	p.expect("ORDER", "BY")
	return commaList(p, func() *OrderItem {
		e := p.scalar()
		descending := !p.accept("ASC") && p.accept("DESC")
		return &OrderItem{p.from(e.Pos().Start), e, descending}
	})
}

func (p *parser) offsetFetch(query *Query) {
	if !p.accept("OFFSET") {
		return
	}
	query.Offset = p.scalar()
	p.expectAny("ROWS", "ROW")
	if (p.at("FETCH", "NEXT") || p.at("FETCH", "FIRST")) && !p.ahead(2).Is("FROM") {
		p.next += 2
		query.Fetch = p.scalar()
		p.expectAny("ROWS", "ROW")
		p.expect("ONLY")
	}
}

func (p *parser) union() QueryBody {
	left := p.intersection()
	for p.atAny("UNION", "EXCEPT") {
		p.countOperator()
		op := p.expectAny("UNION", "EXCEPT")
		if op == "UNION" && p.accept("ALL") {
			op = "UNION ALL"
		}
		right := p.intersection()
		left = &SetOp{p.from(left.Pos().Start), op, left, right}
	}
	return left
}

func (p *parser) intersection() QueryBody {
	left := p.queryTerm()
	for p.accept("INTERSECT") {
		p.countOperator()
		right := p.queryTerm()
		left = &SetOp{p.from(left.Pos().Start), "INTERSECT", left, right}
	}
	return left
}

func (p *parser) queryTerm() QueryBody {
	start := p.start()
	if !p.accept("(") {
		return p.selectBlock()
	}
	query := p.query()
	p.expect(")")
	return &ParenQuery{p.from(start), query}
}

func (p *parser) selectBlock() *Select {
	start := p.start()
	p.expect("SELECT")
	block := &Select{Distinct: !p.accept("ALL") && p.accept("DISTINCT")}
	block.Top = p.top()
	block.Items = p.selectItems()
	if p.accept("INTO") {
		block.Into = p.name()
		if p.accept("ON") { // a filegroup
			p.identifier()
		}
	}
	block.From = p.fromClause()
	if p.accept("WHERE") {
		block.Where = p.condition()
	}
	if p.accept("GROUP") {
		p.groupBy(block)
	}
	if p.accept("HAVING") {
		block.Having = p.condition()
	}
	block.Windows = p.windowClause()
	block.Span = p.from(start)
	return block
}

func (p *parser) top() *Top {
	start := p.start()
	if !p.accept("TOP") {
		return nil
	}
	top := &Top{}
	switch {
	case p.peek().Kind == Number:
		top.Count = p.literal()
	case p.at("(", "SELECT"):
		top.Count = p.parenthesised()
	default:
		p.expect("(")
		top.Count = p.scalar()
		p.expect(")")
	}
	top.Percent = p.accept("PERCENT")
	top.WithTies = p.accept("WITH", "TIES")
	top.Span = p.from(start)
	return top
}

func (p *parser) selectItems() []*SelectItem {
	items := commaList(p, p.selectItem)
	for _, item := range items {
		if (item.Variable == nil) != (items[0].Variable == nil) {
			p.failAt(item, sqltype.NumberAssignmentWithRetrieval,
				"A SELECT statement that assigns a value to a variable must not be combined with data-retrieval operations.")
		}
	}
	return items
}

func (p *parser) selectItem() *SelectItem {
	first := p.peek()
	item := &SelectItem{}
	switch {
	case first.Kind == Var && isAssignment(p.ahead(1)):
		item.Variable = p.variable()
		item.Op = p.take().Text
		item.Expr = p.scalar()
	case p.ahead(1).Is("=") && (first.Kind == String || isIdentifier(first)):
		item.Alias = p.columnAlias()
		p.next++
		item.Expr = p.scalar()
	case p.atStar():
		item.Expr = p.star()
	default:
		item.Expr = p.scalar()
		if p.accept("AS") || p.peek().Kind == String || p.atIdentifier() && !p.atWindowClause() {
			item.Alias = p.columnAlias()
		}
	}
	item.Span = p.from(first.Start)
	return item
}

func (p *parser) columnAlias() *Ident {
	if p.peek().Kind != String {
		return p.identifier()
	}
	alias := p.takeIdent()
	return &alias
}

func (p *parser) atStar() bool {
	n := 0
	for isIdentifier(p.ahead(n)) && p.ahead(n+1).Is(".") {
		for n++; p.ahead(n).Is("."); {
			n++
		}
	}
	return p.ahead(n).Is("*")
}

func (p *parser) star() *Star {
	start := p.start()
	star := &Star{}
	if !p.at("*") {
		star.Qualifier = p.name()
		p.expect(".")
	}
	p.expect("*")
	star.Span = p.from(start)
	return star
}

func (p *parser) groupBy(block *Select) {
	p.expect("BY")
	if p.accept("ALL") {
		p.unmodelled = true
	}
	block.GroupBy = commaList(p, p.groupItem)
	if p.at("WITH", "ROLLUP") || p.at("WITH", "CUBE") {
		p.next++
		block.GroupWith = p.expectAny("ROLLUP", "CUBE")
	}
}

func (p *parser) groupItem() Expr {
	p.enter()
	defer p.leave()
	start := p.start()
	switch {
	case p.accept("(", ")"):
		return &RawExpr{Span: p.from(start)}
	case p.at("ROLLUP", "("), p.at("CUBE", "("):
		call := &Call{Name: p.singleName()}
		call.Args = parenthesisedList(p, p.groupItem)
		call.Span = p.from(start)
		return call
	case p.accept("GROUPING", "SETS"), p.at("(") && !p.queryAt(p.next) && p.holdsAtTop(p.next, ","):
		parts := parenthesisedList(p, p.groupItem)
		return &RawExpr{p.from(start), parts}
	}
	return p.scalar()
}

func (p *parser) atWindowClause() bool { return p.at("WINDOW") && p.ahead(2).Is("AS") }

func (p *parser) windowClause() Span {
	if !p.atWindowClause() {
		return Span{}
	}
	start := p.take().Start
	commaList(p, func() *Ident {
		name := p.identifier()
		p.expect("AS")
		p.skipParentheses()
		return name
	})
	return p.from(start)
}

func (p *parser) with() *With {
	start := p.start()
	if !p.accept("WITH") {
		return nil
	}
	if p.skipClause("XMLNAMESPACES") != (Span{}) {
		p.unmodelled = true
		if !p.accept(",") {
			return nil
		}
	}
	ctes := commaList(p, func() *CTE {
		cte := &CTE{Name: p.identifier(), Columns: p.columnList()}
		p.expect("AS")
		cte.Query = p.subquery()
		cte.Span = p.from(cte.Name.Start)
		return cte
	})
	return &With{p.from(start), ctes}
}

// columnList parses "(a, b)" if it is next.
func (p *parser) columnList() []*Ident {
	if !p.at("(") || p.queryAt(p.next) {
		return nil
	}
	return parenthesisedList(p, p.identifier)
}
