package tsql

import (
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

var moduleWords = newWordSet("FUNCTION PROC PROCEDURE TRIGGER VIEW")

func (p *parser) create() Statement {
	start := p.start()
	switch next := p.ahead(1); {
	case moduleWords.holds(next), next.Is("OR"):
		return p.moduleDefinition()
	case p.accept("CREATE", "TABLE"):
		return p.createTable(start)
	case p.accept("CREATE", "SCHEMA"):
		if !p.atIdentifier() || p.ahead(1).Is("AUTHORIZATION") {
			return p.rawRest(start, "CREATE SCHEMA")
		}
		name := p.identifier()
		return &CreateSchema{p.from(start), name}
	case next.Is("INDEX"), next.Is("UNIQUE"), next.Is("CLUSTERED"), next.Is("NONCLUSTERED"):
		return p.createIndex()
	}
	return p.raw(2)
}

func (p *parser) moduleDefinition() Statement {
	first := p.next
	start := p.start()
	action := p.expectAny("CREATE", "ALTER")
	orAlter := p.accept("OR", "ALTER")
	kind := p.expectAny("FUNCTION", "PROC", "PROCEDURE", "TRIGGER", "VIEW")
	if kind == "PROC" {
		kind = "PROCEDURE"
	}
	verb := action + " " + kind
	for _, earlier := range p.tokens[:first] {
		if !earlier.Is(";") {
			p.failAt(p.tokens[first], sqltype.NumberNotFirstInBatch, "'%s' must be the first statement in a query batch.", verb)
		}
	}
	if verb != "CREATE VIEW" {
		return p.module(start, verb)
	}
	view := &CreateView{Name: p.name(), Columns: p.columnList(), OrAlter: orAlter}
	if !p.accept("AS") {
		return p.module(start, verb)
	}
	view.With = p.with()
	view.Query = p.innerQuery()
	if p.at("WITH", "CHECK") || p.unmodelled {
		return p.module(start, verb)
	}
	view.Span = p.from(start)
	for p.accept(";") {
	}
	if p.peek().Kind != EOF {
		p.unexpected()
	}
	return view
}

func (p *parser) createTable(start int) Statement {
	name := p.name()
	if p.at("AS") {
		return p.rawRest(start, "CREATE TABLE")
	}
	definition := p.tableDefinition()
	p.skipStorage()
	if p.at("WITH", "(") || p.at("AS") {
		return p.rawRest(start, "CREATE TABLE")
	}
	return &CreateTable{p.from(start), name, definition}
}

// skipStorage skips the filegroups of a table or an index, which change no result.
func (p *parser) skipStorage() {
	for p.acceptAny("ON", "TEXTIMAGE_ON", "FILESTREAM_ON") {
		p.take()
		p.columnList()
	}
}

func (p *parser) createIndex() Statement {
	start := p.take().Start
	index := &CreateIndex{Unique: p.accept("UNIQUE")}
	p.acceptAny("CLUSTERED", "NONCLUSTERED")
	if !p.accept("INDEX") {
		return p.rawRest(start, "CREATE INDEX")
	}
	index.Name = p.identifier()
	p.expect("ON")
	index.Table = p.name()
	index.Columns = p.keyColumns()
	p.skipClause("INCLUDE")
	if p.at("WHERE") || p.at("WITH") {
		return p.rawRest(start, "CREATE INDEX")
	}
	p.skipStorage()
	index.Span = p.from(start)
	return index
}

func (p *parser) keyColumns() []*Ident {
	return parenthesisedList(p, func() *Ident {
		column := p.identifier()
		p.acceptAny("ASC", "DESC")
		return column
	})
}

func (p *parser) alter() Statement {
	start := p.start()
	if moduleWords.holds(p.ahead(1)) {
		return p.moduleDefinition()
	}
	if !p.accept("ALTER", "TABLE") {
		return p.raw(2)
	}
	statement := &AlterTable{Name: p.name()}
	switch {
	case p.accept("ADD"):
		statement.Add = p.tableElements()
	case p.at("DROP", "COLUMN") && !p.ahead(2).Is("IF"):
		p.next += 2
		statement.Drop = []*Ident{p.identifier()}
		for p.at(",") && isIdentifier(p.ahead(1)) {
			p.next++
			statement.Drop = append(statement.Drop, p.identifier())
		}
	default:
		p.takeKind(Word)
	}
	if statement.Add == nil && statement.Drop == nil || p.at(",") {
		return p.rawRest(start, "ALTER TABLE")
	}
	statement.Span = p.from(start)
	return statement
}

func (p *parser) drop() Statement {
	if next := p.ahead(1); !next.Is("TABLE") && !next.Is("VIEW") && !next.Is("SCHEMA") {
		return p.raw(2)
	}
	start := p.take().Start
	statement := &Drop{Object: strings.ToUpper(p.take().Text), IfExists: p.accept("IF", "EXISTS")}
	statement.Names = commaList(p, p.name)
	statement.Span = p.from(start)
	return statement
}

func (p *parser) truncate() Statement {
	start := p.start()
	p.expect("TRUNCATE", "TABLE")
	name := p.name()
	if p.skipClause("WITH") != (Span{}) {
		return &RawStatement{p.from(start), "TRUNCATE TABLE"}
	}
	return &Truncate{p.from(start), name}
}

func (p *parser) insertBulk() *InsertBulk {
	start := p.start()
	p.next += 2
	statement := &InsertBulk{Table: p.name()}
	if p.at("(") {
		statement.Columns = p.tableDefinition().Columns
	}
	statement.Options = p.skipClause("WITH")
	statement.Span = p.from(start)
	return statement
}

func (p *parser) tableDefinition() *TableDefinition {
	start := p.start()
	p.expect("(")
	definition := p.tableElements()
	p.expect(")")
	definition.Span = p.from(start)
	return definition
}

func (p *parser) tableElements() *TableDefinition {
	start := p.start()
	definition := &TableDefinition{}
	for {
		p.tableElement(definition)
		if !p.accept(",") || p.at(")") { // SQL Server takes a trailing comma
			break
		}
	}
	definition.Span = p.from(start)
	return definition
}

func (p *parser) atElementEnd() bool { return p.atAny(",", ")") || p.atStatementEnd("") }

func (p *parser) tableElement(definition *TableDefinition) {
	start := p.start()
	typeless := p.ahead(1).Is("AS") || p.at("PERIOD", "FOR") || p.at("timestamp") && !isIdentifier(p.ahead(1))
	if isIdentifier(p.peek()) && !typeless {
		p.columnDefinition(definition)
		return
	}
	if p.accept("CONSTRAINT") {
		p.identifier()
	}
	switch {
	case p.atAny("PRIMARY", "UNIQUE"):
		p.key(start, definition, nil)
	case isIdentifier(p.peek()), p.atAny("CHECK", "FOREIGN", "DEFAULT", "INDEX"):
		p.skipUnmodelled(start, definition)
	default:
		p.unexpected()
	}
}

func (p *parser) skipUnmodelled(start int, definition *TableDefinition) {
	for p.skipUnit(); !p.atElementEnd(); {
		p.skipUnit()
	}
	definition.Unmodelled = append(definition.Unmodelled, p.from(start))
}

// key parses PRIMARY KEY or UNIQUE, on the given column unless it lists its own.
func (p *parser) key(start int, definition *TableDefinition, column *Ident) {
	key := &Key{Primary: !p.accept("UNIQUE"), Columns: []*Ident{column}}
	if key.Primary {
		p.expect("PRIMARY", "KEY")
	}
	p.acceptAny("CLUSTERED", "NONCLUSTERED")
	if column == nil || p.at("(") {
		key.Columns = p.keyColumns()
	}
	key.Span = p.from(start)
	definition.Keys = append(definition.Keys, key)
	if p.at("WITH") {
		p.skipUnmodelled(p.start(), definition)
	}
	p.skipStorage()
}

var columnOptions = newWordSet(`CHECK COLLATE ENCRYPTED FILESTREAM FOREIGN GENERATED HIDDEN INDEX MASKED NOT
	REFERENCES ROWGUIDCOL SPARSE WITH`)

func (p *parser) columnDefinition(definition *TableDefinition) {
	column := &ColumnDefinition{Name: p.identifier(), Type: p.typeName(declaredLength)}
	for !p.atElementEnd() {
		start := p.start()
		if p.accept("CONSTRAINT") {
			p.identifier()
		}
		switch {
		case p.accept("NULL"):
		case p.accept("NOT", "NULL"):
			column.NotNull = true
		case p.accept("DEFAULT"):
			column.Default = p.scalar()
		case p.accept("IDENTITY"):
			column.Identity = p.identity()
		case p.atAny("PRIMARY", "UNIQUE"):
			p.key(start, definition, column.Name)
		case p.accept("COLLATE"):
			column.Collation = p.identifier().Name
		case columnOptions.holds(p.peek()):
			p.skipUnmodelled(start, definition)
		default:
			p.unexpected()
		}
	}
	column.Span = p.from(column.Name.Start)
	definition.Columns = append(definition.Columns, column)
}

func (p *parser) identity() *Identity {
	if !p.accept("(") {
		return &Identity{Seed: 1, Increment: 1}
	}
	identity := &Identity{Seed: p.signedInteger()}
	p.expect(",")
	identity.Increment = p.signedInteger()
	p.expect(")")
	return identity
}

func (p *parser) signedInteger() int64 {
	sign := ""
	if p.atAny("-", "+") {
		sign = p.take().Text
	}
	n, err := strconv.ParseInt(sign+p.peek().Text, 10, 64)
	if err != nil {
		p.unexpected()
	}
	p.takeKind(Number)
	return n
}
