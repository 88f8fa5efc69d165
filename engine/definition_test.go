package engine_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/photozsql/photozsql/engine"
)

// A definition computes fits straight from the formulas of docs/method.md, with
// an inverted matrix and Template.Flux. It shares no code with the searches.
type definition struct {
	models    engine.Models
	reference *engine.Filter
	prior     func(template int, z, mag float64) float64
}

// fit takes magnitudes and their covariance. It returns the least chi2 and the posterior.
func (d definition) fit(o *engine.Observation) (least float64, posterior []float64) {
	n := len(o.Values)
	data, covariance := inFitSpace(o)
	var inverse mat.Dense
	if err := inverse.Inverse(covariance); err != nil {
		panic(err)
	}
	ones, residual := mat.NewVecDense(n, slices.Repeat([]float64{1}, n)), mat.NewVecDense(n, nil)
	least = math.Inf(1)
	for _, z := range must(d.models.Redshifts.Points()) {
		var sum float64
		for t, template := range d.models.Templates {
			chi2At := func(luminosity float64) float64 {
				residual.SubVec(data, modelVector(o, template, z, luminosity))
				return mat.Inner(residual, &inverse, residual)
			}
			model := modelVector(o, template, z, 1)
			best := mat.Inner(data, &inverse, model) / mat.Inner(model, &inverse, model)
			if o.Fit == engine.Magnitudes {
				residual.SubVec(data, model)
				best = math.Pow(10, -0.4*mat.Inner(residual, &inverse, ones)/mat.Inner(ones, &inverse, ones))
			}
			least = min(least, chi2At(best))
			flux, _ := template.Flux(d.reference, z)
			for _, luminosity := range d.luminosities(o, data, covariance, best) {
				sum += math.Exp(-chi2At(luminosity)/2) * d.prior(t, z, engine.ABMagnitude(luminosity*flux))
			}
		}
		posterior = append(posterior, sum)
	}
	floats.Scale(1/floats.Sum(posterior), posterior)
	return least, posterior
}

func inFitSpace(o *engine.Observation) (*mat.VecDense, *mat.Dense) {
	n := len(o.Values)
	data, slopes := slices.Clone(o.Values), slices.Repeat([]float64{1}, n)
	for i := range data {
		if o.Fit == engine.Fluxes {
			data[i] = math.Pow(10, -0.4*(data[i]+48.6))
			slopes[i] = 0.4 * math.Ln10 * data[i]
		}
	}
	covariance := mat.NewDense(n, n, slices.Clone(o.Errors))
	covariance.Apply(func(i, j int, v float64) float64 {
		if i == j {
			v += o.Softening * o.Softening
		}
		return v * slopes[i] * slopes[j]
	}, covariance)
	return mat.NewVecDense(n, data), covariance
}

func modelVector(o *engine.Observation, template *engine.Template, z, luminosity float64) *mat.VecDense {
	model := mat.NewVecDense(len(o.Filters), nil)
	for i, f := range o.Filters {
		value, _ := template.Flux(f, z)
		if value *= luminosity; o.Fit == engine.Magnitudes {
			value = -2.5*math.Log10(value) - 48.6
		}
		model.SetVec(i, value)
	}
	return model
}

func (d definition) luminosities(o *engine.Observation, data *mat.VecDense, covariance *mat.Dense, best float64) (list []float64) {
	if d.models.LuminositySteps == 0 {
		list = must(d.models.Luminosities.Points())
		floats.Scale(d.models.FluxMultiplier, list)
		return list
	}
	if d.models.LuminositySteps == 1 {
		return []float64{best}
	}
	bands, side := float64(data.Len()), float64(d.models.LuminositySteps-1)/2
	var h float64
	for i := range data.Len() {
		h += 3 * math.Sqrt(covariance.At(i, i)) / bands / bands
	}
	q := math.Pow(10, -0.4*h/side)
	if o.Fit == engine.Fluxes {
		q = math.Pow(1-h/(mat.Sum(data)/bands), -1/side)
	}
	for k := -side; k <= side; k++ {
		list = append(list, best*math.Pow(q, k))
	}
	return list
}

