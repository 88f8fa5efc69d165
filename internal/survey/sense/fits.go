package sense

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

const (
	trialRows = 48
	// tolerance, in magnitudes, is added to the errors, so that only gross faults fit badly.
	tolerance = 0.1
	// leastGain is by how much a remedy must lower the median chi2, besides halving it.
	leastGain = 4
	// farOff, in magnitudes, is more than a zero point or a template explains.
	farOff = 0.5
)

// A trial fits a few rows, as they are and with changes.
type trial struct {
	sample
	ctx    context.Context
	config *engine.Config
	fitter *engine.Fitter
	chosen []engine.Observation
	err    error
}

// An outcome is the fits of the chosen rows. One that failed has no bands.
type outcome []engine.Fit

func (fits outcome) chi2() float64 {
	var all []float64
	for _, fit := range fits {
		if fit.Bands > 0 {
			all = append(all, fit.Chi2)
		}
	}
	return photometry.Median(all)
}

func (fits outcome) beats(other outcome) bool {
	return fits.chi2() < other.chi2()/2 && fits.chi2() < other.chi2()-leastGain
}

// Fits tries a few rows. It warns if most fit badly or one band is far off, and
// refuses magnitudes whose system nobody stated, if they plainly have the other.
func Fits(ctx context.Context, table *photometry.Table, cfg *engine.Config, cache *engine.Cache) (warnings []error, err error) {
	if err := cache.Check(cfg); err != nil {
		return nil, err
	}
	t := trial{sample: newSample(table), ctx: ctx, config: cfg, fitter: engine.NewFitter(cfg, cache)}
	n := min(trialRows, len(t.observations))
	for i := range n {
		t.chosen = append(t.chosen, t.observations[i*len(t.observations)/n])
	}
	if warning := t.magnitudesAsFluxes(); warning != nil {
		warnings = append(warnings, warning)
	}
	fits := t.fit(tolerance, nil)
	if !(fits.chi2() > leastGain) {
		return warnings, t.err
	}
	cause, stop := t.wrongSystem(fits)
	if stop {
		return nil, cause
	}
	if cause == nil {
		cause = t.bandFarOff(fits)
	}
	if cause != nil {
		warnings = append(warnings, cause)
	}
	if warning := mostFitBadly(fits); warning != nil && cause == nil && t.needsAbsorption() {
		warnings = append(warnings, setting.Errorf("most of these galaxies are distant enough to need intergalactic absorption, which %v includes", setting.Recommended))
	} else if warning != nil {
		warnings = append(warnings, warning)
	}
	return warnings, t.err
}

// fit brightens or dims each band by a number of magnitudes. NaN leaves it out.
func (t *trial) fit(softening float64, shifts map[int]float64) outcome {
	fits := make(outcome, len(t.chosen))
	for i, o := range t.chosen {
		o.Values = slices.Clone(o.Values)
		o.Errors = slices.Clone(o.Errors)
		o.Softening = max(o.Softening, softening)
		for band, shift := range shifts {
			t.shift(&o, band, shift)
		}
		fit, err := t.fitter.MaxLikelihood(t.ctx, &o)
		var failure *engine.Failure
		if err == nil {
			fits[i] = fit
		} else if !errors.As(err, &failure) {
			t.err = err
		}
	}
	return fits
}

func (t *trial) shift(o *engine.Observation, band int, magnitudes float64) {
	switch {
	case o.Values[band] == t.LimitMarker() && !math.IsNaN(magnitudes):
	case o.Input == engine.Magnitudes:
		o.Values[band] += magnitudes
	default:
		gain := math.Exp(-physics.FluxPerMag * magnitudes)
		o.Values[band] *= gain
		o.Errors[band] *= gain
	}
}

// magnitudesAsFluxes does not rest on the tolerance: magnitudes make a flat spectrum, which some template nearly has.
func (t *trial) magnitudesAsFluxes() error {
	const leastToTell = 20
	suspects := t.magnitudeLike()
	if len(suspects) == 0 || len(t.rows) < leastToTell && len(suspects) < len(t.Bands) {
		return nil
	}
	poor, fitted := t.fit(0, nil).poor()
	if 2*poor <= fitted && len(t.rows) < leastToTell {
		return nil
	}
	list := strings.Join(suspects, ",")
	return setting.Errorf("%d of %d rows tried fit badly, and %s are read as fluxes but look like magnitudes: if they are, give %v or %v",
		poor, fitted, list, setting.Unit.To(list+"=mag"), setting.Unit.To(list+"=vega"))
}

func (fits outcome) poor() (poor, fitted int) {
	for _, fit := range fits {
		if fit.Bands > 0 {
			fitted++
		}
		if fit.PoorFit {
			poor++
		}
	}
	return poor, fitted
}

func mostFitBadly(fits outcome) error {
	poor, fitted := fits.poor()
	if 2*poor <= fitted {
		return nil
	}
	return setting.Errorf("%d of %d rows tried fit badly, even allowing %g mag in each band. Likely causes: magnitudes read as fluxes or the reverse, "+
		"or Vega as AB (%v); the wrong filters (%v); a grid that ends too early; or stars and quasars", poor, fitted, tolerance, setting.Unit, setting.Survey)
}

// needsAbsorption reports whether most rows fit once the templates are dimmed by intergalactic hydrogen.
func (t *trial) needsAbsorption() bool {
	r := t.config.Refinements()
	if r.IGM == engine.Inoue2014 {
		return false
	}
	r.IGM = engine.Inoue2014
	cfg, err := t.config.WithRefinements(r)
	if err != nil {
		return false
	}
	absorbed := *t
	absorbed.fitter = engine.NewFitter(cfg, engine.NewCache(0))
	return mostFitBadly(absorbed.fit(tolerance, nil)) == nil && absorbed.err == nil
}

