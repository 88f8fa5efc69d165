package engine_test

import (
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

// builtin is a library for the tests that need no reference data.
type builtin struct {
	bpz, cosmos []*engine.Template
	sdss, wide  []*engine.Filter
	f814w       *engine.Filter
}

var (
	builtinOnce   sync.Once
	builtinCurves builtin
)

func builtinLibrary(tb testing.TB) builtin {
	builtinOnce.Do(func() {
		lib := librarytest.Builtin(tb)
		builtinCurves = builtin{
			bpz: librarytest.Templates(tb, lib, "BPZ"), cosmos: librarytest.Templates(tb, lib, "COSMOS"),
			sdss: librarytest.SDSS(tb, lib), f814w: librarytest.Filters(tb, lib, "54")[0],
		}
		builtinCurves.wide = append(slices.Clone(builtinCurves.sdss), topHat(1400, 1800), topHat(6550, 6600), topHat(11e3, 14e3), topHat(2e4, 2.3e4))
	})
	return builtinCurves
}

func topHat(from, to float64) *engine.Filter {
	return must(engine.NewFilter("hat", must(engine.NewCurve([]float64{from, to}, []float64{1, 1})), engine.PhotonCounting))
}

// observe returns the exact magnitudes of a template, the first of them 21, with
// errors of sigma.
func observe(template *engine.Template, z float64, filters []*engine.Filter, sigma float64) *engine.Observation {
	o := &engine.Observation{Filters: slices.Clone(filters)}
	first, _ := template.Magnitude(filters[0], z)
	for _, f := range filters {
		mag, _ := template.Magnitude(f, z)
		o.Values, o.Errors = append(o.Values, mag-first+21), append(o.Errors, sigma)
	}
	return o
}

// simulate returns a noisy galaxy in ugriz, and its redshift.
func simulate(r *rand.Rand, lib builtin, sigma float64) (*engine.Observation, float64) {
	z := 0.02 + 0.9*r.Float64()
	o := observe(lib.bpz[r.IntN(len(lib.bpz))], z, lib.sdss, sigma)
	for i := range o.Values {
		o.Errors[i] *= 0.5 + r.Float64()
		o.Values[i] += o.Errors[i] * r.NormFloat64()
	}
	return o, z
}

// changed returns a deep copy of an observation, after some changes.
func changed(o *engine.Observation, changes ...func(*engine.Observation)) *engine.Observation {
	c := *o
	c.Filters, c.Values, c.Errors = slices.Clone(o.Filters), slices.Clone(o.Values), slices.Clone(o.Errors)
	for _, change := range changes {
		change(&c)
	}
	return &c
}

// asFluxes turns AB magnitudes into fluxes in a unit.
func asFluxes(unit engine.FluxUnit) func(*engine.Observation) {
	return func(o *engine.Observation) {
		o.Input = engine.Fluxes
		for i, mag := range o.Values {
			o.Values[i] = engine.ABFlux(mag) / float64(unit)
			o.Errors[i] *= 0.9210340371976183 * o.Values[i]
		}
	}
}

func posteriorOf(t *testing.T, cfg *engine.Config, o *engine.Observation) []float64 {
	t.Helper()
	p, err := engine.NewFitter(cfg, sharedCache).Posterior(t.Context(), o)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// expectSame checks that two posteriors differ by no more than two searches may.
func expectSame(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if distance := totalVariation(got, want); !(distance <= 2e-5) {
		t.Errorf("%s: the posterior moves by %g", what, distance)
	}
}
