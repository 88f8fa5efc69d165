package engine

import "slices"

func (r *Refinements) isLimit(value float64) bool {
	return r.LimitSigmas > 0 && sameNumber(value, r.LimitMarker)
}

// inFluxIfLimited returns o, or if it has an upper limit, a copy to be fitted in flux space.
func (f *Fitter) inFluxIfLimited(o *Observation) (*Observation, error) {
	r := &f.config.refinements
	if r.LimitSigmas == 0 || !slices.ContainsFunc(o.Values, r.isLimit) {
		return o, nil
	}
	if o.hasCovariance() {
		return nil, fail(CodeBadErrors, "an upper limit cannot be combined with a covariance matrix")
	}
	f.limited = *o
	f.limited.Fit = Fluxes
	return &f.limited, nil
}

// addLimit adds a band that is an upper limit, unless the limit itself is missing.
func (f *Fitter) addLimit(o *Observation, band int) error {
	b := f.bands[band]
	limit := o.Errors[band]
	if f.config.isMissing(limit) || f.config.refinements.isLimit(limit) {
		return nil
	}
	correction, err := f.correction(o, b)
	if err != nil {
		return err
	}
	flux, _, _ := b.convert(limit, correction, o.Input, Fluxes)
	if !(flux > tiniest && flux < brightestPlausible) || o.Input == Magnitudes && limit < brightestLimit {
		return fail(CodeBadErrors, "%s is an upper limit, but its error is not a limiting magnitude or flux", describeBand(band, b.Filter))
	}
	f.used = append(f.used, band)
	f.problem.Values = append(f.problem.Values, 0)
	f.problem.Errors = append(f.problem.Errors, flux/f.config.refinements.LimitSigmas*b.ErrorScale)
	return nil
}

// brightestLimit tells a limiting magnitude from an ordinary error.
const brightestLimit = 5