// wrongSystem tries each family of infrared magnitudes, and then all together, in the other of AB and Vega.
func (t *trial) wrongSystem(fits outcome) (cause error, stop bool) {
	const leastOffset = 0.45
	groups := map[string][]int{}
	var families []string
	var all []int
	for i, band := range t.Bands {
		if band.Reading.Unit.Space != engine.Magnitudes || vegaOffset(band) < leastOffset || band.Filter.Filter.Pivot() < 1e4 && !photometry.UsuallyVega(band.Name) {
			continue
		}
		family, _, _ := strings.Cut(band.Name, "/")
		if groups[family] == nil {
			families = append(families, family)
		}
		groups[family] = append(groups[family], i)
		all = append(all, i)
	}
	var candidates [][]int
	for _, family := range families {
		candidates = append(candidates, groups[family])
	}
	if len(families) > 1 {
		candidates = append(candidates, all)
	}
	var best []int
	bestFits := fits
	for _, group := range candidates {
		shifts := map[int]float64{}
		for _, i := range group {
			shifts[i] = vegaOffset(t.Bands[i])
			if unit := t.Bands[i].Reading.Unit; unit.Vega {
				shifts[i] = -unit.Offset
			}
		}
		if other := t.fit(tolerance, shifts); other.beats(fits) && other.chi2() < bestFits.chi2() {
			best = group
			bestFits = other
		}
	}
	if best == nil {
		return nil, false
	}
	return t.describeSystem(best, fits, bestFits)
}

func (t *trial) describeSystem(group []int, fits, better outcome) (cause error, stop bool) {
	var columns []string
	for _, i := range group {
		columns = append(columns, t.Bands[i].Reading.Value)
	}
	list := strings.Join(columns, ",")
	first := t.Bands[group[0]]
	finding := "are read as AB, but fit far better as Vega magnitudes"
	remedy := setting.Unit.To(list + "=vega")
	insist := setting.Unit.To(list + "=mag")
	if first.Reading.Unit.Vega {
		finding = "are read as Vega, but fit far better as AB magnitudes"
		remedy, insist = insist, remedy
	}
	cause = setting.Errorf("%s %s (median chi2 %.1f, against %.1f): if they are, give %v", list, finding, better.chi2(), fits.chi2(), remedy)
	if first.Reading.UnitStated || !photometry.UsuallyVega(first.Name) {
		return cause, false
	}
	return setting.Errorf("%w, and if not, %v", cause, insist), true
}

// vegaOffset is AB - Vega. For a user's own curve it is that of Vega's continuum, which holds to 0.1 mag past 1 micron.
func vegaOffset(band photometry.Band) float64 {
	if band.VegaFrom != "" {
		return band.VegaOffset
	}
	x := math.Log10(band.Filter.Filter.Pivot() / 1e4)
	return 0.58 + 3.35*x + 1.05*x*x
}

// residuals lists, for the rows where it is well measured, by how much a band is fainter than the model.
func (t *trial) residuals(fits outcome, band int) (residuals []float64) {
	const largestError = 0.3
	cosmology := engine.Cosmology{H: 0.7, OmegaM: 0.3, OmegaLambda: 0.7} // plays no part in apparent magnitudes
	filter := t.Bands[band].Filter.Filter
	for i, fit := range fits {
		measured, sigma := t.Magnitude(&t.chosen[i], band)
		if fit.Bands < 3 || !(sigma < largestError) {
			continue
		}
		model, _, err := t.config.Magnitudes(fit, filter, cosmology)
		if err == nil && !math.IsNaN(model) {
			residuals = append(residuals, measured-t.config.Band(filter).ZeroPoint-model)
		}
	}
	return residuals
}

// bandFarOff fits without each of the worst bands in turn, since a bad band drags the model towards it.
func (t *trial) bandFarOff(fits outcome) error {
	const rowsToRank, mostTried = 12, 4
	offsets := make([]float64, len(t.Bands))
	var order []int
	for band := range t.Bands {
		offsets[band] = math.Abs(photometry.Median(t.residuals(fits[:min(rowsToRank, len(fits))], band)))
		if offsets[band] > tolerance {
			order = append(order, band)
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(offsets[b], offsets[a]) })
	var cause error
	least := math.Inf(1)
	for _, band := range order[:min(mostTried, len(order))] {
		without := t.fit(tolerance, map[int]float64{band: math.NaN()})
		if !without.beats(fits) || without.chi2() >= least {
			continue
		}
		residuals := t.residuals(without, band)
		offset := photometry.Median(residuals)
		agreeing := slices.DeleteFunc(slices.Clone(residuals), func(r float64) bool { return r/offset < 1.0/3 })
		if len(residuals) >= 3 && math.Abs(offset) > farOff && 5*len(agreeing) >= 4*len(residuals) {
			cause = t.describeOffset(t.Bands[band], offset)
			least = without.chi2()
		}
	}
	return cause
}

func (t *trial) describeOffset(band photometry.Band, offset float64) error {
	direction := "fainter"
	if offset < 0 {
		direction = "brighter"
	}
	r := band.Reading
	finding := fmt.Sprintf("in nearly all rows tried, %s is about %.1f mag %s than the other bands imply at %.0f Å", r.Value, math.Abs(offset), direction, band.Filter.Filter.Pivot())
	return setting.Errorf("%s. Likely causes: another unit, or Vega (%v); the wrong curve, or one not in Angstrom (%v); another aperture",
		finding, setting.Unit.To(r.Value+"=UNIT"), setting.Band)
}
