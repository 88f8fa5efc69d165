package search

import (
	"math"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/prior"
	"github.com/photozsql/photozsql/internal/physics"
)

// luminositySteps are the steps about each model's best luminosity, in the form
// that the kernels take: a step's chi2 is linear in that of the best luminosity.
type luminositySteps struct {
	offsets []float64 // see Problem.appendSteps
	all     []kernel.Step
	// merged are fewer steps with the same sum, where the prior is constant.
	merged []kernel.Step
	// total is the most that a model's likelihoods add up to, in units of its best.
	total float64
	reach float64 // in magnitudes
	// tooWide says that the kernels would overflow or, in flux space, cancel.
	tooWide       bool
	hasShareGains bool
}

func (s *luminositySteps) reset(p *Problem, w *Weighting, signal, bestChi2 float64) {
	s.offsets = p.appendSteps(s.offsets[:0], w.Steps)
	s.all = s.all[:0]
	s.merged = s.merged[:0]
	s.hasShareGains = false
	if p.InFlux {
		s.resetFluxes(max(signal-bestChi2, 0), w.Prior == nil, p.Layout.Models)
	} else {
		s.resetMagnitudes(signal)
	}
}

func (s *luminositySteps) resetMagnitudes(curvature float64) {
	s.reach = -s.offsets[0]
	s.total = 1
	s.tooWide = s.reach > 100
	for _, offset := range s.offsets {
		s.all = append(s.all, kernel.Step{Slope: -0.5, Intercept: -curvature * offset * offset / 2, Fainter: offset})
	}
	if side := len(s.all) / 2; side > 0 {
		// The likelihood of step k is first^(k^2).
		first := math.Exp(s.all[side+1].Intercept)
		for k, term, ratio := 0, 1.0, first; k < side && term > 1e-20; k++ {
			term *= ratio
			ratio = ratio * first * first
			s.total += 2 * term
		}
	}
	s.merged = append(s.merged, kernel.Step{Slope: -0.5, Intercept: math.Log(s.total)})
}

// resetFluxes takes the best model's signal. Another's is less by its excess of chi2.
func (s *luminositySteps) resetFluxes(signal float64, flatPrior bool, models int) {
	s.reach = -math.Log(s.offsets[0]) / physics.FluxPerMag
	s.tooWide = s.reach > 7
	spacing := 2 * s.reach / float64(max(len(s.offsets)-1, 1))
	for k, factor := range s.offsets {
		miss := (factor - 1) * (factor - 1) / 2
		s.all = append(s.all, kernel.Step{Slope: miss - 0.5, Intercept: -signal * miss, Fainter: s.reach - float64(k)*spacing})
	}
	// Beyond this excess of chi2, all models together have too little weight to count.
	excess := float64(-2 * kernel.MinExponent)
	if flatPrior {
		excess = 2*math.Log(float64(models)) + 36
	}
	const negligible = -26 // the log of a step's weight, beside the middle one's
	s.total = 0
	for _, step := range s.all {
		most := min(step.Intercept+excess*(step.Slope+0.5), 0)
		s.total += 1 / (1 - most + most*most/2)
		if most > negligible { // at least exp(most)
			s.merged = append(s.merged, step)
		}
	}
	if len(s.merged) > 2 {
		s.mergeIntoTwo(excess)
	}
}

// mergeIntoTwo replaces the merged steps by the two of Gaussian quadrature, which
// match four moments of the slope, if that changes no sum by 5e-7 of itself.
func (s *luminositySteps) mergeIntoTwo(excess float64) {
	var m0, m1, m2, m3, m4, widest float64
	for _, step := range s.merged {
		weight := math.Exp(step.Intercept)
		x := step.Slope + 0.5
		m0 += weight
		m1 += weight * x
		m2 += weight * x * x
		m3 += weight * x * x * x
		m4 += weight * x * x * x * x
		widest = max(widest, x)
	}
	mean := m1 / m0
	variance := m2/m0 - mean*mean
	// The remainder is the fourth derivative, over 24, times the mean square of the
	// polynomial whose roots are the nodes. That is at most the fourth moment.
	remainder := excess * excess * excess * excess * math.Exp(excess*widest) / 24 * m4 / m0
	if !(variance > 1e-100 && remainder < 5e-7) {
		return
	}
	skew := (m3/m0 - mean*(3*variance+mean*mean)) / (2 * variance)
	above := skew + math.Sqrt(skew*skew+variance)
	below := variance / above
	s.merged = append(s.merged[:0],
		kernel.Step{Slope: mean - below - 0.5, Intercept: math.Log(m0 * above / (above + below))},
		kernel.Step{Slope: mean + above - 0.5, Intercept: math.Log(m0 * below / (above + below))})
}

// withShareGains returns all the steps, completed for the HDF prior.
func (s *luminositySteps) withShareGains() []kernel.Step {
	if s.hasShareGains {
		return s.all
	}
	s.hasShareGains = true
	spacing := s.all[min(1, len(s.all)-1)].Fainter - s.all[0].Fainter
	for k, share := range prior.Shares {
		gain := math.Exp(-share.Decline * s.all[0].Fainter)
		ratio := math.Exp(-share.Decline * spacing)
		for i := range s.all {
			s.all[i].ShareGains[k] = gain
			gain *= ratio
		}
	}
	return s.all
}
