package engine

func (r *Refinements) isLimit(value float64) bool {
	return r.LimitSigmas > 0 && sameNumber(value, r.LimitMarker)
}

// addLimit adds a band that is an upper limit, unless the limit itself is missing.
func (f *Fitter) addLimit(o *Observation, band int, sigmas float64) error {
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
	f.problem.Errors = append(f.problem.Errors, flux/sigmas*b.ErrorScale)
	return nil
}

// brightestLimit tells a limiting magnitude from an ordinary error.
const brightestLimit = 5
