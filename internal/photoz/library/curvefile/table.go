package curvefile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
)

// A table is the numeric part of an ECSV file or of a FITS extension.
type table struct {
	columns  []column
	detector engine.Detector
}

type column struct {
	name, unit string
	values     []float64 // NaN where missing
}

var (
	valueName = pattern(`^(?:response|throughput|thruput|transmission|transmit|trans|flux|f_?nu|f_?lam(?:bda)?)$`)
	asideName = pattern(`err|unc|sigma|ivar|qual|flag|mask|^(?:id|index|row|n)$`)
)

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// entries returns the table's curve, or several if no column is plainly the one.
func (t table) entries() (Entries, error) {
	if len(t.columns) < 2 {
		return nil, errors.New("found no curve: expected two columns of numbers, wavelengths and values")
	}
	at := slices.IndexFunc(t.columns, func(c column) bool { return namesWavelength(c.name) })
	if at < 0 {
		at = max(0, slices.IndexFunc(t.columns, func(c column) bool {
			unit, _ := ParseUnit(c.unit)
			return unit != 0
		}))
	}
	wavelength := t.columns[at]
	others := slices.Delete(slices.Clone(t.columns), at, at+1)
	others = preferring(others, func(name string) bool { return !asideName().MatchString(name) })
	others = preferring(others, valueName().MatchString)
	var entries Entries
	for _, value := range others {
		entries = append(entries, Entry{value.name, func() (File, error) { return t.file(wavelength, value) }})
	}
	return entries, nil
}

// preferring returns the columns whose names, in lower case, pass a test, or all if none does.
func preferring(columns []column, passes func(name string) bool) []column {
	kept := slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return !passes(strings.ToLower(c.name)) })
	if len(kept) == 0 {
		return columns
	}
	return kept
}

func (t table) file(wavelength, value column) (File, error) {
	name := strings.ToLower(wavelength.name)
	if notWavelength().MatchString(name) {
		return File{}, fmt.Errorf("the first column is %s, and must be wavelength", name)
	}
	unit, err := ParseUnit(wavelength.unit)
	if err != nil {
		return File{}, fmt.Errorf("column %q: %w", wavelength.name, err)
	}
	if len(wavelength.values) != len(value.values) {
		return File{}, fmt.Errorf("column %q has %d values for %d wavelengths: a curve has one for each", value.name, len(value.values), len(wavelength.values))
	}
	for i, w := range wavelength.values {
		if !isFinite(w + value.values[i]) {
			return File{}, fmt.Errorf("row %d has a missing value, or one that is not finite", i+1)
		}
	}
	return File{
		Wavelength: wavelength.values,
		Value:      value.values,
		Unit:       cmp.Or(unit, unitOf(name)),
		Detector:   t.detector,
		Flux:       fluxOf(value.name, value.unit),
	}, nil
}

// readKeyword takes the kind of detector from a keyword of a header, if it gives one.
func (t *table) readKeyword(key, value string) {
	key = strings.ToLower(key)
	value = strings.ToLower(value)
	if key == "dettype" {
		key = "detectortype"
	}
	line := key + ": " + value
	if key == "comment" || key == "comments" {
		line = value
	}
	if detector, ok := detectorOf(line); ok {
		t.detector = detector
	}
}
