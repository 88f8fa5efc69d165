package translate

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// The origins of tables that DuckDB reads in place, through a view of its own.
const (
	// OriginFile passes for an ordinary table, and becomes one at the first write.
	OriginFile = "in place: one file"
	// OriginParts stays a view.
	OriginParts = "in place: parts"
)

// SettleInPlace completes a view that Recall has described, if it reads files in place. Such a view
// passes numbers on as they are stored, since DuckDB skips row groups only by conditions on those.
func (t *Table) SettleInPlace() {
	if !t.View || t.Origin != OriginFile && t.Origin != OriginParts {
		return
	}
	t.InPlace = true
	t.View = t.Origin == OriginParts
	for i := range t.Columns {
		c := &t.Columns[i]
		switch {
		case c.Type.Kind.IsFloat():
			c.Read = "CASE WHEN isfinite($1) THEN $1 END"
		case c.Type.Kind == sqltype.Int:
			c.Type.Kind = sqltype.BigInt
			c.Read = cast("$1", c.Type)
		case c.Type.Kind == sqltype.Numeric && c.Read != "": // unsigned, of 64 bits
			c.Type.Precision = sqltype.MaxPrecision
			c.Read = cast("$1", c.Type)
		}
	}
}

// CopyIn returns the statements that make an ordinary table of one that is read in place.
func (d *Dialect) CopyIn(t *Table, draft string) []string {
	items := mapped(tableOutputs(t, ""), func(o output) string { return o.sql + " AS " + QuoteName(o.name) })
	return []string{
		"CREATE TABLE " + draft + " AS SELECT " + list(items) + " FROM " + t.SQL,
		"DROP VIEW " + t.SQL,
		"ALTER TABLE " + draft + " RENAME TO " + QuoteName(t.Name),
		d.Remember(t),
	}
}

// storedObject is object as the database sees it.
func (t *Table) storedObject() string {
	if t.InPlace {
		return "VIEW"
	}
	return t.object()
}

// rowFilter translates a query's WHERE. Where that compares a converted column of a table that is read
// in place with a constant, it adds a slightly wider condition on the stored column.
func (b *binder) rowFilter(node tsql.Expr, s *scope) string {
	terms := []string{b.filter(node, s)}
	if node == nil || !slices.ContainsFunc(s.sources, (*source).isInPlace) {
		return terms[0]
	}
	atMost := func(less, more tsql.Expr) {
		terms = append(terms, b.storedBound(less, "<=", more, s)...)
		terms = append(terms, b.storedBound(more, ">=", less, s)...)
	}
	for _, term := range operands(node, "AND") {
		switch n := term.(type) {
		case *tsql.Between:
			if !n.Not {
				atMost(n.Low, n.Operand)
				atMost(n.Operand, n.High)
			}
		case *tsql.Binary:
			if n.Op == "<" || n.Op == "<=" || n.Op == "=" {
				atMost(n.Left, n.Right)
			}
			if n.Op == ">" || n.Op == ">=" || n.Op == "=" {
				atMost(n.Right, n.Left)
			}
		}
	}
	return strings.Join(terms, " AND ")
}

func (s *source) isInPlace() bool { return s.table != nil && s.table.InPlace }

// storedBound returns a condition that follows from `column op limit`, or none.
func (b *binder) storedBound(column tsql.Expr, op string, limit tsql.Expr, s *scope) []string {
	if _, ok := unparen(column).(*tsql.ColumnRef); !ok || !isArithmetic(limit) {
		return nil
	}
	read := b.scalar(column, s)
	bound := b.scalar(limit, s)
	stored := storedColumn(read, s)
	if stored == "" || bound.value == nil || bound.isNull() || !bound.typ.Kind.IsNumber() {
		return nil
	}
	number, err := sqltype.Convert(*bound.value, typeFloat)
	if err != nil {
		return nil
	}
	// The margin covers the rounding of either side to the type in which they are compared.
	margin := 1e-14
	if read.typ.Kind == sqltype.Real || bound.typ.Kind == sqltype.Real {
		margin = 1e-6
	}
	margin = margin*math.Abs(number.Float) + 1e-30
	if op == ">=" {
		margin = -margin
	}
	literal, ok := storedLiteral(number.Float+margin, read.typ.Kind)
	if !ok {
		return nil
	}
	// A quoted number takes the column's own type, and so needs no cast of the column.
	return []string{stored + " " + op + " '" + literal + "'"}
}

// storedLiteral writes a bound for a column that SettleInPlace gave this kind, if the stored type can hold it.
// Rounding to the nearest integer lets through all the integers that x does.
func storedLiteral(x float64, kind sqltype.Kind) (literal string, ok bool) {
	whole := strconv.FormatFloat(math.Round(x), 'f', 0, 64)
	switch kind {
	case sqltype.BigInt:
		return whole, math.Abs(x) < math.MaxInt32
	case sqltype.Numeric:
		return whole, x > 0 && x < 1.8e19
	}
	return strconv.FormatFloat(x, 'e', -1, 64), math.Abs(x) < 1e38
}

// storedColumn returns the stored column that e converts, if it is of one of the query's own tables.
func storedColumn(e expr, s *scope) string {
	for _, source := range s.sources {
		i := slices.IndexFunc(source.columns, func(o output) bool { return o.sql == e.sql })
		if source.isInPlace() && i >= 0 && source.table.Columns[i].Read != "" {
			return source.alias + "." + QuoteName(source.table.Columns[i].Name)
		}
	}
	return ""
}

// isArithmetic reports whether an expression is made of literals, variables, casts and operators, and so is cheap to bind again.
func isArithmetic(node tsql.Expr) bool {
	switch n := unparen(node).(type) {
	case *tsql.Literal, *tsql.Variable:
		return true
	case *tsql.Cast:
		return isArithmetic(n.Operand)
	case *tsql.Unary:
		return isArithmetic(n.Operand)
	case *tsql.Binary:
		return isArithmetic(n.Left) && isArithmetic(n.Right)
	}
	return false
}
