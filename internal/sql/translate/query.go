package translate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// relation is a translated query. In its SQL the columns are named _c1, _c2, ...
type relation struct {
	sql     string
	columns []Column
	// constant is the value of a query such as (SELECT NULL).
	constant *sqltype.Value
	// groupings is how many are nested within it; see apart.
	groupings int
}

// block is a SELECT that can still be given an order and a limit.
type block struct {
	items []output
	from  string // " FROM ... WHERE ...", or empty
}

type sortKey struct {
	expr
	descending bool
}

func columnAlias(i int) string { return "_c" + itoa(i+1) }

func (k block) relation() relation {
	r := relation{columns: make([]Column, len(k.items))}
	items := make([]string, len(k.items))
	for i, item := range k.items {
		items[i] = item.typedSQL() + " AS " + columnAlias(i)
		r.columns[i] = Column{Name: item.name, Type: item.typ, Numbered: item.numbered, Collation: item.collation.Collation, collated: item.collation.explicit}
		r.columns[i].weight = weighed(item.sql)
	}
	r.sql = "SELECT " + list(items) + k.from
	return r
}

// outputs returns the columns of a relation that has been given an alias.
func (r relation) outputs(alias string) []output {
	items := make([]output, len(r.columns))
	for i, c := range r.columns {
		items[i] = output{c.Name, expr{sql: alias + "." + columnAlias(i) + c.weight, typ: c.Type, collation: label{Collation: c.Collation}}}
	}
	return items
}

// wrap selects all the columns of a relation.
func (b *binder) wrap(r relation) block {
	alias := b.alias()
	items := r.outputs(alias)
	for i, c := range r.columns { // unlike a derived table of the user's, it does not weaken a COLLATE
		items[i].collation.explicit = c.collated
	}
	return block{items: items, from: " FROM (" + r.sql + ") AS " + alias}
}

// settled types the columns that are a bare NULL as int.
func (r relation) settled() relation {
	for i := range r.columns {
		if r.columns[i].Type.Kind == sqltype.Unknown {
			r.columns[i].Type = typeInt
		}
	}
	return r
}

func (b *binder) selectStatement(s *tsql.SelectStatement) *Statement {
	b.queryOptions(s.Option)
	with := b.with(s.With)
	first := firstSelect(s.Query.Body)
	if slices.ContainsFunc(first.Items, func(item *tsql.SelectItem) bool { return item.Variable != nil }) {
		return b.assignStatement(with, s.Query)
	}
	r := b.query(s.Query, nil).settled()
	if first.Into != nil {
		return b.selectInto(with, r, first.Into)
	}
	return &Statement{Verb: Select, SQL: with + r.sql, Columns: r.columns}
}

func firstSelect(body tsql.QueryBody) *tsql.Select {
	switch n := body.(type) {
	case *tsql.SetOp:
		return firstSelect(n.Left)
	case *tsql.ParenQuery:
		return firstSelect(n.Query.Body)
	}
	return body.(*tsql.Select)
}

// nestedQuery translates a query that is not a statement's own.
func (b *binder) nestedQuery(q *tsql.Query, parent *scope) relation {
	first := firstSelect(q.Body)
	if first.Into != nil {
		panic(errorf(sqltype.NumberSyntaxNearKeyword, "Incorrect syntax near the keyword 'INTO'."))
	}
	if len(q.OrderBy) > 0 && q.Offset == nil && first.Top == nil && !present(q.For) {
		panic(errorf(sqltype.NumberOrderByInSubquery,
			"The ORDER BY clause is invalid in views, inline functions, derived tables, subqueries, and common table expressions, unless TOP, OFFSET or FOR XML is also specified."))
	}
	return b.query(q, parent)
}

func (b *binder) query(q *tsql.Query, parent *scope) relation {
	if present(q.For) {
		return b.forXML(q, parent, true)
	}
	return b.queryRows(q, parent)
}

// queryRows translates a query up to its FOR clause. If it has one, the sort keys follow the columns.
func (b *binder) queryRows(q *tsql.Query, parent *scope) relation {
	if n, ok := q.Body.(*tsql.Select); ok {
		return b.apart(func() relation { return b.selectQuery(n, q, parent) })
	}
	r := b.queryBody(q.Body, parent)
	if len(q.OrderBy) == 0 {
		return r
	}
	k := b.wrap(r)
	keys := b.sortKeys(q.OrderBy, k.items, func(node tsql.Expr) expr {
		if ref, ok := node.(*tsql.ColumnRef); ok {
			if e, ok := (&source{columns: k.items}).column(ref.Name.Last()); ok {
				return e
			}
		}
		panic(errorf(sqltype.NumberOrderByNotInUnion,
			"ORDER BY items must appear in the select list if the statement contains a UNION, INTERSECT or EXCEPT operator."))
	})
	return b.limit(k, keys, nil, q, parent)
}

