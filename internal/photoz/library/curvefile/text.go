package curvefile

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// headerUnit finds "wavelength (nm)", "lambda_um" and the like.
var headerUnit = regexp.MustCompile(`(?i)(?:wave(?:len(?:gth)?)?s?|lambda|wl)(?:\s+in\s|[\s_(\[/:]+)\s*(nm|nanomet(?:er|re)s?|[uµμ]m|microns?|angstroms?|aa|a|å)(?:$|[\s)\],;"])`)

// parseText reads lines that start with two numbers, and skips comments and headings.
func parseText(text string) (File, error) {
	var file File
	var third, row []float64
	number := 0
	for line := range strings.Lines(text) {
		number++
		data, _, _ := strings.Cut(line, "#")
		row = appendNumbers(row[:0], data)
		switch {
		case len(row) >= 2:
			if sum := row[0] + row[1]; math.IsNaN(sum) || math.IsInf(sum, 0) {
				return File{}, fmt.Errorf("line %d holds a value that is not finite", number)
			}
			file.Wavelength = append(file.Wavelength, row[0])
			file.Value = append(file.Value, row[1])
			third = append(third, row[2:min(3, len(row))]...)
		case len(file.Value) == 0:
			if m := headerUnit.FindStringSubmatch(line); m != nil {
				file.Unit, _ = ParseUnit(m[1])
			}
		case len(row) == 1:
			return File{}, fmt.Errorf("line %d has a wavelength but no readable value", number)
		case endsLikeRow(data):
			return File{}, fmt.Errorf("line %d has a value but no readable wavelength", number)
		}
	}
	if len(file.Value) < 2 {
		return File{}, errors.New("found no curve: expected lines of two numbers, a wavelength and a value")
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

func endsLikeRow(line string) bool {
	fields := strings.Split(strings.TrimSpace(line), ",")
	if len(fields) != 2 {
		fields = strings.Fields(otherSeparators.Replace(line))
	}
	return len(fields) == 2 && len(appendNumbers(nil, fields[1])) == 1
}

// appendNumbers appends the numbers with which a line starts. A comma separates
// them unless it stands inside the first two of several fields: "4000,5; 0,25".
func appendNumbers(row []float64, line string) []float64 {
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
