package curvefile

import (
	"strconv"
	"strings"
)

// appendPlainNumbers is the quick way with the usual line, which has only numbers and blanks.
func appendPlainNumbers(row []float64, line string) (longer []float64, ok bool) {
	for line = skipBlanks(line); line != ""; line = skipBlanks(line) {
		v, end := shortDecimal(line)
		if end == 0 {
			for end < len(line) && !isBlank(line[end]) {
				end++
			}
			var err error
			v, err = strconv.ParseFloat(line[:end], 64)
			if err != nil {
				return nil, false
			}
		}
		row = append(row, v)
		line = line[end:]
	}
	return row, true
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' || c == '\n' }

func skipBlanks(line string) string {
	const padding = "    " // of aligned columns, which are mostly that
	for strings.HasPrefix(line, padding) {
		line = line[len(padding):]
	}
	for line != "" && isBlank(line[0]) {
		line = line[1:]
	}
	return line
}

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// shortDecimal reads a first field such as 3155.25. With at most 15 digits, it is the quotient of
// two exact numbers, and so correctly rounded. For any other field the length is 0.
func shortDecimal(line string) (v float64, length int) {
	mantissa, length := appendDigits(0, line)
	digits := length
	decimals := 0
	if length < len(line) && line[length] == '.' {
		mantissa, decimals = appendDigits(mantissa, line[length+1:])
		digits += decimals
		length += 1 + decimals
	}
	if digits == 0 || digits >= len(powersOfTen) || length < len(line) && !isBlank(line[length]) {
		return 0, 0
	}
	return float64(mantissa) / powersOfTen[decimals], length
}

// appendDigits continues a number with the digits that start a text.
func appendDigits(number int64, text string) (longer int64, digits int) {
	for ; digits < len(text) && text[digits]-'0' <= 9; digits++ {
		number = 10*number + int64(text[digits]-'0')
	}
	return number, digits
}
