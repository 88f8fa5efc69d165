package engine_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/photozsql/photozsql/engine"
)

func refined(lib builtin, r engine.Refinements) *engine.Config {
	return must(configure(lib.bpz, engine.Grid{From: 0.01, To: 6, Step: 0.05}).WithRefinements(r))
}

func someTemplateError() engine.Curve {
	return must(engine.NewCurve([]float64{1500, 5000, 30000}, []float64{0.3, 0.02, 0.2}))
}

func randomPopulations(r *rand.Rand, lib builtin) engine.PopulationPrior {
	p := engine.PopulationPrior{Reference: lib.f814w, Magnitudes: []float64{17, 20, 21, 26}}
	for range lib.bpz {
		var row []engine.Population
		for range p.Magnitudes {
			row = append(row, engine.Population{Share: float64(r.IntN(3)) * math.Exp(3*r.NormFloat64()), Median: math.Exp(r.NormFloat64() - 1), Width: 0.02 + r.Float64()})
		}
		p.Populations = append(p.Populations, row)
	}
	return p
}

// The depths were computed apart, from the papers' formulas with every branch written out.
func TestIntergalacticDepths(t *testing.T) {
	for _, c := range []struct{ z, rest, madau, inoue float64 }{
		{3, 1220, 0, 0},
		{1, 1100, 0.028004, 0.034966},
		{3, 1100, 0.30816, 0.27721},
		{6, 1100, 2.1364, 2.6468},
		{3, 915, 0.51786, 0.39941},
		{1, 700, 0.65272, 0.36139},
		{1.5, 850, 0.4598, 0.26101},
		{3, 450, 3.5532, 2.2108},
		{3, 850, 1.6829, 1.0925},
		{6, 270, 7.7898, 9.651},
		{6, 600, 16.705, 14.908},
		{6, 880, 6.8775, 6.8609},
	} {
		for medium, want := range map[engine.IGM]float64{engine.NoIGM: 0, engine.Madau1995: c.madau, engine.Inoue2014: c.inoue} {
			if got := -math.Log(medium.Transmission(c.rest*(1+c.z), c.z)); !(math.Abs(got-want) <= 1e-3*want) {
				t.Errorf("model %d at z = %g, %g A: depth %g, want %g", medium, c.z, c.rest, got, want)
			}
		}
	}
}

func TestAbsorbedModelsAreThoseOfAnAbsorbedSpectrum(t *testing.T) {
	const z = 3.51
	lib := builtinLibrary(t)
	coarse := must(engine.NewTemplate("two points", must(engine.NewCurve([]float64{100, 2e4}, []float64{2, 1}))))
	for _, medium := range []engine.IGM{engine.Madau1995, engine.Inoue2014} {
		wavelengths := floats.Span(make([]float64, 60_000), 500, 3500)
		values := make([]float64, len(wavelengths))
		for i, w := range wavelengths {
			values[i] = coarse.Curve().At(w) * medium.Transmission(w*(1+z), z)
		}
		o := observe(must(engine.NewTemplate("absorbed", must(engine.NewCurve(wavelengths, values)))), z, lib.sdss, 0.001)
		cfg := must(configure([]*engine.Template{coarse}, engine.Grid{From: 0.01, To: 6, Step: 0.05}).WithRefinements(engine.Refinements{IGM: medium}))
		fit := must(engine.NewFitter(cfg, sharedCache).MaxLikelihood(t.Context(), o))
		if fit.Redshift != z || fit.Chi2 > 1 {
			t.Errorf("model %d: %+v", medium, fit)
		}
		if u, _, err := cfg.Magnitudes(fit, lib.sdss[0], engine.Cosmology{H: 0.7, OmegaM: 1}); err != nil || !(math.Abs(u-o.Values[0]) < 0.002) {
			t.Errorf("model %d: u = %g, %v; want %g", medium, u, err, o.Values[0])
		}
		transparent := must(cfg.WithRefinements(engine.Refinements{}))
		if fit := must(engine.NewFitter(transparent, sharedCache).MaxLikelihood(t.Context(), o)); fit.Chi2 < 1e4 {
			t.Errorf("the absorption outlives its setting: %+v", fit)
		}
	}
}

