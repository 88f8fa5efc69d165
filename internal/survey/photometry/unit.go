package photometry

import (
	"cmp"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/fluxunit"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/setting"
)

// A Unit is what a column of brightnesses is in. The zero value is AB magnitudes.
type Unit struct {
	Space engine.Space
	Flux  engine.FluxUnit
	Name  string // of a flux, as it was given
	Vega  bool
	// Offset is added to a magnitude to reach AB. NaN is the filter's own, not yet looked up.
	Offset float64
}

func (u Unit) String() string {
	switch {
	case u.Space == engine.Fluxes:
		return u.Name
	case u.Vega:
		return fmt.Sprintf("Vega mag %+.3f", u.Offset)
	}
	return "AB mag"
}

var filtersVega = Unit{Vega: true, Offset: math.NaN()}

// ParseUnit reads "mag" or "AB"; "vega", or "vega+0.9" with the offset to AB; a unit of
// flux density; or "zp25" for fluxes whose AB magnitude is 25 - 2.5 log10(f).
func ParseUnit(name string) (Unit, error) {
	if unit, ok := fluxunit.ParseDeclared(name); ok {
		return Unit{Space: engine.Fluxes, Flux: unit, Name: name}, nil
	}
	lower := strings.ToLower(strings.TrimSpace(name))
	if lower == "" || lower == "mag" || lower == "ab" {
		return Unit{}, nil
	}
	if lower == "vega" {
		return filtersVega, nil
	}
	const largestOffset = 20
	number, isVega := strings.CutPrefix(lower, "vega")
	offset, err := strconv.ParseFloat(number, 64)
	if isVega && err == nil && math.Abs(offset) < largestOffset {
		return Unit{Vega: true, Offset: offset}, nil
	}
	return Unit{}, fmt.Errorf("unknown unit %q: use mag, vega, %s, or a zero point such as zp25", name, fluxunit.Names)
}

var (
	magnitudeUnit = regexp.MustCompile(`(?i)^((ab|vega)[ _]?)?(mags?|magnitudes?)?[ _]?(\(?(ab|vega)\)?)?$`)
	saysVega      = regexp.MustCompile(`(?i)(\b|_)vega(mag)?(\b|_)`)
	saysAB        = regexp.MustCompile(`(\b|_)(AB|ABmag|(?i:abmag))(\b|_)|_ab\b`)
	noUnit        = regexp.MustCompile(`^(-*|1|(?i:none|null|unitless|dimensionless))$`)
)

// declaredUnit reads a column's header. Of magnitudes it may not say the system.
func declaredUnit(c catalog.Column) (unit Unit, known, systemKnown bool) {
	if flux, ok := fluxunit.ParseDeclared(c.Unit); ok {
		return Unit{Space: engine.Fluxes, Flux: flux, Name: c.Unit}, true, true
	}
	if !magnitudeUnit.MatchString(c.Unit) {
		return Unit{}, false, false
	}
	words := strings.ToUpper(c.Unit) + " " + c.Name + " " + c.Description
	vega := saysVega.MatchString(words)
	if vega == saysAB.MatchString(words) {
		return Unit{}, c.Unit != "", false
	}
	if vega {
		unit = filtersVega
	}
	return unit, c.Unit != "", true
}

// isNamedBy reports whether a user's word is the band's column, filter, family, survey or short name.
func (r *Reading) isNamedBy(word string) bool {
	base := filepath.Base(r.Filter)
	names := []string{r.Value, r.Filter, familyOf(r.Filter), r.Survey, base, strings.TrimSuffix(base, filepath.Ext(base))}
	return word != "" && slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, word) })
}

// bandUnits gives the user's unit for each band, or "". A later one overrides an earlier.
func (b *binder) bandUnits() ([]string, error) {
	units := make([]string, len(b.bands))
	for _, text := range b.BandUnits {
		words, unit, _ := strings.Cut(text, "=")
		for word := range strings.SplitSeq(words, ",") {
			found := false
			for i := range b.bands {
				if b.bands[i].isNamedBy(strings.TrimSpace(word)) {
					units[i] = cmp.Or(unit, "mag")
					found = true
				}
			}
			if !found {
				return nil, fmt.Errorf("a unit is given for %q, which is none of the bands: their columns are %s", word, strings.Join(match{readings: b.bands}.values(), ", "))
			}
		}
	}
	return units, nil
}

