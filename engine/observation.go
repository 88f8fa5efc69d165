package engine

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/physics"
)

// A Space is a way to express brightness.
type Space int

// The two spaces.
const (
	Magnitudes Space = iota
	Fluxes
)

// An Observation is the photometry of one galaxy. A Fitter neither changes nor
// keeps its slices.
type Observation struct {
	// Filters and Values have one element for each band. A band is missing if
	// its value or error is NaN, infinite or declared by Config.WithMissingValue.
	Filters []*Filter
	Values  []float64
	// Errors holds N standard deviations, or the N x N covariance matrix.
	Errors []float64
	// Input is what Values and Errors are. Fit is where chi2 is computed.
	Input, Fit Space
	// Extinction is the value of the dust map, E(B-V), towards the galaxy.
	Extinction float64
	// Softening is added to the errors in quadrature. It is in magnitudes, and
	// in flux space becomes the same share of each flux.
	Softening float64
}

func (o *Observation) check() error {
	n := len(o.Values)
	switch {
	case len(o.Filters) != n:
		return fail(CodeNotConfigured, "there are %d values but %d filters", n, len(o.Filters))
	case len(o.Errors) != n && len(o.Errors) != n*n:
		return fail(CodeNotConfigured, "there are %d values but %d errors; give %d, or %d for a covariance matrix", n, len(o.Errors), n, n*n)
	case o.Input != Magnitudes && o.Input != Fluxes, o.Fit != Magnitudes && o.Fit != Fluxes:
		return fail(CodeBadArgument, "the space is neither magnitudes nor fluxes")
	case !finite(o.Extinction):
		return fail(CodeBadArgument, "the extinction map value is not a finite number")
	case !finite(o.Softening) || o.Softening < 0:
		return fail(CodeBadArgument, "the error softening is negative or not a finite number")
	}
	return nil
}

func (o *Observation) hasCovariance() bool { return len(o.Errors) != len(o.Values) }

// spread is a band's standard deviation as given, or with a covariance matrix its variance.
func (o *Observation) spread(band int) float64 {
	if o.hasCovariance() {
		return o.Errors[band*(len(o.Values)+1)]
	}
	return o.Errors[band]
}

// The AB magnitudes within which a galaxy's brightest band is expected.
const plausibleFrom, plausibleTo = 0, 35

var brightestPlausible, faintestPlausible = ABFlux(plausibleFrom), ABFlux(plausibleTo)

// Numbers in the space of the fit must lie within these, so that their squares
// and products neither overflow nor vanish.
const tiniest, hugest = 1e-100, 1e50

// prepare turns an observation into f.problem, all but its columns. The template
// error is that at the pilot redshift, which may be NaN.
func (f *Fitter) prepare(o *Observation, pilot float64) error {
	if err := f.prepareBands(o, pilot); err != nil {
		return err
	}
	return f.whiten(o)
}

// prepareBands leaves out what the bands' errors have in common. The order is:
// drop missing bands, correct, convert to the fit's space, soften, scale errors.
func (f *Fitter) prepareBands(o *Observation, pilot float64) (err error) {
	f.warnings = f.warnings[:0]
	f.pilot = pilot
	f.weighed = Fit{}
	if err := f.bindFilters(o.Filters); err != nil {
		return err
	}
	if err := o.check(); err != nil {
		return err
	}
	o, err = f.inFluxIfNeeded(o)
	if err != nil {
		return err
	}
	f.coherence = f.config.coherence(o)
	if o.Extinction != 0 && f.config.extinction == nil {
		f.warn(WarnNoExtinctionLaw, -1)
	}
	p := &f.problem
	p.InFlux = o.Fit == Fluxes
	p.Values = p.Values[:0]
	p.Errors = p.Errors[:0]
	p.Whitener = nil
	p.Smooth = nil
	p.BreakTies = f.config.followsBestFit()
	f.used = f.used[:0]
	f.covariance.gains = f.covariance.gains[:0]
	for band := range o.Values {
		if err := f.addBand(o, band); err != nil {
			return err
		}
	}
	if len(f.used) < 2 {
		return fail(CodeTooFewBands, "fewer than two bands are usable")
	}
	f.checkBrightness()
	return nil
}