// hdfWeight is the HDF prior for the 71 templates.
func hdfWeight(template int, z, mag float64) float64 {
	d := min(max(mag, 20), 32) - 20
	early, spiral := 0.35*math.Exp(-0.147*d), 0.5*math.Exp(-0.45*d)
	shares := []float64{early / 5, spiral / 20, (1 - early - spiral) / 45}
	var shapes []float64
	for _, p := range [][3]float64{{2.46, 0.431, 0.091}, {1.81, 0.390, 0.0636}, {0.91, 0.063, 0.123}} {
		shapes = append(shapes, math.Pow(z, p[0])*math.Exp(-math.Pow(z/(p[1]+p[2]*d), p[0])))
	}
	e, i := max(1-float64(template)/10, 0), min(max(float64(template-20)/10, 0), 1)
	mix := []float64{e, 1 - e - i, i}
	return floats.Dot(mix, shares) * floats.Dot(mix, shapes)
}

func TestFitsFollowTheirDefinition(t *testing.T) {
	lib, r := builtinLibrary(t), rand.New(rand.NewPCG(3, 3))
	// Two-point filters keep the definition's many integrals quick.
	filters, reference := []*engine.Filter{topHat(3500, 3600), topHat(4700, 4800), topHat(6200, 6300), topHat(8800, 8900)}, topHat(8000, 8100)
	steps := engine.Models{Templates: lib.bpz, FluxMultiplier: 1, Redshifts: engine.Grid{From: 0.1, To: 0.6, Step: 0.1}, LuminositySteps: 5}
	fixed := steps
	flux, _ := lib.bpz[15].Flux(filters[0], 0.3)
	fixed.FluxMultiplier, fixed.LuminositySteps, fixed.Luminosities = engine.ABFlux(23)/flux, 0, engine.Grid{From: 0.6, To: 1.2, Step: 0.1}
	weights := make([]float64, 71)
	for i := range weights {
		weights[i] = 1 / float64(1+i*i)
	}
	// In this universe the luminosity distance has a closed form.
	modulus := func(z float64) float64 { return 5 * math.Log10(2*2997.92458e5*(1+z-math.Sqrt(1+z))) }
	limit := engine.AbsoluteMagnitudePrior{Reference: reference, Cosmology: engine.Cosmology{H: 1, OmegaM: 1}}
	o := observe(lib.bpz[15], 0.3, filters, 0.15)
	for i := range o.Values {
		o.Values[i] += 2 + 0.1*r.NormFloat64()
	}
	limit.Limit = observe(lib.bpz[15], 0.3, []*engine.Filter{filters[0], reference}, 1).Values[1] + 2 - modulus(0.3)
	o.Softening = 0.05
	correlate(0.6)(o)
	for name, c := range map[string]struct {
		engine.Prior
		weight func(template int, z, mag float64) float64
	}{
		"flat":     {engine.FlatPrior{}, func(int, float64, float64) float64 { return 1 }},
		"HDF":      {engine.HDFPrior{Reference: reference}, hdfWeight},
		"template": {engine.TemplateTypePrior{Weights: weights}, func(t int, _, _ float64) float64 { return weights[t] }},
		"limit":    {limit, func(_ int, z, mag float64) float64 { return max(math.Copysign(1, mag-modulus(z)-limit.Limit), 0) }},
	} {
		for _, models := range []engine.Models{steps, fixed} {
			cfg := must(must(engine.NewConfig().WithModels(models)).WithPrior(c.Prior))
			for _, o := range []*engine.Observation{o, changed(o, inFluxSpace)} {
				least, want := definition{models, reference, c.weight}.fit(o)
				expectSame(t, name, posteriorOf(t, cfg, o), want)
				if got := must(engine.NewFitter(cfg, sharedCache).MaxLikelihood(t.Context(), o)); math.Abs(got.Chi2-least) > 1e-9 {
					t.Errorf("%s: chi2 %.10f, want %.10f", name, got.Chi2, least)
				}
			}
		}
	}
}
