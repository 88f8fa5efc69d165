package engine

import "math"

// Evidence says how well a Config, with all its models, explains an observation.
type Evidence struct {
	// Log is that of the probability density of the colours, given Magnitude. It can be
	// compared between Configs that have the same Widening and fit the same bands in the same space.
	Log float64
	// Magnitude is the one at which the prior was taken.
	Magnitude float64
}

// Evidence returns that of the last fit, which must have been a successful Summary or Posterior.
// It needs a PopulationPrior, since no other is normalised, and one luminosity step.
func (f *Fitter) Evidence() (Evidence, error) {
	switch c := f.config; {
	case c.prior == nil || c.prior.population == nil || c.models.LuminositySteps != 1:
		return Evidence{}, fail(CodeNotConfigured, "an evidence needs a population prior and one luminosity step")
	case f.weighed.Bands == 0:
		return Evidence{}, fail(CodeNotConfigured, "an evidence must follow a posterior")
	}
	total := f.searcher.Total()
	density := total.LogWeight + f.problem.LogNormalisation() + f.config.refinements.logWideningPrior(f.weighed)
	return Evidence{Log: density, Magnitude: total.Magnitude}, nil
}

// logWideningPrior is the price of multiplying the variances by s. It makes the
// density at the best model that of Student's t, with ν = Widening.Freedom:
//
//	-ν (ln s + 1/s - 1) / 2
func (r *Refinements) logWideningPrior(best Fit) float64 {
	freedom := r.Widening.Freedom
	if freedom == 0 {
		return 0
	}
	s := (freedom + best.Chi2*r.errorScale()*r.errorScale()) / (freedom + float64(best.Bands-2))
	return -freedom * (math.Log(s) + 1/s - 1) / 2
}
