// Package search compares one galaxy with the models of an index.
package search

import (
	"math"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/internal/physics"
)

// A Problem is a galaxy's photometry, corrected and in the space of the fit.
type Problem struct {
	Layout         *index.Layout
	Columns        []*index.Column // one for each band
	InFlux         bool
	Values, Errors []float64
	// Correlated errors have one of these two. Whitener is the N x N lower triangle M,
	// by rows, for which the inverse covariance is M'M. Only Indexed takes Smooth.
	Whitener []float64
	Smooth   *kernel.SmoothFactor
	// BreakTies makes the best model the same for every Method: of those that fit
	// equally well, the first template at the lowest redshift.
	BreakTies bool

	changes []float64 // working memory
}

// A Weighting says what a posterior sums over.
type Weighting struct {
	Prior     *Prior        // nil if flat
	Reference *index.Column // magnitudes in the prior's filter, if it has one
	// Steps is the odd number of luminosities about each model's best. It is
	// ignored if Luminosities lists the factors by which to multiply the templates.
	Steps        int
	Luminosities []float64
	Widening     Widening
}

// A Match is a model at its best scale.
type Match struct {
	Slot int // -1 if no model can be compared with the galaxy
	Chi2 float64
	// scale is a factor on the model in flux space, else a magnitude to add.
	scale float64
}

// A Method is a way to search. It serves one galaxy at a time.
type Method interface {
	// Reset starts on a galaxy. It keeps p.
	Reset(p *Problem)
	// Best returns the model of least chi2.
	Best() Match
	// Posterior sets p to the probability of each redshift, and returns the model
	// of least chi2. If no model has any weight, ok is false. It widens the problem's errors.
	Posterior(w *Weighting, p []float64) (best Match, ok bool)
	// Total describes the last posterior.
	Total() Total
}

// Luminosity returns the factor by which the template of a match fits best.
func (p *Problem) Luminosity(m Match) float64 {
	if p.InFlux {
		return m.scale / p.brightness(m.Slot)
	}
	return math.Exp(-physics.FluxPerMag*(m.scale-abZeroPoint)) / p.brightness(m.Slot)
}

func (p *Problem) brightness(slot int) float64 {
	return p.Layout.Brightness[slot/index.Lanes][slot%index.Lanes]
}

func noMatch() Match { return Match{Slot: -1, Chi2: math.Inf(1)} }

// stepReach returns the mean value, and how far the luminosity steps go from it.
func (p *Problem) stepReach() (mean, reach float64) {
	n := float64(len(p.Values))
	for i, v := range p.Values {
		mean += v
		reach += p.Errors[i]
	}
	return mean / n, 3 * reach / (n * n)
}

// HasPositiveFlux reports whether the luminosity steps reach above zero flux.
func (p *Problem) HasPositiveFlux() bool {
	mean, reach := p.stepReach()
	return !p.InFlux || mean+reach > 0
}

// appendSteps appends the luminosity steps: magnitudes to add, or in flux space
// factors to multiply by.
func (p *Problem) appendSteps(steps []float64, n int) []float64 {
	mean, reach := p.stepReach()
	side := (n - 1) / 2
	if !p.InFlux {
		for k := -side; k <= side; k++ {
			steps = append(steps, float64(k)*reach/float64(max(side, 1)))
		}
		return steps
	}
	const widest = 1e9 // keeps the steps finite when the mean flux is zero
	u := min(reach/math.Abs(mean), widest)
	span := 1 + u
	if u < 1 {
		span = 1 / (1 - u)
	}
	ratio := math.Exp(math.Log(span) / float64(max(side, 1)))
	factor := 1.0
	if side > 0 {
		factor = 1 / span
	}
	for range n {
		steps = append(steps, factor)
		factor *= ratio
	}
	return steps
}

const (
	abZeroPoint = -48.6
)

// abMagnitude is +Inf for a flux that is not positive.
func abMagnitude(flux float64) float64 {
	return abZeroPoint - math.Log(max(flux, 0))/physics.FluxPerMag
}
