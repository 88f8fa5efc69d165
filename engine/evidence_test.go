package engine_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/photozsql/photozsql/engine"
)

func withOneStep(cfg *engine.Config, prior engine.PopulationPrior) *engine.Config {
	models, _ := cfg.Models()
	models.LuminositySteps = 1
	return must(must(cfg.WithModels(models)).WithPrior(prior))
}

func evidenceOf(t *testing.T, f *engine.Fitter, o *engine.Observation) (engine.Evidence, error) {
	if _, err := f.Posterior(t.Context(), o); err != nil {
		return engine.Evidence{}, err
	}
	return f.Evidence()
}

func TestEvidenceIsExact(t *testing.T) {
	lib := builtinLibrary(t)
	r := rand.New(rand.NewPCG(4, 17))
	cfg := withOneStep(withGroup(refined(lib, everyRefinement()), 0.2, lib.wide[7:]...), randomPopulations(r, lib))
	check := newComparison(t, cfg)
	compared := 0
	for range 60 * *thoroughness {
		o := hardCase(r, lib)
		check.posterior(o)
		got, err := evidenceOf(t, check.fast, o)
		want, wantErr := evidenceOf(t, check.reference, o)
		if codeOf(err) != codeOf(wantErr) || !(math.Abs(got.Log-want.Log) <= 2e-5) {
			t.Errorf("ln evidence %g, %v; want %g, %v\n%+v", got.Log, err, want.Log, wantErr, *o)
		}
		if err == nil {
			compared++
		}
	}
	if compared < 30 {
		t.Errorf("only %d evidences were compared", compared)
	}
}

// With two bands there is one colour, over which the density must sum to 1, whatever the errors.
func TestEvidenceIsADensity(t *testing.T) {
	const step = 0.01
	lib := builtinLibrary(t)
	prior := engine.PopulationPrior{Reference: lib.f814w, Magnitudes: []float64{15, 25}}
	for range lib.bpz {
		usual := engine.Population{Share: 1, Median: 0.8, Width: 0.2}
		prior.Populations = append(prior.Populations, []engine.Population{usual, usual})
	}
	plain := withOneStep(refined(lib, engine.Refinements{}), prior)
	smooth := must(plain.WithRefinements(engine.Refinements{Smooth: engine.SmoothError{Magnitudes: 0.3, Length: 0.5}, ErrorScale: 2}))
	for name, cfg := range map[string]*engine.Config{"plain": plain, "smooth": smooth, "group": withGroup(plain, 0.3, lib.sdss[2])} {
		fitter := engine.NewFitter(cfg, sharedCache)
		var sum float64
		for colour := -3.0; colour < 4; colour += step {
			o := &engine.Observation{Filters: lib.sdss[2:4], Values: []float64{20 + colour, 20}, Errors: []float64{0.03, 0.05}}
			sum += step * math.Exp(must(evidenceOf(t, fitter, o)).Log)
		}
		if math.Abs(sum-1) > 0.002 {
			t.Errorf("%s: the density sums to %g", name, sum)
		}
	}
}

func TestEvidenceNeedsANormalisedPrior(t *testing.T) {
	lib := builtinLibrary(t)
	_, err := evidenceOf(t, engine.NewFitter(refined(lib, engine.Refinements{}), sharedCache), observe(lib.bpz[0], 0.2, lib.sdss, 0.05))
	if codeOf(err) != engine.CodeNotConfigured {
		t.Errorf("with a flat prior: %v", err)
	}
	f := engine.NewFitter(withOneStep(refined(lib, engine.Refinements{}), randomPopulations(rand.New(rand.NewPCG(1, 2)), lib)), sharedCache)
	o := observe(lib.bpz[0], 0.2, lib.sdss, 0.05)
	must(evidenceOf(t, f, o))
	must(f.MaxLikelihood(t.Context(), o))
	if _, err := f.Evidence(); codeOf(err) != engine.CodeNotConfigured {
		t.Errorf("after another kind of fit: %v", err)
	}
}