func (b *binder) settleUnits() error {
	units, err := b.bandUnits()
	if err != nil {
		return err
	}
	common, err := ParseUnit(b.Unit)
	if err != nil {
		return err
	}
	// A cross-match may hold magnitudes by a survey's own names beside the fluxes that the common unit is for.
	exempt := func(r Reading) bool {
		return r.usualUnit != "" && (r.usualUnit == "mag") != (common.Space == engine.Magnitudes)
	}
	allExempt := !slices.ContainsFunc(b.bands, func(r Reading) bool { return !exempt(r) })
	var takenAsAB []string
	for i := range b.bands {
		r := &b.bands[i]
		if units[i] == "" && (allExempt || !exempt(*r)) {
			units[i] = b.Unit
		}
		if err := b.settleUnit(r, units[i]); err != nil {
			return err
		}
		if err := b.settleOffset(r); err != nil {
			return err
		}
		if err := b.settleErrorUnit(r); err != nil {
			return err
		}
		if r.Unit == (Unit{}) && !r.UnitStated && UsuallyVega(standard(b.lib, r.Filter).Name) {
			takenAsAB = append(takenAsAB, r.Value)
		}
	}
	if list := strings.Join(takenAsAB, ","); list != "" {
		b.note("%s are taken as AB, though that survey publishes Vega magnitudes: say which with %v or %v", list, setting.Unit.To(list+"=vega"), setting.Unit.To(list+"=mag"))
	}
	return nil
}

// UsuallyVega reports whether magnitudes in a filter are often Vega's.
func UsuallyVega(filter string) bool {
	return slices.Contains([]string{"2MASS", "UKIDSS", "VISTA", "WISE", "IRAC"}, familyOf(filter))
}

// settleUnit takes the user's word, or else the file's, or else the survey's.
func (b *binder) settleUnit(r *Reading, given string) (err error) {
	c := b.file.Columns()[b.file.Index(r.Value)]
	declared, known, systemKnown := declaredUnit(c)
	name := strings.ToLower(c.Name)
	surveyKnows := r.usualUnit != "" && r.usualUnit != "flux"
	switch {
	case given != "":
		r.Unit, err = ParseUnit(given)
		r.UnitStated = true
		r.UnitGiven = true
		if known && (declared.Space != r.Unit.Space || declared.Flux != r.Unit.Flux) {
			b.note("column %q is read in %s, though the file declares %s", c.Name, given, c.Unit)
		}
		return err
	case declared.Space == engine.Fluxes, systemKnown && (known || r.usualUnit == "mag" || strings.Contains(name, "mag")):
		r.Unit = declared
		r.UnitStated = true
	case !known && !surveyKnows && !noUnit.MatchString(c.Unit):
		return setting.Errorf("%s declares column %q in %s, which is not a magnitude or a flux per frequency: give %v", b.file.Name(), c.Name, c.Unit, unitExamples)
	case !known && !surveyKnows && (r.usualUnit == "flux" || r.namesFlux()):
		return setting.Errorf("column %q seems to hold fluxes: give %v", c.Name, unitExamples)
	case !known && surveyKnows && r.usualUnit != "mag":
		r.Unit, err = ParseUnit(r.usualUnit)
	case r.usualVega:
		r.Unit = filtersVega
	}
	return err
}

func (r *Reading) namesFlux() bool {
	name := strings.ToLower(r.Value)
	return r.InverseVariance || strings.Contains(name, "flux") || strings.HasPrefix(name, "f_")
}

var unitExamples = setting.Unit.To("uJy|nJy|mJy|nanomaggy|zp25")

// standard describes a filter that the library lists, without loading it.
func standard(lib *library.Library, filter string) library.Entry {
	if id, err := strconv.Atoi(filter); err == nil {
		entries, _ := lib.Filters() // a damaged library is reported when the curve is loaded
		if i := slices.IndexFunc(entries, func(e library.Entry) bool { return e.ID == id }); i >= 0 {
			return entries[i]
		}
	}
	entry, _ := library.StandardFilter(filter)
	return entry
}

func (b *binder) settleOffset(r *Reading) error {
	if !math.IsNaN(r.Unit.Offset) {
		return nil
	}
	entry := standard(b.lib, r.Filter)
	if entry.VegaFrom == "" {
		return setting.Errorf("column %q holds Vega magnitudes, and the offset of filter %s is not known: give AB - Vega, as in %v",
			r.Value, r.Filter, setting.Unit.To(r.Value+"=vega+0.91"))
	}
	r.Unit.Offset = entry.VegaOffset
	return nil
}

// settleErrorUnit converts errors that the file declares in another unit than their values.
func (b *binder) settleErrorUnit(r *Reading) error {
	if r.Error == "" || r.InverseVariance {
		return nil
	}
	c := b.file.Columns()[b.file.Index(r.Error)]
	value, valueKnown, _ := declaredUnit(b.file.Columns()[b.file.Index(r.Value)])
	sigma, sigmaKnown, _ := declaredUnit(c)
	switch {
	case c.Unit == "mmag" && r.Unit.Space == engine.Magnitudes:
		r.ErrorFactor = 1e-3
	case !valueKnown || !sigmaKnown:
	case value.Space != sigma.Space:
		return setting.Errorf("column %q is in %s, so it cannot hold the errors of %q: name those with %v", c.Name, c.Unit, r.Value, setting.Band.To(r.Filter+"="+r.Value+",COLUMN"))
	case value.Flux != sigma.Flux:
		r.ErrorFactor = float64(sigma.Flux/value.Flux) * cmp.Or(r.ErrorFactor, 1)
	}
	return nil
}
