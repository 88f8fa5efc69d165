package tsql

import "strings"

// A statement that we do not model runs to a semicolon or to a reserved word that
// starts another. The rules here cover the places where such a word is its own.

var (
	// alteredParts follow an ALTER or DROP that is a clause of another ALTER.
	alteredParts = newWordSet("COLUMN CONSTRAINT COUNTER EVENT FILE FILTER BLOCK MEMBER PERIOD TARGET")
	// leadingWords cannot end a statement, so that what follows them belongs to it.
	leadingWords = newWordSet("ADD AFTER AS FOR INSTEAD OF TO WITH")
)

// atUnreservedStatement finds the statements whose first word could be an identifier.
func (p *parser) atUnreservedStatement() bool {
	return p.at("ENABLE", "TRIGGER") || p.at("DISABLE", "TRIGGER") || p.at("SEND", "ON") ||
		p.at("MOVE", "CONVERSATION") || p.at("GET", "CONVERSATION") || p.at("RECEIVE", "TOP") || p.at("RECEIVE", "*")
}

// raw delimits a statement whose Verb is its first words.
func (p *parser) raw(words int) *RawStatement {
	start := p.start()
	first := p.next
	for range words {
		p.takeKind(Word)
	}
	return p.rawRest(start, p.wordsSince(first))
}

func (p *parser) rawRest(start int, verb string) *RawStatement {
	for !p.atStatementEnd(verb) {
		p.skipUnit()
	}
	return &RawStatement{p.from(start), verb}
}

// skipUnit skips a token, or a whole CASE or pair of parentheses.
func (p *parser) skipUnit() {
	switch {
	case p.at("("):
		p.skipParentheses()
	case p.at("CASE"):
		p.factor()
	case p.at(")"):
		p.unexpected()
	default:
		p.take()
	}
}

func (p *parser) atStatementEnd(verb string) bool {
	token := p.peek()
	previous := p.ahead(-1)
	switch {
	case token.Kind == EOF, token.Is(";"), p.atLabel():
		return true
	case previous.Is(","), previous.Is("."), previous.Is("="), leadingWords.holds(previous):
		return false
	case token.Is("THROW"):
		return p.ahead(1).Kind == Number || p.ahead(1).Is(";") || p.ahead(1).Is("END")
	}
	return startingWords.holds(token) && !p.atClauseOf(verb)
}

// atClauseOf reports whether the next word, which could start a statement, continues this one.
func (p *parser) atClauseOf(verb string) bool {
	previous := p.ahead(-1)
	next := p.ahead(1)
	altering := strings.HasPrefix(verb, "ALTER")
	switch {
	case p.at("IF", "EXISTS"):
		return !p.ahead(2).Is("(")
	case p.atAny("DELETE", "UPDATE"):
		return previous.Is("ON") && (next.Is("CASCADE") || next.Is("NO") || next.Is("SET"))
	case p.at("SET"):
		return next.Is("NULL") || next.Is("DEFAULT") || next.Is("(") ||
			altering && (p.ahead(-2).Is("DATABASE") || previous.Is("CONFIGURATION") || previous.Is("SECONDARY"))
	case p.atAny("ALTER", "DROP"):
		return altering && alteredParts.holds(next)
	}
	return p.at("MERGE", "RANGE")
}

// permission delimits GRANT, DENY and REVOKE, whose permissions are named after statements.
func (p *parser) permission() *RawStatement {
	verb := p.take()
	for !p.acceptAny("TO", "FROM") {
		if p.at(";") {
			p.unexpected()
		}
		p.skipUnit()
	}
	return p.rawRest(verb.Start, strings.ToUpper(verb.Text))
}

// module delimits a procedure, function or trigger, whose body is the rest of the batch.
func (p *parser) module(start int, verb string) *RawStatement {
	p.next = len(p.tokens)
	for p.ahead(-1).Is(";") {
		p.next--
	}
	return &RawStatement{p.from(start), verb}
}
