package catalog

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/photozsql/photozsql/internal/setting"
)

// A place is a cell to quote in a message. Line zero is none.
type place struct {
	line int
	cell string
}

func (p *place) note(line int, cell string) {
	if p.line == 0 {
		*p = place{line, strings.Clone(cell)}
	}
}

func (p place) String() string { return fmt.Sprintf("line %d holds %.40q", p.line, p.cell) }

// A reading is what a column would be under one notation.
type reading struct {
	refuted  place
	decimals bool
	digits   int   // of the longest integer
	wide     bool  // an integer is past 64 bits
	padded   bool  // an integer has leading zeros
	huge     bool  // a number may be past the range of a float64
	rounded  place // a long number in the form to which spreadsheets round IDs
}

// roundedNumber matches a long integer in the 15 digits of a spreadsheet, or past those of a float64.
var roundedNumber = regexp.MustCompile(`^(\d(\.\d{1,14})?[eE]\+?0?1[1-5]|\d(\.\d+)?[eE]\+?0?(1[6-9]|2\d)|\d{17,}\.0*)$`)

// mayBeRounded spares most numbers the pattern.
func mayBeRounded(number string) bool {
	n := len(number)
	return n > 3 && (number[n-3] == '+' || number[n-4] == '+' || number[n-3]|0x20 == 'e' || n > 17 && strings.IndexByte(number, '.') > 16)
}

// longNumber is a length up to which a number with an exponent of two digits is within the range of a float64.
const longNumber = 200

func hasLongExponent(number string) bool {
	e := max(strings.IndexByte(number, 'e'), strings.IndexByte(number, 'E'))
	return e >= 0 && len(cutSign(number[e+1:])) > 2
}

func (r *reading) observe(n notation, line int, cell string, asWritten shape) {
	switch plain, s := n.rewrite(cell, asWritten); s {
	case notNumber:
		r.refuted.note(line, cell)
	case integer:
		digits := cutSign(plain)
		r.digits = max(r.digits, len(digits))
		r.huge = r.huge || len(plain) > longNumber
		r.wide = r.wide || !fitsInt64(plain)
		r.padded = r.padded || len(digits) > 1 && digits[0] == '0'
	case decimal:
		r.decimals = true
		r.huge = r.huge || len(plain) > longNumber || hasLongExponent(plain)
		if r.rounded.line == 0 && mayBeRounded(plain) && roundedNumber.MatchString(plain) {
			r.rounded.note(line, cell)
		}
	}
}

// A survey gathers what the cells of a column have in common.
type survey struct {
	readings         [2]reading // by notation
	marked           place      // a number with a point or a comma
	values, numbers  int64      // of the cells that are not null
	ornate           int64      // of the numbers, those such as inf and 1,234.5, which count only while a notation holds
	zeroEnded        int64      // long integers that end in 000
	notBool, notTime bool
	clock            bool // a date has a time
	usual            usualCell
}

// A usual cell would change nothing in a survey but the counts.
type usualCell int

const (
	noneUsual    usualCell = iota
	usualDecimal           // as isSimpleDecimal has it
	usualInteger           // with no sign or leading zero, and no longer than one before
	usualWord              // it starts with a letter that no number and no null does
)

func (s *survey) observe(line int, cell string) {
	switch {
	case s.usual == usualDecimal && isSimpleDecimal(cell), s.usual == usualInteger && s.isUsualInteger(cell):
		s.values++
		s.numbers++
	case s.usual == usualWord && cell != "" && (cell[0]|0x20)-'a' < 26 && cell[0]|0x20 != 'n' && cell[0]|0x20 != 'i':
		s.values++
	case !isNullWord(cell):
		s.observeValue(line, cell)
		s.usual = s.findUsual()
	}
}

func (s *survey) isUsualInteger(cell string) bool {
	rest, digits := cutDigits(cell)
	longest := min(s.readings[decimalPoint].digits, s.readings[decimalComma].digits, 17)
	return rest == "" && digits > 0 && digits <= longest && (cell[0] != '0' || digits == 1)
}

func (s *survey) findUsual() usualCell {
	point := s.holds(decimalPoint)
	comma := s.holds(decimalComma)
	switch {
	case point && comma:
		return usualInteger
	case point && s.readings[decimalPoint].decimals && s.marked.line != 0:
		return usualDecimal
	case !point && !comma && s.notBool && s.notTime:
		return usualWord
	}
	return noneUsual
}

func (s *survey) observeValue(line int, cell string) {
	s.values++
	asWritten := plainShape(cell)
	for n := range s.readings {
		if r := &s.readings[n]; r.refuted.line == 0 {
			r.observe(notation(n), line, cell, asWritten)
		}
	}
	looksPlain := asWritten != notNumber || plainShape(strings.Replace(cell, ",", ".", 1)) != notNumber
	if s.holds(decimalPoint) || s.holds(decimalComma) {
		s.numbers++
		if !looksPlain {
			s.ornate++
		}
		s.notBool = true
		s.notTime = true
		if s.marked.line == 0 && asWritten != integer && strings.ContainsAny(cell, ".,") {
			s.marked.note(line, cell)
		}
		if len(cell) > 17 && strings.HasSuffix(cell, "000") {
			s.zeroEnded++
		}
		return
	}
	if looksPlain {
		s.numbers++
	}
	if !s.notBool {
		_, ok := parseBool(cell)
		s.notBool = !ok
	}
	if !s.notTime {
		_, ok := parseTime(cell)
		s.notTime = !ok
		s.clock = s.clock || len(cell) > len(time.DateOnly)
	}
}

