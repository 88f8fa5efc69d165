package tsql

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Parse parses a batch. An error is a *sqltype.Message with its line.
func Parse(source string) ([]Statement, error) { return run(source, (*parser).batch) }

// ParseExpr parses one scalar expression or condition.
func ParseExpr(source string) (Expr, error) { return run(source, (*parser).expression) }

// Parameter is one item of a parameter list.
type Parameter struct {
	Name     string // with its @
	Type     sqltype.Type
	TypeText string // the type as written, which names it when its Kind is Unknown
	Default  Expr
	Output   bool
}

// ParseParameters parses the parameter list of sp_executesql, such as "@a int, @b float OUTPUT".
func ParseParameters(source string) ([]Parameter, error) {
	return run(source, func(p *parser) []Parameter {
		if p.peek().Kind == EOF {
			return nil
		}
		return commaList(p, p.parameter)
	})
}

func (p *parser) parameter() Parameter {
	name := p.variable().Name
	p.accept("AS")
	typeName := p.typeName(declaredLength)
	parameter := Parameter{Name: name, Type: typeName.Type, TypeText: typeName.Text(p.source)}
	if p.accept("=") {
		parameter.Default = p.scalar()
	}
	parameter.Output = p.acceptAny("OUTPUT", "OUT")
	p.accept("READONLY")
	return parameter
}

// parser is a recursive-descent parser. Its methods report an error by panicking
// with a *sqltype.Message, which run recovers.
type parser struct {
	source  string
	tokens  []Token
	closers map[int]int // the index of each "(" token's ")", filled on demand
	next    int
	depth   int
	// operators counts toward MaxOperators in the current statement.
	operators int
	// unmodelled is set by syntax that the tree cannot hold; the statement becomes a RawStatement.
	unmodelled bool
}

func run[T any](source string, rule func(*parser) T) (result T, err error) {
	tokens, err := Tokens(source)
	if err != nil {
		return result, err
	}
	defer func() {
		switch failure := recover().(type) {
		case nil:
		case *sqltype.Message:
			err = failure
		default:
			panic(failure)
		}
	}()
	p := &parser{source: source, tokens: tokens}
	parsed := rule(p)
	if p.peek().Kind != EOF {
		p.unexpected()
	}
	return parsed, nil
}

func (p *parser) token(index int) Token {
	if index < 0 || index >= len(p.tokens) {
		return Token{Span: Span{len(p.source), len(p.source)}}
	}
	return p.tokens[index]
}

func (p *parser) peek() Token       { return p.token(p.next) }
func (p *parser) ahead(n int) Token { return p.token(p.next + n) }

// take consumes the next token, which must exist.
func (p *parser) take() Token {
	if p.next >= len(p.tokens) {
		p.unexpected()
	}
	p.next++
	return p.tokens[p.next-1]
}

func (p *parser) takeKind(kind TokenKind) Token {
	if p.peek().Kind != kind {
		p.unexpected()
	}
	return p.take()
}

// at reports whether the next tokens are these keywords or symbols, in order.
func (p *parser) at(texts ...string) bool {
	for i, text := range texts {
		if p.next+i >= len(p.tokens) || !p.tokens[p.next+i].Is(text) {
			return false
		}
	}
	return true
}

func (p *parser) atAny(texts ...string) bool { return slices.ContainsFunc(texts, p.peek().Is) }

func (p *parser) accept(texts ...string) bool {
	found := p.at(texts...)
	if found {
		p.next += len(texts)
	}
	return found
}

func (p *parser) acceptAny(texts ...string) bool {
	found := p.atAny(texts...)
	if found {
		p.next++
	}
	return found
}

func (p *parser) expect(texts ...string) {
	for _, text := range texts {
		if !p.accept(text) {
			p.unexpected()
		}
	}
}

// expectAny returns the one of texts that it found.
func (p *parser) expectAny(texts ...string) string {
	found := slices.IndexFunc(texts, p.peek().Is)
	if found < 0 {
		p.unexpected()
	}
	p.next++
	return texts[found]
}

// start is the offset of the next token; from gives the span from such an offset to the last token taken.
func (p *parser) start() int          { return p.peek().Start }
func (p *parser) from(start int) Span { return Span{start, p.tokens[p.next-1].End} }

// wordsSince spells the tokens taken since the one at index first, in upper case with single spaces.
func (p *parser) wordsSince(first int) string {
	words := make([]string, 0, p.next-first)
	for _, token := range p.tokens[first:p.next] {
		words = append(words, strings.ToUpper(token.Text))
	}
	return strings.Join(words, " ")
}

// near is the token that an error is reported at: the next, or the last at the end of the source.
func (p *parser) near() Token { return p.token(min(p.next, len(p.tokens)-1)) }

func (p *parser) fail(number int32, format string, args ...any) {
	panic(errorAt(p.source, p.near().Start, number, format, args...))
}

func (p *parser) failAt(node Node, number int32, format string, args ...any) {
	panic(errorAt(p.source, node.Pos().Start, number, format, args...))
}

