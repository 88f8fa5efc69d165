package engine

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/search"
)

// A Fitter fits observations, one at a time, under one Config. It is not safe
// for concurrent use: give each goroutine its own, or use a Pool. Once it has
// seen the filters, a successful fit allocates nothing.
//
// The context of a fit matters only while synthetic photometry is computed.
type Fitter struct {
	whole *Config // as given
	cache *Cache

	reach         // see chooseReach
	spares        []reach
	removals      int64     // the cache's count when bound was last pruned
	poorFitLimits []float64 // by number of bands

	// The current observation.
	filters    []*Filter
	bands      []*boundFilter // of filters
	used       []int          // the bands in problem
	covariance covarianceScratch
	smooth     smoothScratch
	problem    search.Problem
	weighting  search.Weighting
	warnings   []Warning
	pilot      float64     // see prepare
	coherence  float64     // see Config.coherence
	inFlux     Observation // see inFluxIfNeeded

	searcher    search.Method
	oneRedshift *search.Reference
	posterior   []float64
	raw         []Measurement // see rawMeasurements
	weighed     Fit           // the best, if the last fit gave a posterior
}

// NewFitter returns a Fitter that takes its synthetic photometry from cache.
func NewFitter(cfg *Config, cache *Cache) *Fitter {
	return &Fitter{whole: cfg, cache: cache, reach: newReach(cfg, index.Plain), searcher: search.NewIndexed()}
}

// A Fit is the model of least chi2.
type Fit struct {
	Redshift float64
	Chi2     float64
	// Template is the index in Models.Templates.
	Template int
	// Luminosity is the factor by which the template, times the flux multiplier,
	// fits best.
	Luminosity float64
	// Bands is the number of bands used.
	Bands int
	// PoorFit says that the right model would reach this chi2 less than once in
	// a thousand times, with Bands-1 degrees of freedom. See also Refinements.PoorFitChi2.
	PoorFit bool
	// AtEdge says that Redshift is the first or last of the grid.
	AtEdge bool
}

// MaxLikelihood returns the model of least chi2. It ignores the prior.
func (f *Fitter) MaxLikelihood(ctx context.Context, o *Observation) (Fit, error) {
	if err := f.start(ctx, o); err != nil {
		return Fit{}, err
	}
	return f.describeMatch(f.searcher.Best())
}

// Posterior returns the probability of each point of Config.Redshifts. They sum
// to 1. The slice is valid until the next fit.
func (f *Fitter) Posterior(ctx context.Context, o *Observation) ([]float64, error) {
	if _, err := f.findPosterior(ctx, o); err != nil {
		return nil, err
	}
	return f.posterior, nil
}

// Warnings lists the doubts about the last fit, whether or not it failed. The
// slice is valid until the next fit.
func (f *Fitter) Warnings() []Warning { return f.warnings }

// start readies the search. With a template error, a first fit finds the redshift
// at which to take it.
func (f *Fitter) start(ctx context.Context, o *Observation) error {
	if models := f.config.models; models != nil && len(models.redshifts) == 1 {
		return f.startAt(ctx, o, models.redshifts[0])
	}
	if err := f.startAt(ctx, o, math.NaN()); err != nil || f.config.refinements.TemplateError.Len() == 0 {
		return err
	}
	first, err := f.describeMatch(f.searcher.Best())
	if err != nil {
		return err
	}
	return f.startAt(ctx, o, first.Redshift)
}

func (f *Fitter) startAt(ctx context.Context, o *Observation, pilot float64) error {
	if err := f.prepareBands(o, pilot); err != nil {
		return err
	}
	if !f.factorSmoothError(o) {
		if err := f.whiten(o); err != nil {
			return err
		}
	}
	if err := f.loadColumns(ctx, f.space()); err != nil {
		return err
	}
	f.searcher.Reset(&f.problem)
	return nil
}

func (f *Fitter) findPosterior(ctx context.Context, o *Observation) (Fit, error) {
	if err := f.start(ctx, o); err != nil {
		return Fit{}, err
	}
	if !f.hasPositiveFlux() {
		return Fit{}, fail(CodeBadErrors, "no positive flux lies within the errors of the mean flux")
	}
	if err := f.loadPrior(ctx); err != nil {
		return Fit{}, err
	}
	if f.posterior == nil {
		f.posterior = make([]float64, len(f.whole.models.redshifts))
	}
	f.weighting.Widening = f.config.refinements.wideningFor(len(f.used))
	best, ok := f.searcher.Posterior(&f.weighting, f.posterior[:len(f.config.models.redshifts)])
	fit, err := f.describeMatch(best)
	if err == nil && !ok {
		return Fit{}, fail(CodeExcluded, "the prior excludes every model")
	}
	if err == nil && f.config.reweighting != nil {
		f.config.reweighting.Reweight(f.rawMeasurements(o), f.posterior)
	}
	f.weighed = fit
	return fit, err
}

// hasPositiveFlux is the original's test of the plain mean flux, which one noisy band can
// fail. A refined fit goes on if its best model is positive.
func (f *Fitter) hasPositiveFlux() bool {
	if positive := f.problem.HasPositiveFlux(); positive || !f.config.followsBestFit() {
		return positive
	}
	best := f.searcher.Best()
	return best.Slot >= 0 && f.problem.Luminosity(best) > 0
}

func (f *Fitter) describeMatch(m search.Match) (Fit, error) {
	if m.Slot < 0 {
		return Fit{}, f.explainNoModel()
	}
	models := f.config.models
	template, z := f.problem.Layout.Model(m.Slot)
	fit := Fit{
		Redshift: models.redshifts[z], Chi2: m.Chi2, Template: template,
		Luminosity: f.problem.Luminosity(m) / models.FluxMultiplier,
		Bands:      len(f.used), PoorFit: m.Chi2 > f.poorFitLimit(len(f.used)), AtEdge: models.atEdge(z),
	}
	if fit.Luminosity < 0 {
		f.warn(WarnNegativeLuminosity, -1)
	}
	return fit, nil
}

func (s *modelSet) atEdge(z int) bool { return z == 0 || z == len(s.redshifts)-1 }

func (f *Fitter) poorFitLimit(bands int) float64 {
	for len(f.poorFitLimits) <= bands {
		f.poorFitLimits = append(f.poorFitLimits, 0)
	}
	if f.poorFitLimits[bands] == 0 {
		freedom := float64(bands - 1)
		f.poorFitLimits[bands] = max(distuv.ChiSquared{K: freedom}.Quantile(0.999), f.config.refinements.PoorFitChi2*freedom)
	}
	return f.poorFitLimits[bands]
}

// explainNoModel blames a filter that nothing covers, or else one that some
// model does not.
func (f *Fitter) explainNoModel() error {
	var gap *Warning
	for i := range f.warnings {
		w := &f.warnings[i]
		if w.Kind == WarnNotCovered && w.Band >= 0 && (gap == nil || f.bands[w.Band].columns[f.space()].Value.column.Empty) {
			gap = w
		}
	}
	switch {
	case gap != nil:
		return fail(CodeNoModel, "no model covers all the filters: %s", describeGap(gap.Filter, gap.Template))
	case f.problem.InFlux:
		return fail(CodeNoModel, "no model has flux in any of the filters")
	}
	return fail(CodeNoModel, "no model has flux in all the filters, which a fit in magnitude space needs")
}

func (f *Fitter) space() Space {
	if f.problem.InFlux {
		return Fluxes
	}
	return Magnitudes
}
