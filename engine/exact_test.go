package engine_test

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

var thoroughness = flag.Int("thorough", 1, "multiplies the number of rows compared with the reference search")

// A comparison checks the indexed search against the reference.
type comparison struct {
	t               *testing.T
	fast, reference *engine.Fitter
	rows            int
	worst           float64 // total variation
}

func newComparison(t *testing.T, cfg *engine.Config) *comparison {
	return &comparison{t: t, fast: engine.NewFitter(cfg, sharedCache), reference: engine.NewReferenceFitter(cfg, sharedCache)}
}

func codeOf(err error) engine.Code {
	if failure, ok := errors.AsType[*engine.Failure](err); ok {
		return failure.Code
	}
	return 0
}

func (c *comparison) bestFit(o *engine.Observation) {
	c.t.Helper()
	got, err := c.fast.MaxLikelihood(c.t.Context(), o)
	want, wantErr := c.reference.MaxLikelihood(c.t.Context(), o)
	agree := math.Abs(got.Chi2-want.Chi2) <= 1e-6 // another model must tie
	if got.Redshift == want.Redshift && got.Template == want.Template {
		// With correlated errors near 1e-8, rounding shows in the tenth digit of either chi2.
		agree = math.Abs(got.Chi2-want.Chi2) <= 1e-6+1e-9*want.Chi2 && math.Abs(got.Luminosity-want.Luminosity) <= 1e-6*math.Abs(want.Luminosity)
	}
	if !agree || codeOf(err) != codeOf(wantErr) {
		c.t.Errorf("best fit %+v, %v; want %+v, %v\n%+v", got, err, want, wantErr, *o)
	}
}

func (c *comparison) posterior(o *engine.Observation) {
	c.t.Helper()
	got, err := c.fast.Posterior(c.t.Context(), o)
	want, wantErr := c.reference.Posterior(c.t.Context(), o)
	if codeOf(err) != codeOf(wantErr) {
		c.t.Errorf("error %v, want %v\n%+v", err, wantErr, *o)
		return
	}
	distance := totalVariation(got, want)
	if !(distance <= 1e-5) {
		c.t.Errorf("posteriors differ by %g\n%+v", distance, *o)
	}
	c.rows, c.worst = c.rows+1, max(c.worst, distance)
}

// evidence follows a posterior.
func (c *comparison) evidence() {
	c.t.Helper()
	got, want := must(c.fast.Evidence()), must(c.reference.Evidence())
	if !(math.Abs(got.Log-want.Log) <= 1e-5 && math.Abs(got.Magnitude-want.Magnitude) <= 1e-6) {
		c.t.Errorf("evidence %+v, want %+v", got, want)
	}
}

func (c *comparison) report(name string) {
	c.t.Logf("%s: %d posteriors, at most %.1e from the reference", name, c.rows, c.worst)
}

func sdssSurvey(t *testing.T, name string, input engine.Space, unit engine.FluxUnit) catalogue {
	like := engine.Observation{Filters: sdssFilters(t), Input: input, Fit: input, Softening: 0.01}
	return readTable(t, "catalogs", name).catalogue(like, float64(unit), ugriz, "*", "*_err")
}

