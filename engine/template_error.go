package engine

import "math"

// templateError is at the pilot redshift, or before that is known, the root mean
// square over the grid, with half of any smooth error, and a group's whole width, in their place.
func (f *Fitter) templateError(b *boundFilter) float64 {
	if !math.IsNaN(f.pilot) {
		return f.coherence * f.config.refinements.TemplateError.held(b.pivot()/(1+f.pilot))
	}
	if b.meanTemplateError == 0 {
		var squares float64
		for _, z := range f.config.models.redshifts {
			e := f.config.refinements.TemplateError.held(b.pivot() / (1 + z))
			squares += e * e
		}
		b.meanTemplateError = math.Hypot(math.Sqrt(squares/float64(len(f.config.models.redshifts))), f.config.refinements.Smooth.Magnitudes/2)
		b.meanTemplateError = math.Hypot(b.meanTemplateError, b.GroupWidth)
	}
	return f.coherence * b.meanTemplateError
}

// coherence is the factor on the template error of an observation.
func (c *Config) coherence(o *Observation) float64 {
	if c.refinements.IndependentBands == 0 {
		return 1
	}
	var usable float64
	for band, value := range o.Values {
		spread := o.spread(band)
		if !c.isMissing(value) && !c.isMissing(spread) && spread >= 0 {
			usable++
		}
	}
	return math.Sqrt(max(usable/c.refinements.IndependentBands, 1))
}

// held is At, but constant past the ends.
func (c Curve) held(wavelength float64) float64 {
	from, to := c.Range()
	return c.At(min(max(wavelength, from), to))
}
