// Package photometry binds the columns of a catalogue to filters, by name, and
// reads its rows as observations for the engine.
package photometry

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/fluxunit"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/library/curvefile"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/bandspec"
)

// A Mapping says what the columns of a catalogue hold. With neither Bands nor
// FilterSets, SkyServer's columns are looked for.
type Mapping struct {
	// Bands are each as bandspec.Parse reads them.
	Bands []string
	// FilterSets are each a directory of curves, or a family of the library such
	// as LSST. Filter X is bound to the column X, mag_X or flux_X, if there is one.
	FilterSets []string

	Unit        string    // see ParseUnit
	FitSpace    string    // "mag" or "flux"; by default that of the input
	Softening   float64   // in magnitudes
	AssumeError float64   // in magnitudes, for bands without a column of errors
	Missing     []float64 // numbers that stand for a missing value
	DustColumn  string    // holds the dust map's E(B-V)
	SDSSAsinh   bool      // the SDSS bands are asinh magnitudes

	// With HasLimits, a band whose value is LimitMarker has an upper limit for its error.
	HasLimits   bool
	LimitMarker float64
}

// A Band is a filter and its columns. An absent column is -1.
type Band struct {
	library.Filter
	Value, Error, Extinction int
}

// ParseUnit reads "mag" for AB magnitudes, a unit of flux density, or "zp25" for
// fluxes whose AB magnitude is 25 - 2.5 log10(f).
func ParseUnit(name string) (engine.Space, engine.FluxUnit, error) {
	if unit, ok := fluxunit.Parse(name); ok {
		return engine.Fluxes, unit, nil
	}
	if name == "" || strings.EqualFold(name, "mag") {
		return engine.Magnitudes, engine.CGS, nil
	}
	return 0, 0, fmt.Errorf("unknown unit %q: use mag, %s, or a zero point such as zp25", name, fluxunit.Names)
}

// A binder finds the bands of one catalogue.
type binder struct {
	ctx   context.Context
	file  *catalog.Reader
	lib   *library.Library
	notes []string
}

func (b *binder) bind(m Mapping) (bands []Band, err error) {
	if len(m.Bands)+len(m.FilterSets) == 0 {
		return b.skyServer()
	}
	for _, spec := range m.Bands {
		band, err := b.explicit(spec)
		if err != nil {
			return nil, err
		}
		bands = append(bands, band)
	}
	for _, set := range m.FilterSets {
		bands, err = b.appendSet(bands, set)
		if err != nil {
			return nil, err
		}
	}
	if len(bands) < 2 {
		return nil, errors.New("a fit needs at least two bands")
	}
	return bands, nil
}

func (b *binder) explicit(text string) (band Band, err error) {
	spec, err := bandspec.Parse(text)
	if err != nil {
		return Band{}, err
	}
	band.Value, err = b.file.Find(spec.Value)
	if err != nil {
		return Band{}, err
	}
	band.Error, err = b.findOr(spec.Error, b.errorColumn(spec.Value))
	if err != nil {
		return Band{}, err
	}
	band.Extinction, err = b.findOr(spec.Extinction, -1)
	if err != nil {
		return Band{}, err
	}
	band.Filter, err = b.loadFilter(spec.Filter)
	return band, err
}

// findOr returns the column of a name, or the usual one if no name is given.
func (b *binder) findOr(name string, usual int) (int, error) {
	if name == "" {
		return usual, nil
	}
	return b.file.Find(name)
}

// loadFilter takes a file if there is one of that name. Only commands that a
// user runs come here, never SQL.
func (b *binder) loadFilter(name string) (library.Filter, error) {
	ref := library.ParseRef(name)
	_, errNumber := strconv.Atoi(name)
	if info, err := os.Stat(name); err != nil || info.IsDir() || errNumber == nil {
		return b.lib.Filter(b.ctx, ref)
	}
	data, err := os.ReadFile(name)
	if err != nil {
		return library.Filter{}, err
	}
	file, err := curvefile.Parse(data)
	if err != nil {
		return library.Filter{}, fmt.Errorf("%s: %w", name, err)
	}
	filter, err := file.Filter(name)
	return library.Filter{Entry: library.Entry{Kind: library.KindFilter, Name: name}, Filter: filter}, err
}

