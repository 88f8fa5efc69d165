package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

var (
	aggregates = strings.Fields(`ANY_VALUE APPROX_COUNT_DISTINCT APPROX_PERCENTILE_CONT APPROX_PERCENTILE_DISC AVG CHECKSUM_AGG
		COUNT COUNT_BIG GROUPING GROUPING_ID MAX MIN PRODUCT STDEV STDEVP STRING_AGG SUM VAR VARP`)
	// scalarFunctions need not be complete: one that is missing can only cost fits.
	scalarFunctions = slices.Concat(volatileFunctions, datePartFunctions, strings.Fields(`
		ABS ACOS ASIN ATAN ATN2 CEILING COS COT DEGREES EXP FLOOR LOG LOG10 PI POWER RADIANS ROUND SIGN SIN SQRT SQUARE TAN
		CHOOSE COALESCE GREATEST IIF ISNULL LEAST NULLIF
		ASCII CHAR CHARINDEX CONCAT CONCAT_WS DATALENGTH FORMAT LEFT LEN LOWER LTRIM NCHAR PATINDEX QUOTENAME REPLACE REPLICATE
		REVERSE RIGHT RTRIM SPACE STR STUFF SUBSTRING TRANSLATE TRIM UNICODE UPPER
		BINARY_CHECKSUM CHECKSUM HASHBYTES ISNUMERIC JSON_VALUE DATEFROMPARTS DAY EOMONTH MONTH YEAR`))
)

// functionKind says whether a function works on one row or on a group of them.
type functionKind uint8

const (
	unknownFunction functionKind = iota
	scalarFunction
	aggregateFunction
)

// kindOf goes by the text and by what learnFunctions has been told. A user's aggregate is written like any other function.
func (q *query) kindOf(call *tsql.Call) functionKind {
	switch {
	case call.Over != nil, q.isOurs(call), callsBuiltIn(call, scalarFunctions...):
		return scalarFunction
	case call.Distinct, call.WithinGroup != nil, callsBuiltIn(call, aggregates...):
		return aggregateFunction
	}
	return q.run.functionKinds[q.text(call.Name)]
}

func (q *query) isAggregate(n tsql.Node) bool {
	call, ok := n.(*tsql.Call)
	return ok && q.kindOf(call) == aggregateFunction
}

// mayAggregate reports whether n is a call, or unmodelled syntax, of which we cannot tell.
func (q *query) mayAggregate(n tsql.Node) bool {
	if call, ok := n.(*tsql.Call); ok {
		return q.kindOf(call) == unknownFunction
	}
	_, unmodelled := n.(*tsql.RawExpr)
	return unmodelled
}

func (q *query) grouped(b *block) bool {
	return b.sel != nil && (len(b.sel.GroupBy) > 0 || b.sel.Having != nil || b.uses(q.isAggregate))
}

// ungrouped reports whether a block is known not to aggregate.
func (q *query) ungrouped(b *block) bool {
	return !q.grouped(b) && (!b.uses(q.mayAggregate) || q.selectsBareColumn(b))
}

// selectsBareColumn reports whether a column of b stands outside all that may aggregate, which no grouped query allows.
func (q *query) selectsBareColumn(b *block) (found bool) {
	for _, item := range b.sel.Items {
		tsql.Walk(item, func(n tsql.Node) bool {
			_, isStar := n.(*tsql.Star)
			found = found || isStar || q.isColumn(n) && b.outer == nil
			return !found && !isQuery(n) && !q.mayAggregate(n)
		})
	}
	return found
}

// rowWise reports whether each output row is known to come from one row of FROM alone, TOP aside.
func (q *query) rowWise(b *block) bool {
	return b.sel != nil && b.query != nil && b.query.Offset == nil && b.query.For.End == b.query.For.Start &&
		!b.sel.Distinct && !b.uses(isWindow) && q.ungrouped(b)
}

// learnFunctions asks SQL Server which of the user's functions are aggregates, where that could change the plan.
func (r *run) learnFunctions(q *query) (learnt bool, err error) {
	var names []string
	for _, b := range q.blocks {
		if b.sel == nil || q.ungrouped(b) {
			continue
		}
		for _, clause := range b.afterGrouping() {
			tsql.Walk(clause, func(n tsql.Node) bool {
				call, ok := n.(*tsql.Call)
				if ok && q.mayAggregate(call) && slices.Contains([]int{2, 3}, len(call.Name.Parts)) {
					names = append(names, q.text(call.Name))
				}
				return true
			})
		}
	}
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		is := func(objectType string) string {
			return "OBJECT_ID(" + tsql.QuoteString(name) + ", '" + objectType + "') IS NOT NULL"
		}
		kind, err := r.askNumber("SELECT CASE WHEN " + is("AF") + " THEN 2 WHEN " + is("FN") + " OR " + is("FS") + " THEN 1 ELSE 0 END")
		if err != nil {
			return false, err
		}
		r.functionKinds[name] = []functionKind{unknownFunction, scalarFunction, aggregateFunction}[min(uint64(kind), 2)]
	}
	return len(names) > 0, nil
}
