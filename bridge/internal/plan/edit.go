package plan

import (
	"cmp"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// edit replaces a span of the statement; an empty span inserts.
type edit struct {
	tsql.Span
	text string
}

type edits []edit

func (e *edits) replace(node tsql.Node, text string) { *e = append(*e, edit{node.Pos(), text}) }

func (e *edits) insert(offset int, text string) {
	e.replace(tsql.Span{Start: offset, End: offset}, text)
}

// covers reports whether an edit removes the span.
func (e edits) covers(span tsql.Span) bool {
	return slices.ContainsFunc(e, func(other edit) bool { return other.Contains(span) })
}

// apply returns the whole edited statement. Lines keep their numbers, for error messages.
func (e edits) apply(sql string) string {
	padded := slices.Clone(e)
	for i := range padded {
		lost := strings.Count(padded[i].Text(sql), "\n") - strings.Count(padded[i].text, "\n")
		padded[i].text += strings.Repeat("\n", max(lost, 0))
	}
	return padded.within(sql, tsql.Span{End: len(sql)})
}

// within returns the edited text of one span. An edit inside another is dropped.
func (e edits) within(sql string, span tsql.Span) string {
	sorted := slices.Clone(e)
	slices.SortStableFunc(sorted, func(a, b edit) int {
		byStart := cmp.Compare(a.Start, b.Start)
		insertionsFirst := cmp.Compare(min(a.End-a.Start, 1), min(b.End-b.Start, 1))
		longestFirst := cmp.Compare(b.End, a.End)
		return cmp.Or(byStart, insertionsFirst, longestFirst)
	})
	var out []byte
	at := span.Start
	for _, change := range sorted {
		if change.Start < at || change.End > span.End {
			continue
		}
		out = appendApart(out, sql[at:change.Start])
		out = appendApart(out, change.text)
		at = change.End
	}
	return string(appendApart(out, sql[at:span.End]))
}

// appendApart keeps two words from running together, as after `WHERE(a)=1` loses its term.
func appendApart(out []byte, text string) []byte {
	if len(out) > 0 && text != "" && isWordByte(out[len(out)-1]) && isWordByte(text[0]) {
		out = append(out, ' ')
	}
	return append(out, text...)
}

func isWordByte(b byte) bool {
	digit := b >= '0' && b <= '9'
	letter := b >= 'a' && b <= 'z' || b >= 'A' && b <= 'Z'
	return b >= 0x80 || digit || letter || strings.IndexByte("_@#$", b) >= 0
}

func spanOf(first, last tsql.Node) tsql.Span {
	return tsql.Span{Start: first.Pos().Start, End: last.Pos().End}
}
