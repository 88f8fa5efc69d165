package curvefile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// parseText reads lines that start with two numbers, and takes conventions from
// the comments and headings above them.
func parseText(text string) (File, error) {
	const usualMostLines = 1 << 14
	lines := min(strings.Count(text, "\n")+1, usualMostLines)
	file := File{Wavelength: make([]float64, 0, lines), Value: make([]float64, 0, lines)}
	var third, row []float64
	var headings []textLine
	rowPrefix := yannyPrefix(text)
	interrupted := false
	number := 0
	for line := range strings.Lines(text) {
		number++
		data := strings.TrimPrefix(withoutComment(line), rowPrefix)
		row = appendNumbers(row[:0], data)
		switch {
		case len(row) >= 2:
			if !isFinite(row[0] + row[1]) {
				return File{}, fmt.Errorf("line %d holds a value that is not finite", number)
			}
			if interrupted && turnsBack(file.Wavelength, row[0]) {
				return File{}, fmt.Errorf("line %d starts a second curve: give each a file of its own", number)
			}
			interrupted = false
			file.Wavelength = append(file.Wavelength, row[0])
			file.Value = append(file.Value, row[1])
			third = append(third, row[2:min(3, len(row))]...)
		case len(file.Value) == 0:
			if err := file.readHeading(line); err != nil {
				return File{}, fmt.Errorf("line %d: %w", number, err)
			}
			if fields := splitFields(data); len(fields) > 0 {
				headings = append(headings, textLine{number, fields})
			}
		case len(row) == 1:
			return File{}, errNoValue(number)
		case lacksWavelength(splitFields(data)):
			return File{}, errNoWavelength(number)
		default:
			interrupted = interrupted || strings.ContainsFunc(line, unicode.IsLetter)
		}
	}
	if len(file.Value) < 2 {
		return File{}, errors.New("found no curve: expected lines of two numbers, a wavelength and a value")
	}
	if err := checkHeadings(headings, file.Wavelength); err != nil {
		return File{}, err
	}
	if n := len(headings); n > 0 && wavelengthIsSecond(headings[n-1].fields) && couldBeWavelengths(file.Value) {
		return file.fromSecondColumn(headings[n-1].fields, third), nil
	}
	if startsWithCount(file.Wavelength) {
		file.Wavelength = file.Wavelength[1:]
		file.Value = file.Value[1:]
	}
	if len(third) == len(file.Value) && isRowNumber(file.Wavelength) {
		file.Wavelength = file.Value
		file.Value = third
	}
	return file, nil
}

func couldBeWavelengths(column []float64) bool {
	descending := func(a, b float64) int { return cmp.Compare(b, a) }
	return slices.Min(column) > 0 && (slices.IsSorted(column) || slices.IsSortedFunc(column, descending))
}

// fromSecondColumn takes wavelengths from the second column, and values from the third if there is one, or else the first.
func (f File) fromSecondColumn(names []string, third []float64) File {
	values := f.Wavelength
	name := names[0]
	if len(third) == len(f.Value) && len(names) > 2 && !valueName().MatchString(strings.ToLower(strings.TrimSpace(name))) {
		values = third
		name = names[2]
	}
	f.Wavelength = f.Value
	f.Value = values
	f.Flux = cmp.Or(fluxOfHeading(name), f.Flux)
	return f
}

var spreadsheetErrors = []string{"#N/A", "#VALUE!", "#DIV/0!", "#REF!", "#NUM!", "#NAME?"}

func withoutComment(line string) string {
	data, _, found := strings.Cut(line, "#")
	if found && slices.ContainsFunc(spreadsheetErrors, func(mark string) bool { return strings.HasPrefix(line, mark) }) {
		return line
	}
	return data
}

var yannyStruct = pattern(`typedef struct\s*\{[^}]*\}\s*(\w+)\s*;`)

// yannyPrefix returns the word with which each row of an SDSS parameter file starts.
func yannyPrefix(text string) string {
	start := strings.Index(text, "typedef struct")
	if start < 0 {
		return ""
	}
	if m := yannyStruct().FindStringSubmatch(text[start:]); m != nil {
		return m[1]
	}
	return ""
}

// turnsBack reports whether the next wavelength goes against the last step.
func turnsBack(wavelengths []float64, next float64) bool {
	n := len(wavelengths)
	return n >= 3 && (wavelengths[n-1]-wavelengths[n-2])*(next-wavelengths[n-1]) < 0
}

// appendNumbers appends the numbers with which a line starts. A comma separates
// them unless it stands inside the first two of several fields: "4000,5; 0,25".
func appendNumbers(row []float64, line string) []float64 {
	if longer, ok := appendPlainNumbers(row, line); ok {
		return longer
	}
	if strings.ContainsAny(line, `,;|"`) {
		line = withPlainSeparators(line)
	}
	for field := range strings.FieldsSeq(line) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			v, err = strconv.ParseFloat(otherSpellings.Replace(field), 64)
		}
		if err != nil {
			break
		}
		row = append(row, v)
	}
	return row
}

var (
	otherSpellings  = strings.NewReplacer("D", "e", "d", "e", "−", "-", "%", "e-2")
	otherSeparators = strings.NewReplacer(";", " ", "|", " ", `"`, " ")
)

func withPlainSeparators(line string) string {
	fields := strings.Fields(otherSeparators.Replace(line))
	line = strings.Join(fields, " ")
	if len(fields) < 2 || strings.Contains(fields[0], ".") && strings.Contains(fields[0], ",") {
		return strings.ReplaceAll(line, ",", " ")
	}
	for i, field := range fields {
		fields[i] = strings.ReplaceAll(strings.Trim(field, ","), ",", ".")
	}
	return strings.Join(fields, " ")
}

// startsWithCount recognises a first line such as "47 1": the number of points
// that follow, out of step with their wavelengths.
func startsWithCount(first []float64) bool {
	if len(first) < 3 || first[0] != float64(len(first)-1) {
		return false
	}
	ratio := (first[1] - first[0]) / (first[2] - first[1])
	return ratio < 0 || ratio > 3
}

// isRowNumber recognises the column 1, 2, 3... that EAZY's filter files start with.
func isRowNumber(column []float64) bool {
	for i, v := range column {
		if v != column[0]+float64(i) {
			return false
		}
	}
	return column[0] == 0 || column[0] == 1
}