func (b *binder) queryBody(body tsql.QueryBody, parent *scope) relation {
	switch n := body.(type) {
	case *tsql.SetOp:
		return b.apart(func() relation { return b.setOperation(n, parent) })
	case *tsql.ParenQuery:
		return b.query(n.Query, parent)
	}
	return b.query(&tsql.Query{Body: body}, parent)
}

func (b *binder) selectQuery(n *tsql.Select, q *tsql.Query, parent *scope) relation {
	b.countSelect()
	from := b.from(n.From, parent)
	rows := &scope{parent: parent, sources: from.sources}
	k := block{from: clause("FROM", from.sql) + clause("WHERE", b.rowFilter(n.Where, rows))}
	s := &scope{parent: parent, sources: from.sources, windows: true, group: b.groupBy(n, q.OrderBy, rows)}
	k.items = append(b.selectItems(n.Items, s), b.recursionDepth(from.sources)...)
	having := b.filter(n.Having, s.withoutWindows())
	keys := b.sortKeys(q.OrderBy, k.items, func(node tsql.Expr) expr { return b.scalar(node, s) })
	if s.group != nil {
		b.countGrouping()
		k.from = s.group.from(k.from) + clause("WHERE", having)
	}
	if n.Distinct {
		k, keys = b.distinctSorted(k, keys)
	}
	if k.from != "" {
		for i, item := range k.items {
			k.items[i].expr = b.perRow(item.expr)
		}
	}
	r := b.limit(k, keys, n.Top, q, parent)
	if n.Top == nil && len(keys) == 0 && slices.ContainsFunc(k.items, output.isHeavy) {
		r = r.fenced()
	}
	if k.from == "" && n.Top == nil && q.Offset == nil && len(k.items) == 1 {
		r.constant = k.items[0].value
	}
	return r
}

func (b *binder) selectItems(items []*tsql.SelectItem, s *scope) []output {
	var outputs []output
	for _, item := range items {
		if item.Variable != nil {
			panic(errorf(sqltype.NumberAssignmentWithRetrieval,
				"A SELECT statement that assigns a value to a variable must not be combined with data-retrieval operations."))
		}
		if star, ok := item.Expr.(*tsql.Star); ok {
			outputs = append(outputs, s.expand(star)...)
			continue
		}
		name := ""
		if item.Alias != nil {
			name = item.Alias.Name
		} else if ref, ok := unparen(item.Expr).(*tsql.ColumnRef); ok {
			name = ref.Name.Last()
		}
		outputs = append(outputs, output{name, b.scalar(item.Expr, s)})
	}
	return outputs
}

// sortKeys resolves an ORDER BY: to positions and names in the select list, and else through bind.
func (b *binder) sortKeys(order []*tsql.OrderItem, items []output, bind func(tsql.Expr) expr) []sortKey {
	checkKeys("ORDER BY", len(order))
	return mapped(order, func(item *tsql.OrderItem) sortKey {
		if e, ok := selected(item.Expr, items); ok {
			return sortKey{e, item.Descending}
		}
		return sortKey{bind(item.Expr), item.Descending}
	})
}

func selected(node tsql.Expr, items []output) (e expr, found bool) {
	switch n := unparen(node).(type) {
	case *tsql.Literal:
		position := n.Value.Int
		if n.Value.Type.Kind != sqltype.Int {
			panic(errorf(sqltype.NumberConstantInOrderBy, "A constant expression was encountered in the ORDER BY list."))
		}
		if position < 1 || position > int64(len(items)) {
			panic(errorf(sqltype.NumberOrderByPositionOutOfRange,
				"The ORDER BY position number %d is out of range of the number of items in the select list.", position))
		}
		return items[position-1].expr, true
	case *tsql.ColumnRef:
		for _, item := range items {
			if len(n.Name.Parts) > 1 || !strings.EqualFold(item.name, n.Name.Last()) {
				continue
			}
			if found && item.sql != e.sql {
				panic(errorf(sqltype.NumberAmbiguousColumn, "Ambiguous column name '%s'.", n.Name.Last()))
			}
			e = item.expr
			found = true
		}
	}
	return e, found
}

