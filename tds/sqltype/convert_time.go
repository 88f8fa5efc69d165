package sqltype

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// dayZero is day 0 of datetime, and the date of a time that has none.
var dayZero = time.Date(1900, 1, 1, 0, 0, 0, 0, time.UTC)

// datetime counts time in ticks of 1/300 s.
const (
	ticksPerSecond = 300
	secondsPerDay  = 24 * 60 * 60
)

func ticksOf(t time.Time) int64 { return (int64(t.Nanosecond())*ticksPerSecond + 5e8) / 1e9 }

// roundToTick gives whole milliseconds that end in 0, 3 or 7, as SQL Server shows them.
func roundToTick(t time.Time) time.Time {
	return t.Truncate(time.Second).Add(time.Duration((ticksOf(t)*10+1)/3) * time.Millisecond)
}

func dayCount(t time.Time) float64 {
	return float64((t.Unix()-dayZero.Unix())*ticksPerSecond+ticksOf(t)) / (secondsPerDay * ticksPerSecond)
}

func toTemporal(v Value, to Type) (Value, error) {
	t := v.Time
	from := v.Type.Kind
	switch {
	case from.IsString():
		var err error
		t, err = parseTime(v, to.Kind)
		if err != nil {
			return Value{}, err
		}
	case from.IsNumber():
		const farthest = 3e6 // past the year 9999
		days := v.asFloat()
		if !(math.Abs(days) < farthest) {
			return Value{}, Overflow(to.Kind)
		}
		wholeDays := math.Floor(days)
		timeOfDay := time.Duration((days - wholeDays) * secondsPerDay * 1e9)
		t = dayZero.AddDate(0, 0, int(wholeDays)).Add(timeOfDay)
	case from.IsBinary():
		return Value{}, unsupported(from, to.Kind)
	case from == DateTime:
		t = t.Truncate(time.Second).Add(time.Duration(ticksOf(t)) * time.Second / ticksPerSecond)
	case from == Time:
		t = onDayZero(t)
	}
	t, fits := fitTime(t, to)
	switch {
	case fits:
		return Value{Type: to, Time: t}, nil
	case from.IsNumber():
		return Value{}, Overflow(to.Kind)
	}
	return Value{}, outOfRange(from, to.Kind)
}

func outOfRange(from, to Kind) error {
	return Errorf(NumberDateOutOfRange,
		"The conversion of a %s data type to a %s data type resulted in an out-of-range value.", messageName(from), to)
}

func onDayZero(t time.Time) time.Time {
	return time.Date(1900, 1, 1, t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
}

func fitTime(t time.Time, to Type) (time.Time, bool) {
	if to.Kind != DateTimeOffset {
		t = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), time.UTC)
	}
	switch to.Kind {
	case Date:
		return t.Truncate(24 * time.Hour), true
	case SmallDateTime:
		t = roundToTick(t).Round(time.Minute)
		return t, !t.Before(dayZero) && t.Before(dayZero.AddDate(0, 0, math.MaxUint16+1))
	case DateTime:
		t = roundToTick(t)
		return t, t.Year() >= 1753 && t.Year() <= 9999
	}
	unit := time.Duration(math.Pow10(9 - int(to.Scale)))
	rounded := t.Round(unit)
	if rounded.Year() > 9999 {
		rounded = t.Truncate(unit)
	}
	if to.Kind == Time {
		rounded = onDayZero(rounded)
	}
	return rounded, true
}