func everyRefinement() engine.Refinements {
	return engine.Refinements{
		IGM: engine.Inoue2014, TemplateError: someTemplateError(), ErrorScale: 1.3, LimitMarker: 99, LimitSigmas: 2,
		Smooth: engine.SmoothError{Magnitudes: 0.15, Length: 0.5}, Widening: engine.Widening{Freedom: 6, Power: 0.2},
	}
}

func TestRefinedSearchIsExact(t *testing.T) {
	lib, independent, onlySmooth := builtinLibrary(t), everyRefinement(), engine.Refinements{Smooth: everyRefinement().Smooth}
	independent.Smooth, independent.Widening = engine.SmoothError{}, engine.Widening{}
	for name, c := range map[string]struct {
		weighting string
		engine.Refinements
	}{
		"all": {"flat", everyRefinement()}, "all, one step": {"HDF, one step", everyRefinement()}, "all, on a fixed grid": {"fixed grid", everyRefinement()},
		"independent bands": {"flat", independent}, "smooth error alone": {"flat", onlySmooth},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := rand.New(rand.NewPCG(uint64(len(name)), 9))
			check := newComparison(t, must(must(everyWeighting(lib)[c.weighting].WithRefinements(c.Refinements)).WithPrior(randomPopulations(r, lib))))
			for range hardCases() {
				o := hardCase(r, lib)
				if r.IntN(4) == 0 && c.LimitSigmas > 0 {
					o.Values[0] = 99
				}
				check.bestFit(o)
				check.posterior(o)
			}
			check.report(name)
		})
	}
}

func TestRecommendedSearchIsExactOnRealCatalogues(t *testing.T) {
	for name, field := range map[string]struct {
		grid engine.Grid
		rows int
		catalogue
	}{
		"sdss_galaxy": {sdssGrid, 20, sdssGalaxies(t, 0.01)}, "crenshaw_test": {deepGrid, 4, survey(t, "crenshaw_test", engine.Observation{Softening: 0.01}, 1)},
		"3dhst_goodss": {deepGrid, 4, deepGalaxies(t, 0.01, deepBands...)}, "3dhst_goodss, 39 bands": {deepGrid, 3, deepGalaxies(t, 0.01)},
	} {
		for _, set := range []string{"COSMOS", "BPZ"} {
			c := newComparison(t, recommended(t, published(t, set, field.grid)))
			for _, o := range field.sample(field.rows * *thoroughness) {
				c.posterior(&o)
			}
			c.report(name + ", " + set)
		}
	}
}

// With colours so uncertain that the likelihood is flat, the posterior is the prior.
func TestPopulationPriorIsNormalisedOnAnyGrid(t *testing.T) {
	lib := builtinLibrary(t)
	templates := []*engine.Template{lib.bpz[40], lib.bpz[70]}
	prior := engine.PopulationPrior{Reference: lib.sdss[2], Magnitudes: []float64{10, 30}, Populations: [][]engine.Population{
		{{Share: 2, Median: 0.1, Width: 0.1}, {Share: 10, Median: 0.4, Width: 0.1}},
		{{Share: 2, Median: 1, Width: 0.2}, {Share: 0, Median: 1, Width: 0.2}},
	}}
	student := distuv.StudentsT{Sigma: 1, Nu: 7}
	o := observe(templates[0], 0.2, lib.sdss[2:], 1e4)
	o.Values[0], o.Errors[0] = 20, 0.01 // r is half way between the prior's magnitudes
	for _, grid := range []engine.Grid{{From: 0, To: 5, Step: 0.002}, {From: 0.01, To: 5, Step: 1.003, Log: true}} {
		cfg := must(configure(templates, grid).WithPrior(prior))
		p := posteriorOf(t, cfg, o)
		for _, z := range []float64{0.19, 0.25, 0.9, 1.3} {
			below, _ := slices.BinarySearch(cfg.Redshifts(), z)
			edge := (cfg.Redshifts()[below-1] + cfg.Redshifts()[below]) / 2
			want := 0.75*student.CDF(math.Log(edge/0.2)/0.1) + 0.25*student.CDF(math.Log(edge)/0.2)
			if got := floats.Sum(p[:below]); math.Abs(got-want) > 0.005 {
				t.Errorf("%+v: P(z < %g) = %g, want %g", grid, z, got, want)
			}
		}
	}
}

