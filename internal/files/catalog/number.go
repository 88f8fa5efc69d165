package catalog

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A shape is what a cell looks like when read as a plain number.
type shape int

const (
	notNumber shape = iota
	integer
	decimal
)

// plainShape accepts [sign] digits [. digits] [e [sign] digits].
func plainShape(cell string) shape {
	rest, whole := cutDigits(cutSign(cell))
	if rest == "" && whole > 0 {
		return integer
	}
	fraction := 0
	if rest != "" && rest[0] == '.' {
		rest, fraction = cutDigits(rest[1:])
	}
	exponent := 1
	if rest != "" && rest[0]|0x20 == 'e' {
		rest, exponent = cutDigits(cutSign(rest[1:]))
	}
	if rest != "" || whole+fraction == 0 || exponent == 0 {
		return notNumber
	}
	return decimal
}

func cutSign(s string) string {
	if s != "" && (s[0] == '-' || s[0] == '+') {
		return s[1:]
	}
	return s
}

func cutMinus(s string) string {
	if s != "" && s[0] == '-' {
		return s[1:]
	}
	return s
}

func cutDigits(s string) (rest string, digits int) {
	for digits < len(s) && s[digits]-'0' <= 9 {
		digits++
	}
	return s[digits:], digits
}

// isSimpleDecimal accepts [-] digits . digits, with too few of them for a rounded ID or an overflow.
func isSimpleDecimal(cell string) bool {
	if len(cell) > longNumber {
		return false
	}
	size := cutMinus(cell)
	if len(size) >= 8 && pointAmongDigits(wordAt(size, 0)) > 0 {
		rest, _ := cutDigits(size[8:])
		return rest == ""
	}
	rest, whole := cutDigits(size)
	if whole == 0 || whole > 15 || rest == "" || rest[0] != '.' {
		return false
	}
	rest, _ = cutDigits(rest[1:])
	return rest == ""
}

// parseShortDecimal reads [-] digits [. digits] as strconv does, if there are at most 15 digits.
// They and the power of ten are then exact in a float64, so that the quotient is rounded correctly.
func parseShortDecimal(cell string) (x float64, ok bool) {
	size := cutMinus(cell)
	var digits int64
	var point, end int
	if len(size) >= 8 {
		word := wordAt(size, 0)
		point = pointAmongDigits(word)
		digits = sevenDigits(word, point)
		end = 8
	}
	if point == 0 {
		digits, point = appendDigits(0, size, 0)
		end = min(point+1, len(size))
		if point == 0 || point > 15 || point < end && size[point] != '.' {
			return 0, false
		}
	}
	digits, end = appendDigits(digits, size, end)
	if end < len(size) || end > 16 {
		return 0, false
	}
	decimals := max(end-point-1, 0)
	x = float64(digits) / float64(int64(powersOfTen[decimals]))
	if len(size) < len(cell) {
		x = -x
	}
	return x, true
}

// appendDigits continues n with the digits of s from start on, and says where they end.
func appendDigits(n int64, s string, start int) (longer int64, end int) {
	for end = start; end < len(s) && s[end]-'0' <= 9; end++ {
		n = 10*n + int64(s[end]-'0')
	}
	return n, end
}

// A notation is a way to write numbers.
type notation int

const (
	decimalPoint notation = iota // 1,234.5
	decimalComma                 // 1.234,5
)

func (n notation) String() string { return [...]string{"point", "comma"}[n] }

var (
	grouped = [...]*regexp.Regexp{
		decimalPoint: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([,'’\x{a0}\x{202f}]\d{3})+(\.\d*)?$`),
		decimalComma: regexp.MustCompile(`^[+-]?[1-9]\d{0,2}([.'’\x{a0}\x{202f}]\d{3})+(,\d*)?$`),
	}
	ungroup = [...]*strings.Replacer{
		decimalPoint: strings.NewReplacer(",", "", "'", "", "’", "", "\u00a0", "", "\u202f", ""),
		decimalComma: strings.NewReplacer(".", "", "'", "", "’", "", "\u00a0", "", "\u202f", ""),
	}
	fortranExponent = regexp.MustCompile(`^([+-]?\d*[.,]\d*)[dD]([+-]?\d+)$`)
)

// plain rewrites a number of this notation as strconv reads it.
func (n notation) plain(cell string) (string, shape) { return n.rewrite(cell, plainShape(cell)) }

// rewrite is plain for a cell whose plainShape is known.
func (n notation) rewrite(cell string, asWritten shape) (string, shape) {
	if asWritten == integer || asWritten == decimal && (n == decimalPoint || !strings.Contains(cell, ".")) {
		return cell, asWritten
	}
	if asWritten == decimal { // spare the patterns a column of magnitudes such as 19.655
		whole, fraction, _ := strings.Cut(cell, ".")
		if size := cutSign(whole); size == "" || size[0] == '0' || len(size) > 3 || len(fraction) != 3 || strings.ContainsAny(fraction, "eE") {
			return cell, notNumber
		}
		return whole + fraction, integer
	}
	if rest, ok := strings.CutPrefix(cell, "−"); ok {
		cell = "-" + rest
	}
	if size := cutSign(cell); strings.EqualFold(size, "inf") || strings.EqualFold(size, "infinity") {
		return cell, decimal
	}
	if strings.ContainsAny(cell, "dD") {
		cell = fortranExponent.ReplaceAllString(cell, "${1}e$2")
	}
	if mayBeGrouped := n == decimalPoint || strings.ContainsAny(cell, ".'’\u00a0\u202f"); mayBeGrouped && grouped[n].MatchString(cell) {
		cell = ungroup[n].Replace(cell)
	}
	if n == decimalComma {
		if strings.Contains(cell, ".") {
			return cell, notNumber
		}
		cell = strings.Replace(cell, ",", ".", 1)
	}
	return cell, plainShape(cell)
}

func looksNumeric(cell string) bool {
	_, point := decimalPoint.plain(cell)
	_, comma := decimalComma.plain(cell)
	return point != notNumber || comma != notNumber
}

// isNullWord recognises the spellings of a missing number.
func isNullWord(cell string) bool {
	if cell != "" && cell[len(cell)-1]-'0' <= 9 || len(cell) > 6 {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "null", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "<na>", "none", "indef", `\n`, "-", "--", "---", "...", "—", "–":
		return true
	}
	return false
}

func parseBool(cell string) (value, ok bool) {
	value = strings.EqualFold(cell, "true")
	return value, value || strings.EqualFold(cell, "false")
}

// parseTime reads ISO dates, with or without a time. Other orders are ambiguous, and stay text.
func parseTime(cell string) (t time.Time, ok bool) {
	layout := time.DateOnly
	if len(cell) > len(layout) {
		layout = timestampLayout
		cell = strings.Replace(cell, "T", " ", 1)
	}
	t, err := time.Parse(layout, cell)
	return t, err == nil && t.Nanosecond()%1000 == 0
}

func fitsInt64(digits string) bool {
	if len(digits) < 19 {
		return true
	}
	_, err := strconv.ParseInt(digits, 10, 64)
	return err == nil
}
