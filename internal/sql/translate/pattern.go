package translate

import (
	"slices"
	"strings"
	"unicode"
)

// The regular expressions here mean the same to RE2 and to PostgreSQL.

const matchNothing = `a^`

func regexpFlags(caseSensitive bool) string {
	if caseSensitive {
		return "(?s)"
	}
	return "(?si)"
}

func regexpLiteral(r rune) string {
	if r < unicode.MaxASCII && (unicode.IsPunct(r) || unicode.IsSymbol(r)) {
		return `\` + string(r)
	}
	return string(r)
}

// likeExpression turns a LIKE pattern into a regular expression, without anchors.
func likeExpression(pattern, escape string) string {
	var out strings.Builder
	for runes := []rune(pattern); len(runes) > 0; runes = runes[1:] {
		switch r := runes[0]; {
		case string(r) == escape:
			runes = runes[1:]
			if len(runes) == 0 {
				return matchNothing
			}
			out.WriteString(regexpLiteral(runes[0]))
		case r == '%':
			out.WriteString(".*")
		case r == '_':
			out.WriteString(".")
		case r == '[':
			end := slices.Index(runes, ']')
			if end < 0 {
				return matchNothing
			}
			out.WriteString(characterClass(runes[1:end]))
			runes = runes[end:]
		default:
			out.WriteString(regexpLiteral(r))
		}
	}
	return out.String()
}

func characterClass(members []rune) string {
	negation := ""
	whenEmpty := matchNothing
	if len(members) > 0 && members[0] == '^' {
		negation = "^"
		whenEmpty = "."
		members = members[1:]
	}
	class := ""
	for ; len(members) > 0; members = members[1:] {
		if len(members) < 3 || members[1] != '-' {
			class += regexpLiteral(members[0])
			continue
		}
		if members[0] <= members[2] {
			class += regexpLiteral(members[0]) + "-" + regexpLiteral(members[2])
		}
		members = members[2:]
	}
	if class == "" {
		return whenEmpty
	}
	return "[" + negation + class + "]"
}
