package engine_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine"
)

// manyBandCase measures a hard case's bands again, until there are thirty.
func manyBandCase(r *rand.Rand, lib builtin) *engine.Observation {
	o := hardCase(r, lib)
	for len(o.Errors) != len(o.Values) {
		o = hardCase(r, lib)
	}
	for band := 0; len(o.Values) < 30; band++ {
		o.Filters = append(o.Filters, o.Filters[band])
		o.Values = append(o.Values, o.Values[band]+o.Errors[band]*r.NormFloat64())
		o.Errors = append(o.Errors, o.Errors[band])
	}
	if r.IntN(3) == 0 {
		correlate([]float64{-0.6, 0.3, 0.99}[r.IntN(3)])(o)
	}
	return o
}

// Few filters and many have a layout each, and a Fitter goes from one to the other.
func TestAFitDoesNotDependOnTheFiltersOfTheLast(t *testing.T) {
	lib := builtinLibrary(t)
	r := rand.New(rand.NewPCG(4, 11))
	cfg := must(must(everyWeighting(lib)["flat"].WithRefinements(everyRefinement())).WithPrior(randomPopulations(r, lib)))
	used := engine.NewFitter(cfg, sharedCache)
	for range 10 {
		for _, o := range []*engine.Observation{hardCase(r, lib), manyBandCase(r, lib)} {
			got, err := used.Posterior(t.Context(), o)
			want, wantErr := engine.NewFitter(cfg, sharedCache).Posterior(t.Context(), o)
			if !slices.Equal(got, want) || codeOf(err) != codeOf(wantErr) {
				t.Errorf("with %d bands, the posterior differs from that of a new Fitter", len(o.Values))
			}
		}
	}
}

func TestSearchIsExactWithManyCorrelatedBands(t *testing.T) {
	lib := builtinLibrary(t)
	weightings := everyWeighting(lib)
	r := rand.New(rand.NewPCG(3, 11))
	onlySmooth := engine.Refinements{Smooth: everyRefinement().Smooth}
	absorbed := func(smooth engine.SmoothError) *engine.Config {
		return must(weightings["flat"].WithRefinements(engine.Refinements{IGM: engine.Inoue2014, Smooth: smooth}))
	}
	for name, cfg := range map[string]*engine.Config{
		"every refinement":    must(must(weightings["flat"].WithRefinements(everyRefinement())).WithPrior(randomPopulations(r, lib))),
		"flat":                must(weightings["flat"].WithRefinements(onlySmooth)),
		"short":               absorbed(engine.SmoothError{Magnitudes: 0.3, Length: 0.07}),
		"too short to factor": absorbed(engine.SmoothError{Magnitudes: 0.3, Length: 0.001}),
		"long and small":      absorbed(engine.SmoothError{Magnitudes: 0.002, Length: 50}),
		"HDF":                 must(weightings["HDF"].WithRefinements(onlySmooth)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(len(name)), 11))
			check := newComparison(t, cfg)
			for range hardCases() / 2 {
				o := manyBandCase(r, lib)
				check.bestFit(o)
				check.posterior(o)
			}
			check.report(name)
		})
	}
}
