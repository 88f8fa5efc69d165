package translate

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var aggregateNames = []string{
	"COUNT", "COUNT_BIG", "SUM", "AVG", "MIN", "MAX", "STDEV", "STDEVP", "VAR", "VARP", "STRING_AGG", "GROUPING",
}

var statistics = map[string]string{"STDEV": "stddev_samp", "STDEVP": "stddev_pop", "VAR": "var_samp", "VARP": "var_pop"}

// groupAggregate translates an aggregate without OVER.
func (b *binder) groupAggregate(name string, call *tsql.Call, s *scope) expr {
	if s.group == nil {
		panic(errorf(sqltype.NumberMisplacedAggregate,
			"An aggregate may appear only in a select list, HAVING or ORDER BY, and not inside another aggregate: %s.", b.excerpt(call)))
	}
	rows := s.group.rows
	uses := rows.uses
	escapes := rows.escapes
	e := b.aggregate(name, call, rows, s.group.column)
	if rows.uses == uses && rows.escapes > escapes {
		panic(b.unsupported("An aggregate of an outer query's columns alone"))
	}
	return e
}

// aggregate translates an aggregate function. place turns each of the database's
// aggregates into an operand: a column of the groups, or a window function.
func (b *binder) aggregate(name string, call *tsql.Call, s *scope, place func(string) string) expr {
	if name == "STRING_AGG" {
		return b.stringAggregate(call, s, place)
	}
	checkArgumentCount(name, len(call.Args), 1, 1)
	distinct := ""
	if call.Distinct {
		distinct = "DISTINCT "
	}
	apply := func(function, operand string) string { return place(function + "(" + distinct + operand + ")") }
	if name == "COUNT" || name == "COUNT_BIG" {
		return b.count(name, call, s, apply)
	}
	e := b.scalar(call.Args[0], s)
	switch k := e.typ.Kind; {
	case name == "GROUPING":
		return expr{sql: cast(apply(name, b.key(e)), typeBit), typ: sqltype.Type{Kind: sqltype.TinyInt}}
	case k == sqltype.Bit || k == sqltype.Unknown:
	case (name == "MIN" || name == "MAX") && k.IsString():
		extreme := place(fill("$1(ARRAY[$2, $3]) FILTER (WHERE $3 IS NOT NULL)", name, b.key(e), e.sql))
		return typed(e.typ, "($1)[2]", extreme).collatedAs(e)
	case (name == "MIN" || name == "MAX") && k.IsBinary():
		return typed(e.typ, b.unhex, apply(name, fill(b.exact, fill(b.hex, e.sql))))
	case name == "MIN" || name == "MAX":
		return expr{sql: apply(name, e.sql), typ: e.typ}
	case !k.IsNumber():
	case name == "SUM":
		return b.sum(e, apply)
	case name == "AVG":
		return b.average(e, apply)
	default:
		return expr{sql: apply(statistics[name], b.implicit(e, typeFloat).sql), typ: typeFloat}
	}
	panic(invalidOperand(e.typ, strings.ToLower(name)))
}

func (b *binder) count(name string, call *tsql.Call, s *scope, apply func(function, operand string) string) expr {
	operand := "*"
	if _, all := call.Args[0].(*tsql.Star); !all {
		e := b.scalar(call.Args[0], s)
		operand = e.sql
		if call.Distinct {
			operand = b.key(e)
		}
	}
	count := expr{sql: apply("count", operand), typ: typeBigInt}
	if name == "COUNT" {
		return b.implicit(count, typeInt)
	}
	return count
}

func (b *binder) sum(e expr, apply func(function, operand string) string) expr {
	t := typerule.Promoted(e.typ)
	if t.Kind == sqltype.Float {
		e = b.implicit(e, t)
	}
	return expr{sql: cast(apply("sum", e.sql), t), typ: t}
}

func (b *binder) average(e expr, apply func(function, operand string) string) expr {
	if e.typ.Kind.IsFloat() {
		return expr{sql: apply("avg", b.implicit(e, typeFloat).sql), typ: typeFloat}
	}
	sum := b.sum(e, apply)
	count := expr{sql: "NULLIF(" + apply("count", e.sql) + ", 0)", typ: typeBigInt}
	t := sum.typ
	if t.Kind.IsInteger() {
		return expr{sql: cast(fill(b.divideIntegers, sum.sql, count.sql), t), typ: t}
	}
	if t.Kind != sqltype.Money {
		t.Scale = max(t.Scale, 6)
	}
	return b.divideDecimals(t, sum, b.exactOperand(count, sum))
}

func (b *binder) stringAggregate(call *tsql.Call, s *scope, place func(string) string) expr {
	checkArgumentCount("STRING_AGG", len(call.Args), 2, 2)
	e := b.asString(b.scalar(call.Args[0], s))
	separator := b.asString(b.scalar(call.Args[1], s))
	if separator.value == nil {
		panic(errorf(sqltype.NumberInvalidSeparator, "Separator parameter for STRING_AGG must be a string literal or variable."))
	}
	sql := fill("string_agg($1, $2$3)", e.sql, b.text(separator.value.Text), b.orderBy(b.windowKeys(call.WithinGroup, s)))
	all := expr{sql: place(sql), typ: typerule.Grown(e.typ)}
	if bounded(all.typ) {
		all = b.failIf(fill("length($1) > $2", all.sql, itoa(int(all.typ.Length))), all, sqltype.NumberAggregatedTextTooLong,
			"STRING_AGG aggregation result exceeded the limit of 8000 bytes. Use LOB types to avoid result truncation.", all)
	}
	return b.joined(all).collatedAs(e)
}

