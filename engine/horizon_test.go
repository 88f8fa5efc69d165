package engine_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func TestHorizonEndsTheGridOfGalaxiesThatCannotBeSeenPastIt(t *testing.T) {
	lib := builtinLibrary(t)
	upTo := func(last, horizon float64) *engine.Config {
		models := engine.Models{Templates: lib.bpz, FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.1, To: last, Step: 0.1}, Horizon: horizon, LuminositySteps: 1}
		cfg := must(must(engine.NewConfig().WithModels(models)).WithPrior(engine.HDFPrior{Reference: lib.f814w}))
		return must(cfg.WithRefinements(engine.Refinements{IGM: engine.Inoue2014, TemplateError: someTemplateError()}))
	}
	optical := observe(lib.bpz[60], 2, lib.sdss, 1)
	infrared := observe(lib.bpz[60], 7, lib.wide[7:], 1)
	near := slices.Concat(posteriorOf(t, upTo(6, 0), optical), make([]float64, 40))
	far := posteriorOf(t, upTo(10, 0), infrared)
	if slices.Max(far[60:]) == 0 {
		t.Fatal("the galaxy needs some probability past the horizon")
	}
	fitter := engine.NewFitter(upTo(10, 6), sharedCache)
	for range 2 {
		expectSame(t, "infrared", must(fitter.Posterior(t.Context(), infrared)), far)
		expectSame(t, "optical", must(fitter.Posterior(t.Context(), optical)), near)
	}
	got := must(fitter.Summary(t.Context(), optical))
	want := must(engine.NewFitter(upTo(6, 0), sharedCache).Summary(t.Context(), optical))
	if got.High95 != want.High95 || got.AtEdge != want.AtEdge || got.Best != want.Best {
		t.Errorf("the summary is %+v, not %+v", got, want)
	}
	for _, horizon := range []float64{-1, 0.05, math.NaN()} {
		models, _ := upTo(10, 0).Models()
		models.Horizon = horizon
		if _, err := engine.NewConfig().WithModels(models); err == nil {
			t.Errorf("a horizon of %g is accepted", horizon)
		}
	}
}

func TestPresetIsExactOnBothSidesOfItsHorizon(t *testing.T) {
	lib := builtinLibrary(t)
	c := newComparison(t, must(must(preset.Load(t.Context(), librarytest.Builtin(t))).Apply(engine.NewConfig())))
	r := rand.New(rand.NewPCG(12, 7))
	for range 8 * *thoroughness {
		o := hardCase(r, lib)
		c.bestFit(o)
		c.posterior(o)
	}
	c.report("to z = 12")
}
