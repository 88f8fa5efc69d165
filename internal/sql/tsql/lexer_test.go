package tsql

import (
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
)

func TestTokens(t *testing.T) {
	source := "\ufeffé#1 [a]]b]\"c\" @@v--x\r1.e-3x 0xF N'a''b'/*/**/*/<>$2"
	want := []Token{
		{Kind: Word, Text: "é#1"}, {Kind: QuotedName, Text: "a]b"}, {Kind: QuotedName, Text: "c"}, {Kind: Var, Text: "@@v"},
		{Kind: Number, Text: "1.e-3"}, {Kind: Word, Text: "x"}, {Kind: Hex, Text: "0xF"}, {Kind: String, Text: "a'b"},
		{Kind: Symbol, Text: "<>"}, {Kind: Number, Text: "$2"},
	}
	tokens, err := Tokens(source)
	if err != nil || len(tokens) != len(want) {
		t.Fatalf("got %v, %v", tokens, err)
	}
	for i, token := range tokens {
		if token.Kind != want[i].Kind || token.Text != want[i].Text {
			t.Errorf("token %d is %+v, want %+v", i, token, want[i])
		}
	}
}

func TestQuotedTextStaysText(t *testing.T) {
	for _, text := range []string{"", "'; DROP TABLE t --", "a]]b]", "a\\\nb\\\r\nc\\\\\n\n", "/*\x00"} {
		for _, quoted := range []string{QuoteString(text), QuoteName(text)} {
			if tokens, err := Tokens(quoted); err != nil || len(tokens) != 1 || tokens[0].Text != text {
				t.Errorf("%q came back as %v, %v", quoted, tokens, err)
			}
		}
	}
}

func TestLexerDoesNotAllocate(t *testing.T) {
	allocations := testing.AllocsPerRun(10, func() {
		lexer := NewLexer(appendix.Configure)
		for kind := Word; kind != EOF; {
			_, kind = lexer.Next()
		}
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
