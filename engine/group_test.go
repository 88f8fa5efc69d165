package engine_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
)

func withGroup(cfg *engine.Config, width float64, filters ...*engine.Filter) *engine.Config {
	for _, f := range filters {
		cfg = must(cfg.WithBand(engine.BandSettings{Filter: f, Group: "other", GroupWidth: width}))
	}
	return cfg
}

func TestGroupSumsOverItsOffset(t *testing.T) {
	const width, firstOfGroup = 0.2, 7
	lib := builtinLibrary(t)
	models := engine.Models{Templates: lib.bpz[:20], FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.1, To: 0.6, Step: 0.02}, LuminositySteps: 1}
	plain := must(engine.NewConfig().WithModels(models))
	o := observe(lib.bpz[8], 0.3, lib.wide, 0.1)
	floats.AddConst(0.25, o.Values[firstOfGroup:])
	want := make([]float64, len(plain.Redshifts()))
	for i, z := range plain.Redshifts() {
		for _, template := range models.Templates {
			model := observe(template, z, lib.wide, 0)
			for offset := -6 * width; offset < 6*width; offset += width / 10 {
				residuals := floats.SubTo(make([]float64, len(o.Values)), o.Values, model.Values)
				floats.AddConst(-offset, residuals[firstOfGroup:])
				floats.AddConst(-floats.Sum(residuals)/float64(len(residuals)), residuals)
				want[i] += math.Exp(-(floats.Dot(residuals, residuals)/(0.1*0.1) + offset*offset/(width*width)) / 2)
			}
		}
	}
	floats.Scale(1/floats.Sum(want), want)
	got := posteriorOf(t, withGroup(plain, width, lib.wide[firstOfGroup:]...), o)
	if distance := totalVariation(got, want); distance > 2e-5 || totalVariation(posteriorOf(t, plain, o), want) < 0.05 {
		t.Errorf("%g from the sum over offsets, or the offset does not matter", distance)
	}
}

func TestGroupForgivesAShiftInEitherSpace(t *testing.T) {
	const z = 0.31
	lib := builtinLibrary(t)
	plain := refined(lib, engine.Refinements{TemplateError: must(engine.NewCurve([]float64{1000, 30000}, []float64{0.01, 0.01}))})
	o := observe(lib.bpz[12], z, lib.wide, 0.01)
	floats.AddConst(-0.5, o.Values[7:])
	for _, o := range []*engine.Observation{o, changed(o, inFluxSpace)} {
		without := must(engine.NewFitter(plain, sharedCache).MaxLikelihood(t.Context(), o))
		with := must(engine.NewFitter(withGroup(plain, 0.3, lib.wide[7:]...), sharedCache).MaxLikelihood(t.Context(), o))
		if !without.PoorFit || with.PoorFit || with.Redshift != z {
			t.Errorf("without the group %+v; with it %+v", without, with)
		}
	}
}

func TestBadGroupsAreRefused(t *testing.T) {
	for _, s := range []engine.BandSettings{{GroupWidth: 0.1}, {Group: "a", GroupWidth: -1}, {Group: "a", GroupWidth: 3}, {Group: "a", GroupWidth: math.NaN()}} {
		s.Filter = topHat(4000, 5000)
		if _, err := engine.NewConfig().WithBand(s); err == nil {
			t.Errorf("%+v is accepted", s)
		}
	}
}
