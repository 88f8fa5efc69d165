package engine

import (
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
	// UncalibratedError, in magnitudes, is added like the softening to the bands
	// that have neither a zero point nor an error scale.
	UncalibratedError float64
	// ErrorScale multiplies every band's own error scale.
	ErrorScale float64
	// InterpolatePeak puts Summary.Peak between the points of the grid.
	InterpolatePeak bool
	// With LimitSigmas above zero, a band whose value is LimitMarker is an upper
	// limit. Its error is then the limiting magnitude or flux, at so many standard
	// deviations. It counts as a flux of zero, and the galaxy is fitted in flux space.
	LimitMarker, LimitSigmas float64
}

func (r Refinements) check() error {
	const mostTemplateError = 10
	switch {
	case r.IGM != NoIGM && r.IGM.medium() == nil:
		return fmt.Errorf("unknown model of intergalactic absorption %d", int(r.IGM))
	case slices.ContainsFunc(r.TemplateError.value, func(v float64) bool { return v < 0 || v > mostTemplateError }):
		return fmt.Errorf("the template error must be 0 to %d magnitudes at every wavelength", mostTemplateError)
	case r.ErrorScale != 0 && !positive(r.ErrorScale):
		return fmt.Errorf("the error scale must be positive and finite, not %g", r.ErrorScale)
	case !(r.UncalibratedError >= 0 && r.UncalibratedError <= mostTemplateError):
		return fmt.Errorf("the error of uncalibrated bands must be 0 to %d magnitudes, not %g", mostTemplateError, r.UncalibratedError)
	case r.IndependentBands != 0 && !(r.IndependentBands >= 1 && finite(r.IndependentBands)):
		return fmt.Errorf("the number of independent bands must be 0, or at least 1, not %g", r.IndependentBands)
	case !finite(r.LimitMarker) || r.LimitSigmas != 0 && !positive(r.LimitSigmas):
		return fmt.Errorf("upper limits need a finite marker and a positive number of standard deviations, not %g and %g", r.LimitMarker, r.LimitSigmas)
	}
	return nil
}

// WithRefinements replaces the refinements. To change one, start from Refinements.
func (c *Config) WithRefinements(r Refinements) (*Config, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	return c.with(func(c *Config) {
		if c.refinements = r; c.models != nil {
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
	next.library, next.key = s.library.Behind(m.medium()), s.clearKey
	if m != NoIGM {
		next.key = keyOf(string(s.clearKey[:]), []float64{float64(m)})
	}
	return &next
}

// templateError is at the pilot redshift, or before that is known, the root mean
// square over the grid.
func (f *Fitter) templateError(b *boundFilter) float64 {
	if b.pivot == 0 {
		b.pivot = b.Filter.Pivot()
		var squares float64
		for _, z := range f.config.models.redshifts {
			e := f.config.refinements.TemplateError.held(b.pivot / (1 + z))
			squares += e * e
		}
		b.meanTemplateError = math.Sqrt(squares / float64(len(f.config.models.redshifts)))
	}
	if math.IsNaN(f.pilot) {
		return f.coherence * b.meanTemplateError
	}
	return f.coherence * f.config.refinements.TemplateError.held(b.pivot/(1+f.pilot))
}

// coherence is the factor on the template error of an observation.
func (c *Config) coherence(o *Observation) float64 {
	if c.refinements.IndependentBands == 0 {
		return 1
	}
	var usable float64
	for band, value := range o.Values {
		spread := o.Errors[band]
		if o.hasCovariance() {
			spread = o.Errors[band*(len(o.Values)+1)]
		}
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
	b, limit := f.bands[band], o.Errors[band]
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

// interpolatePeak returns the top of the Gaussian through the highest point and
// its neighbours. If one of those is negligible, the peak is not resolved, and a
// floor keeps the result from depending on how negligible.
func (d distribution) interpolatePeak(z float64) float64 {
	const floor = 1e-3
	i, _ := slices.BinarySearch(d.z, z)
	if i == 0 || i == len(d.z)-1 {
		return z
	}
	left, right := -math.Log(max(d.p[i-1]/d.p[i], floor)), -math.Log(max(d.p[i+1]/d.p[i], floor))
	before, after := z-d.z[i-1], d.z[i+1]-z
	if left+right == 0 {
		return z
	}
	return z + (left*after*after-right*before*before)/(2*(left*after+right*before))
}
