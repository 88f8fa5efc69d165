package sqltype

import "strings"

// In a string constant, a backslash before a line break removes both.
var (
	continuedLines = strings.NewReplacer("\\\r\n", "", "\\\n", "")
	escapes        = strings.NewReplacer("'", "''", "\\\r\n", "\\\\\r\n\r\n", "\\\n", "\\\\\n\n")
)

// Quote returns text as a T-SQL string constant, with no N.
func Quote(text string) string { return "'" + escapes.Replace(text) + "'" }

// JoinContinuedLines removes the line continuations from the text of a string constant.
func JoinContinuedLines(text string) string {
	if !strings.Contains(text, "\\") {
		return text
	}
	return continuedLines.Replace(text)
}