func TestTemplateErrorIsSofteningAtTheRestWavelength(t *testing.T) {
	const z = 1.01
	lib := builtinLibrary(t)
	o := observe(lib.bpz[20], z, lib.wide[:5], 0.01)
	byHand := changed(o, func(o *engine.Observation) {
		for i, f := range o.Filters {
			o.Errors[i] = 2 * math.Hypot(o.Errors[i], math.Sqrt(5.0/2)*someTemplateError().At(f.Pivot()/(1+z)))
		}
	})
	cfg := refined(lib, engine.Refinements{TemplateError: someTemplateError(), IndependentBands: 2, ErrorScale: 2})
	expectSame(t, "template error", posteriorOf(t, cfg, o), posteriorOf(t, refined(lib, engine.Refinements{}), byHand))
}

func TestUncalibratedErrorSparesCalibratedBands(t *testing.T) {
	lib := builtinLibrary(t)
	cfg := must(refined(lib, engine.Refinements{UncalibratedError: 0.04}).WithBand(engine.BandSettings{Filter: lib.sdss[0], ZeroPoint: 0.1}))
	bands := must(engine.NewFitter(cfg, nil).Measurements(observe(lib.bpz[0], 0.2, lib.sdss[:2], 0.03), 0.2))
	for i, want := range []float64{0.03, 0.05} {
		if got := bands[i].Error / bands[i].Flux * 2.5 / math.Ln10; math.Abs(got-want) > 1e-9 {
			t.Errorf("band %d has an error of %g, want %g", i, got, want)
		}
	}
}

func TestCalibrationIgnoresTheUncalibratedError(t *testing.T) {
	lib := builtinLibrary(t)
	var results [2]engine.Calibration
	for i, extra := range []float64{0, 0.05} {
		r, c := rand.New(rand.NewPCG(1, 1)), engine.NewCalibrator(refined(lib, engine.Refinements{UncalibratedError: extra}))
		for range 20 {
			must(0, c.Add(simulate(r, lib, 0.02)))
		}
		results[i] = must(c.Solve(t.Context(), engine.CalibrationOptions{ScaleErrors: true}))
	}
	if !slices.Equal(results[0].Filters, results[1].Filters) {
		t.Errorf("%+v, want %+v", results[1].Filters, results[0].Filters)
	}
}

func TestUpperLimitIsNoFluxAndNotAMissingBand(t *testing.T) {
	lib := builtinLibrary(t)
	cfg := refined(lib, engine.Refinements{LimitMarker: 99, LimitSigmas: 3}).WithMissingValue(99)
	o := observe(lib.bpz[60], 0.5, lib.sdss, 0.1)
	limited := changed(o, func(o *engine.Observation) { o.Values[0], o.Errors[0] = 99, 24 })
	zero := changed(o, asFluxes(engine.CGS), inFluxSpace, func(o *engine.Observation) { o.Values[0], o.Errors[0] = 0, engine.ABFlux(24)/3 })
	missing := changed(zero, func(o *engine.Observation) { o.Values[0] = math.NaN() })
	expectSame(t, "limit", posteriorOf(t, cfg, limited), posteriorOf(t, cfg, zero))
	if d := totalVariation(posteriorOf(t, cfg, limited), posteriorOf(t, cfg, missing)); d < 0.5 {
		t.Errorf("a deep limit moves the posterior by only %g", d)
	}
	for _, notALimit := range []float64{0, 0.1, -3} {
		limited.Errors[0] = notALimit
		if _, err := engine.NewFitter(cfg, sharedCache).Posterior(t.Context(), limited); codeOf(err) != engine.CodeBadErrors {
			t.Errorf("a limit of %g: %v", notALimit, err)
		}
	}
}

