package tsql

import "github.com/photozsql/photozsql/tds/sqltype"

// dataStatement parses SELECT, INSERT, UPDATE, DELETE or MERGE, with any WITH before it.
func (p *parser) dataStatement() Statement {
	start := p.start()
	with := p.with()
	verb := "SELECT"
	if writingWords.holds(p.peek()) {
		verb = p.expectAny("INSERT", "UPDATE", "DELETE", "MERGE")
	}
	var statement Statement
	switch verb {
	case "INSERT":
		statement = p.insert(start, with)
	case "UPDATE":
		statement = p.update(start, with)
	case "DELETE":
		statement = p.delete(start, with)
	case "MERGE":
		p.skipMerge()
		p.unmodelled = true
	default:
		query := p.query()
		option := p.skipClause("OPTION")
		statement = &SelectStatement{p.from(start), with, query, option}
	}
	if p.unmodelled {
		return &RawStatement{p.from(start), verb}
	}
	return statement
}

// skipMerge takes in the semicolon, without which the text would not be a valid statement.
func (p *parser) skipMerge() {
	for !p.accept(";") {
		if p.peek().Kind == EOF {
			p.fail(sqltype.NumberUnterminatedMerge, "A MERGE statement must be terminated by a semi-colon (;).")
		}
		p.next++
	}
}

func (p *parser) target() *NamedTable {
	if p.atRawTable() {
		p.unmodelled = true
		p.skipRowset()
		return nil
	}
	target := &NamedTable{Name: p.tableName(), Hints: p.skipClause("WITH")}
	target.Span = p.from(target.Name.Start)
	return target
}

func (p *parser) output() Span {
	start := p.start()
	if !p.at("OUTPUT") {
		return Span{}
	}
	for p.accept("OUTPUT") {
		commaList(p, p.selectItem)
		if p.accept("INTO") {
			p.tableName()
			p.columnList()
		}
	}
	return p.from(start)
}

func (p *parser) insert(start int, with *With) *Insert {
	insert := &Insert{With: with, Top: p.top()}
	p.accept("INTO")
	insert.Target = p.target()
	insert.Columns = p.columnList()
	insert.Output = p.output()
	switch {
	case p.accept("DEFAULT", "VALUES"):
	case p.accept("VALUES"):
		insert.Rows = p.rows()
	case p.atAny("EXEC", "EXECUTE"):
		insert.Exec = p.exec()
	default:
		insert.Query = p.query()
	}
	insert.Option = p.skipClause("OPTION")
	insert.Span = p.from(start)
	return insert
}

func (p *parser) update(start int, with *With) *Update {
	update := &Update{With: with, Top: p.top(), Target: p.target()}
	p.expect("SET")
	update.Set = commaList(p, p.assignment)
	update.Output = p.output()
	update.From = p.fromClause()
	update.Where = p.writeCondition()
	update.Option = p.skipClause("OPTION")
	update.Span = p.from(start)
	return update
}

func (p *parser) assignment() *Assignment {
	start := p.start()
	assignment := &Assignment{}
	if p.peek().Kind == Var {
		assignment.Variable = p.variable()
		assignment.Op = p.assignmentOperator()
		assignment.Value = p.scalar()
		if column, chained := assignment.Value.(*ColumnRef); chained && assignment.Op == "=" && isAssignment(p.peek()) {
			assignment.Column = column.Name
			assignment.Op = p.take().Text
			assignment.Value = p.value()
		}
	} else {
		assignment.Column = p.name()
		if p.at("(") { // column.WRITE(...) and other mutators
			p.unmodelled = true
			p.skipParentheses()
		} else {
			assignment.Op = p.assignmentOperator()
			assignment.Value = p.value()
		}
	}
	assignment.Span = p.from(start)
	return assignment
}

func (p *parser) delete(start int, with *With) *Delete {
	statement := &Delete{With: with, Top: p.top()}
	p.accept("FROM")
	statement.Target = p.target()
	statement.Output = p.output()
	statement.From = p.fromClause()
	statement.Where = p.writeCondition()
	statement.Option = p.skipClause("OPTION")
	statement.Span = p.from(start)
	return statement
}

func (p *parser) writeCondition() Expr {
	if !p.accept("WHERE") {
		return nil
	}
	if !p.accept("CURRENT", "OF") {
		return p.condition()
	}
	p.unmodelled = true
	p.cursorName()
	return nil
}