func TestSearchIsExactOnRealCatalogues(t *testing.T) {
	sdss, deep, faint := sdssGalaxies(t, 0.01), deepGalaxies(t, 0.02, deepBands...), engine.Observation{Softening: 0.02}
	for name, c := range map[string]struct {
		grid engine.Grid
		rows int
		catalogue
	}{
		"sdss_galaxy":             {sdssGrid, 8, sdss},
		"sdss_galaxy, unsoftened": {sdssGrid, 4, sdssGalaxies(t, 0).with(inFluxSpace)},
		"sdss_galaxy, covariance": {sdssGrid, 4, sdss.with(correlate(0.5))},
		"sdss_kcorrect_train":     {sdssGrid, 4, sdssSurvey(t, "sdss_kcorrect_train", engine.Fluxes, engine.Nanomaggy)},
		"sdss_kcorrect_gst":       {sdssGrid, 4, sdssSurvey(t, "sdss_kcorrect_gst", engine.Fluxes, engine.Nanomaggy)},
		"sdss_objid_small":        {sdssGrid, 4, sdssSurvey(t, "sdss_objid_small", engine.Magnitudes, 1)},
		"3dhst_goodss":            {deepGrid, 2, deep},
		"3dhst_goodss, 39 bands":  {deepGrid, 1, deepGalaxies(t, 0.02)},
		"3dhst_goodss, cov.":      {deepGrid, 1, deep.with(correlate(0.5))},
		"crenshaw_test":           {deepGrid, 2, survey(t, "crenshaw_test", faint, 1)},
		"crenshaw_deep2_3dhst":    {deepGrid, 1, survey(t, "crenshaw_deep2_3dhst", faint, 1)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			// The reference is slow under the HDF prior, so that gets the smaller set.
			flat, hdf := newComparison(t, published(t, "COSMOS", c.grid)), newComparison(t, withHDF(t, published(t, "BPZ", c.grid)))
			for _, o := range c.sample(c.rows * *thoroughness) {
				flat.posterior(&o)
				hdf.posterior(&o)
			}
			for _, o := range c.sample(4 * c.rows * *thoroughness) {
				flat.bestFit(&o)
			}
			flat.report("flat")
			hdf.report("HDF")
		})
	}
}

func TestPresetIsExactOnRealCatalogues(t *testing.T) {
	for name, field := range presetFields(t) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newComparison(t, recommended(t, published(t, "COSMOS", field.grid)))
			for _, o := range field.sample(2 * *thoroughness) {
				c.bestFit(&o)
				c.posterior(&o)
				c.evidence()
			}
			c.report(name)
		})
	}
}

func TestSearchIsExactOnTheSimulatedCatalogue(t *testing.T) {
	lib := builtinLibrary(t)
	galaxies := simulatedGalaxies(t, 0.01)
	rows := slices.Concat(
		galaxies.sample(6**thoroughness),
		galaxies.with(correlate(0.5)).sample(3**thoroughness),
		simulatedGalaxies(t, 0).with(inFluxSpace).sample(3**thoroughness))
	cosmos := configure(lib.cosmos, sdssGrid)
	for name, cfg := range map[string]*engine.Config{
		"flat":        cosmos,
		"HDF":         must(configure(lib.bpz, sdssGrid).WithPrior(engine.HDFPrior{Reference: lib.f814w})),
		"recommended": must(must(preset.Load(t.Context(), librarytest.Builtin(t))).Apply(cosmos)),
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := newComparison(t, cfg)
			for _, o := range rows {
				c.bestFit(&o)
				c.posterior(&o)
			}
			c.report(name)
		})
	}
}

// hardCases is how many to draw for each Config. Under emulation the tests run with -short.
func hardCases() int {
	if testing.Short() {
		return 30
	}
	return 80 * *thoroughness
}

// hardCase draws a galaxy from the templates, and then makes it awkward.
func hardCase(r *rand.Rand, lib builtin) *engine.Observation {
	o := &engine.Observation{Input: engine.Fluxes, Fit: engine.Space(r.IntN(2)), Softening: 0.02 * float64(r.IntN(2))}
	template, z := lib.bpz[r.IntN(len(lib.bpz))], 6*r.Float64()*r.Float64()
	reference, _ := template.Flux(lib.f814w, z)
	brightness := engine.ABFlux(16 + 18*r.Float64())
	noise := math.Pow(10, -4+5*r.Float64()) // from tiny errors to huge ones
	misfit := []float64{0, 0, 0.1, 1}[r.IntN(4)]
	for _, band := range r.Perm(len(lib.wide))[:2+r.IntN(len(lib.wide)-1)] {
		flux, _ := template.Flux(lib.wide[band], z)
		sigma := brightness * noise * math.Exp(r.NormFloat64())
		if r.IntN(30) == 0 {
			sigma *= math.Pow(10, 4*float64(r.IntN(2)*2-1))
		}
		flux = flux/reference*brightness*math.Exp(misfit*r.NormFloat64()) + sigma*r.NormFloat64()
		o.Filters, o.Values, o.Errors = append(o.Filters, lib.wide[band]), append(o.Values, flux), append(o.Errors, sigma)
	}
	if r.IntN(3) == 0 {
		correlate([]float64{-0.6, 0.3, 0.99}[r.IntN(3)])(o)
	}
	return o
}

