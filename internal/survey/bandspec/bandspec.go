// Package bandspec reads the text by which a user binds a filter to columns.
package bandspec

import (
	"fmt"
	"slices"
	"strings"
)

// A Band names a filter and its columns.
type Band struct {
	Filter string // an ID, a name, a URL or a file
	Value  string
	// Error may be empty: then it is the first of ErrorColumns that the table has.
	Error string
	// Extinction is in magnitudes, and may be empty.
	Extinction string
}

// Parse reads FILTER=VALUE[,ERROR[,EXTINCTION]].
func Parse(spec string) (Band, error) {
	const mostColumns = 3
	cut := strings.LastIndexByte(spec, '=') // a URL has = in it too
	names := strings.Split(spec[cut+1:], ",")
	for i, name := range names {
		names[i] = strings.TrimSpace(name)
	}
	if cut <= 0 || len(names) > mostColumns || slices.Contains(names, "") {
		return Band{}, fmt.Errorf("the band %q is not FILTER=VALUE_COLUMN[,ERROR_COLUMN[,EXTINCTION_COLUMN]]", spec)
	}
	var columns [mostColumns]string
	copy(columns[:], names)
	return Band{Filter: spec[:cut], Value: columns[0], Error: columns[1], Extinction: columns[2]}, nil
}

// ErrorColumns returns the usual names for the errors of a column, the likeliest first.
func ErrorColumns(value string) []string {
	names := []string{value + "_err", value + "err", value + "_error", "err_" + value, "e_" + value, value + "_ivar"}
	kind, band, ok := strings.Cut(value, "_")
	if !ok {
		return names
	}
	switch strings.ToLower(kind) {
	case "dered":
		return append(names, "modelMagErr_"+band, "err_"+band)
	case "f":
		return append(names, "e_"+band, "ferr_"+band)
	}
	return append(names, kind+"err_"+band, kind+"_err_"+band, kind+"_ivar_"+band, kind+"ivar_"+band)
}
