// Package photometry binds the columns of a catalogue to filters, by name, and
// reads its rows as observations for the engine.
//
// A Mapping is what the user said. Resolve turns it into a Binding, which names
// every column and conversion. That can be applied to any number of files, or written as SQL.
package photometry

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/setting"
)

// A Mapping says what the columns of a catalogue hold. If it names no filters,
// surveys are recognised from the columns.
type Mapping struct {
	// Bands are each as bandspec.Parse reads them.
	Bands []string
	// FilterSets are each a directory of curves, or a family of the library such
	// as LSST. Filter X is bound to the column X, mag_X or flux_X, if there is one.
	FilterSets []string
	Surveys    []string
	// Patterns replace the usual columns of FilterSets and Surveys: VALUE[,ERROR[,EXTINCTION]], with {band}.
	Patterns []string
	// Translate and FilterRes are EAZY's files.
	Translate, FilterRes string

	Unit string // of all bands; see ParseUnit
	// BandUnits are each BANDS=UNIT, where BANDS lists families, filters, bands or columns.
	BandUnits []string

	FitSpace    string    // "mag" or "flux"; by default that of the input
	Softening   float64   // in magnitudes
	AssumeError float64   // in magnitudes, for bands without a column of errors
	Missing     []float64 // numbers that stand for a missing value
	DustColumn  string    // holds the dust map's E(B-V)
	SDSSAsinh   bool      // the SDSS bands are asinh magnitudes

	// With HasLimits, a band whose value is LimitMarker has an upper limit for its error.
	// An infinity or NaN stands for both, and for an empty cell.
	HasLimits   bool
	LimitMarker float64
	LimitSigmas float64 // 1 if zero
}

// sampleRows is how many rows are read ahead, to see what the columns hold.
const sampleRows = 1000

// A binder finds the bands of one catalogue.
type binder struct {
	Mapping
	file  *catalog.Reader
	names string // the file's looseNames
	lib   *library.Library
	bands []Reading
	notes []error
}

func (b *binder) note(format string, args ...any) {
	note := setting.Errorf(format, args...)
	if !slices.ContainsFunc(b.notes, func(other error) bool { return other.Error() == note.Error() }) {
		b.notes = append(b.notes, note)
	}
}

// Resolve works out how to read a catalogue. It loads no curve, and leaves the rows unread.
func Resolve(file *catalog.Reader, lib *library.Library, m Mapping) (Binding, error) {
	if !(m.Softening >= 0 && m.AssumeError >= 0 && m.Softening+m.AssumeError < math.Inf(1)) {
		return Binding{}, errors.New("the softening and the assumed error must be finite, and not negative")
	}
	b := binder{Mapping: m, file: file, names: looseNames(file.Columns()), lib: lib}
	for _, step := range []func() error{b.findBands, b.checkBands, b.settleUnits, b.settleDust} {
		if err := step(); err != nil {
			return Binding{}, err
		}
	}
	return b.binding()
}

func (b *binder) findBands() error {
	for _, spec := range b.Bands {
		if err := b.addExplicit(spec); err != nil {
			return err
		}
	}
	if b.Translate+b.FilterRes != "" {
		if err := b.addEAZY(); err != nil {
			return err
		}
	}
	for _, name := range b.Surveys {
		if err := b.addSurvey(name); err != nil {
			return err
		}
	}
	for _, set := range b.FilterSets {
		if err := b.addSet(set); err != nil {
			return err
		}
	}
	if len(b.Patterns) > 0 && len(b.Surveys)+len(b.FilterSets) == 0 {
		return setting.Errorf("%v needs to know the filters: add %v or %v", setting.ColumnPatterns, setting.Survey.To("NAME"), setting.FilterSet.To("FAMILY|DIR"))
	}
	if len(b.bands) == 0 {
		if err := b.recognise(); err != nil {
			return err
		}
	}
	b.dropDustBands()
	return nil
}

func (b *binder) isBound(column string) bool {
	return slices.ContainsFunc(b.bands, func(r Reading) bool { return r.Value == column })
}

func (b *binder) checkBands() error {
	if len(b.bands) < 2 {
		return errors.New("a fit needs at least two bands")
	}
	for i, band := range b.bands {
		if slices.ContainsFunc(b.bands[:i], func(r Reading) bool { return r.Value == band.Value && r.Rows == nil }) {
			return fmt.Errorf("column %q is given for two bands", band.Value)
		}
		if _, err := b.file.FindNumeric(band.Value); err != nil {
			return err
		}
		if band.Error == "" && b.AssumeError == 0 {
			return setting.Errorf("%s has no column of errors for %q: name one with %v, or give %v (magnitudes)",
				b.file.Name(), band.Value, setting.Band.To(band.Filter+"="+band.Value+",COLUMN"), setting.AssumedError.To("0.05"))
		}
	}
	return nil
}

func (b *binder) settleDust() error {
	if b.DustColumn == "" {
		dust := b.column("ebv", "ebv_sfd98", "e_bv", "ebv_mw", "E(B-V)", "gal_ebv")
		corrected := slices.ContainsFunc(b.bands, func(r Reading) bool { return r.Extinction != "" || r.dereddened })
		if dust != "" && !corrected && b.bands[0].Survey != "" {
			b.note("the bands are not corrected for Galactic dust: %v would do that", setting.DustColumn.To(dust))
		}
		return nil
	}
	if i := slices.IndexFunc(b.bands, func(r Reading) bool { return r.dereddened }); i >= 0 {
		b.note("column %q is already corrected for Galactic dust, and %v corrects it again", b.bands[i].Value, setting.DustColumn)
	}
	for i := range b.bands {
		b.bands[i].Extinction = "" // or it would be taken off twice
	}
	_, err := b.file.FindNumeric(b.DustColumn)
	return err
}

func (b *binder) binding() (Binding, error) {
	bound := Binding{
		Readings: b.bands, Notes: b.notes, Unit: engine.CGS, Softening: b.Softening, AssumeError: b.AssumeError,
		Missing: b.Missing, DustColumn: b.DustColumn, SDSSAsinh: b.SDSSAsinh, LimitSigmas: b.LimitSigmas,
	}
	if bound.LimitSigmas == 0 {
		bound.LimitSigmas = 1
	}
	if i := slices.IndexFunc(b.bands, func(r Reading) bool { return r.Unit.Space == engine.Fluxes }); i >= 0 {
		bound.Input = engine.Fluxes
		bound.Unit = b.bands[i].Unit.Flux
	}
	for i := range b.bands {
		if b.HasLimits {
			b.bands[i].Undetected = []float64{b.LimitMarker}
			b.bands[i].LimitStated = b.bands[i].Limit == "" && isFinite(b.LimitMarker)
		}
	}
	spaces := map[string]engine.Space{"": bound.Input, "mag": engine.Magnitudes, "flux": engine.Fluxes}
	fit, known := spaces[b.FitSpace]
	if !known {
		return Binding{}, fmt.Errorf("the space of the fit is mag or flux, not %q", b.FitSpace)
	}
	bound.Fit = fit
	return bound, nil
}
