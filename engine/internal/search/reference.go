package search

import (
	"math"
	"slices"
)

// Reference is the definition of the answers: it fits every model, one at a
// time, in plain float64. The faster searches are tested against it.
type Reference struct {
	problem *Problem
	// Vectors of one number a band, whitened so that chi2 is a sum of squares.
	data, ones, model []float64
	inverseErrors     []float64
	pivot             float64 // taken from the magnitudes, to keep the sums small
	steps             []float64
	conditioner       conditioner
	sum               logSum
}

// Reset implements Method.
func (r *Reference) Reset(p *Problem) {
	r.problem = p
	r.pivot = 0
	if !p.InFlux {
		r.pivot = p.Values[0]
	}
	r.data = r.data[:0]
	r.ones = r.ones[:0]
	r.inverseErrors = r.inverseErrors[:0]
	for i, v := range p.Values {
		r.data = append(r.data, v-r.pivot)
		r.ones = append(r.ones, 1)
		r.inverseErrors = append(r.inverseErrors, 1/p.Errors[i])
	}
	r.model = slices.Grow(r.model[:0], len(r.data))[:len(r.data)]
	r.whiten(r.data)
	r.whiten(r.ones)
}

func (r *Reference) whiten(v []float64) {
	m := r.problem.Whitener
	if m == nil {
		for i, w := range r.inverseErrors {
			v[i] *= w
		}
		return
	}
	for i := len(v) - 1; i >= 0; i-- {
		v[i] = dot(m[i*len(v):][:i+1], v)
	}
}

func dot(a, b []float64) float64 {
	var sum float64
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// fit solves the least-squares problem target = scale x direction.
func (r *Reference) fit(slot int) modelFit {
	for i, c := range r.problem.Columns {
		r.model[i] = c.At(slot)
	}
	r.whiten(r.model)
	target := r.data
	direction := r.model
	if !r.problem.InFlux {
		for i, v := range r.data {
			r.model[i] = v - r.model[i]
		}
		target = r.model
		direction = r.ones
	}
	f := modelFit{curvature: dot(direction, direction)}
	f.scale = dot(target, direction) / f.curvature
	for i, v := range target {
		residual := v - f.scale*direction[i]
		f.chi2 += residual * residual
	}
	f.scale += r.pivot
	return f
}

// Best implements Method.
func (r *Reference) Best() Match {
	best := noMatch()
	for slot := range r.problem.Layout.Models {
		if f := r.fit(slot); f.chi2 < best.Chi2 {
			best = Match{slot, f.chi2, f.scale}
		}
	}
	if r.problem.BreakTies {
		return r.firstOfTies(best)
	}
	return best
}

// Posterior implements Method.
func (r *Reference) Posterior(w *Weighting, p []float64) (best Match, ok bool) {
	best = r.Best()
	w.Widening.apply(r.problem, best)
	r.Reset(r.problem)
	w = r.conditioner.given(w, r.problem, best)
	r.steps = r.problem.appendSteps(r.steps[:0], w.Steps)
	r.sum = newLogSum(p)
	for slot := range r.problem.Layout.Models {
		f := r.fit(slot)
		if math.IsNaN(f.chi2) {
			continue
		}
		_, z := r.problem.Layout.Model(slot)
		for k := range w.luminosityCount() {
			scale := r.problem.scaleAt(w, r.steps, slot, f, k)
			r.sum.add(z, f.logLikelihood(scale)+r.problem.logPrior(w, slot, scale))
		}
	}
	return best, r.sum.normalise()
}
