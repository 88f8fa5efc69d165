package engine

import (
	"slices"

	"github.com/photozsql/photozsql/internal/physics"
)

// inFluxIfNeeded returns o, or a copy to be fitted in flux space if it has an upper
// limit or a noisy band.
func (f *Fitter) inFluxIfNeeded(o *Observation) (*Observation, error) {
	r := &f.config.refinements
	limited := r.LimitSigmas > 0 && slices.ContainsFunc(o.Values, r.isLimit)
	if limited && o.hasCovariance() {
		return nil, fail(CodeBadErrors, "an upper limit cannot be combined with a covariance matrix")
	}
	if o.Fit == Fluxes || !limited && !f.config.hasNoisyBand(o) {
		return o, nil
	}
	f.inFlux = *o
	f.inFlux.Fit = Fluxes
	return &f.inFlux, nil
}

// hasNoisyBand says that some band's own error is above Refinements.NoisyError.
func (c *Config) hasNoisyBand(o *Observation) bool {
	if c.refinements.NoisyError == 0 {
		return false
	}
	noisy := false
	for band, value := range o.Values {
		spread := o.spread(band)
		if c.isMissing(value) || c.isMissing(spread) || spread < 0 {
			continue
		}
		if o.Input == Magnitudes && isPlaceholder(value, o.Input) && !c.isUndetected(o, band) {
			return false // as a flux, a magnitude of 99 would be a zero with no error
		}
		most := c.refinements.NoisyError
		if o.Input == Fluxes {
			most *= physics.FluxPerMag * max(value, 0)
		}
		if o.hasCovariance() {
			most *= most
		}
		noisy = noisy || spread > most
	}
	return noisy
}

// isUndetected recognises BPZ's way to write the noisiest band of all: a magnitude
// of 99, whose error is the limiting magnitude at one standard deviation.
func (c *Config) isUndetected(o *Observation, band int) bool {
	const marker, brightest, faintest = 99, 15, 35
	if c.refinements.NoisyError == 0 || o.Input != Magnitudes || o.Values[band] != marker || o.hasCovariance() {
		return false
	}
	return !c.isMissing(marker) && o.Errors[band] > brightest && o.Errors[band] < faintest
}
