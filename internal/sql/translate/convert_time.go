package translate

import (
	"math"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// timestamp returns any date or time as a TIMESTAMP.
func timestamp(e expr) string {
	switch e.typ.Kind {
	case sqltype.Date:
		return "CAST(" + e.sql + " AS TIMESTAMP)"
	case sqltype.Time:
		return "(DATE '1900-01-01' + " + e.sql + ")"
	}
	return e.sql
}

func (b *binder) addMicros(timestamp, micros string) string {
	return "(" + timestamp + " + " + fill(b.microseconds, cast(micros, typeBigInt)) + ")"
}

// dayCountRange is what datetime or smalldatetime can hold, as timestamps and as days from 1900. The ends lie just outside.
type dayCountRange struct{ first, end, firstDay, endDay string }

var dayCountRanges = map[sqltype.Kind]dayCountRange{
	sqltype.DateTime:      {"1753-01-01", "10000-01-01", "-53690", "2958464"},
	sqltype.SmallDateTime: {"1900-01-01", "2079-06-07", "0", "65536"},
}

func (b *binder) toTemporal(e expr, to sqltype.Type, how conversion) expr {
	limits, limited := dayCountRanges[to.Kind]
	var moment string
	switch from := e.typ.Kind; {
	case from.IsTemporal():
		moment = timestamp(e)
		limited = limited && from != sqltype.SmallDateTime && from != sqltype.Time
	case from.IsNumber():
		days := typed(typeFloat, cast("$1", typeFloat), e.sql)
		days = b.require(fill("($1 >= $2 AND $1 < $3)", days.sql, limits.firstDay, limits.endDay), days, how, sqltype.NumberArithmeticOverflow, overflow(to), e)
		moment = b.addMicros("TIMESTAMP '1900-01-01'", days.sql+" * 86400000000")
		limited = false
	case from.IsString():
		moment = b.parseTimestamp(e, how)
	default:
		panic(b.noConversion(e, to))
	}
	result := b.sharingOne(expr{sql: moment, typ: typeMoment}, func(moment expr) expr {
		if e.typ.Kind != sqltype.Date {
			moment.sql = b.roundTime(moment.sql, to)
		}
		return expr{sql: cast(moment.sql, to), typ: to}
	})
	if !limited {
		return result
	}
	return b.sharingOne(result, func(e expr) expr {
		return b.require(fill("($1 >= TIMESTAMP '$2' AND $1 < TIMESTAMP '$3')", e.sql, limits.first, limits.end), e, how,
			sqltype.NumberDateOutOfRange, "The conversion to a "+to.Kind.String()+" data type resulted in an out-of-range value.", e)
	})
}

// roundTime rounds to the resolution of a type.
func (b *binder) roundTime(moment string, t sqltype.Type) string {
	const micros = "CAST(extract(microseconds FROM $1) AS DOUBLE PRECISION)" // within the minute
	var rounded string
	switch {
	case t.Kind == sqltype.DateTime: // 1/300 s, shown in whole milliseconds
		rounded = "floor(floor(" + micros + " * 3 / 10000 + 0.5) * 10 / 3 + 0.5) * 1000"
	case t.Kind == sqltype.SmallDateTime:
		rounded = "floor((" + micros + " + 30001000) / 60000000) * 60000000"
	case t.Kind != sqltype.Date && t.Scale < 6:
		unit := itoa(int(math.Pow10(6 - int(t.Scale))))
		rounded = "floor(" + micros + " / " + unit + " + 0.5) * " + unit
	default:
		return moment
	}
	return fill(b.addMicros("date_trunc('minute', $1)", rounded), moment)
}

// dayFirstStyles put the day before the month.
var dayFirstStyles = map[int]bool{103: true, 104: true, 105: true}

// parseTimestamp reads ISO dates, numeric dates with a four-digit year, and times of day.
func (b *binder) parseTimestamp(e expr, how conversion) string {
	const clock = `[0-9]{1,2}:[0-9][0-9](:[0-9][0-9]([.][0-9]+)?)?`
	order := `\3-\1-\2`
	if dayFirstStyles[how.style] {
		order = `\3-\2-\1`
	}
	text := "trim(" + e.sql + ")"
	for _, rewrite := range [][2]string{
		{`^([0-9]{4})([0-9][0-9])([0-9][0-9])`, `\1-\2-\3`},
		{`^([0-9]{1,2})[-/.]([0-9]{1,2})[-/.]([0-9]{4})`, order},
		{`^([0-9]{4})[/.]([0-9]{1,2})[/.]`, `\1-\2-`},
		{`^(` + clock + `)$`, `1900-01-01 \1`},
	} {
		text = fill("regexp_replace($1, $2, $3)", text, b.text(rewrite[0]), b.text(rewrite[1]))
	}
	parsed := expr{sql: cast(text, typeMoment), typ: typeMoment}
	if how.try {
		if b.tryTimestamp == "" {
			panic(b.unsupported("TRY_CAST of a text column to a date or time"))
		}
		parsed.sql = fill(b.tryTimestamp, text)
	}
	valid := fill(b.matches, text, `'^[0-9]{4}-[0-9]{1,2}-[0-9]{1,2}([ T]`+clock+`)?$'`)
	return b.require(valid, parsed, how, sqltype.NumberDateConversionFailed,
		"Conversion failed when converting date and/or time from character string '%s'.", e).sql
}

// dateStyles are CONVERT's styles without a time of day. 100 less gives a two-digit year.
var dateStyles = map[int]string{
	101: "%m/%d/%Y", 102: "%Y.%m.%d", 103: "%d/%m/%Y", 104: "%d.%m.%Y", 105: "%d-%m-%Y", 106: "%d %b %Y",
	107: "%b %d, %Y", 110: "%m-%d-%Y", 111: "%Y/%m/%d", 112: "%Y%m%d",
}

func (b *binder) temporalText(e expr, how conversion) string {
	k := e.typ.Kind
	style := how.style
	if k == sqltype.DateTimeOffset {
		panic(b.noConversion(e, typeText))
	}
	if !how.styled && !countsDays(k) {
		style = 121
	}
	moment := timestamp(e)
	if format, ok := dateStyles[style]; ok {
		return b.formatTime(moment, format)
	}
	if format, ok := dateStyles[style+100]; ok {
		return b.formatTime(moment, strings.ReplaceAll(format, "%Y", "%y"))
	}
	switch style {
	case 23:
		return b.formatTime(moment, "%Y-%m-%d")
	case 8, 24, 108:
		return b.formatTime(moment, "%H:%M:%S")
	case 20, 120:
		return b.isoText(e, " ", "''")
	case 21, 25, 121:
		return b.isoText(e, " ", b.fractionText(e))
	case 126, 127:
		return b.isoText(e, "T", fill("regexp_replace($1, '^[.]0*$', '')", b.fractionText(e)))
	case 0, 100:
		if k != sqltype.Date && k != sqltype.Time {
			return fill("($1 || lpad($2, 8, ' ') || lpad($3, 8, ' '))",
				b.formatTime(moment, "%b"), b.formatTime(moment, "%-d %Y"), b.formatTime(moment, "%-I:%M%p"))
		}
	}
	panic(b.unsupportedStyle(style, e.typ))
}

func (b *binder) isoText(e expr, separator, fraction string) string {
	format := "%Y-%m-%d" + separator + "%H:%M:%S"
	switch e.typ.Kind {
	case sqltype.Date:
		return b.formatTime(timestamp(e), "%Y-%m-%d")
	case sqltype.Time:
		format = "%H:%M:%S"
	}
	return "(" + b.formatTime(timestamp(e), format) + " || " + fraction + ")"
}

// fractionText returns the point and the type's digits after the seconds.
func (b *binder) fractionText(e expr) string {
	scale := int(e.typ.Scale)
	if countsDays(e.typ.Kind) {
		scale = 3
	}
	if scale == 0 {
		return "''"
	}
	return fill("rpad($1, $2, '0')", b.formatTime(timestamp(e), ".%f"), itoa(scale+1))
}
