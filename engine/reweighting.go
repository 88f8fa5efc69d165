package engine

import "slices"

// A Reweighting adjusts each posterior by what is known beyond the templates. It
// follows the search, so the best model and its chi2 do not depend on it.
type Reweighting interface {
	// Reweight changes the probabilities of Config.Redshifts in place, and leaves
	// their sum at 1. The bands are those of Fitter.RawMeasurements. It keeps neither
	// slice, and is called from several goroutines.
	Reweight(bands []Measurement, posterior []float64)
}

// WithReweighting sets one, or with nil removes it. It belongs to the current
// templates, grid and prior: WithModels and WithPrior remove it.
func (c *Config) WithReweighting(r Reweighting) *Config {
	return c.with(func(c *Config) { c.reweighting = r })
}

// RawMeasurements returns the bands that are not missing, with their errors as
// given. Units, the magnitude system and extinction are applied, but no calibration
// or softening. An upper limit is a flux of zero.
func (f *Fitter) RawMeasurements(o *Observation) ([]Measurement, error) {
	if _, err := f.Measurements(o, 0); err != nil {
		return nil, err
	}
	return slices.Clone(f.rawMeasurements(o)), nil
}

// rawMeasurements must follow prepare, which has reported all that is wrong with o.
func (f *Fitter) rawMeasurements(o *Observation) []Measurement {
	r := &f.config.refinements
	f.raw = f.raw[:0]
	warnings := len(f.warnings)
	for band, value := range o.Values {
		b := f.bands[band]
		correction, err := f.correction(o, b)
		if err != nil {
			continue
		}
		correction -= b.ZeroPoint
		sigmas := 1.0
		if r.isLimit(value) {
			sigmas = r.LimitSigmas
		}
		if r.isLimit(value) || f.config.isUndetected(o, band) {
			if slices.Contains(f.used, band) {
				limit, _, _ := b.convert(o.Errors[band], correction, o.Input, Fluxes)
				f.raw = append(f.raw, Measurement{b.Filter, 0, limit / sigmas})
			}
		} else if sigma, usable, _ := f.inputError(o, band); usable {
			flux, slope, _ := b.convert(value, correction, o.Input, Fluxes)
			f.raw = append(f.raw, Measurement{b.Filter, flux, sigma * slope})
		}
	}
	f.warnings = f.warnings[:warnings]
	return f.raw
}
