package curvefile

import (
	"fmt"
	"slices"
	"strings"
)

// A textLine is a line of text that is neither a comment nor a row.
type textLine struct {
	number int
	fields []string
}

func errNoValue(line int) error {
	return fmt.Errorf("line %d has a wavelength but no readable value", line)
}

func errNoWavelength(line int) error {
	return fmt.Errorf("line %d has no readable wavelength", line)
}

// splitFields keeps the empty fields of a line that has a separator.
func splitFields(line string) []string {
	line = strings.Trim(strings.ReplaceAll(line, `"`, ""), " |\r\n")
	if strings.Trim(line, ",;\t") == "" {
		return nil
	}
	for _, separator := range []string{";", "|", "\t", ","} {
		if fields := strings.Split(line, separator); len(fields) > 1 {
			return fields
		}
	}
	return strings.Fields(line)
}

func isNumber(field string) bool { return len(appendNumbers(nil, field)) > 0 }

var missingMarks = []string{"", "n/a", "na", "nan", "null", "none", "-", "--", "?"}

func isMissing(field string) bool {
	field = strings.TrimSpace(field)
	return slices.Contains(missingMarks, strings.ToLower(field)) || slices.Contains(spreadsheetErrors, field)
}

// lacksWavelength recognises a row whose first field is not a number.
func lacksWavelength(fields []string) bool {
	if len(fields) < 2 || isNumber(fields[0]) {
		return false
	}
	return !slices.ContainsFunc(fields[1:], func(field string) bool { return !isNumber(field) && !isMissing(field) }) &&
		(isNumber(fields[1]) || strings.TrimSpace(fields[0]) != "" && isMissing(fields[0]))
}

// checkHeadings refuses a damaged first row, which would otherwise pass for a
// heading. It lets through counts and settings, such as "47 points" and "airmass 1.3".
func checkHeadings(headings []textLine, wavelengths []float64) error {
	belowNames := false
	for _, line := range headings {
		first := strings.TrimSpace(line.fields[0])
		numbers := appendNumbers(nil, first)
		switch {
		case len(numbers) > 0:
			ratio := numbers[0] / wavelengths[0]
			if numbers[0] != float64(len(wavelengths)) && ratio > 0.5 && ratio < 2 {
				return errNoValue(line.number)
			}
		case !slices.ContainsFunc(line.fields, isNumber) && isMissing(first): // a row of units, such as "-,-"
		case lacksWavelength(line.fields):
			if belowNames || isMissing(first) || isNumber(first[:1]) {
				return errNoWavelength(line.number)
			}
		case namesWavelength(first):
			belowNames = true
		}
	}
	return nil
}
