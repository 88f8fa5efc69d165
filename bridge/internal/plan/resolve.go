package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// named returns the source that a qualifier means, or nil.
func (q *query) sourceNamed(in *scope, qualifier string) *source {
	for ; in != nil; in = in.outer {
		for _, s := range in.sources {
			if q.sameName(s.name, qualifier) {
				return s
			}
		}
	}
	return nil
}

func (in *scope) all() (sources []*source) {
	for ; in != nil; in = in.outer {
		sources = append(sources, in.sources...)
	}
	return sources
}

// resolve returns the source of a column. It asks the back end for a table's
// columns only when the text does not settle it.
func (q *query) resolve(ref *tsql.ColumnRef) (*source, error) {
	in := q.scopes[ref]
	parts := ref.Name.Parts
	if len(parts) > 1 {
		// Past a table's name and a column, further parts are properties of a CLR type.
		for _, qualifier := range slices.Backward(parts[:len(parts)-1]) {
			if s := q.sourceNamed(in, qualifier.Name); s != nil {
				return s, nil
			}
		}
		return nil, sqltype.Errorf(sqltype.NumberUnboundIdentifier, "The multi-part identifier \"%s\" could not be bound.", q.text(ref))
	}
	if all := in.all(); len(all) == 1 {
		return all[0], nil
	}
	for ; in != nil; in = in.outer {
		if s, err := q.sourceWith(in.sources, ref.Name.Last()); s != nil || err != nil {
			return s, err
		}
	}
	return nil, sqltype.Errorf(sqltype.NumberInvalidColumn, "Invalid column name '%s'.", ref.Name.Last())
}

func (q *query) sourceWith(sources []*source, column string) (found *source, err error) {
	for _, s := range sources {
		columns, err := q.columns(s)
		if err != nil {
			return nil, err
		}
		if indexOfColumn(columns, column) < 0 {
			continue
		}
		if found != nil {
			return nil, sqltype.Errorf(sqltype.NumberAmbiguousColumn, "Ambiguous column name '%s'.", column)
		}
		found = s
	}
	return found, nil
}

// columnRefs returns the columns that n reads. An output's name in ORDER BY is not one.
func (q *query) columnRefs(n tsql.Node) (refs []*tsql.ColumnRef) {
	tsql.Walk(n, func(n tsql.Node) bool {
		if ref, ok := n.(*tsql.ColumnRef); ok {
			if _, isColumn := q.scopes[ref]; isColumn && !q.namesOutput(ref) {
				refs = append(refs, ref)
			}
		}
		return true
	})
	return refs
}

func (q *query) namesOutput(ref *tsql.ColumnRef) bool {
	item, _ := q.parents[ref].(*tsql.OrderItem)
	owner, _ := q.parents[item].(*tsql.Query)
	if owner == nil {
		return false
	}
	b := q.blockOf[owner.Body]
	return b == nil || q.outputNamed(b, ref) != nil
}

// outputNamed returns the select item that a key of ORDER BY names, if any.
func (q *query) outputNamed(b *block, key tsql.Expr) *tsql.SelectItem {
	if ref, ok := key.(*tsql.ColumnRef); ok && len(ref.Name.Parts) == 1 {
		for _, item := range b.sel.Items {
			if q.sameName(outputName(item), ref.Name.Last()) {
				return item
			}
		}
	}
	return nil
}

// outerSources returns the sources that the nodes read but do not hold.
func (q *query) outerSources(nodes ...tsql.Node) (sources []*source, err error) {
	for _, n := range nodes {
		outside := func(s *source) bool { return !n.Pos().Contains(s.table.Pos()) }
		for _, ref := range q.columnRefs(n) {
			if visible := q.scopes[ref].all(); len(visible) > 0 && !slices.ContainsFunc(visible, outside) {
				continue
			}
			s, err := q.resolve(ref)
			if err != nil {
				return nil, err
			}
			if outside(s) && !slices.Contains(sources, s) {
				sources = append(sources, s)
			}
		}
	}
	return sources, nil
}

func subset(some, all []*source) bool {
	return !slices.ContainsFunc(some, func(s *source) bool { return !slices.Contains(all, s) })
}