var (
	// clockSyntax splits a string into its date, and the fields of a time that may follow.
	clockSyntax = regexp.MustCompile(`(?i)^(.*?)(?:(?:^|[ T])(\d\d?)(?::(\d\d?)(?::(\d\d?)(?:([.:])(\d{1,9}))?)? ?([AP]M)?| ?([AP]M)))? ?(Z|[+-]\d\d?:\d\d)?$`)
	numericDate = regexp.MustCompile(`^(\d{4}|\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d?)$`)
	compactDate = regexp.MustCompile(`^(\d{4}|\d\d)(\d\d)(\d\d)$`)
	namedDates  = []string{"Jan 2 2006", "January 2 2006", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2006 Jan 2", "Jan 2006", "January 2006", "2006"}
)

func parseTime(v Value, to Kind) (time.Time, error) {
	malformed := Errorf(NumberDateConversionFailed, "Conversion failed when converting date and/or time from character string.")
	if to == SmallDateTime {
		malformed = Errorf(NumberSmallDateTimeConversionFailed,
			"Conversion failed when converting character string to smalldatetime data type.")
	}
	words := strings.Fields(strings.ReplaceAll(v.Text, ",", " "))
	fields := clockSyntax.FindStringSubmatch(strings.Join(words, " "))
	if fields == nil || to.isDayCount() && (len(fields[groupFraction]) > 3 || len(fields[groupZone]) > 1) {
		return time.Time{}, malformed
	}
	year, month, day, known := parseDate(fields[groupDate])
	zone, knownZone := parseZone(fields[groupZone])
	if !known || !knownZone {
		return time.Time{}, malformed
	}
	hour, minute, second, nanosecond := parseClock(fields)
	t := time.Date(year, time.Month(month), day, hour, minute, second, nanosecond, zone)
	validDate := year > 0 && int(t.Month()) == month && t.Day() == day
	validClock := t.Hour() == hour && t.Minute() == minute && t.Second() == second
	if validDate && validClock {
		return t, nil
	}
	if to.isDayCount() {
		return time.Time{}, outOfRange(v.Type.Kind, to)
	}
	return time.Time{}, malformed
}

// digits is for text that a pattern has matched; "" is 0.
func digits(text string) int {
	n, _ := strconv.Atoi(text)
	return n
}

func parseDate(text string) (year, month, day int, known bool) {
	if text == "" {
		return 1900, 1, 1, true
	}
	fields := compactDate.FindStringSubmatch(text)
	if fields == nil {
		fields = numericDate.FindStringSubmatch(text)
		if fields != nil && len(fields[1]) < 4 {
			fields[1], fields[2], fields[3] = fields[3], fields[1], fields[2]
		}
	}
	if fields != nil {
		year = digits(fields[1])
		if len(fields[1]) < 4 {
			year = 1950 + (year+50)%100
		}
		return year, digits(fields[2]), digits(fields[3]), true
	}
	for _, layout := range namedDates {
		if t, err := time.Parse(layout, text); err == nil {
			return t.Year(), int(t.Month()), t.Day(), true
		}
	}
	return 0, 0, 0, false
}

// The groups of clockSyntax. A half is AM or PM.
const (
	groupDate = iota + 1
	groupHour
	groupMinute
	groupSecond
	groupFractionMark
	groupFraction
	groupHalfAfterMinutes
	groupHalfAfterHour
	groupZone
)

func parseClock(fields []string) (hour, minute, second, nanosecond int) {
	hour = digits(fields[groupHour])
	nanosecond = digits((fields[groupFraction] + "000000000")[:9])
	if fields[groupFractionMark] == ":" { // after a colon the digits count milliseconds
		nanosecond = digits(fields[groupFraction]) * 1e6
	}
	switch half := strings.ToUpper(fields[groupHalfAfterMinutes] + fields[groupHalfAfterHour]); {
	case half == "PM" && hour < 12:
		hour += 12
	case half == "AM" && hour == 12:
		hour = 0
	}
	return hour, digits(fields[groupMinute]), digits(fields[groupSecond]), nanosecond
}

func parseZone(text string) (*time.Location, bool) {
	hours, minutes, found := strings.Cut(text, ":")
	if !found {
		return time.UTC, true
	}
	offset := digits(hours[1:])*60 + digits(minutes)
	known := offset <= 14*60 && digits(minutes) < 60
	if hours[0] == '-' {
		offset = -offset
	}
	return time.FixedZone("", offset*60), known
}