func (f *Fitter) addBand(o *Observation, band int) error {
	if f.config.refinements.isLimit(o.Values[band]) {
		return f.addLimit(o, band, f.config.refinements.LimitSigmas)
	}
	if f.config.isUndetected(o, band) {
		return f.addLimit(o, band, 1)
	}
	sigma, usable, err := f.inputError(o, band)
	if !usable {
		return err
	}
	b := f.bands[band]
	correction, err := f.correction(o, b)
	if err != nil {
		return err
	}
	value, slope, ok := b.convert(o.Values[band], correction, o.Input, o.Fit)
	if !ok {
		f.warn(WarnNonPositiveFlux, band)
		return nil
	}
	floor := o.Softening
	if f.config.refinements.TemplateError.Len() > 0 {
		extra := f.templateError(b)
		floor = math.Sqrt(floor*floor + b.leastError*b.leastError + extra*extra)
	} else if b.leastError > 0 {
		floor = math.Hypot(floor, b.leastError)
	}
	if o.Fit == Fluxes {
		floor *= physics.FluxPerMag * value
	}
	softened := math.Sqrt(sigma*slope*sigma*slope + floor*floor)
	scaled := softened * b.ErrorScale
	switch {
	case !(math.Abs(value) < hugest && scaled < hugest):
		return fail(CodeBadArgument, "%s is too large a number to fit; is it an undeclared missing value?", describeBand(band, b.Filter))
	case scaled < tiniest || scaled < resolution(value, o.Fit):
		return fail(CodeBadErrors, "%s has an error of zero, or as good as zero, even after softening", describeBand(band, b.Filter))
	}
	f.used = append(f.used, band)
	f.problem.Values = append(f.problem.Values, value)
	f.problem.Errors = append(f.problem.Errors, scaled)
	f.covariance.gains = append(f.covariance.gains, slope/softened)
	return nil
}

// correction is by how many magnitudes a band is too faint.
func (f *Fitter) correction(o *Observation, b *boundFilter) (float64, error) {
	if o.Extinction == 0 || f.config.extinction == nil {
		return b.ZeroPoint, nil
	}
	factor, err := b.extinctionFactor(f.config.extinction)
	return b.ZeroPoint + o.Extinction*factor, err
}

// resolution is the least error that is safely above float64 rounding.
func resolution(value float64, space Space) float64 {
	const relative = 1e-13
	if space == Fluxes {
		return relative * math.Abs(value)
	}
	return relative
}

// inputError returns a band's standard deviation as given, unless it is missing.
func (f *Fitter) inputError(o *Observation, band int) (sigma float64, usable bool, err error) {
	value := o.Values[band]
	spread := o.spread(band)
	if f.config.isMissing(value) || f.config.isMissing(spread) {
		return 0, false, nil
	}
	switch {
	case spread < 0 && o.hasCovariance():
		return 0, false, fail(CodeBadErrors, "the covariance matrix is not positive definite: %s has a negative variance", describeBand(band, o.Filters[band]))
	case spread < 0:
		f.warn(WarnNegativeError, band)
		return 0, false, nil
	case isPlaceholder(value, o.Input):
		f.warn(WarnPlaceholder, band)
	}
	if o.hasCovariance() {
		return math.Sqrt(spread), true, nil
	}
	return spread, true, nil
}

func isPlaceholder(value float64, input Space) bool {
	if input == Magnitudes {
		return math.Abs(value) >= 90
	}
	return value <= -99 && slices.Contains([]float32{-99, -99.9, -99.99, -999, -999.9, -9999, -99999}, float32(value))
}

// convert brightens an input value by a correction in magnitudes and returns it
// as an AB magnitude or cgs flux, with the factor by which its error changes.
func (b *boundFilter) convert(value, correction float64, from, to Space) (converted, slope float64, ok bool) {
	if from == Fluxes {
		value = value * float64(b.FluxUnit)
		slope = float64(b.FluxUnit)
	} else {
		correction -= b.System.Offset
		if to == Magnitudes && b.System.Softening == 0 {
			return value - correction, 1, true
		}
		value, slope = b.System.flux(value)
	}
	if to == Magnitudes {
		return ABMagnitude(value) - correction, slope / (physics.FluxPerMag * value), value > 0
	}
	if correction != 0 {
		gain := math.Exp(physics.FluxPerMag * correction)
		value *= gain
		slope *= gain
	}
	return value, slope, true
}

func (f *Fitter) checkBrightness() {
	var plausible bool
	if f.problem.InFlux {
		brightest := slices.Max(f.problem.Values)
		plausible = brightest <= 0 || brightest <= brightestPlausible && brightest >= faintestPlausible
	} else {
		brightest := slices.Min(f.problem.Values)
		plausible = brightest >= plausibleFrom && brightest <= plausibleTo
	}
	if !plausible {
		f.warn(WarnImplausible, -1)
	}
}

func (f *Fitter) warn(kind WarningKind, band int) {
	w := Warning{Kind: kind, Band: band}
	if band >= 0 {
		w.Filter = f.filters[band]
	}
	f.warnings = append(f.warnings, w)
}
