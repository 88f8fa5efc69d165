package curvefile

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// EAZY's FILTER.RES is a run of entries: a line with a count and a name, and then
// that many rows of a row number, a wavelength in Angstrom and a response to photons.

func isFilterRes(start string) bool {
	lines := strings.SplitN(start, "\n", 4)
	if len(lines) < 4 {
		return false
	}
	_, _, isTitle := entryTitle(lines[0])
	first := appendNumbers(nil, lines[1])
	second := appendNumbers(nil, lines[2])
	return isTitle && len(first) == 3 && len(second) == 3 && isRowNumber([]float64{first[0], second[0]}) && first[1] > 100
}

func entryTitle(line string) (rows int, name string, ok bool) {
	fields := strings.Fields(line)
	if len(fields) == 0 || len(appendNumbers(nil, line)) > 2 {
		return 0, "", false
	}
	rows, err := strconv.Atoi(fields[0])
	return rows, strings.Join(fields[1:], " "), err == nil && rows >= 2
}

func parseFilterRes(text string) (entries Entries, err error) {
	lines := slices.Collect(strings.Lines(text))
	for at := 0; at < len(lines); at++ {
		if strings.TrimSpace(withoutComment(lines[at])) == "" {
			continue
		}
		count, name, ok := entryTitle(lines[at])
		if !ok {
			return nil, fmt.Errorf("line %d should start entry %d with its number of rows: is the count of the one before right?", at+1, len(entries)+1)
		}
		if count > len(lines)-at-1 {
			return nil, fmt.Errorf("line %d promises %d rows, and the file ends first", at+1, count)
		}
		rows := lines[at+1 : at+1+count]
		firstLine := at + 2
		entries = append(entries, Entry{name, func() (File, error) { return readEntryRows(rows, firstLine) }})
		at += count
	}
	return entries, nil
}

func readEntryRows(rows []string, firstLine int) (File, error) {
	var file File
	var row []float64
	for i, line := range rows {
		row = appendNumbers(row[:0], line)
		if len(row) < 3 || !isFinite(row[1]+row[2]) {
			return File{}, fmt.Errorf("line %d is not a row number, a wavelength and a response", firstLine+i)
		}
		file.Wavelength = append(file.Wavelength, row[1])
		file.Value = append(file.Value, row[2])
	}
	return file, nil
}
