package engine_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/photozsql/photozsql/engine"
)

// withSmoothByHand gives an observation the covariance that docs/method.md defines.
func withSmoothByHand(magnitudes, length, factor float64) func(*engine.Observation) {
	return func(o *engine.Observation) {
		n := len(o.Values)
		weights := make([]float64, n)
		for i, sigma := range o.Errors {
			weights[i] = 1 / (sigma * sigma)
		}
		floats.Scale(1/floats.Sum(weights), weights)
		var matern, lessMean, covariance mat.Dense
		matern.Apply(func(i, j int, _ float64) float64 {
			x := math.Abs(math.Log(o.Filters[i].Pivot()/o.Filters[j].Pivot())) / length
			return magnitudes * magnitudes * (1 + x) / math.Exp(x)
		}, mat.NewDense(n, n, nil))
		identity := mat.NewDiagDense(n, slices.Repeat([]float64{1}, n))
		lessMean.Apply(func(_, j int, v float64) float64 { return v - weights[j] }, identity)
		covariance.Product(&lessMean, &matern, lessMean.T())
		covariance.Apply(func(i, j int, v float64) float64 {
			return factor * factor * (v + identity.At(i, j)*o.Errors[i]*o.Errors[i])
		}, &covariance)
		o.Errors = covariance.RawMatrix().Data
	}
}

func TestSmoothErrorAndWideningFollowTheirDefinition(t *testing.T) {
	const magnitudes, length, scale, freedom, power = 0.2, 0.4, 1.3, 4, 0.3
	lib := builtinLibrary(t)
	var filters []*engine.Filter
	for _, from := range []float64{3500, 4700, 6200, 7500, 8800, 12000, 21000} {
		filters = append(filters, topHat(from, from+100))
	}
	models := engine.Models{Templates: lib.bpz, FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.1, To: 0.6, Step: 0.05}, LuminositySteps: 3}
	flat := definition{models, filters[0], func(int, float64, float64) float64 { return 1 }}
	cfg := must(must(engine.NewConfig().WithModels(models)).WithRefinements(engine.Refinements{
		Smooth: engine.SmoothError{Magnitudes: magnitudes, Length: length}, Widening: engine.Widening{Freedom: freedom, Power: power}, ErrorScale: scale,
	}))
	noisy := observe(lib.bpz[15], 0.3, filters, 0)
	floats.Add(noisy.Values, []float64{0.3, -0.1, 0.2, -0.05, 0, 0.1, -0.3})
	noisy.Errors = []float64{0.2, 0.05, 0.04, 0.03, 0.06, 0.1, 0.15}
	for _, o := range []*engine.Observation{noisy, changed(noisy, inFluxSpace)} {
		floored := changed(o, func(o *engine.Observation) {
			for i := range o.Errors {
				o.Errors[i] = math.Hypot(o.Errors[i], magnitudes/1000)
			}
		})
		chi2, _ := flat.fit(changed(floored, withSmoothByHand(magnitudes, length, scale)))
		widening := math.Sqrt((freedom+chi2*scale*scale)/(freedom+7-2)) * math.Pow(7.0/5, power)
		oneStep := flat
		oneStep.models.LuminositySteps = 1
		_, want := oneStep.fit(changed(floored, withSmoothByHand(magnitudes, length, scale*widening)))
		expectSame(t, "smooth and widened", posteriorOf(t, must(cfg.WithModels(oneStep.models)), o), want)
		if got := must(engine.NewFitter(cfg, sharedCache).Summary(t.Context(), o)).Best.Chi2; math.Abs(got-chi2) > 1e-9 || widening < 1.2 {
			t.Errorf("chi2 %.10f, want %.10f, with a widening of %g", got, chi2, widening)
		}
	}
}

