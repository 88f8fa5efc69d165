package translate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// datePart is a unit of time: a number of months or of microseconds.
type datePart struct {
	names   []string
	months  int
	micros  int64
	extract string // its value in the timestamp $1
}

const dayMicros = 86400e6

var (
	partYear  = datePart{[]string{"year", "yy", "yyyy"}, 12, 0, "extract(year FROM $1)"}
	partMonth = datePart{[]string{"month", "mm", "m"}, 1, 0, "extract(month FROM $1)"}
	partDay   = datePart{[]string{"day", "dd", "d"}, 0, dayMicros, "extract(day FROM $1)"}
)

// Weeks start on Sunday, as with SQL Server's default DATEFIRST.
var dateParts = []datePart{
	partYear, partMonth, partDay,
	{[]string{"quarter", "qq", "q"}, 3, 0, "extract(quarter FROM $1)"},
	{[]string{"dayofyear", "dy", "y"}, 0, dayMicros, "extract(doy FROM $1)"},
	{[]string{"weekday", "dw", "w"}, 0, dayMicros, "extract(dow FROM $1) + 1"},
	{[]string{"week", "wk", "ww"}, 0, 7 * dayMicros, "floor((extract(doy FROM $1) + extract(dow FROM date_trunc('year', $1)) + 6) / 7)"},
	{[]string{"hour", "hh"}, 0, 3600e6, "extract(hour FROM $1)"},
	{[]string{"minute", "mi", "n"}, 0, 60e6, "extract(minute FROM $1)"},
	{[]string{"second", "ss", "s"}, 0, 1e6, "floor(extract(second FROM $1))"},
	{[]string{"millisecond", "ms"}, 0, 1e3, "floor(extract(microseconds FROM $1) % 1000000 / 1000)"},
	{[]string{"microsecond", "mcs"}, 0, 1, "extract(microseconds FROM $1) % 1000000"},
}

// datePartFunctions take a date part first.
var datePartFunctions = map[string]struct {
	arguments int
	translate func(b *binder, part datePart, args []expr) expr
}{
	"DATEPART":     {2, (*binder).extract},
	"DATENAME":     {2, (*binder).dateName},
	"DATEADD":      {3, (*binder).dateAdd},
	"DATEDIFF_BIG": {3, (*binder).dateDiff},
	"DATEDIFF":     {3, func(b *binder, part datePart, args []expr) expr { return b.implicit(b.dateDiff(part, args), typeInt) }},
}

var dateFunctions = map[string]function{
	"YEAR":              partOfDate(partYear),
	"MONTH":             partOfDate(partMonth),
	"DAY":               partOfDate(partDay),
	"EOMONTH":           {1, 2, (*binder).endOfMonth},
	"GETDATE":           clock(typeDateTime),
	"GETUTCDATE":        clock(typeDateTime),
	"CURRENT_TIMESTAMP": clock(typeDateTime),
	"SYSDATETIME":       clock(typeMoment),
	"SYSUTCDATETIME":    clock(typeMoment),
	"DATEFROMPARTS": {3, 3, func(b *binder, args []expr) expr {
		return typed(typeDate, "make_date($1, $2, $3)", mapped(args, b.intSQL)...)
	}},
}

// clock reads the database's time, for views and defaults. Elsewhere the session answers.
func clock(t sqltype.Type) function {
	return function{0, 0, func(b *binder, _ []expr) expr { return b.implicit(expr{sql: b.now, typ: typeMoment}, t) }}
}

func partOfDate(part datePart) function {
	return function{1, 1, func(b *binder, args []expr) expr { return b.extract(part, args) }}
}

func (b *binder) datePart(node tsql.Expr, function string) datePart {
	if ref, ok := node.(*tsql.ColumnRef); ok {
		for _, part := range dateParts {
			if slices.Contains(part.names, strings.ToLower(Dotted(ref.Name))) {
				return part
			}
		}
	}
	panic(errorf(sqltype.NumberUnknownFunctionOption,
		"%s is not a %s option that the %s back end recognizes.", b.excerpt(node), function, b.Name))
}

// asMoment converts the argument of a date function to a TIMESTAMP.
func (b *binder) asMoment(e expr) string {
	switch {
	case e.typ.Kind.IsString() || e.typ.Kind == sqltype.DateTimeOffset: // a constant still has its local time
		e = b.implicit(e, typeMoment)
	case !e.typ.Kind.IsTemporal():
		e = b.implicit(e, typeDateTime)
	}
	return timestamp(e)
}

func (b *binder) extract(part datePart, args []expr) expr {
	return expr{sql: cast(fill(part.extract, b.asMoment(args[0])), typeInt), typ: typeInt}
}

func (b *binder) dateName(part datePart, args []expr) expr {
	t := nvarchar(30)
	if format, ok := map[string]string{"month": "%B", "weekday": "%A"}[part.names[0]]; ok {
		return expr{sql: b.formatTime(b.asMoment(args[0]), format), typ: t}
	}
	return b.implicit(b.extract(part, args), t)
}

func (b *binder) dateAdd(part datePart, args []expr) expr {
	count := cast(b.intSQL(args[0]), typeBigInt)
	e := args[1]
	if !e.typ.Kind.IsTemporal() {
		e = b.implicit(e, typeDateTime)
	}
	withinDay := part.months == 0 && part.micros < dayMicros
	if e.typ.Kind == sqltype.Date && withinDay || e.typ.Kind == sqltype.Time && !withinDay {
		panic(errorf(sqltype.NumberUnsupportedDatePart,
			"The datepart %s is not supported by date function dateadd for data type %s.", part.names[0], e.typ.Kind))
	}
	sum := b.addMicros(timestamp(e), count+" * "+strconv.FormatInt(part.micros, 10))
	if part.months > 0 {
		sum = fill("($1 + $2 * INTERVAL '$3 months')", timestamp(e), count, itoa(part.months))
	}
	return b.implicit(expr{sql: sum, typ: typeMoment}, e.typ)
}

// dateDiff counts the boundaries of a unit that lie between two times.
func (b *binder) dateDiff(part datePart, args []expr) expr {
	const sundayBeforeYearOne = "62135683200000000" // microseconds before 1970
	ordinal := func(e expr) string {
		moment := b.asMoment(e)
		if part.months > 0 {
			months := fill("CAST(extract(year FROM $1) * 12 + extract(month FROM $1) - 1 AS BIGINT)", moment)
			return fill(b.divideIntegers, months, itoa(part.months))
		}
		return fill(b.divideIntegers, "("+fill(b.epochMicros, moment)+" + "+sundayBeforeYearOne+")", strconv.FormatInt(part.micros, 10))
	}
	return typed(typeBigInt, "($2 - $1)", ordinal(args[0]), ordinal(args[1]))
}

func (b *binder) endOfMonth(args []expr) expr {
	months := "0"
	if len(args) == 2 {
		months = b.intSQL(args[1])
	}
	return typed(typeDate, "CAST(date_trunc('month', $1) + ($2 + 1) * INTERVAL '1 month' - INTERVAL '1 day' AS DATE)", b.asMoment(args[0]), months)
}