// orderBy spells an ORDER BY, in which NULL is the lowest value. Constant keys
// are left out, which lets ROW_NUMBER() OVER (ORDER BY (SELECT NULL)) stream.
func (b *binder) orderBy(keys []sortKey) string {
	var terms []string
	for _, key := range keys {
		direction := ""
		nulls := " NULLS FIRST"
		if key.descending {
			direction = " DESC"
			nulls = " NULLS LAST"
		}
		if key.notNull { // so that an ordinary index can serve
			nulls = ""
		}
		if key.value == nil {
			terms = append(terms, b.key(key.expr)+direction+nulls)
		}
	}
	return clause("ORDER BY", list(terms))
}

// bufferedRows is the largest TOP that the database may hold in memory.
const bufferedRows = 10000

// limit finishes a block with its ORDER BY and its TOP or OFFSET.
func (b *binder) limit(k block, keys []sortKey, top *tsql.Top, q *tsql.Query, parent *scope) relation {
	outer := &scope{parent: parent}
	if top != nil && q.Offset != nil {
		panic(errorf(sqltype.NumberTopWithOffset, "A TOP can not be used in the same query or sub-query as a OFFSET."))
	}
	if present(q.For) {
		for _, key := range keys {
			k.items = append(k.items, output{expr: key.expr})
		}
	}
	if top != nil && (top.Percent || top.WithTies) {
		return b.topByRank(k, keys, top, outer)
	}
	r := k.relation()
	r.sql += b.orderBy(keys)
	switch {
	case top != nil:
		count := b.rowCount(top.Count, outer)
		if n, _ := strconv.Atoi(count); b.buffersLimit && parent == nil && len(keys) == 0 && n > bufferedRows {
			count = "(SELECT " + count + ")"
		}
		r.sql += " LIMIT " + count
	case q.Fetch != nil:
		r.sql += " LIMIT " + b.rowCount(q.Fetch, outer)
	}
	if q.Offset != nil {
		r.sql += " OFFSET " + b.rowCount(q.Offset, outer)
	}
	return r
}

func (b *binder) rowCount(node tsql.Expr, s *scope) string {
	e := b.scalar(node, s)
	if k := e.typ.Kind; !k.IsInteger() && (k != sqltype.Numeric || e.typ.Scale != 0) {
		panic(errorf(sqltype.NumberTopNotInteger,
			"The number of rows provided for a TOP or FETCH clauses row count parameter must be an integer."))
	}
	const invalid = "A TOP, OFFSET or FETCH value may not be negative or NULL."
	e = b.implicit(e, typeBigInt)
	switch {
	case e.value == nil:
		e.sql = "COALESCE(" + e.sql + ", -1)" // to LIMIT, NULL would mean all rows
		return e.sql
	case e.value.Null || e.value.Int < 0:
		panic(errorf(sqltype.NumberInvalidTop, invalid))
	}
	return itoa(int(e.value.Int))
}

// topByRank does TOP ... PERCENT and WITH TIES.
func (b *binder) topByRank(k block, keys []sortKey, top *tsql.Top, outer *scope) relation {
	if top.WithTies && len(keys) == 0 {
		panic(errorf(sqltype.NumberTiesWithoutOrderBy,
			"The TOP N WITH TIES clause is not allowed without a corresponding ORDER BY clause."))
	}
	width := len(k.items)
	for _, key := range keys {
		k.items = append(k.items, output{expr: key.expr})
	}
	k = b.wrap(k.relation())
	for i := range keys {
		keys[i].sql = k.items[width+i].sql
	}
	rank := "row_number()"
	if top.WithTies {
		rank = "rank()"
	}
	k.items = append(k.items[:width], output{expr: typed(typeBigInt, "$1 OVER ($2)", rank, b.orderBy(keys))})
	if top.Percent {
		percent := b.implicit(b.scalar(top.Count, outer), typeFloat)
		if v := percent.value; v != nil && (v.Null || v.Float < 0 || v.Float > 100) {
			panic(errorf(sqltype.NumberPercentOutOfRange, "Percent values must be between 0 and 100."))
		}
		k.items = append(k.items, output{expr: typed(typeFloat, "ceil(count(*) OVER () * $1 / 100)", percent.sql)})
	} else {
		k.items = append(k.items, output{expr: expr{sql: b.rowCount(top.Count, outer), typ: typeBigInt}})
	}
	k = b.wrap(k.relation())
	k.from += fill(" WHERE $1 <= $2 ORDER BY $1", k.items[width].sql, k.items[width+1].sql)
	k.items = k.items[:width]
	return k.relation()
}
