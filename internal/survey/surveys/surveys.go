// Package surveys is the table of how surveys name their columns, and what those hold.
// CONTRIBUTING.md says how to add one.
package surveys

import (
	"slices"
	"strconv"
	"strings"
)

// A Survey is one family of catalogues.
type Survey struct {
	Name    string
	Aliases []string
	Bands   []Band
	Layouts []Layout // the best for galaxies' colours first
	// Marks are columns that only this survey's tables have. One of them settles a Shared layout.
	Marks []string
	// Missing are its markers, besides those that cannot be a measurement.
	Missing []float64
	Vega    bool // its magnitudes are
	// EitherSystem says that its catalogues differ in that, so that AB is only assumed.
	EitherSystem bool
	// North says which rows were taken through the bands' North filters: the first test whose column is there.
	North []RowTest
	// Either are the surveys to choose from if there is no such column.
	Either string
	// Unless are columns of a catalogue that has this survey's bands in another aperture than its own.
	Unless string
	// ByNameOnly keeps it from being recognised.
	ByNameOnly bool
	// Caveat is told to the user.
	Caveat string
}

// A Band is a filter of the library, and its spellings in column names.
type Band struct {
	Filter string
	Names  []string
	North  string // the filter in Survey.North's rows, if it differs
	// Dust is set where galaxies shine by dust that the templates lack. The band is only a last resort.
	Dust bool
}

// A Layout is one kind of measurement. In its patterns {band} is a band's name, and {n}
// its place from 1. Bars separate alternatives. Letter case matters only if it is Shared.
type Layout struct {
	Value, Error string
	// Unit is "mag" or a unit of flux; "flux" if it varies, and empty if it may be either.
	Unit            string
	InverseVariance bool // Error holds 1/sigma^2

	Extinction   string // in magnitudes
	Transmission string // the share of light that Galactic dust lets through
	Dereddened   bool
	ZeroPoint    string // is added to magnitudes

	// A value in Undetected is a non-detection, whose 1-sigma limit is in Limit, or else in Error.
	Undetected []float64
	Limit      string

	Shared bool   // other surveys use these names too
	Whole  bool   // every band must be there
	Unless string // columns that show it to be another survey
}

// A RowTest holds for rows whose Column is Text, or one of Numbers, or else at least From.
type RowTest struct {
	Column  string
	Text    string
	Numbers []float64
	From    float64
}

// Expand lists the column names that a pattern gives for one spelling of the band at a place, from 0.
func Expand(pattern, name string, place int) []string {
	if pattern == "" {
		return nil
	}
	pattern = strings.ReplaceAll(pattern, "{band}", name)
	pattern = strings.ReplaceAll(pattern, "{n}", strconv.Itoa(place+1))
	return strings.Split(pattern, "|")
}

// Find returns the survey of a name, in any letter case.
func Find(name string) (Survey, bool) {
	same := func(other string) bool { return strings.EqualFold(other, strings.TrimSpace(name)) }
	for _, s := range All {
		if same(s.Name) || slices.ContainsFunc(s.Aliases, same) {
			return s, true
		}
	}
	return Survey{}, false
}

// Names lists the surveys, for messages.
func Names() string {
	var names []string
	for _, s := range All {
		names = append(names, s.Name)
	}
	return strings.Join(names, ", ")
}

// family lists bands of one family of filters. Each is BAND, or BAND=NAME,NAME if columns spell it otherwise.
func family(name, list string) (bands []Band) {
	for _, item := range strings.Fields(list) {
		band, spellings, renamed := strings.Cut(item, "=")
		if !renamed {
			spellings = band
		}
		bands = append(bands, Band{Filter: name + "/" + band, Names: strings.Split(spellings, ",")})
	}
	return bands
}

// spelt respells bands by patterns in which * is the name.
func spelt(patterns string, bands []Band) []Band {
	for i, band := range bands {
		bands[i].Names = nil
		for _, name := range band.Names {
			bands[i].Names = append(bands[i].Names, strings.Fields(strings.ReplaceAll(patterns, "*", name))...)
		}
	}
	return bands
}

func dusty(bands []Band) []Band {
	for i := range bands {
		bands[i].Dust = true
	}
	return bands
}
