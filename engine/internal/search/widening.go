package search

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A Widening multiplies the covariance of a posterior by Constant + PerChi2 times
// the best model's chi2. The zero value leaves it alone.
type Widening struct{ Constant, PerChi2 float64 }

// apply changes the problem, and returns the factor on its errors.
func (w Widening) apply(p *Problem, best Match) float64 {
	if w == (Widening{}) || best.Slot < 0 {
		return 1
	}
	factor := math.Sqrt(w.Constant + w.PerChi2*best.Chi2)
	floats.Scale(factor, p.Errors)
	floats.Scale(1/factor, p.Whitener)
	return factor
}

// rescale brings what findBest has kept into line with errors that have grown by a
// factor, which spares a second search.
func (s *Indexed) rescale(factor float64) {
	wasExhaustive := s.exhaustive
	s.Reset(s.problem)
	shrink := 1 / (factor * factor)
	if s.exhaustive != wasExhaustive {
		s.findBest(true)
		return
	}
	s.best.Chi2 *= shrink
	for at := range s.branches {
		floats.Scale(shrink, s.bounds[at][:])
	}
	for at := range s.leaves {
		floats.Scale(shrink, s.fits[at].Chi2[:])
		if s.problem.InFlux {
			floats.Scale(1/factor, s.fits[at].Scale[:]) // its unit is an error
		}
	}
}