func (p *parser) cursorName() {
	if p.at("GLOBAL") && p.ahead(1).Kind != EOF && isIdentifier(p.ahead(1)) {
		p.next++
	}
	p.tableName()
}

func (p *parser) exec() Statement {
	start := p.take().Start
	switch {
	case p.at("("):
		return p.execString(start)
	case p.at("AS"):
		return p.rawRest(start, "EXECUTE AS")
	}
	return p.procedureCall(start)
}

func (p *parser) execString(start int) Statement {
	arguments := parenthesisedList(p, func() Expr { return p.execArgumentOr(p.scalar).Value })
	plain := len(arguments) == 1
	if p.accept("AS") {
		p.expectAny("LOGIN", "USER")
		p.expect("=")
		p.take()
		plain = false
	}
	if p.accept("AT") {
		p.accept("DATA_SOURCE")
		p.identifier()
		plain = false
	}
	if !p.execOptions() || !plain {
		return &RawStatement{p.from(start), "EXEC"}
	}
	Walk(arguments[0], func(n Node) bool {
		switch n := n.(type) {
		case *Variable, *Literal:
			return false
		case *Binary:
			if n.Op == "+" {
				return true
			}
		}
		p.failAt(n, sqltype.NumberIncorrectSyntax,
			"Incorrect syntax near '%.128s': EXEC (...) takes only strings and variables joined by +.", n.Pos().Text(p.source))
		return false
	})
	return &ExecString{p.from(start), arguments[0]}
}

// execOptions reports whether the options, if any, leave the results as they are.
func (p *parser) execOptions() (plain bool) {
	plain = true
	for separator := "WITH"; p.at(separator, "RECOMPILE") || p.at(separator, "RESULT"); separator = "," {
		p.next++
		if p.accept("RECOMPILE") {
			continue
		}
		plain = false
		p.expect("RESULT", "SETS")
		if !p.acceptAny("NONE", "UNDEFINED") {
			p.skipParentheses()
		}
	}
	return plain
}

func (p *parser) procedureCall(start int) Statement {
	exec := &Exec{}
	if p.peek().Kind == Var && p.ahead(1).Is("=") {
		exec.Status = p.variable()
		p.next++
	}
	plain := p.peek().Kind != Var
	exec.Procedure = p.tableName()
	if p.at(";") && p.ahead(1).Kind == Number { // a numbered procedure
		p.next += 2
		plain = false
	}
	if p.atExecArgument() {
		exec.Args = commaList(p, func() *ExecArg { return p.execArgumentOr(p.execValue) })
	}
	if !p.execOptions() || !plain {
		return &RawStatement{p.from(start), "EXEC"}
	}
	exec.Span = p.from(start)
	return exec
}

func (p *parser) atExecArgument() bool {
	switch p.peek().Kind {
	case Var, Number, Hex, String:
		return true
	}
	return p.atIdentifier() && !p.at("THROW") || p.atAny("NULL", "DEFAULT", "-", "+", "{")
}

func (p *parser) execArgumentOr(value func() Expr) *ExecArg {
	start := p.start()
	argument := &ExecArg{}
	if p.peek().Kind == Var && p.ahead(1).Is("=") {
		argument.Name = p.take().Text
		p.next++
	}
	argument.Value = value()
	if p.atAny("OUTPUT", "OUT") {
		if _, variable := argument.Value.(*Variable); !variable {
			p.fail(sqltype.NumberConstantAsOutput, "Cannot use the OUTPUT option when passing a constant to a stored procedure.")
		}
		p.next++
		argument.Output = true
	}
	argument.Span = p.from(start)
	return argument
}

func (p *parser) execValue() Expr {
	switch token := p.peek(); {
	case token.Is("DEFAULT"):
		return p.value()
	case isIdentifier(token):
		return &Literal{p.take().Span, stringValue(token.Text, true)}
	case token.Is("{"):
		return p.odbcEscape()
	}
	return p.constantOrVariable()
}

func (p *parser) constantOrVariable() Expr {
	switch token := p.peek(); {
	case token.Kind == Var:
		return p.variable()
	case p.atAny("-", "+") && p.ahead(1).Kind == Number:
		p.next++
		number := p.literal()
		return &Unary{p.from(token.Start), token.Text, number}
	case token.Kind != Number && token.Kind != Hex && token.Kind != String && !token.Is("NULL"):
		p.unexpected()
	}
	return p.literal()
}
