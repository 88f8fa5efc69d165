package translate

import (
	"regexp"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Of FOR XML there is the form that joins rows into one text.
var (
	emptyPath = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`(?i)^FOR\s+XML\s+PATH\s*\(\s*N?''\s*\)(\s*,\s*TYPE)?$`)
	})
	valueMethod = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^\s*\.\s*value\s*\(\s*N?'(\.|\.\[1\]|(\./)?text\(\)\[1\]|\((\./)?text\(\)\)\[1\])'\s*,\s*N?'([\w\s(),]+)'\s*\)$`)
	})
	elementName = regexp.MustCompile(`^[A-Za-z_][\w.-]*$`)
)

const xmlColumn = "XML_F52E2B61-18A1-11d1-B105-00805F49916B"

// forXML translates a query that ends in FOR XML PATH. Without markup, it gives just the text within the XML.
func (b *binder) forXML(q *tsql.Query, parent *scope, markup bool) relation {
	form := emptyPath().FindStringSubmatch(q.For.Text(b.source))
	if form == nil || markup == (form[1] != "") {
		panic(b.unsupported(b.excerpt(q.For)))
	}
	rows := b.wrap(b.queryRows(q, parent))
	width := len(rows.items) - len(q.OrderBy)
	keys := make([]sortKey, len(q.OrderBy))
	for i, item := range q.OrderBy {
		keys[i] = sortKey{rows.items[width+i].expr, item.Descending}
	}
	parts := mapped(rows.items[:width], func(item output) string { return b.xmlText(item, markup) })
	joined := typed(typeText, "string_agg(concat($1), ''$2)", list(parts), b.orderBy(keys))
	whole := b.wrap(block{[]output{{xmlColumn, joined}}, rows.from}.relation())
	whole.items[0].expr = b.joined(whole.items[0].expr)
	return whole.relation()
}

func (b *binder) xmlText(item output, markup bool) string {
	if k := item.typ.Kind; !k.IsString() && !k.IsInteger() && k != sqltype.Decimal && k != sqltype.Numeric {
		panic(b.unsupported("FOR XML of the type " + k.String()))
	}
	text := b.asString(item.expr).sql
	if markup {
		for _, entity := range [][2]string{{"&", "&amp;"}, {"<", "&lt;"}, {">", "&gt;"}, {"\r", "&#x0D;"}} {
			text = fill("replace($1, $2, $3)", text, b.text(entity[0]), b.text(entity[1]))
		}
	}
	switch item.name {
	case "", "text()", "*":
		return text
	}
	if !markup || !elementName.MatchString(item.name) {
		panic(b.unsupported("FOR XML of a column named " + item.name))
	}
	return fill("($1 || $2 || $3)", b.text("<"+item.name+">"), text, b.text("</"+item.name+">"))
}

// xmlValue translates (SELECT ... FOR XML PATH, TYPE).value('.', 'type'), which joins text without escaping it.
func (b *binder) xmlValue(n *tsql.RawExpr, s *scope) (expr, bool) {
	if len(n.Parts) == 0 {
		return expr{}, false
	}
	subquery, ok := n.Parts[0].(*tsql.Subquery)
	if !ok || !present(subquery.Query.For) {
		return expr{}, false
	}
	call := valueMethod().FindStringSubmatch(b.source[subquery.End:n.End])
	if call == nil {
		return expr{}, false
	}
	declared := must(tsql.ParseParameters("@value " + strings.TrimSpace(call[len(call)-1])))
	text := expr{sql: "(" + b.forXML(subquery.Query, s, false).sql + ")", typ: typeText}
	return b.explicit(text, declared[0].Type), true
}
