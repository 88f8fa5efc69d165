package tsql

import (
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

func (p *parser) batch() []Statement {
	var statements []Statement
	// The first statement of a batch may leave out EXEC.
	if p.atIdentifier() && !p.at("THROW") && !p.atUnreservedStatement() {
		statements = append(statements, p.procedureCall(p.start()))
	}
	return append(statements, p.statements()...)
}

// statements parses up to the end of the batch or the END of a block.
func (p *parser) statements() []Statement {
	var statements []Statement
	for {
		separated := len(statements) == 0 || p.ahead(-1).Is(":") || p.ahead(-1).Is(";") || p.ahead(-1).Is("END")
		for p.accept(";") {
			separated = true
		}
		if p.peek().Kind == EOF || p.at("END") && !p.at("END", "CONVERSATION") {
			return statements
		}
		if p.at("WITH") && !separated {
			p.fail(sqltype.NumberUnterminatedBeforeWith,
				"Incorrect syntax near the keyword 'with'. If this statement is a common table expression, "+
					"the previous statement must be terminated with a semicolon.")
		}
		statements = append(statements, p.statement())
	}
}

func (p *parser) statement() Statement {
	p.enter()
	defer p.leave()
	p.operators = 0
	p.unmodelled = false
	if p.atLabel() {
		name := p.take()
		p.next++
		return &Label{p.from(name.Start), name.Text}
	}
	if p.at("(") {
		return p.dataStatement()
	}
	if p.peek().Kind != Word {
		p.unexpected()
	}
	switch verb := strings.ToUpper(p.peek().Text); {
	case p.at("UPDATE", "STATISTICS"), p.at("BULK", "INSERT"), p.at("END", "CONVERSATION"), p.atUnreservedStatement():
		return p.raw(2)
	case p.at("INSERT", "BULK"):
		return p.insertBulk()
	case verb == "SELECT", verb == "WITH", writingWords.has(verb):
		return p.dataStatement()
	default:
		return p.commandStatement(verb)
	}
}

func (p *parser) commandStatement(verb string) Statement {
	start := p.start()
	switch verb {
	case "DECLARE":
		return p.declare()
	case "SET":
		return p.set()
	case "EXEC", "EXECUTE":
		return p.exec()
	case "BEGIN":
		return p.begin()
	case "COMMIT", "ROLLBACK", "SAVE":
		return p.transaction()
	case "CREATE":
		return p.create()
	case "ALTER":
		return p.alter()
	case "DROP":
		return p.drop()
	case "TRUNCATE":
		return p.truncate()
	case "USE":
		p.next++
		database := p.identifier()
		return &Use{p.from(start), database}
	case "GRANT", "DENY", "REVOKE":
		return p.permission()
	case "OPEN", "CLOSE", "FETCH", "DEALLOCATE", "DBCC", "BACKUP", "RESTORE", "CHECKPOINT", "KILL", "RECONFIGURE",
		"REVERT", "SHUTDOWN", "SETUSER", "READTEXT", "WRITETEXT", "UPDATETEXT", "ADD":
		return p.raw(1)
	}
	return p.controlStatement(verb)
}

func (p *parser) controlStatement(verb string) Statement {
	start := p.take().Start
	switch verb {
	case "IF":
		return p.ifStatement(start)
	case "WHILE":
		condition := p.condition()
		body := p.statement()
		return &While{p.from(start), condition, body}
	case "BREAK":
		return &Break{p.from(start)}
	case "CONTINUE":
		return &Continue{p.from(start)}
	case "GOTO":
		label := p.identifier().Name
		return &Goto{p.from(start), label}
	case "RETURN":
		return p.returnStatement(start)
	case "PRINT":
		value := p.scalar()
		return &Print{p.from(start), value}
	case "THROW":
		return p.throw(start)
	case "RAISERROR":
		return p.raisError(start)
	case "WAITFOR":
		if p.at("(") {
			return p.rawRest(start, verb)
		}
		until := p.expectAny("DELAY", "TIME") == "TIME"
		value := p.constantOrVariable()
		return &WaitFor{p.from(start), value, until}
	}
	p.next--
	p.unexpected()
	return nil
}

func (p *parser) ifStatement(start int) *If {
	statement := &If{Condition: p.condition(), Then: p.statement()}
	if p.accept("ELSE") || p.accept(";", "ELSE") {
		statement.Else = p.statement()
	}
	statement.Span = p.from(start)
	return statement
}

func (p *parser) returnStatement(start int) *Return {
	statement := &Return{}
	kind := p.peek().Kind
	startsValue := kind == Var || kind == Number || kind == String || p.atAny("-", "+", "NULL")
	if startsValue || p.at("(") && !p.queryAt(p.next) {
		statement.Value = p.scalar()
	}
	statement.Span = p.from(start)
	return statement
}

func (p *parser) throw(start int) *Throw {
	statement := &Throw{}
	if kind := p.peek().Kind; kind == Number || kind == Var {
		statement.Args = p.threeArguments()
	}
	statement.Span = p.from(start)
	return statement
}

func (p *parser) threeArguments() []Expr {
	arguments := []Expr{p.constantOrVariable()}
	for range 2 {
		p.expect(",")
		arguments = append(arguments, p.constantOrVariable())
	}
	return arguments
}

func (p *parser) raisError(start int) *RaisError {
	p.expect("(")
	statement := &RaisError{Args: p.threeArguments()}
	for p.accept(",") {
		statement.Args = append(statement.Args, p.constantOrVariable())
	}
	p.expect(")")
	if p.accept("WITH") {
		statement.Options = commaList(p, func() string { return p.expectAny("NOWAIT", "LOG", "SETERROR") })
	}
	statement.Span = p.from(start)
	return statement
}

func (p *parser) begin() Statement {
	start := p.start()
	switch next := p.ahead(1); {
	case next.Is("TRAN"), next.Is("TRANSACTION"):
		return p.transaction()
	case next.Is("DISTRIBUTED"), next.Is("DIALOG"), next.Is("CONVERSATION"):
		return p.raw(2)
	case p.accept("BEGIN", "TRY"):
		try := p.someStatements()
		p.expect("END", "TRY", "BEGIN", "CATCH")
		catch := p.statements()
		p.expect("END", "CATCH")
		return &TryCatch{p.from(start), try, catch}
	}
	p.next++
	body := p.someStatements()
	p.expect("END")
	return &Block{p.from(start), body}
}

func (p *parser) someStatements() []Statement {
	statements := p.statements()
	if len(statements) == 0 {
		p.unexpected()
	}
	return statements
}

func (p *parser) transaction() Statement {
	start := p.start()
	statement := &Transaction{Action: strings.ToUpper(p.take().Text)}
	if p.acceptAny("TRAN", "TRANSACTION") {
		if p.peek().Kind == Var || p.atIdentifier() {
			statement.Name = p.take().Text
		}
	} else {
		p.accept("WORK")
	}
	if statement.Action == "SAVE" && statement.Name == "" {
		p.unexpected()
	}
	if p.at("WITH", "MARK") || p.at("WITH", "(") {
		return p.rawRest(start, statement.Action+" TRANSACTION")
	}
	statement.Span = p.from(start)
	return statement
}

func (p *parser) declare() Statement {
	start := p.take().Start
	if p.peek().Kind != Var {
		p.identifier()
		p.cursorDefinition()
		return &RawStatement{p.from(start), "DECLARE CURSOR"}
	}
	if p.ahead(1).Is("TABLE") || p.ahead(1).Is("AS") && p.ahead(2).Is("TABLE") {
		variable := p.variable()
		p.accept("AS")
		p.next++
		definition := p.tableDefinition()
		return &DeclareTable{p.from(start), variable, definition}
	}
	variables := commaList(p, func() *Declaration {
		declaration := &Declaration{Variable: p.variable()}
		p.accept("AS")
		declaration.Type = p.typeName(declaredLength)
		if p.accept("=") {
			declaration.Value = p.scalar()
		}
		declaration.Span = p.from(declaration.Variable.Start)
		return declaration
	})
	return &Declare{p.from(start), variables}
}

// cursorDefinition skips "[SCROLL] CURSOR options FOR query [FOR UPDATE ...]".
func (p *parser) cursorDefinition() {
	for p.acceptAny("INSENSITIVE", "SCROLL") {
	}
	p.expect("CURSOR")
	for !p.accept("FOR") {
		p.identifier()
	}
	p.with()
	p.query()
	p.skipClause("OPTION")
	if !p.accept("FOR", "READ", "ONLY") && p.accept("FOR", "UPDATE") && p.accept("OF") {
		commaList(p, p.name)
	}
	p.skipClause("OPTION")
}

func (p *parser) set() Statement {
	start := p.take().Start
	if p.peek().Kind != Var {
		return p.setOption(start)
	}
	variable := p.variable()
	if p.at(".") { // a mutator, as in SET @x.modify(...)
		p.postfix(variable)
		if isAssignment(p.peek()) {
			p.next++
			p.scalar()
		}
		return &RawStatement{p.from(start), "SET"}
	}
	op := p.assignmentOperator()
	if p.at("CURSOR") {
		p.cursorDefinition()
		return &RawStatement{p.from(start), "SET CURSOR"}
	}
	value := p.scalar()
	return &SetVariable{p.from(start), variable, op, value}
}

var (
	switchOptions = newWordSet(`ANSI_DEFAULTS ANSI_NULL_DFLT_OFF ANSI_NULL_DFLT_ON ANSI_NULLS ANSI_PADDING ANSI_WARNINGS
		ARITHABORT ARITHIGNORE CONCAT_NULL_YIELDS_NULL CURSOR_CLOSE_ON_COMMIT DISABLE_DEF_CNST_CHK FMTONLY FORCEPLAN
		IMPLICIT_TRANSACTIONS NO_BROWSETABLE NOCOUNT NOEXEC NUMERIC_ROUNDABORT PARSEONLY QUOTED_IDENTIFIER
		REMOTE_PROC_TRANSACTIONS RESULT_SET_CACHING SHOWPLAN_ALL SHOWPLAN_TEXT SHOWPLAN_XML XACT_ABORT`)
	valueOptions = newWordSet(`CONTEXT_INFO DATEFIRST DATEFORMAT DEADLOCK_PRIORITY ERRLVL FIPS_FLAGGER LANGUAGE
		LOCK_TIMEOUT QUERY_GOVERNOR_COST_LIMIT ROWCOUNT TEXTSIZE`)
)

func (p *parser) setOption(start int) Statement {
	statement := &SetOption{}
	switch {
	case p.accept("TRANSACTION"), p.accept("TRAN"):
		p.expect("ISOLATION", "LEVEL")
		statement.Options = []string{"TRANSACTION ISOLATION LEVEL"}
		statement.Value = p.isolationLevel()
	case p.accept("IDENTITY_INSERT"):
		p.name()
		p.expectAny("ON", "OFF")
		return &RawStatement{p.from(start), "SET IDENTITY_INSERT"}
	case p.accept("STATISTICS"):
		statement.Options = commaList(p, func() string { return "STATISTICS " + p.expectAny("IO", "TIME", "PROFILE", "XML") })
		statement.Value = p.expectAny("ON", "OFF")
	case valueOptions.holds(p.peek()):
		statement.Options = []string{strings.ToUpper(p.take().Text)}
		statement.Value = p.optionValue()
		if p.at(",") {
			return p.rawRest(start, "SET")
		}
	default:
		statement.Options = commaList(p, p.switchOption)
		statement.Value = p.expectAny("ON", "OFF")
	}
	statement.Span = p.from(start)
	return statement
}

func (p *parser) switchOption() string {
	if isIdentifier(p.peek()) && !switchOptions.holds(p.peek()) && !p.ahead(1).Is("=") {
		p.fail(sqltype.NumberUnknownBuiltIn, "'%.128s' is not a recognized SET option.", p.peek().Text)
	}
	return strings.ToUpper(p.identifier().Name)
}

func (p *parser) isolationLevel() string {
	first := p.next
	switch p.expectAny("READ", "REPEATABLE", "SNAPSHOT", "SERIALIZABLE") {
	case "READ":
		p.expectAny("COMMITTED", "UNCOMMITTED")
	case "REPEATABLE":
		p.expect("READ")
	}
	return p.wordsSince(first)
}

func (p *parser) optionValue() string {
	switch token := p.peek(); {
	case token.Is("OFF"), token.Kind == Word && isIdentifier(token):
		return strings.ToUpper(p.take().Text)
	case token.Kind == String, token.Kind == QuotedName:
		return p.take().Text
	}
	return p.constantOrVariable().Pos().Text(p.source)
}
