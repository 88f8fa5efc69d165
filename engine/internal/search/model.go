package search

import "math"

// A modelFit is one model at its best scale. At another scale, chi2 is greater
// by curvature times the square of the difference.
type modelFit struct {
	chi2      float64
	scale     float64 // a factor in flux space, else a magnitude to add
	curvature float64
}

func (f modelFit) logLikelihood(scale float64) float64 {
	return -(f.chi2 + f.curvature*(scale-f.scale)*(scale-f.scale)) / 2
}

func (w *Weighting) luminosityCount() int {
	if w.Luminosities != nil {
		return len(w.Luminosities)
	}
	return w.Steps
}

// scaleAt returns the scale of a model at its luminosity k.
func (p *Problem) scaleAt(w *Weighting, steps []float64, slot int, f modelFit, k int) float64 {
	switch {
	case w.Luminosities != nil && p.InFlux:
		return w.Luminosities[k] * p.brightness(slot)
	case w.Luminosities != nil:
		return abMagnitude(w.Luminosities[k] * p.brightness(slot))
	case p.InFlux:
		return f.scale * steps[k]
	}
	return f.scale + steps[k]
}

// logPrior returns the log of the prior of a model at a scale. A model that does
// not cover the prior's filter has no weight.
func (p *Problem) logPrior(w *Weighting, slot int, scale float64) float64 {
	if w.Prior == nil {
		return 0
	}
	var mag float64
	if w.Reference != nil {
		if p.InFlux {
			scale = abMagnitude(scale)
		}
		mag = w.Reference.At(slot) + scale
		if math.IsNaN(mag) {
			return math.Inf(-1)
		}
	}
	template, z := p.Layout.Model(slot)
	return w.Prior.function.LogWeight(template, z, mag)
}
