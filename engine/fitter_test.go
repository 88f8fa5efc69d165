package engine_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
)

func TestExactPhotometryGivesItsModel(t *testing.T) {
	lib := builtinLibrary(t)
	models := engine.Models{Templates: lib.cosmos, FluxMultiplier: 1e-3, Redshifts: sdssGrid, LuminositySteps: 1}
	f := engine.NewFitter(must(engine.NewConfig().WithModels(models)), sharedCache)
	for template, z := range map[int]float64{0: 0.001, 300: 0.421, 640: 1.001} {
		flux, _ := lib.cosmos[template].Flux(lib.sdss[0], z)
		for _, space := range []engine.Space{engine.Magnitudes, engine.Fluxes} {
			o := observe(lib.cosmos[template], z, lib.sdss, 1e-3)
			o.Fit = space
			s := must(f.Summary(t.Context(), o))
			fit, edge := s.Best, template != 300
			if fit.Redshift != z || fit.Template != template || fit.Chi2 > 1e-12 || fit.Bands != 5 || fit.PoorFit || fit.AtEdge != edge ||
				s.AtEdge != edge || math.Abs(fit.Luminosity*1e-3*flux/engine.ABFlux(21)-1) > 1e-9 || len(f.Warnings()) > 0 {
				t.Errorf("template %d at %g: %+v, %v", template, z, s, f.Warnings())
			}
		}
	}
}

func TestOddColoursWithTinyErrorsHaveAPosterior(t *testing.T) {
	lib := builtinLibrary(t)
	cfg := must(configure(lib.bpz, sdssGrid).WithPrior(engine.HDFPrior{Reference: lib.f814w}))
	for _, sigma := range []float64{1e-3, 1e-6, 1e-10} {
		o := changed(observe(lib.bpz[9], 0.3, lib.sdss, sigma), shift(1, -1))
		s := must(engine.NewFitter(cfg, sharedCache).Summary(t.Context(), o))
		if sum := floats.Sum(posteriorOf(t, cfg, o)); math.Abs(sum-1) > 1e-12 || !s.Best.PoorFit || s.Peak != s.Best.Redshift {
			t.Errorf("errors of %g: sum %g, %+v", sigma, sum, s)
		}
	}
}

func TestDropoutsSurviveTheHDFPrior(t *testing.T) {
	lib := builtinLibrary(t)
	filters := append([]*engine.Filter{topHat(1400, 1800)}, lib.sdss...)
	cut := must(engine.NewTemplate("cut", must(engine.NewCurve([]float64{100, 912, 912, 2e4}, []float64{0, 0, 1, 0.1}))))
	templates := slices.Clone(lib.bpz)
	templates[70] = cut
	o := &engine.Observation{Filters: filters, Input: engine.Fluxes, Fit: engine.Fluxes}
	for _, f := range filters {
		flux, _ := cut.Flux(f, 4.001)
		o.Values, o.Errors = append(o.Values, flux*1e-19), append(o.Errors, 1e-32)
	}
	cfg := must(configure(templates, deepGrid).WithPrior(engine.HDFPrior{Reference: lib.f814w}))
	if s := must(engine.NewFitter(cfg, sharedCache).Summary(t.Context(), o)); o.Values[0] != 0 || s.Peak != 4.001 {
		t.Errorf("fluxes %g: %+v", o.Values, s)
	}
}

