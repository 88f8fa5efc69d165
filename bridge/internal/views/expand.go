package views

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	maxNesting = 32
	// maxGrowth bounds the text that views add to a statement, which nesting can double at each level.
	maxGrowth = 4 << 20
)

// Expand returns a statement with a derived table in place of each view.
func (c *Catalog) Expand(sql string) (string, error) {
	longest := len(sql) + maxGrowth
	for level := 0; ; level++ {
		v := c.firstIn(sql)
		switch {
		case v == nil:
			return sql, nil
		case len(sql) > longest:
			return "", tooLong()
		case level == maxNesting:
			return "", sqltype.Errorf(sqltype.NumberNestingLevelExceeded,
				"Maximum view nesting level exceeded (limit %d). Does %s use itself?", maxNesting, v.Name)
		}
		expanded, err := c.expandLevel(sql)
		if err != nil {
			return "", err
		}
		if expanded == sql {
			return "", unsupported("%s is held by the proxy, and can be read only in the FROM clause of a SELECT, INSERT, UPDATE or DELETE. "+
				"Copy its rows with SELECT ... INTO first.", v.Name)
		}
		sql = expanded
	}
}

// firstIn works on tokens, so that it also sees into syntax that the parser does not model.
func (c *Catalog) firstIn(sql string) *View {
	c.mu.RLock()
	empty := len(c.byName) == 0
	c.mu.RUnlock()
	if empty {
		return nil
	}
	var parts []tsql.Ident
	afterDot := false
	lexer := tsql.NewLexer(sql)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		text := span.Text(sql)
		if !afterDot && text != "." {
			parts = parts[:0]
		}
		if kind == tsql.Word || kind == tsql.QuotedName {
			parts = append(parts, tsql.Ident{Name: tsql.Unquote(text, kind)})
			if v := c.find(parts); v != nil {
				return v
			}
		} else if afterDot && text == "." {
			parts = append(parts, tsql.Ident{})
		}
		afterDot = text == "."
	}
	return nil
}

// expansion replaces the outermost uses of views in one statement.
type expansion struct {
	*Catalog
	sql     string
	ctes    []string
	written *tsql.NamedTable // the target of an UPDATE or DELETE, which may be an alias
	out     rewriter
	err     error
}

func (c *Catalog) expandLevel(sql string) (string, error) {
	statements, err := tsql.Parse(sql)
	if err != nil || len(statements) != 1 {
		return sql, err
	}
	e := &expansion{Catalog: c, sql: sql}
	switch s := statements[0].(type) {
	case *tsql.SelectStatement:
	case *tsql.Insert:
		if v := c.find(s.Target.Name.Parts); v != nil {
			return "", readOnly(v)
		}
	case *tsql.Update:
		e.written = s.Target
	case *tsql.Delete:
		e.written = s.Target
	default:
		return sql, nil
	}
	tsql.Walk(statements[0], e.visit)
	if e.err != nil {
		return "", e.err
	}
	return e.out.finish(sql)
}

func (e *expansion) visit(n tsql.Node) bool {
	if e.err != nil {
		return false
	}
	switch n := n.(type) {
	case *tsql.CTE:
		e.ctes = append(e.ctes, n.Name.Name)
	case *tsql.NamedTable:
		if v := e.find(n.Name.Parts); v != nil {
			e.err = e.useView(v, n)
		}
	case *tsql.FunctionTable:
		if v := e.find(n.Call.Name.Parts); v != nil {
			e.err = e.useFunction(v, n)
			return false
		}
	case *tsql.ColumnRef:
		e.shortenQualifier(n.Name.Parts[:len(n.Name.Parts)-1])
	case *tsql.Star:
		if n.Qualifier != nil {
			e.shortenQualifier(n.Qualifier.Parts)
		}
	}
	return true
}

