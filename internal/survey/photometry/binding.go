package photometry

import (
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/survey/surveys"
)

// A Binding says in full how rows become observations. It names columns and
// filters, and holds nothing of any one file.
type Binding struct {
	Readings []Reading
	// Input and Unit are what all bands are converted to: fluxes, if any band holds them.
	Input, Fit engine.Space
	Unit       engine.FluxUnit

	Softening, AssumeError float64
	Missing                []float64
	DustColumn             string
	SDSSAsinh              bool
	LimitSigmas            float64

	// Notes say what was assumed or left out, and may name settings. Show them to the user.
	Notes []error
}

// A Reading says how one band is read. The name of an absent column is empty.
type Reading struct {
	Filter string // an ID, a name, a URL, or a file with perhaps #ENTRY
	Survey string // if the columns are a survey's

	Value, Error, Extinction string
	ZeroPoint                string // is added to magnitudes

	Unit Unit
	// UnitStated says that the user, the file or the survey's own names gave the unit.
	UnitStated      bool
	UnitGiven       bool    // by the user
	InverseVariance bool    // Error holds 1/sigma^2
	ErrorFactor     float64 // multiplies the errors, unless it is zero
	Transmission    bool    // Extinction is the share of light let through, not magnitudes

	Missing []float64 // the survey's markers
	Strict  bool      // a flux with an error of zero is missing
	EAZY    bool      // a flux under MarkerBelow is missing, whatever its error

	// A value in Undetected has an upper limit in Limit, or else in Error.
	Undetected []float64
	Limit      string
	// LimitStated fails a row whose limit cannot be one. Otherwise the band is then missing.
	LimitStated bool

	// If Rows is set, the band is missing where the test's result is not Wanted.
	Rows   *surveys.RowTest
	Wanted bool

	usualUnit  string // as surveys.Layout.Unit
	usualVega  bool
	dereddened bool
	dust       bool
}

// The rules by which a number is a marker, whether or not it was declared.
const (
	// FaintestMagnitude bounds AB magnitudes, which are also above zero.
	FaintestMagnitude = 35
	// BrightestLimit tells a limiting magnitude from an ordinary error.
	BrightestLimit = 5
	// A flux under MarkerBelow is a marker if it is more than MarkerSigmas below zero.
	MarkerBelow  = -90
	MarkerSigmas = 10
	// MostExtinction is in magnitudes.
	MostExtinction = 90
)

// ErrorMarkers are markers in a column of errors in magnitudes.
var ErrorMarkers = []float64{99, 999, 9999}

// LimitColumn names the column that holds upper limits.
func (r *Reading) LimitColumn() string {
	if r.Limit != "" {
		return r.Limit
	}
	return r.Error
}

// HasLimits reports whether any band may be an upper limit.
func (b *Binding) HasLimits() bool {
	return slices.ContainsFunc(b.Readings, func(r Reading) bool { return len(r.Undetected) > 0 })
}

// LimitMarker is the value by which an observation shows an upper limit to the engine.
func (b *Binding) LimitMarker() float64 {
	if b.Input == engine.Fluxes {
		return -9e30
	}
	return 99
}

// ColumnsRead lists those that the binding reads.
func (b *Binding) ColumnsRead() []string {
	names := []string{b.DustColumn}
	for _, r := range b.Readings {
		names = append(names, r.Value, r.Error, r.Extinction, r.ZeroPoint, r.Limit)
		if r.Rows != nil {
			names = append(names, r.Rows.Column)
		}
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool { return name == "" })
}
