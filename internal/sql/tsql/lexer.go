package tsql

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

// TokenKind is the lexical class of a token.
type TokenKind uint8

// The kinds of token.
const (
	EOF        TokenKind = iota
	Word                 // a keyword or a bare identifier, also #temp and $action
	QuotedName           // [name] or "name"
	Var                  // @name or @@name
	Number               // 1, 185., .5, 1e3 or $1.50
	Hex                  // 0x1F
	String               // 'text' or N'text'
	Symbol               // an operator or a punctuation mark
	Unclosed             // a string, name or comment that runs to the end of the source
)

// Lexer splits T-SQL into tokens without allocating. It skips white space and comments.
type Lexer struct {
	source string
	offset int
}

// NewLexer returns a lexer at the start of source.
func NewLexer(source string) Lexer { return Lexer{source: source} }

// Next returns the next token's place and kind; at the end it keeps returning EOF.
func (l *Lexer) Next() (Span, TokenKind) {
	if !l.skipBlanks() {
		start := l.offset
		l.offset = len(l.source)
		return Span{start, l.offset}, Unclosed
	}
	start := l.offset
	kind := l.scan()
	return Span{start, l.offset}, kind
}

func (l *Lexer) peek(ahead int) byte {
	if l.offset+ahead < len(l.source) {
		return l.source[l.offset+ahead]
	}
	return 0
}

// skipBlanks reports false, at the comment's start, if a comment is not closed.
func (l *Lexer) skipBlanks() bool {
	for l.offset < len(l.source) {
		switch c := l.source[l.offset]; {
		case c <= ' ':
			l.offset++
		case c == '-' && l.peek(1) == '-':
			end := strings.IndexAny(l.source[l.offset:], "\r\n")
			if end < 0 {
				end = len(l.source) - l.offset
			}
			l.offset += end
		case c == '/' && l.peek(1) == '*':
			if !l.skipBlockComment() {
				return false
			}
		case c >= utf8.RuneSelf:
			r, size := utf8.DecodeRuneInString(l.source[l.offset:])
			if !unicode.IsSpace(r) && r != '\ufeff' && r != '\u200b' {
				return true
			}
			l.offset += size
		default:
			return true
		}
	}
	return true
}

func (l *Lexer) skipBlockComment() bool {
	depth := 0
	for i := l.offset; i+1 < len(l.source); i++ {
		switch l.source[i : i+2] {
		case "/*":
			depth++
			i++
		case "*/":
			depth--
			i++
			if depth == 0 {
				l.offset = i + 1
				return true
			}
		}
	}
	return false
}

func (l *Lexer) scan() TokenKind {
	if l.offset == len(l.source) {
		return EOF
	}
	c := l.peek(0)
	next := l.peek(1)
	switch {
	case c == '\'':
		return l.scanQuoted('\'', String)
	case c|0x20 == 'n' && next == '\'':
		l.offset++
		return l.scanQuoted('\'', String)
	case c == '"':
		return l.scanQuoted('"', QuotedName)
	case c == '[':
		return l.scanQuoted(']', QuotedName)
	case c == '0' && next|0x20 == 'x':
		for l.offset += 2; isHexDigit(l.peek(0)); {
			l.offset++
		}
		return Hex
	case isDigit(c), c == '.' && isDigit(next):
		l.scanNumber()
		return Number
	case (c == '$' || c >= utf8.RuneSelf) && l.skipCurrencySign():
		l.scanNumber()
		return Number
	case c == '@':
		l.scanWord()
		return Var
	case l.scanWord():
		return Word
	}
	l.scanSymbol()
	return Symbol
}

func (l *Lexer) scanQuoted(closer byte, kind TokenKind) TokenKind {
	for l.offset++; ; l.offset++ {
		end := strings.IndexByte(l.source[l.offset:], closer)
		if end < 0 {
			l.offset = len(l.source)
			return Unclosed
		}
		l.offset += end + 1
		if l.peek(0) != closer {
			return kind
		}
	}
}

func (l *Lexer) skipCurrencySign() bool {
	r, size := utf8.DecodeRuneInString(l.source[l.offset:])
	found := unicode.Is(unicode.Sc, r) && (isDigit(l.peek(size)) || l.peek(size) == '.')
	if found {
		l.offset += size
	}
	return found
}

// scanNumber takes 1e and 1e+ as numbers, as SQL Server does.
func (l *Lexer) scanNumber() {
	l.skipDigits()
	if l.peek(0) == '.' {
		l.offset++
		l.skipDigits()
	}
	if l.peek(0)|0x20 == 'e' {
		l.offset++
		if c := l.peek(0); c == '+' || c == '-' {
			l.offset++
		}
		l.skipDigits()
	}
}

func (l *Lexer) skipDigits() {
	for isDigit(l.peek(0)) {
		l.offset++
	}
}

func (l *Lexer) scanWord() bool {
	start := l.offset
	for l.offset < len(l.source) {
		c := l.source[l.offset]
		if c < utf8.RuneSelf {
			if !isLetter(c) && !isDigit(c) && c != '_' && c != '#' && c != '@' && c != '$' {
				break
			}
			l.offset++
			continue
		}
		r, size := utf8.DecodeRuneInString(l.source[l.offset:])
		if !unicode.In(r, unicode.L, unicode.Nd, unicode.M) {
			break
		}
		l.offset += size
	}
	return l.offset > start
}

func (l *Lexer) scanSymbol() {
	c := l.peek(0)
	next := l.peek(1)
	switch {
	case next == '=' && strings.IndexByte("<>!+-*/%&|^", c) >= 0,
		c == '<' && next == '>',
		c == '!' && (next == '<' || next == '>'),
		c == next && (c == ':' || c == '|' || c == '<' || c == '>'):
		l.offset += 2
	default:
		_, size := utf8.DecodeRuneInString(l.source[l.offset:])
		l.offset += size
	}
}

func isDigit(c byte) bool    { return c >= '0' && c <= '9' }
func isLetter(c byte) bool   { return c|0x20 >= 'a' && c|0x20 <= 'z' }
func isHexDigit(c byte) bool { return isDigit(c) || c|0x20 >= 'a' && c|0x20 <= 'f' }