func (p *parser) unexpected() {
	if reservedWords.holds(p.peek()) {
		p.fail(sqltype.NumberSyntaxNearKeyword, "Incorrect syntax near the keyword '%s'.", p.peek().Text)
	}
	p.fail(sqltype.NumberIncorrectSyntax, "Incorrect syntax near '%.128s'.", p.near().Text)
}

// enter and leave bracket every rule that can reach itself.
func (p *parser) enter() {
	p.depth++
	if p.depth > MaxDepth {
		p.tooDeep()
	}
}

func (p *parser) leave() { p.depth-- }

func (p *parser) tooDeep() {
	p.fail(sqltype.NumberNestedTooDeeply,
		"Some part of your SQL statement is nested too deeply. Rewrite the query or break it up into smaller queries.")
}

func (p *parser) countOperator() {
	p.operators++
	if p.operators > MaxOperators {
		p.fail(sqltype.NumberStatementTooComplex,
			"The statement has more than %d operators. Simplify it, or join to a table of the values.", MaxOperators)
	}
}

// closer returns the index of the ")" that matches the "(" at index open, or the end of the tokens.
func (p *parser) closer(open int) int {
	if end, known := p.closers[open]; known {
		return end
	}
	if p.closers == nil {
		p.closers = map[int]int{}
	}
	var opened []int
	for i := open; i < len(p.tokens); i++ {
		if p.tokens[i].Is("(") {
			opened = append(opened, i)
			if len(opened) > MaxDepth {
				p.tooDeep()
			}
		} else if p.tokens[i].Is(")") {
			p.closers[opened[len(opened)-1]] = i
			opened = opened[:len(opened)-1]
			if len(opened) == 0 {
				return i
			}
		}
	}
	for _, unclosed := range opened {
		p.closers[unclosed] = len(p.tokens)
	}
	return len(p.tokens)
}

func (p *parser) skipParentheses() {
	p.expect("(")
	p.next = p.closer(p.next - 1)
	p.expect(")")
}

// skipClause skips "keyword (...)" if it is next, and returns its span.
func (p *parser) skipClause(keyword string) Span {
	start := p.start()
	if !p.at(keyword, "(") {
		return Span{}
	}
	p.next++
	p.skipParentheses()
	return p.from(start)
}

func commaList[T any](p *parser, item func() T) []T {
	items := []T{item()}
	for p.accept(",") {
		items = append(items, item())
	}
	return items
}

func parenthesisedList[T any](p *parser, item func() T) []T {
	p.expect("(")
	items := commaList(p, item)
	p.expect(")")
	return items
}

func isIdentifier(t Token) bool {
	return t.Kind == QuotedName || t.Kind == Word && !reservedWords.has(t.Text)
}

func (p *parser) atLabel() bool {
	return p.ahead(1).Is(":") && p.peek().Kind == Word && isIdentifier(p.peek())
}

// atIdentifier is for places where an identifier is optional, so that a label may follow instead.
func (p *parser) atIdentifier() bool { return isIdentifier(p.peek()) && !p.atLabel() }

const maxIdentifierLength = 128

func (p *parser) identifier() *Ident {
	if !isIdentifier(p.peek()) {
		p.unexpected()
	}
	ident := p.takeIdent()
	return &ident
}

func (p *parser) takeIdent() Ident {
	if text := p.peek().Text; len(text) > maxIdentifierLength && sqltype.UTF16Len(text) > maxIdentifierLength {
		p.fail(sqltype.NumberIdentifierTooLong,
			"The identifier that starts with '%.128s' is too long. Maximum length is %d.", text, maxIdentifierLength)
	}
	token := p.take()
	return Ident{token.Span, token.Text, token.Kind == QuotedName || token.Kind == String}
}

// name stops before the ".*" of a qualified star. A reserved word may follow a dot,
// which SQL Server refuses, so that PhotoZSQL.Compute.F needs no brackets.
func (p *parser) name() *Name {
	start := p.start()
	for p.accept(".") { // ..t is t
	}
	if !isIdentifier(p.peek()) {
		p.unexpected()
	}
	parts := append(make([]Ident, 0, 2), p.takeIdent())
	for p.at(".") && !p.ahead(1).Is("*") {
		dot := p.take()
		switch next := p.peek(); {
		case next.Is("."):
			parts = append(parts, Ident{Span: Span{dot.End, dot.End}})
		case isIdentifier(next), next.Kind == Word && next.Start == dot.End:
			parts = append(parts, p.takeIdent())
		default:
			p.unexpected()
		}
	}
	return &Name{p.from(start), parts}
}

func (p *parser) variable() *Variable {
	token := p.takeKind(Var)
	return &Variable{token.Span, token.Text}
}

func isAssignment(t Token) bool {
	return t.Kind == Symbol && (t.Text == "=" || len(t.Text) == 2 && t.Text[1] == '=' && strings.Contains("+-*/%&|^", t.Text[:1]))
}

func (p *parser) assignmentOperator() string {
	if !isAssignment(p.peek()) {
		p.unexpected()
	}
	return p.take().Text
}