func TestInterpolatedPeakIsNearerThanTheGrid(t *testing.T) {
	lib := builtinLibrary(t)
	plain := configure(lib.bpz[:1], engine.Grid{From: 0.05, To: 1, Step: 1.08, Log: true})
	var misses [2]float64
	for i, cfg := range []*engine.Config{plain, must(plain.WithRefinements(engine.Refinements{InterpolatePeak: true}))} {
		for z := 0.1; z < 0.7; z += 0.013 {
			misses[i] += math.Abs(must(engine.NewFitter(cfg, sharedCache).Summary(t.Context(), observe(lib.bpz[0], z, lib.sdss, 0.1))).Peak - z)
		}
	}
	if misses[1] > misses[0]/3 {
		t.Errorf("the peaks miss by %g on the grid, and %g interpolated", misses[0], misses[1])
	}
}

// For a flat f_nu the K-correction is -2.5 log10(1+z) in any filters (Hogg et al. 2002).
func TestAbsoluteMagnitudeOfAFlatSpectrum(t *testing.T) {
	lib := builtinLibrary(t)
	wavelengths := floats.LogSpan(make([]float64, 2000), 1000, 12000)
	values := make([]float64, len(wavelengths))
	for i, w := range wavelengths {
		values[i] = 1 / (w * w)
	}
	flat := must(engine.NewTemplate("flat", must(engine.NewCurve(wavelengths, values))))
	cfg := configure([]*engine.Template{lib.bpz[0], flat}, engine.Grid{From: 0.5, To: 1.5, Step: 0.25})
	fit := must(engine.NewFitter(cfg, sharedCache).AtRedshift(t.Context(), observe(flat, 1, lib.sdss, 0.01), 1.1))
	distance := 2 * 299792.458 / 70 * (2 - math.Sqrt2) // in Mpc, to z = 1 in a flat universe of matter
	want := 21 - 5*math.Log10(distance*1e5) + 2.5*math.Log10(2)
	apparent, absolute, err := cfg.Magnitudes(fit, lib.sdss[1], engine.Cosmology{H: 0.7, OmegaM: 1})
	if err != nil || fit.Redshift != 1 || fit.Template != 1 || !(math.Abs(apparent-21) < 1e-4 && math.Abs(absolute-want) < 1e-4) {
		t.Errorf("%+v: m = %g, M = %g, %v; want 21 and %g", fit, apparent, absolute, err, want)
	}
	if apparent, absolute, _ = cfg.Magnitudes(fit, topHat(2e4, 2.3e4), engine.Cosmology{H: 0.7, OmegaM: 1}); math.IsNaN(apparent) || !math.IsNaN(absolute) {
		t.Errorf("in a filter that is covered only when redshifted, m = %g and M = %g", apparent, absolute)
	}
}

func TestBadRefinementsAndPopulationsAreRefused(t *testing.T) {
	lib := builtinLibrary(t)
	cfg := refined(lib, engine.Refinements{})
	for _, r := range []engine.Refinements{
		{IGM: 7}, {IndependentBands: 0.5}, {ErrorScale: -1}, {ErrorScale: math.NaN()}, {LimitSigmas: -1}, {LimitMarker: math.NaN(), LimitSigmas: 1},
		{Smooth: engine.SmoothError{Magnitudes: 0.1}}, {Smooth: engine.SmoothError{Magnitudes: -0.1, Length: 1}}, {Smooth: engine.SmoothError{Magnitudes: math.NaN(), Length: 1}},
		{Widening: engine.Widening{Freedom: 0.5}}, {Widening: engine.Widening{Freedom: math.Inf(1)}}, {Widening: engine.Widening{Power: -1}}, {Widening: engine.Widening{Power: math.NaN()}},
		{TemplateError: must(engine.NewCurve([]float64{1, 2}, []float64{0, -0.1}))},
	} {
		if _, err := cfg.WithRefinements(r); err == nil {
			t.Errorf("%+v is accepted", r)
		}
	}
	for want, spoil := range map[string]func(*engine.PopulationPrior){
		"must ascend":      func(p *engine.PopulationPrior) { p.Magnitudes[1] = 17 },
		"each of 71":       func(p *engine.PopulationPrior) { p.Populations[3] = nil },
		"template 3 needs": func(p *engine.PopulationPrior) { p.Populations[2][1].Width = 0 },
		"reference filter": func(p *engine.PopulationPrior) { p.Reference = nil },
	} {
		p := randomPopulations(rand.New(rand.NewPCG(1, 1)), lib)
		spoil(&p)
		if _, err := cfg.WithPrior(p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}
