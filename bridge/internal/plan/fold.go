package plan

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf16"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// foldVariables writes each variable's value in its place, since a procedure takes no DECLARE.
func (r *run) foldVariables(sql string) (string, error) {
	tokens, err := tsql.Tokens(sql)
	if err != nil {
		return "", err
	}
	var changes edits
	size := len(sql)
	for i, token := range tokens {
		if token.Kind != tsql.Var || size > MaxWrappedBytes {
			continue
		}
		value, known := r.variable(token.Text)
		switch {
		case !known:
			continue
		case isTopCount(tokens, i) && value.Type.Kind.IsInteger() && !value.Null && value.Int >= 0:
			changes.replace(spanOf(tokens[i-2], tokens[i+1]), fmt.Sprintf("TOP %d ", value.Int)) // the only form that procedures read
		default:
			changes.replace(token, fmt.Sprintf("CAST(%s AS %s)", durableLiteral(value), value.Type))
		}
		size += len(changes[len(changes)-1].text)
	}
	if size > MaxWrappedBytes {
		return "", unsupported("With its variables written out, the text for %s is longer than %d bytes.", r.wrapper.Name, MaxWrappedBytes)
	}
	return changes.within(sql, tsql.Span{End: len(sql)}), nil
}

func isTopCount(tokens []tsql.Token, i int) bool {
	return i >= 2 && i+1 < len(tokens) && tokens[i-2].Is("TOP") && tokens[i-1].Is("(") && tokens[i+1].Is(")")
}

// fragile matches what a procedure may rewrite, even within quotes: semicolons, white space, the
// underscore of sp_, and all but ASCII. On its way into a varchar, U+02BC even becomes a quote.
var fragile = regexp.MustCompile(`[^!-~]|[;_]`)

// durableLiteral returns a constant that keeps its value in a procedure's hands.
func durableLiteral(value sqltype.Value) string {
	if value.Null || !value.Type.Kind.IsString() || !fragile.MatchString(value.Text) {
		return value.Literal()
	}
	pieces := []string{"CAST('' AS nvarchar(max))"}
	copied := 0
	for _, at := range fragile.FindAllStringIndex(value.Text, -1) {
		if at[0] > copied {
			pieces = append(pieces, sqltype.Quote(value.Text[copied:at[0]]))
		}
		for _, unit := range utf16.Encode([]rune(value.Text[at[0]:at[1]])) {
			pieces = append(pieces, fmt.Sprintf("NCHAR(%d)", unit))
		}
		copied = at[1]
	}
	return strings.Join(append(pieces, sqltype.Quote(value.Text[copied:])), " + ")
}