// everyWeighting returns a Config for each way of summing a posterior.
func everyWeighting(lib builtin) map[string]*engine.Config {
	models := engine.Models{Templates: lib.bpz, FluxMultiplier: 1, Redshifts: engine.Grid{To: 6, Step: 0.08}, LuminositySteps: 7}
	flat := must(engine.NewConfig().WithModels(models))
	oneStep, fixed, lePhare := models, models, models
	oneStep.LuminositySteps = 1
	flux, _ := lib.bpz[0].Flux(lib.f814w, 1)
	fixed.FluxMultiplier, fixed.LuminositySteps = engine.ABFlux(25)/flux, 0
	fixed.Luminosities = engine.Grid{From: 1e-3, To: 1e3, Step: 3, Log: true}
	lePhare.Templates, lePhare.Redshifts = lib.cosmos, engine.Grid{From: 0.1, To: 6, Step: 1.6, Log: true}
	weights := make([]float64, len(lib.bpz))
	for i := range weights {
		weights[i] = float64(i%3) * math.Pow(1e-4, float64(i))
	}
	hdf := engine.HDFPrior{Reference: lib.f814w}
	limit := engine.AbsoluteMagnitudePrior{Reference: lib.f814w, Limit: -21, Cosmology: engine.Cosmology{H: 0.7, OmegaM: 0.3, OmegaLambda: 0.7}}
	return map[string]*engine.Config{
		"flat":             flat,
		"HDF":              must(flat.WithPrior(hdf)),
		"HDF, 641":         must(must(flat.WithModels(lePhare)).WithPrior(engine.HDFPrior{Reference: lib.f814w, LePhare: true})),
		"HDF, one step":    must(must(flat.WithModels(oneStep)).WithPrior(hdf)),
		"magnitude limit":  must(flat.WithPrior(limit)),
		"template weights": must(flat.WithPrior(engine.TemplateTypePrior{Weights: weights})),
		"fixed grid":       must(flat.WithModels(fixed)),
		"fixed grid, HDF":  must(must(flat.WithModels(fixed)).WithPrior(hdf)),
	}
}

func TestSearchIsExactOnHardCases(t *testing.T) {
	lib := builtinLibrary(t)
	for name, cfg := range everyWeighting(lib) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, c := rand.New(rand.NewPCG(uint64(len(name)), 7)), newComparison(t, cfg)
			for range hardCases() {
				o := hardCase(r, lib)
				c.bestFit(o)
				c.posterior(o)
			}
			c.report(name)
		})
	}
}

func TestResultsDoNotDependOnProcessorOrBatch(t *testing.T) {
	lib := builtinLibrary(t)
	r := rand.New(rand.NewPCG(1, 1))
	rows := make([]*engine.Observation, 60)
	for i := range rows {
		rows[i] = hardCase(r, lib)
	}
	defer kernel.Use(kernel.Sets()[0])
	for _, name := range []string{"flat", "HDF"} {
		cfg := everyWeighting(lib)[name]
		want := make([][]float64, len(rows))
		for i, o := range rows {
			want[i], _ = engine.NewFitter(cfg, sharedCache).Posterior(t.Context(), o)
		}
		for _, set := range kernel.Sets() {
			kernel.Use(set)
			err := engine.NewPool(cfg, engine.NewCache(0)).Each(t.Context(), len(rows), func(f *engine.Fitter, i int) error {
				if got, _ := f.Posterior(t.Context(), rows[i]); !slices.Equal(got, want[i]) {
					t.Errorf("%s prior, %s kernels: row %d differs", name, set.Name, i)
				}
				return nil
			})
			if err != nil {
				t.Fatal(err)
			}
		}
	}
}
