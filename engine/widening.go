package engine

import (
	"math"

	"github.com/photozsql/photozsql/engine/internal/search"
)

// A Widening multiplies a galaxy's errors for its posterior. It changes neither the
// best model, nor its chi2. The zero value changes nothing.
type Widening struct {
	// Freedom, unless it is zero, lets the best model's chi2 judge the errors, as if so
	// many residuals had confirmed them before the galaxy's N bands were seen. The
	// factor is sqrt((Freedom + chi2) / (Freedom + N - 2)), with chi2 taken before
	// Refinements.ErrorScale.
	Freedom float64
	// Power allows for many bands knowing less than their number says, since the faults
	// of a template recur in them. For N above 5, the factor is (N/5)^Power.
	Power float64
}

func (r *Refinements) wideningFor(bands int) search.Widening {
	const fewBands = 5
	if r.Widening == (Widening{}) {
		return search.Widening{}
	}
	w := search.Widening{Constant: 1}
	if bands > fewBands {
		w.Constant = math.Pow(float64(bands)/fewBands, 2*r.Widening.Power)
	}
	if freedom := r.Widening.Freedom; freedom > 0 {
		share := w.Constant / (freedom + float64(bands-2))
		w = search.Widening{Constant: share * freedom, PerChi2: share * r.errorScale() * r.errorScale()}
	}
	return w
}
