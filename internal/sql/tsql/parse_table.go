package tsql

import "github.com/photozsql/photozsql/tds/sqltype"

var (
	rowsetFunctions = newWordSet(`CHANGETABLE CONTAINSTABLE FREETEXTTABLE OPENDATASOURCE OPENJSON OPENQUERY
		OPENROWSET OPENXML PREDICT SEMANTICKEYPHRASETABLE SEMANTICSIMILARITYDETAILSTABLE SEMANTICSIMILARITYTABLE`)
	// bareHints may be written without WITH.
	bareHints = newWordSet(`HOLDLOCK INDEX NOEXPAND NOLOCK NOWAIT PAGLOCK READCOMMITTED READPAST READUNCOMMITTED
		REPEATABLEREAD ROWLOCK SERIALIZABLE SNAPSHOT TABLOCK TABLOCKX UPDLOCK XLOCK`)
	writingWords = newWordSet("DELETE INSERT MERGE UPDATE")
)

func (p *parser) fromClause() []Table {
	if !p.accept("FROM") {
		return nil
	}
	return commaList(p, p.joinedTable)
}

func (p *parser) joinedTable() Table {
	p.enter()
	defer p.leave()
	left := p.table()
	for {
		start := left.Pos().Start
		if p.skipClause("PIVOT") != (Span{}) || p.skipClause("UNPIVOT") != (Span{}) {
			alias := p.requiredAlias()
			left = &RawTable{p.from(start), left, alias}
		} else if kind, found := p.joinKind(); found {
			left = p.join(left, kind)
		} else {
			return left
		}
		p.countOperator()
	}
}

func (p *parser) joinKind() (kind JoinKind, found bool) {
	switch {
	case p.accept("JOIN"):
		return InnerJoin, true
	case p.accept("CROSS", "JOIN"):
		return CrossJoin, true
	case p.accept("CROSS", "APPLY"):
		return CrossApply, true
	case p.accept("OUTER", "APPLY"):
		return OuterApply, true
	case p.accept("LEFT"):
		kind = LeftJoin
	case p.accept("RIGHT"):
		kind = RightJoin
	case p.accept("FULL"):
		kind = FullJoin
	case !p.accept("INNER"):
		return kind, false
	}
	if kind != InnerJoin {
		p.accept("OUTER")
	}
	p.acceptAny("LOOP", "HASH", "MERGE", "REMOTE")
	p.expect("JOIN")
	return kind, true
}

func (p *parser) join(left Table, kind JoinKind) *Join {
	join := &Join{Kind: kind, Left: left}
	if kind >= CrossJoin {
		join.Right = p.table()
	} else {
		join.Right = p.joinedTable() // a JOIN b JOIN c ON ... ON ... nests to the right
		p.expect("ON")
		join.On = p.condition()
	}
	join.Span = p.from(left.Pos().Start)
	return join
}

func (p *parser) table() Table {
	switch token := p.peek(); {
	case token.Is("("):
		return p.parenthesisedTable()
	case p.atRawTable():
		return p.rawTable()
	}
	name := p.tableName()
	if p.at("(") && !p.atBareHint() && !p.startsNextStatement(name) {
		table := &FunctionTable{Call: p.arguments(name), Alias: p.alias(true)}
		table.Span = p.from(name.Start)
		return table
	}
	temporal := p.systemTime()
	table := &NamedTable{Name: name, Hints: p.hints()}
	table.Alias = p.alias(false)
	table.Sample = p.sample()
	if table.Hints == (Span{}) {
		table.Hints = p.hints()
	}
	table.Span = p.from(name.Start)
	if temporal {
		return &RawTable{Span: table.Span, Alias: table.Alias}
	}
	return table
}

func (p *parser) tableName() *Name {
	if p.peek().Kind == Var {
		return p.singleName()
	}
	return p.name()
}

func (p *parser) atRawTable() bool {
	return rowsetFunctions.holds(p.peek()) && p.ahead(1).Is("(") || p.peek().Kind == Var && p.ahead(1).Is(".") || p.at("::")
}

func (p *parser) rawTable() *RawTable {
	start := p.start()
	p.skipRowset()
	p.skipClause("WITH")
	alias := p.alias(true)
	return &RawTable{Span: p.from(start), Alias: alias}
}

// skipRowset skips OPENJSON(...), OPENDATASOURCE(...).db.dbo.t, @x.nodes(...) or ::fn(...).
func (p *parser) skipRowset() {
	p.accept("::")
	for {
		p.take()
		if p.at("(") {
			p.skipParentheses()
		}
		if !p.accept(".") {
			return
		}
		p.accept(".")
	}
}

func (p *parser) parenthesisedTable() Table {
	start := p.start()
	switch {
	case p.queryAt(p.next):
		query := p.subquery()
		alias := p.requiredAlias()
		return &DerivedTable{p.from(start), query, alias}
	case p.accept("(", "VALUES"):
		rows := p.rows()
		p.expect(")")
		alias := p.requiredAlias()
		return &ValuesTable{p.from(start), rows, alias}
	case writingWords.holds(p.ahead(1)):
		p.skipParentheses()
		alias := p.requiredAlias()
		return &RawTable{Span: p.from(start), Alias: alias}
	}
	p.next++
	inner := p.joinedTable()
	p.expect(")")
	return &ParenTable{p.from(start), inner}
}

func (p *parser) rows() [][]Expr {
	rows := commaList(p, func() []Expr { return parenthesisedList(p, p.value) })
	for _, row := range rows {
		if len(row) != len(rows[0]) {
			p.failAt(row[0], sqltype.NumberUnevenValuesRows,
				"The number of columns for each row in a table value constructor must be the same.")
		}
	}
	return rows
}

func (p *parser) alias(withColumns bool) *Alias {
	start := p.start()
	if !p.accept("AS") && (!p.atIdentifier() || p.atWindowClause()) {
		return nil
	}
	alias := &Alias{Name: p.identifier()}
	if withColumns {
		alias.Columns = p.columnList()
	}
	alias.Span = p.from(start)
	return alias
}

func (p *parser) requiredAlias() *Alias {
	alias := p.alias(true)
	if alias == nil {
		p.unexpected()
	}
	return alias
}

func (p *parser) atBareHint() bool { return p.at("(") && bareHints.holds(p.ahead(1)) }

func (p *parser) hints() Span {
	start := p.start()
	switch {
	case p.atBareHint():
		p.skipParentheses()
	case !p.accept("HOLDLOCK"):
		return p.skipClause("WITH")
	}
	return p.from(start)
}

func (p *parser) sample() Span {
	start := p.start()
	if !p.accept("TABLESAMPLE") {
		return Span{}
	}
	p.accept("SYSTEM")
	p.skipParentheses()
	p.skipClause("REPEATABLE")
	return p.from(start)
}

func (p *parser) systemTime() bool {
	if !p.accept("FOR", "SYSTEM_TIME") {
		return false
	}
	switch {
	case p.accept("AS", "OF"):
		p.scalar()
	case p.accept("CONTAINED", "IN"):
		p.skipParentheses()
	case p.acceptAny("FROM", "BETWEEN"):
		p.scalar()
		p.expectAny("TO", "AND")
		p.scalar()
	default:
		p.expect("ALL")
	}
	return true
}
