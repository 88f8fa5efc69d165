package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/astro"
)

// An IGM is a model of the mean absorption by the intergalactic medium.
type IGM int

// The models of absorption.
const (
	NoIGM IGM = iota
	Madau1995
	Inoue2014
)

func (m IGM) medium() *astro.Medium {
	switch m {
	case Madau1995:
		return astro.Madau1995
	case Inoue2014:
		return astro.Inoue2014
	}
	return nil
}

// Transmission returns the share of light that reaches us at an observed
// wavelength from a source at redshift z.
func (m IGM) Transmission(wavelength, z float64) float64 {
	if medium := m.medium(); medium != nil {
		return math.Exp(-medium.Depth(wavelength, z))
	}
	return 1
}

// Refinements go beyond the paper's method. Fields left at zero change nothing.
type Refinements struct {
	IGM IGM
	// TemplateError is the templates' uncertainty, in magnitudes, against rest
	// wavelength; past its ends it is constant. It is added like the softening,
	// at the redshift of a first fit.
	TemplateError Curve
	// IndependentBands allows for a template being wrong in neighbouring bands alike.
	// With N usable bands, more than this, the template error grows by sqrt(N/IndependentBands).
	IndependentBands float64
	// Smooth is an error that neighbouring bands share.
	Smooth SmoothError
	// Widening adjusts the errors of each galaxy, for its posterior.
	Widening Widening
	// UncalibratedError, in magnitudes, is added like the softening to the bands
	// that have neither a zero point nor an error scale.
	UncalibratedError float64
	// ErrorScale multiplies every band's own error scale.
	ErrorScale float64
	// NoisyError, unless it is zero, moves a galaxy into flux space if any band's own
	// error is above so many magnitudes. Noise is Gaussian in flux, and not in its logarithm.
	// A magnitude of 99 with an error of 15 to 35 is then an upper limit, at one standard deviation.
	NoisyError float64
	// InterpolatePeak puts Summary.Peak between the points of the grid.
	InterpolatePeak bool
	// PeakWindow, unless it is zero, moves an interpolated peak to the centre of the
	// probability within so many times 1 + z of it. A few templates make a bumpy
	// posterior, whose highest point is a noisy estimate.
	PeakWindow float64
	// PoorFitChi2 is the chi2 for each degree of freedom up to which no fit is poor. The
	// errors of real catalogues, and templates, are not good enough for the test of chance alone.
	PoorFitChi2 float64
	// With LimitSigmas above zero, a band whose value is LimitMarker is an upper
	// limit. Its error is then the limiting magnitude or flux, at so many standard
	// deviations. It counts as a flux of zero, and the galaxy is fitted in flux space.
	LimitMarker, LimitSigmas float64
}

func (r Refinements) check() error {
	const mostTemplateError, mostPeakWindow = 10, 0.5
	switch {
	case r.IGM != NoIGM && r.IGM.medium() == nil:
		return fmt.Errorf("unknown model of intergalactic absorption %d", int(r.IGM))
	case slices.ContainsFunc(r.TemplateError.value, func(v float64) bool { return v < 0 || v > mostTemplateError }):
		return fmt.Errorf("the template error must be 0 to %d magnitudes at every wavelength", mostTemplateError)
	case r.ErrorScale != 0 && !positive(r.ErrorScale):
		return fmt.Errorf("the error scale must be positive and finite, not %g", r.ErrorScale)
	case !(r.UncalibratedError >= 0 && r.UncalibratedError <= mostTemplateError):
		return fmt.Errorf("the error of uncalibrated bands must be 0 to %d magnitudes, not %g", mostTemplateError, r.UncalibratedError)
	case r.NoisyError != 0 && !positive(r.NoisyError):
		return fmt.Errorf("the error above which magnitudes are fitted as fluxes must be 0, or positive and finite, not %g", r.NoisyError)
	case !(r.PeakWindow >= 0 && r.PeakWindow <= mostPeakWindow):
		return fmt.Errorf("the window about the peak must be 0 to %g times 1 + z, not %g", mostPeakWindow, r.PeakWindow)
	case r.PoorFitChi2 != 0 && !positive(r.PoorFitChi2):
		return fmt.Errorf("the chi2 of a poor fit, for each degree of freedom, must be 0, or positive and finite, not %g", r.PoorFitChi2)
	case r.IndependentBands != 0 && !(r.IndependentBands >= 1 && finite(r.IndependentBands)):
		return fmt.Errorf("the number of independent bands must be 0, or at least 1, not %g", r.IndependentBands)
	case !(r.Smooth.Magnitudes >= 0 && r.Smooth.Magnitudes <= mostTemplateError) || r.Smooth.Magnitudes > 0 && !positive(r.Smooth.Length):
		return fmt.Errorf("the smooth error must be 0 to %d magnitudes, over a positive length, not %g over %g", mostTemplateError, r.Smooth.Magnitudes, r.Smooth.Length)
	case r.Widening.Freedom != 0 && !(r.Widening.Freedom >= 1 && finite(r.Widening.Freedom)) || !(r.Widening.Power >= 0 && r.Widening.Power <= 1):
		return fmt.Errorf("the widening needs a freedom of 0, or at least 1, and a power of 0 to 1, not %g and %g", r.Widening.Freedom, r.Widening.Power)
	case !finite(r.LimitMarker) || r.LimitSigmas != 0 && !positive(r.LimitSigmas):
		return fmt.Errorf("upper limits need a finite marker and a positive number of standard deviations, not %g and %g", r.LimitMarker, r.LimitSigmas)
	}
	return nil
}

func (r *Refinements) errorScale() float64 { return cmp.Or(r.ErrorScale, 1) }

func (r *Refinements) addsErrors() bool {
	return r.TemplateError.Len() > 0 || r.Smooth.Magnitudes > 0 || r.UncalibratedError > 0
}

// WithRefinements replaces the refinements. To change one, start from Refinements.
func (c *Config) WithRefinements(r Refinements) (*Config, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	return c.with(func(c *Config) {
		c.refinements = r
		if c.models != nil {
			c.models = c.models.behind(r.IGM)
		}
	}), nil
}

// Refinements returns what was given to WithRefinements.
func (c *Config) Refinements() Refinements { return c.refinements }

// followsBestFit says that errors or the prior depend on which model fits best, so
// that ties must not be left to the order of the search.
func (c *Config) followsBestFit() bool {
	return c.refinements.TemplateError.Len() > 0 || c.prior != nil && c.prior.population != nil
}

// behind returns the models as seen through a medium, in place of any other.
func (s *modelSet) behind(m IGM) *modelSet {
	next := *s
	next.library = s.library.Behind(m.medium())
	if s.near != nil {
		next.near = s.near.behind(m)
	}
	next.identity.medium = m
	return &next
}