// firstColumn returns the first of the patterns that names a column when text replaces its *.
func (b *binder) firstColumn(text string, patterns ...string) int {
	for _, pattern := range patterns {
		if i := b.file.Index(strings.Replace(pattern, "*", text, 1)); i >= 0 {
			return i
		}
	}
	return -1
}

func (b *binder) errorColumn(value string) int {
	for _, name := range bandspec.ErrorColumns(value) {
		if i := b.file.Index(name); i >= 0 {
			return i
		}
	}
	return -1
}

// appendSet binds the filters of a set whose columns are not yet bound.
func (b *binder) appendSet(bands []Band, set string) ([]Band, error) {
	members, err := b.members(set)
	if err != nil {
		return nil, err
	}
	var absent []string
	for _, m := range members {
		value := b.firstColumn(m.short, "dered_*", "modelMag_*", "mag_*", "*_mag", "*mag", "flux_*", "*_flux", "f_*", "*")
		if value < 0 {
			absent = append(absent, m.short)
		} else if !slices.ContainsFunc(bands, func(band Band) bool { return band.Value == value }) {
			filter, err := b.loadFilter(m.name)
			if err != nil {
				return nil, err
			}
			bands = append(bands, Band{filter, value, b.errorColumn(b.file.Columns()[value].Name), -1})
		}
	}
	if len(absent) == len(members) {
		return nil, fmt.Errorf("%s has no column for any filter of %s (%s); it has %s", b.file.Name(), set, strings.Join(absent, ", "), b.file.ColumnList())
	}
	if len(absent) > 0 {
		b.notes = append(b.notes, fmt.Sprintf("no column was found for these filters of %s: %s", set, strings.Join(absent, ", ")))
	}
	return bands, nil
}

type member struct{ short, name string }

func (b *binder) members(set string) (members []member, err error) {
	if files, err := os.ReadDir(set); err == nil {
		for _, file := range files {
			if name := file.Name(); !file.IsDir() && !strings.HasPrefix(name, ".") {
				members = append(members, member{strings.TrimSuffix(name, filepath.Ext(name)), filepath.Join(set, name)})
			}
		}
		return members, nil
	}
	filters, err := b.lib.Filters()
	for _, e := range filters {
		if family, short, _ := strings.Cut(e.Name, "/"); strings.EqualFold(family, set) {
			members = append(members, member{short, e.Name})
		}
	}
	if err == nil && len(members) == 0 {
		err = fmt.Errorf("%q is neither a directory nor a family of filters (see `photozsql library list filters`)", set)
	}
	return members, err
}

var sdssBands = []string{"u", "g", "r", "i", "z"}

// skyServer takes the best kind of magnitude that is there in all five bands,
// and corrects it for extinction if it can.
func (b *binder) skyServer() ([]Band, error) {
	for _, kind := range []string{"dered_", "modelMag_", "", "cModelMag_", "petroMag_", "psfMag_", "fiberMag_"} {
		if slices.ContainsFunc(sdssBands, func(name string) bool { return b.file.Index(kind+name) < 0 }) {
			continue
		}
		if kind == "" && b.errorColumn("u") != b.file.Index("err_u") {
			break // not SkyServer's spelling, so perhaps another survey's ugriz
		}
		return b.sdss(kind)
	}
	return nil, setting.Errorf("%s does not have SkyServer's magnitudes: say which columns to use with %v or %v; it has %s",
		b.file.Name(), setting.FilterSet.To("SDSS|LSST|DIR"), setting.Band.To("FILTER=COLUMN,ERROR_COLUMN"), b.file.ColumnList())
}

func (b *binder) sdss(kind string) ([]Band, error) {
	var bands []Band
	for _, name := range sdssBands {
		filter, err := b.lib.Filter(b.ctx, library.ParseRef("SDSS/"+name))
		if err != nil {
			return nil, err
		}
		band := Band{filter, b.file.Index(kind + name), b.errorColumn(kind + name), -1}
		if kind == "" {
			band.Error = b.firstColumn(name, "err_*", "modelMagErr_*") // zErr is the redshift's
		}
		if kind != "dered_" {
			band.Extinction = b.file.Index("extinction_" + name)
		}
		bands = append(bands, band)
	}
	return bands, nil
}