// starSources returns the sources that * or t.* stands for.
func (q *query) starSources(star *tsql.Star) ([]*source, error) {
	in := q.scopes[star]
	if star.Qualifier == nil {
		return in.block.sources, nil
	}
	if s := q.sourceNamed(in, star.Qualifier.Last()); s != nil {
		return []*source{s}, nil
	}
	return nil, sqltype.Errorf(sqltype.NumberUnboundIdentifier,
		"The multi-part identifier \"%s\" could not be bound.", q.text(star.Qualifier))
}

// columns returns the names of a source's columns.
func (q *query) columns(s *source) ([]string, error) {
	if s.alias != nil && len(s.alias.Columns) > 0 {
		return identNames(s.alias.Columns), nil
	}
	switch t := s.table.(type) {
	case *tsql.DerivedTable:
		return q.outputColumns(t.Query.Body)
	case *tsql.NamedTable:
		if cte := q.cteNamed(t.Name); cte != nil && len(cte.Columns) > 0 {
			return identNames(cte.Columns), nil
		}
		found, err := q.probeTable(t)
		return found.columns, err
	case *tsql.FunctionTable:
		return q.functionColumns(t)
	}
	if s.name == "" {
		return nil, unsupported("Give %.60s an alias, so that its columns can be staged.", q.text(s.table))
	}
	// What we do not model may read the tables before it.
	whole := tsql.Node(s.table)
	if joins := s.block.joinsAround(s.table); len(joins) > 0 {
		whole = joins[0]
	}
	return q.probe("SELECT TOP 0 "+tsql.QuoteName(s.name)+".* FROM "+q.shape(whole.Pos()), whole)
}

func (q *query) functionColumns(t *tsql.FunctionTable) (names []string, err error) {
	if function := q.functions[t.Call.Start]; function != nil {
		for _, column := range function.Columns {
			names = append(names, column.Name)
		}
		return names, nil
	}
	changes := q.shapeEdits(t.Span)
	for _, arg := range t.Call.Args {
		if len(q.columnRefs(arg)) > 0 {
			changes = append(edits{{arg.Pos(), "NULL"}}, changes...)
		}
	}
	return q.probe("SELECT TOP 0 * FROM "+changes.within(q.sql, t.Span), t)
}

func (q *query) outputColumns(body tsql.QueryBody) (names []string, err error) {
	switch body := body.(type) {
	case *tsql.SetOp:
		return q.outputColumns(body.Left)
	case *tsql.ParenQuery:
		return q.outputColumns(body.Query.Body)
	}
	outputs, err := q.outputs(q.blockOf[body])
	for _, o := range outputs {
		names = append(names, o.name)
	}
	return names, err
}

// output is one column of a block: an item, or one column of a source under a star.
type output struct {
	name   string
	item   *tsql.SelectItem
	source *source
}

func (q *query) outputs(b *block) (outputs []output, err error) {
	for _, item := range b.sel.Items {
		star, ok := item.Expr.(*tsql.Star)
		if !ok {
			outputs = append(outputs, output{name: outputName(item), item: item})
			continue
		}
		sources, err := q.starSources(star)
		if err != nil {
			return nil, err
		}
		for _, s := range sources {
			columns, err := q.columns(s)
			if err != nil {
				return nil, err
			}
			for _, name := range columns {
				outputs = append(outputs, output{name: name, source: s})
			}
		}
	}
	return outputs, nil
}

func qualified(s *source, column string) string {
	return tsql.QuoteName(s.name) + "." + tsql.QuoteName(column)
}

// key returns a text that is equal for two spellings of one expression.
func (q *query) key(n tsql.Node) string {
	var changes edits
	for _, ref := range q.columnRefs(n) {
		if in := q.scopes[ref]; len(in.all()) == 1 {
			changes.replace(ref, tsql.QuoteName(ref.Name.Last()))
		}
	}
	tsql.Walk(n, func(n tsql.Node) bool {
		if call, ok := n.(*tsql.Call); ok && q.functions[call.Start] != nil {
			changes.replace(call.Name, q.functions[call.Start].Name)
		}
		return true
	})
	text := changes.within(q.sql, n.Pos())
	var key strings.Builder
	lexer := tsql.NewLexer(text)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		token := span.Text(text)
		if kind == tsql.Word || kind == tsql.QuotedName || kind == tsql.Var {
			token = tsql.QuoteName(strings.ToLower(tsql.Unquote(token, kind)))
		}
		key.WriteString(token + " ")
	}
	return key.String() + strings.Join(q.exactNames(n), " ")
}
