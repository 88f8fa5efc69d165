package tsql

import (
	"iter"
	"strings"
)

// HasWord reports whether one of the words stands in source, outside strings, quoted names and comments.
func HasWord(source string, words ...string) bool {
	lexer := NewLexer(source)
	for span, kind := lexer.Next(); kind != EOF; span, kind = lexer.Next() {
		for _, word := range words {
			if kind == Word && strings.EqualFold(span.Text(source), word) {
				return true
			}
		}
	}
	return false
}

// Variables yields each @name in source, but no @@name.
func Variables(source string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		lexer := NewLexer(source)
		for span, kind := lexer.Next(); kind != EOF; span, kind = lexer.Next() {
			text := span.Text(source)
			if kind == Var && !strings.HasPrefix(text, "@@") && !yield(Token{span, kind, text}) {
				return
			}
		}
	}
}

// Compact returns source with one space for each run of white space and comments between its tokens.
func Compact(source string) string {
	var out strings.Builder
	end := 0
	lexer := NewLexer(source)
	for span, kind := lexer.Next(); kind != EOF; span, kind = lexer.Next() {
		if end > 0 && span.Start > end {
			out.WriteByte(' ')
		}
		out.WriteString(span.Text(source))
		end = span.End
	}
	return out.String()
}

// BeginsWithProcedure reports whether a batch's first statement may be a call of a procedure with EXEC left out.
func BeginsWithProcedure(batch string) bool {
	lexer := NewLexer(batch)
	span, kind := lexer.Next()
	return isIdentifier(Token{span, kind, span.Text(batch)})
}