func (b *binder) windowKeys(order []*tsql.OrderItem, s *scope) []sortKey {
	return mapped(order, func(item *tsql.OrderItem) sortKey { return sortKey{b.scalar(item.Expr, s), item.Descending} })
}

const frameBound = `(UNBOUNDED PRECEDING|UNBOUNDED FOLLOWING|CURRENT ROW|\d+ PRECEDING|\d+ FOLLOWING)`

var framePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(|(ROWS|RANGE) (` + frameBound + `|BETWEEN ` + frameBound + ` AND ` + frameBound + `))$`)
})

func (b *binder) windowFunction(name string, call *tsql.Call, outer *scope) expr {
	if !outer.windows {
		panic(errorf(sqltype.NumberMisplacedWindow,
			"Windowed functions can only appear in the SELECT or ORDER BY clauses, and not inside each other."))
	}
	s := outer.withoutWindows()
	window := call.Over
	if !framePattern().MatchString(window.Frame) {
		panic(b.unsupported("The window frame " + window.Frame))
	}
	partition := clause("PARTITION BY", list(mapped(b.scalars(window.PartitionBy, s), b.key)))
	over := " OVER (" + strings.TrimSpace(partition+b.orderBy(b.windowKeys(window.OrderBy, s))+" "+window.Frame) + ")"
	place := func(sql string) string { return sql + over }
	switch {
	case call.Distinct:
		panic(errorf(sqltype.NumberDistinctWithOver, "Use of DISTINCT is not allowed with the OVER clause."))
	case name == "PERCENTILE_CONT" || name == "PERCENTILE_DISC":
		return b.percentile(name, call, s, place)
	case slices.Contains(aggregateNames, name):
		return b.aggregate(name, call, s, place)
	}
	e := b.rankingFunction(name, b.scalars(call.Args, s), place)
	if len(window.OrderBy) == 0 {
		panic(errorf(sqltype.NumberWindowNeedsOrderBy, "The function '%s' must have an OVER clause with ORDER BY.", name))
	}
	return e
}

func (b *binder) rankingFunction(name string, args []expr, place func(string) string) expr {
	switch name {
	case "ROW_NUMBER", "RANK", "DENSE_RANK":
		checkArgumentCount(name, len(args), 0, 0)
		return expr{sql: place(name + "()"), typ: typeBigInt}
	case "PERCENT_RANK", "CUME_DIST":
		checkArgumentCount(name, len(args), 0, 0)
		return expr{sql: place(name + "()"), typ: typeFloat}
	case "NTILE":
		checkArgumentCount(name, len(args), 1, 1)
		return expr{sql: cast(place("ntile("+b.implicit(args[0], typeInt).sql+")"), typeBigInt), typ: typeBigInt}
	case "FIRST_VALUE", "LAST_VALUE":
		checkArgumentCount(name, len(args), 1, 1)
	case "LAG", "LEAD":
		checkArgumentCount(name, len(args), 1, 3)
		for i, t := range []sqltype.Type{args[0].typ, typeInt, args[0].typ}[:len(args)] {
			args[i] = b.implicit(args[i], t)
		}
	default:
		panic(errorf(sqltype.NumberNotWindowFunction,
			"The function '%s' is not a valid windowing function, and cannot be used with the OVER clause.", name))
	}
	return expr{sql: place(name + "(" + list(sqlOf(args)) + ")"), typ: args[0].typ}.collatedAs(args[0])
}

func (b *binder) percentile(name string, call *tsql.Call, s *scope, place func(string) string) expr {
	checkArgumentCount(name, len(call.Args), 1, 1)
	if !b.windowQuantiles {
		panic(b.unsupported(name))
	}
	if len(call.WithinGroup) != 1 {
		panic(errorf(sqltype.NumberNeedsWithinGroup,
			"The function '%s' must have a WITHIN GROUP clause with exactly one expression.", name))
	}
	key := b.windowKeys(call.WithinGroup, s)[0]
	fraction := b.implicit(b.scalar(call.Args[0], s), typeFloat)
	if v := fraction.value; v == nil || v.Null || v.Float < 0 || v.Float > 1 {
		panic(errorf(sqltype.NumberInvalidPercentile, "Input parameter of percentile function must be a constant in the range [0, 1]."))
	}
	if !key.typ.Kind.IsNumber() || key.descending {
		panic(b.unsupported(name + " of anything but numbers in ascending order"))
	}
	if name == "PERCENTILE_DISC" {
		return expr{sql: place(fill("quantile_disc($1, $2)", key.sql, fraction.sql)), typ: key.typ}
	}
	return expr{sql: place(fill("quantile_cont($1, $2)", b.implicit(key.expr, typeFloat).sql, fraction.sql)), typ: typeFloat}
}