func (s *survey) holds(n notation) bool { return s.readings[n].refuted.line == 0 }

// proves reports whether the column can be read in this notation only.
func (s *survey) proves(n notation) bool { return s.holds(n) && !s.holds(1-n) }

// fileNotation returns the notation that was asked for or that the columns
// prove. If they prove none or both, it is not sure.
func fileNotation(surveys []survey, option string) (n notation, sure bool, err error) {
	var proved [2]bool
	for i := range surveys {
		for n := range proved {
			proved[n] = proved[n] || surveys[i].proves(notation(n))
		}
	}
	switch option {
	case "":
	case "point", ".":
		return decimalPoint, true, nil
	case "comma", ",":
		return decimalComma, true, nil
	default:
		return 0, false, fmt.Errorf("the decimal mark is point or comma, not %q", option)
	}
	if proved[decimalComma] && !proved[decimalPoint] {
		return decimalComma, true, nil
	}
	return decimalPoint, proved[decimalPoint] && !proved[decimalComma], nil
}

// A textColumn converts the cells of one column.
type textColumn struct {
	Column
	notation    notation
	mayOverflow bool
}

// conclude gives the column its type. A cell such as 1,234 follows the notation
// of the file, if that is sure.
func (s *survey) conclude(name string, usual notation, sure bool, h *header) (textColumn, error) {
	c := textColumn{Column: Column{Name: name}, notation: usual}
	switch {
	case s.values == 0:
		c.Type = Float
		c.blank = true
		return c, nil
	case !s.holds(decimalPoint) && !s.holds(decimalComma):
		s.concludeOther(&c.Column, h)
		return c, nil
	case !s.holds(usual):
		c.notation = 1 - usual
	case s.holds(1-usual) && s.marked.line != 0 && strings.Contains(s.marked.cell, [...]string{",", "."}[usual]):
		if !sure {
			return c, setting.Errorf("column %q is ambiguous: %v, in which the comma may mark decimals or thousands; "+
				"give %v or %v", name, s.marked, setting.DecimalMark.To("comma"), setting.DecimalMark.To("point"))
		}
		h.warn("column %q: %v, which is read as thousands since the file has a decimal %v", name, s.marked, usual)
	}
	s.concludeNumber(&c.Column, s.readings[c.notation], h)
	c.mayOverflow = s.readings[c.notation].huge
	return c, nil
}

func (s *survey) concludeNumber(c *Column, r reading, h *header) {
	isID := strings.HasSuffix(strings.ToLower(c.Name), "id") || strings.HasPrefix(strings.ToLower(c.Name), "id")
	switch {
	case r.decimals && r.digits > 15 && isID, !r.decimals && r.digits > maxDigits:
		c.reason = ", since its long integers would lose digits as numbers"
	case r.decimals:
		c.Type = Float
	case r.padded:
		c.reason = ", since it has leading zeros"
	case r.wide:
		c.Type = WideInt
	default:
		c.Type = Int
	}
	if isID && r.rounded.line != 0 {
		h.warn("column %q has lost digits, probably in a spreadsheet, so its IDs may collide: %v", c.Name, r.rounded)
	} else if isID && !r.decimals && s.values > 2 && s.zeroEnded == s.values {
		h.warn("column %q may have lost digits in a spreadsheet: all its IDs end in 000", c.Name)
	}
}

func (s *survey) concludeOther(c *Column, h *header) {
	culprit := s.readings[decimalPoint].refuted
	if other := s.readings[decimalComma].refuted; other.line > culprit.line {
		culprit = other
	}
	switch {
	case !s.notBool:
		c.Type = Bool
	case !s.notTime && s.clock:
		c.Type = Timestamp
	case !s.notTime:
		c.Type = Date
	default:
		c.reason = ": " + culprit.String()
		if 2*s.numbers >= s.values {
			h.warn("column %q is mostly numbers, but is read as text%s", c.Name, c.reason)
		}
	}
}

func (c *textColumn) convert(v *Value, cell string) (ok bool) {
	if c.Type == Float && c.notation == decimalPoint {
		if x, ok := parseShortDecimal(cell); ok {
			*v = Value{Float: x, Text: cell}
			return true
		}
	}
	if c.Type == Int && len(cell) < 19 {
		if n, end := appendDigits(0, cell, 0); end > 0 && end == len(cell) {
			*v = Value{Int: n, Float: float64(n), Text: cell}
			return true
		}
	}
	*v, ok = c.parse(cell)
	return ok
}

func (c *textColumn) parse(cell string) (v Value, ok bool) {
	switch {
	case c.Type == Text && cell != "" && !strings.EqualFold(cell, "null"):
		return Value{Text: cell}, true
	case isNullWord(cell):
		return null, true
	case c.Type == Bool:
		b, ok := parseBool(cell)
		return boolValue(b), ok
	case !c.Type.Numeric():
		t, ok := parseTime(cell)
		return Value{Int: t.UnixMicro()}, ok
	}
	var err error
	if c.Type == Float && c.notation == decimalPoint { // no need to look at the cell twice
		v.Float, err = strconv.ParseFloat(cell, 64)
		if err == nil {
			v.Text = cell
			return v, true
		}
	}
	v.Text, _ = c.notation.plain(cell)
	if c.Type == Int {
		v.Int, err = strconv.ParseInt(v.Text, 10, 64)
		v.Float = float64(v.Int)
	} else {
		v.Float, err = strconv.ParseFloat(v.Text, 64)
	}
	return v, err == nil
}