func TestFailuresNameTheirCause(t *testing.T) {
	lib := builtinLibrary(t)
	cfg, good := configure(lib.bpz, sdssGrid), observe(lib.bpz[3], 0.2, lib.sdss, 0.02)
	excluding := must(cfg.WithPrior(engine.AbsoluteMagnitudePrior{Reference: lib.f814w, Limit: 0, Cosmology: engine.Cosmology{H: 0.7, OmegaM: 1}}))
	dusty := must(cfg.WithExtinction(engine.Extinction{Reference: lib.bpz[0], RV: 3.1}))
	type o = engine.Observation
	radio := func(o *o) {
		o.Filters[4] = must(engine.NewFilter("radio", topHat(1e9, 2e9).Curve(), engine.PhotonCounting))
	}
	for cause, c := range map[string]struct {
		cfg    *engine.Config
		code   engine.Code
		change func(*o)
	}{
		"no templates":             {engine.NewConfig(), -9997, func(*o) {}},
		"5 values but 4 filters":   {cfg, -9997, func(o *o) { o.Filters = o.Filters[:4] }},
		"5 values but 3 errors":    {cfg, -9997, func(o *o) { o.Errors = o.Errors[:3] }},
		"band 2 has no filter":     {cfg, -9998, func(o *o) { o.Filters[1] = nil }},
		"correct for extinction":   {dusty, -9998, func(o *o) { radio(o); o.Extinction = 0.1 }},
		"softening":                {cfg, -9999, func(o *o) { o.Softening = math.NaN() }},
		"undeclared missing value": {cfg, -9999, func(o *o) { o.Values[0], o.Fit = -9999, engine.Fluxes }},
		"fewer than two":           {cfg, -4, func(o *o) { copy(o.Values, []float64{-99, -99, -99, math.NaN()}) }},
		"two bands":                {cfg, -4, func(o *o) { o.Filters, o.Values, o.Errors = nil, nil, nil }},
		"band 3 (filter " + lib.sdss[2].Name() + ") has an error of zero": {cfg, -3, func(o *o) {
			asFluxes(1)(o)
			o.Values[2], o.Errors[2], o.Softening, o.Fit = 0, 0, 0.02, engine.Fluxes
		}},
		"as good as zero":              {cfg, -3, func(o *o) { o.Errors[0] = 1e-20 }},
		"not symmetric":                {cfg, -3, func(o *o) { correlate(0.5)(o); o.Errors[1] *= 1.01 }},
		"not finite":                   {cfg, -3, func(o *o) { correlate(0.5)(o); o.Errors[1] = math.NaN() }},
		"not positive definite":        {cfg, -3, correlate(1)},
		"matrix is not positive":       {cfg, -3, func(o *o) { correlate(1.1)(o); o.Softening = 0.1 }},
		"negative variance":            {cfg, -3, func(o *o) { correlate(0)(o); o.Errors[0] = -1e-4 }},
		"no positive flux":             {cfg, -3, func(o *o) { asFluxes(1)(o); floats.Scale(-1, o.Values); o.Fit = engine.Fluxes }},
		"does not cover filter radio":  {cfg, -2, radio},
		"no model has flux in all the": {configure([]*engine.Template{darkTemplate()}, sdssGrid), -2, func(*o) {}},
		"prior excludes":               {excluding, -1, func(*o) {}},
	} {
		f := engine.NewFitter(c.cfg, sharedCache)
		if _, err := f.Summary(t.Context(), changed(good, c.change)); codeOf(err) != c.code || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %d: %v; want %d: %s", codeOf(err), err, c.code, cause)
		}
		if c.cfg == cfg && must(f.MaxLikelihood(t.Context(), good)).Template != 3 {
			t.Errorf("the failure %q spoils the next fit", cause)
		}
	}
}

// darkTemplate has no flux below 5000 A, and ends at 20,000.
func darkTemplate() *engine.Template {
	return must(engine.NewTemplate("dark", must(engine.NewCurve([]float64{100, 5000, 2e4}, []float64{0, 0, 1}))))
}

func TestWarnings(t *testing.T) {
	lib := builtinLibrary(t)
	f := engine.NewFitter(configure(append([]*engine.Template{darkTemplate()}, lib.bpz...), sdssGrid), sharedCache)
	type o = engine.Observation
	for text, c := range map[string]struct {
		kind   engine.WarningKind
		bands  int
		change func(*o)
	}{
		"band 1 (filter":                {engine.WarnPlaceholder, 5, func(o *o) { o.Values[0] = 99 }},
		"flux is not positive":          {engine.WarnNonPositiveFlux, 4, func(o *o) { asFluxes(1)(o); o.Values[0] *= -1 }},
		"error is negative":             {engine.WarnNegativeError, 4, func(o *o) { o.Errors[4] = -1 }},
		"check the flux unit":           {engine.WarnImplausible, 5, asFluxes(engine.Microjansky)},
		"template dark (100 to 20000 A": {engine.WarnNotCovered, 5, func(o *o) { o.Filters[4] = topHat(2e4, 2.3e4) }},
		"no extinction law":             {engine.WarnNoExtinctionLaw, 5, func(o *o) { o.Extinction = 0.1 }},
		"negative luminosity":           {engine.WarnNegativeLuminosity, 5, func(o *o) { asFluxes(1)(o); floats.Scale(-1, o.Values); o.Fit = engine.Fluxes }},
	} {
		fit := must(f.MaxLikelihood(t.Context(), changed(observe(lib.bpz[3], 0.2, lib.sdss, 0.02), c.change)))
		if w := f.Warnings(); len(w) != 1 || w[0].Kind != c.kind || !strings.Contains(w[0].String(), text) || fit.Bands != c.bands {
			t.Errorf("%d bands, warnings %v; want %d, %q", fit.Bands, w, c.bands, text)
		}
	}
}

func TestFitsDoNotAllocate(t *testing.T) {
	lib := builtinLibrary(t)
	plain := observe(lib.bpz[30], 0.5, lib.sdss, 0.05)
	rows := []*engine.Observation{plain, changed(plain, correlate(0.5), inFluxSpace), observe(lib.bpz[3], 0.2, lib.wide[2:], 0.05)}
	rows[1].Softening = 0.01
	configs := everyWeighting(lib)
	configs["refined"] = must(must(configs["flat"].WithRefinements(everyRefinement())).WithPrior(randomPopulations(rand.New(rand.NewPCG(1, 1)), lib)))
	for name, cfg := range configs {
		f := engine.NewFitter(cfg, sharedCache)
		if allocations := testing.AllocsPerRun(3, func() {
			for _, o := range rows {
				must(f.Summary(t.Context(), o))
			}
		}); allocations > 0 {
			t.Errorf("%s: %g allocations", name, allocations)
		}
	}
}
