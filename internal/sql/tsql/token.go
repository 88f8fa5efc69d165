package tsql

import (
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Limits on what Tokens and Parse accept.
const (
	// MaxTokens bounds the memory that one batch's tree can take.
	MaxTokens = 4_000_000
	// MaxDepth is how deeply parentheses, queries and statements may nest.
	MaxDepth = 256
	// MaxOperators is how many ANDs, ORs, arithmetic operators, joins and UNIONs one
	// statement may have. With MaxDepth it bounds the tree's height.
	MaxOperators = 100_000
)

// Token is one lexical unit.
type Token struct {
	Span
	Kind TokenKind
	Text string // without quotes or brackets
}

// Is reports whether t is the given keyword, in any case and unquoted, or the given symbol.
func (t Token) Is(text string) bool {
	return len(t.Text) == len(text) && (t.Kind == Word || t.Kind == Symbol) && strings.EqualFold(t.Text, text)
}

// Tokens returns the tokens of source, with no EOF at the end. An error is a *sqltype.Message.
func Tokens(source string) ([]Token, error) {
	capacity, err := tokenCapacity(source)
	if err != nil {
		return nil, err
	}
	tokens := make([]Token, 0, capacity)
	lexer := NewLexer(source)
	for {
		span, kind := lexer.Next()
		switch kind {
		case EOF:
			return tokens, nil
		case Unclosed:
			return nil, unclosedError(source, span)
		}
		tokens = append(tokens, Token{span, kind, Unquote(span.Text(source), kind)})
	}
}

// tokenCapacity guesses for a short source. It counts the tokens of a long one,
// so that too many are refused before any is kept, and the rest are never copied.
func tokenCapacity(source string) (int, error) {
	const short = 64 << 10
	if len(source) <= short {
		return min(len(source)/4+2, 1024), nil
	}
	count := 0
	lexer := NewLexer(source)
	for span, kind := lexer.Next(); kind != EOF; span, kind = lexer.Next() {
		if count == MaxTokens {
			return 0, errorAt(source, span.Start, sqltype.NumberGeneral,
				"The batch has more than %d tokens. Split it, or load the data in bulk.", MaxTokens)
		}
		count++
	}
	return count, nil
}

// Unquote returns the text of a token as written. It allocates only for a doubled quote or a continued line.
func Unquote(raw string, kind TokenKind) string {
	if kind != String && kind != QuotedName {
		return raw
	}
	if isLetter(raw[0]) {
		raw = raw[1:]
	}
	text := raw[1 : len(raw)-1]
	closer := raw[len(raw)-1:]
	if strings.Contains(text, closer) {
		text = strings.ReplaceAll(text, closer+closer, closer)
	}
	if kind == String {
		return sqltype.JoinContinuedLines(text)
	}
	return text
}

// QuoteName returns name as a bracketed identifier.
func QuoteName(name string) string { return "[" + strings.ReplaceAll(name, "]", "]]") + "]" }

// QuoteString returns text as an N'...' constant.
func QuoteString(text string) string { return "N" + sqltype.Quote(text) }

// LineOf returns the line of source, from 1, that holds the byte at offset.
func LineOf(source string, offset int) int {
	return 1 + strings.Count(source[:min(offset, len(source))], "\n")
}

func unclosedError(source string, span Span) *sqltype.Message {
	raw := span.Text(source)
	if raw[0] == '/' {
		return errorAt(source, span.Start, sqltype.NumberUnclosedComment, "Missing end comment mark '*/'.")
	}
	return errorAt(source, span.Start, sqltype.NumberUnclosedQuote, "Unclosed quotation mark after the character string '%.128s'.",
		strings.TrimLeft(raw, "Nn")[1:])
}

// errorAt returns an error of class 15, which is that of syntax errors.
func errorAt(source string, offset int, number int32, format string, args ...any) *sqltype.Message {
	message := sqltype.Errorf(number, format, args...)
	message.Class = 15
	message.Line = int32(LineOf(source, offset))
	return message
}