// A galaxy with more dust than any template has is mistaken for a further one.
func TestSmoothErrorForgivesATilt(t *testing.T) {
	const z = 0.41
	lib := builtinLibrary(t)
	var filters []*engine.Filter
	for from := 4000.0; from < 9000; from *= 1.05 {
		filters = append(filters, topHat(from, from*1.05))
	}
	o := observe(lib.bpz[0], z, filters, 0.01)
	for i := range o.Values {
		o.Values[i] -= 0.04 * float64(i)
	}
	plain := configure(lib.bpz[:1], engine.Grid{From: 0.01, To: 1, Step: 0.01})
	smooth := must(plain.WithRefinements(engine.Refinements{Smooth: engine.SmoothError{Magnitudes: 0.2, Length: 0.5}}))
	for _, o := range []*engine.Observation{o, changed(o, inFluxSpace)} {
		miss := func(cfg *engine.Config) float64 {
			return math.Abs(must(engine.NewFitter(cfg, sharedCache).MaxLikelihood(t.Context(), o)).Redshift - z)
		}
		if miss(plain) < 0.025 || miss(smooth) > 0.005 {
			t.Errorf("the redshift is off by %g, and with a smooth error by %g", miss(plain), miss(smooth))
		}
	}
}

func TestAddedErrorsDoNotHideAWrongCovariance(t *testing.T) {
	lib := builtinLibrary(t)
	o := observe(lib.bpz[0], 0.2, lib.sdss[:2], 0)
	o.Errors = []float64{1e-4, 2e-4, 2e-4, 1e-4}
	for _, r := range []engine.Refinements{{TemplateError: someTemplateError()}, {UncalibratedError: 0.1}, {Smooth: engine.SmoothError{Magnitudes: 0.1, Length: 1}}} {
		if _, err := engine.NewFitter(refined(lib, r), sharedCache).Posterior(t.Context(), o); codeOf(err) != engine.CodeBadErrors {
			t.Errorf("%+v: %v", r, err)
		}
	}
}

func TestOneNoisyBandFailsOnlyThePapersFit(t *testing.T) {
	const z = 0.51
	lib := builtinLibrary(t)
	o := changed(observe(lib.bpz[0], z, lib.wide, 0.01), asFluxes(engine.CGS), inFluxSpace)
	last := len(o.Values) - 1
	o.Values[last], o.Errors[last] = -1e4*o.Values[0], 2.5e3*o.Values[0]
	if _, err := engine.NewFitter(refined(lib, engine.Refinements{}), sharedCache).Summary(t.Context(), o); codeOf(err) != engine.CodeBadErrors {
		t.Errorf("the paper's method: %v", err)
	}
	f := engine.NewFitter(refined(lib, engine.Refinements{TemplateError: someTemplateError()}), sharedCache)
	if s, err := f.Summary(t.Context(), o); err != nil || math.Abs(s.Peak-z) > 0.051 {
		t.Errorf("refined: %+v, %v", s, err)
	}
	floats.Scale(-1, o.Values[:last])
	if _, err := f.Summary(t.Context(), o); codeOf(err) != engine.CodeBadErrors {
		t.Errorf("with no positive flux at all: %v", err)
	}
}

// Seen in one band only, a galaxy is fitted perfectly by every model that is dark in the other.
func TestTiesGoToTheFirstTemplateAtTheLowestRedshift(t *testing.T) {
	lib := builtinLibrary(t)
	cfg := refined(lib, engine.Refinements{TemplateError: someTemplateError()})
	o := &engine.Observation{Filters: []*engine.Filter{topHat(1400, 1800), lib.sdss[2]}, Values: []float64{0, 1e-28}, Errors: []float64{1e-30, 1e-30}, Input: engine.Fluxes, Fit: engine.Fluxes}
	want := cfg.Redshifts()[slices.IndexFunc(cfg.Redshifts(), func(z float64) bool {
		return slices.ContainsFunc(lib.bpz, func(t *engine.Template) bool {
			dark, _ := t.Flux(o.Filters[0], z)
			bright, _ := t.Flux(o.Filters[1], z)
			return 100*dark/bright < math.Sqrt(1e-5)
		})
	})]
	fast, reference := must(engine.NewFitter(cfg, sharedCache).MaxLikelihood(t.Context(), o)), must(engine.NewReferenceFitter(cfg, sharedCache).MaxLikelihood(t.Context(), o))
	if fast.Redshift != want || reference.Redshift != want || fast.Template != reference.Template {
		t.Errorf("%+v and %+v, want both at z = %g", fast, reference, want)
	}
}