func (e *expansion) shortenQualifier(parts []tsql.Ident) {
	if e.find(parts) != nil {
		e.out.replace(e.sql, tsql.Span{Start: parts[0].Start, End: parts[2].End}, tsql.QuoteName(parts[2].Name))
	}
}

func (e *expansion) useView(v *View, t *tsql.NamedTable) error {
	switch {
	case v.Kind == KindFunction:
		return sqltype.Errorf(sqltype.NumberTooFewArguments, "Parameters were not supplied for the function. Write %s(%s).", v.Name, v.parameterList)
	case t.Sample.End > t.Sample.Start || !onlyRelaxesLocks(t.Hints.Text(e.sql)):
		return unsupported("%s is held by the proxy, and takes no TABLESAMPLE and no hint but NOLOCK.", v.Name)
	}
	return e.derive(v, t, t.Name, t.Alias, nil)
}

// onlyRelaxesLocks reports whether hints can be left out with no harm to the answer.
func onlyRelaxesLocks(hints string) bool {
	tokens, _ := tsql.Tokens(hints) // they have been parsed
	return !slices.ContainsFunc(tokens, func(t tsql.Token) bool {
		return !slices.ContainsFunc([]string{"WITH", "(", ")", ",", "NOLOCK", "READUNCOMMITTED"}, t.Is)
	})
}

func (e *expansion) useFunction(v *View, t *tsql.FunctionTable) error {
	if v.Kind == KindView {
		return sqltype.Errorf(sqltype.NumberTooManyArguments, "Parameters supplied for object '%s', which is not a function.", v.Name)
	}
	return e.derive(v, t, t.Call.Name, t.Alias, t.Call.Args)
}

func (e *expansion) derive(v *View, t tsql.Table, name *tsql.Name, alias *tsql.Alias, arguments []tsql.Expr) error {
	exposed := name.Last()
	columns := v.columns
	if alias != nil {
		exposed = alias.Name.Name
		if alias.Columns != nil {
			columns = nil
		}
		for _, column := range alias.Columns {
			columns = append(columns, column.Name)
		}
	}
	if w := e.written; w != nil && (tsql.Table(w) == t || len(w.Name.Parts) == 1 && strings.EqualFold(w.Name.Last(), exposed)) {
		return readOnly(v)
	}
	for _, cte := range e.ctes {
		if containsFold(v.tables, cte) {
			return unsupported("The CTE %s would hide the table of that name from %s. Give the CTE another name.", cte, v.Name)
		}
	}
	query, err := v.query(e.sql, arguments)
	if err != nil {
		return err
	}
	text := "(" + query + ") AS " + tsql.QuoteName(exposed) + columnList(columns)
	lostLines := strings.Count(t.Pos().Text(e.sql), "\n") - strings.Count(text, "\n")
	e.out.replace(e.sql, t.Pos(), text+strings.Repeat("\n", max(lostLines, 0)))
	return nil
}

func readOnly(v *View) error {
	return unsupported("%s is held by the proxy, and cannot be written to. Write to its table.", v.Name)
}

func columnList(columns []string) string {
	if columns == nil {
		return ""
	}
	quoted := make([]string, len(columns))
	for i, name := range columns {
		quoted[i] = tsql.QuoteName(name)
	}
	return " (" + strings.Join(quoted, ", ") + ")"
}

// rewriter replaces spans of one source, given in order.
type rewriter struct {
	text   strings.Builder
	copied int
	added  int
}

func (r *rewriter) replace(source string, span tsql.Span, text string) {
	r.added += len(text)
	if r.added <= maxGrowth {
		r.text.WriteString(source[r.copied:span.Start] + " " + text)
		r.copied = span.End
	}
}

func (r *rewriter) finish(source string) (string, error) {
	if r.added > maxGrowth {
		return "", tooLong()
	}
	return r.text.String() + source[r.copied:], nil
}

func tooLong() error {
	return sqltype.Errorf(sqltype.NumberStatementTooComplex, "The proxy's views would add more than %d bytes to the statement.", maxGrowth)
}
