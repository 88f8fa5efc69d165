package engine_test

import (
	"math"
	"testing"

	"github.com/photozsql/photozsql/engine"
)

func TestPoorFitNeedsBothAnImprobableAndALargeChi2(t *testing.T) {
	lib := builtinLibrary(t)
	odd := observe(lib.bpz[15], 0.4, lib.sdss, 1)
	odd.Values[2] += 1
	unitChi2 := must(engine.NewFitter(refined(lib, engine.Refinements{}), sharedCache).MaxLikelihood(t.Context(), odd)).Chi2
	for _, c := range []struct {
		chi2, allowed float64
		poor          bool
	}{{18, 0, false}, {19, 0, true}, {18, 1, false}, {19, 1, true}, {35, 9, false}, {37, 9, true}} {
		for i := range odd.Errors {
			odd.Errors[i] = math.Sqrt(unitChi2 / c.chi2)
		}
		cfg := refined(lib, engine.Refinements{PoorFitChi2: c.allowed})
		if fit := must(engine.NewFitter(cfg, sharedCache).MaxLikelihood(t.Context(), odd)); fit.PoorFit != c.poor {
			t.Errorf("chi2 %g in five bands, with %g allowed for each degree: poor is %v", fit.Chi2, c.allowed, fit.PoorFit)
		}
	}
}

func TestPeakWindowFindsTheCentreOfThePeak(t *testing.T) {
	const window = 0.06
	lib := builtinLibrary(t)
	cfg := refined(lib, engine.Refinements{InterpolatePeak: true, PeakWindow: window})
	o := observe(lib.bpz[5], 0.4, lib.sdss, 0.03)
	peak := must(engine.NewFitter(cfg, sharedCache).Summary(t.Context(), o)).Peak
	var total, moment float64
	for i, p := range posteriorOf(t, cfg, o) {
		distance := cfg.Redshifts()[i] - peak
		u := distance / (window * (1 + peak))
		taper := max(1-u*u, 0)
		weight := p * taper * taper
		total += weight
		moment += weight * distance
	}
	if !(math.Abs(moment/total) < 1e-4) {
		t.Errorf("the centre lies %g from the peak at %g", moment/total, peak)
	}
}
