package engine

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/search"
	"github.com/photozsql/photozsql/engine/internal/synth"
)

// AtRedshift returns the model of least chi2 at the grid point nearest to z, such
// as a posterior's peak or a known redshift. It ignores the prior.
func (f *Fitter) AtRedshift(ctx context.Context, o *Observation, z float64) (Fit, error) {
	if !(z >= 0 && z <= maxRedshift) {
		return Fit{}, fail(CodeBadArgument, "the redshift is missing, or not within 0 to %d", maxRedshift)
	}
	if err := f.prepare(o, z); err != nil {
		return Fit{}, err
	}
	if err := f.loadColumns(ctx, f.space()); err != nil {
		return Fit{}, err
	}
	grid := f.config.models.redshifts
	i, _ := slices.BinarySearch(grid, z)
	if i == len(grid) || i > 0 && z-grid[i-1] < grid[i]-z {
		i--
	}
	if f.oneRedshift == nil {
		f.oneRedshift = new(search.Reference)
	}
	f.oneRedshift.Reset(&f.problem)
	return f.describeMatch(f.oneRedshift.BestAt(i))
}

// A Measurement is one band as a fit in flux space sees it: corrected, softened
// and scaled, in erg/s/cm2/Hz.
type Measurement struct {
	Filter      *Filter
	Flux, Error float64
}

// Measurements returns the usable bands of a galaxy at redshift z, which matters
// only to the template error.
func (f *Fitter) Measurements(o *Observation, z float64) ([]Measurement, error) {
	inFlux := *o
	inFlux.Fit = Fluxes
	if err := f.prepare(&inFlux, z); err != nil {
		return nil, err
	}
	bands := make([]Measurement, len(f.used))
	for i, band := range f.used {
		bands[i] = Measurement{o.Filters[band], f.problem.Values[i], f.problem.Errors[i]}
	}
	return bands, nil
}

// Magnitudes returns two AB magnitudes of a fit's model in any filter. The apparent
// one includes intergalactic absorption, but no Galactic dust or zero point. The
// absolute one is that at rest, 10 pc away. Either is NaN if the template does not
// cover the filter there, or has no positive flux.
func (c *Config) Magnitudes(fit Fit, f *Filter, cosmology Cosmology) (apparent, absolute float64, err error) {
	if c.models == nil || fit.Template < 0 || fit.Template >= len(c.models.Templates) || !(fit.Redshift >= 0 && fit.Redshift <= maxRedshift) {
		return 0, 0, errors.New("the fit does not belong to these models")
	}
	modulus, err := cosmology.distanceModuli([]float64{fit.Redshift})
	if err != nil {
		return 0, 0, err
	}
	spectrum := c.models.Templates[fit.Template].curve
	scale := fit.Luminosity * c.models.FluxMultiplier
	magnitude := func(band *synth.Band, z, scale, modulus float64) float64 {
		first, weights, ok := band.Weights(nil, spectrum.wavelength, z)
		if m := ABMagnitude(synth.Dot(weights, spectrum.value[first:])*scale) - modulus; ok && finite(m) {
			return m
		}
		return math.NaN()
	}
	apparent = magnitude(f.band.Behind(c.refinements.IGM.medium(), fit.Redshift), fit.Redshift, scale, 0)
	// Models are stretched but not dimmed, which leaves a factor of 1 + z in f_lambda.
	return apparent, magnitude(&f.band, 0, scale*(1+fit.Redshift), modulus[0]), nil
}
