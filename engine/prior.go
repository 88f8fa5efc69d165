package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/astro"
	"github.com/photozsql/photozsql/engine/internal/prior"
)

// A Prior weighs the models in a posterior. It is one of this package's types
// FlatPrior, HDFPrior, AbsoluteMagnitudePrior, TemplateTypePrior and
// PopulationPrior; later versions may add more.
type Prior interface {
	bind(*modelSet) (*boundPrior, error)
}

// A boundPrior is a prior other than the flat one, checked against the models.
type boundPrior struct {
	near       *boundPrior // for the models within the horizon, if there is one
	source     Prior
	function   prior.Prior
	population *prior.Population // in place of function
	reference  *Filter           // nil if the prior ignores magnitudes
	key        Key               // tells apart the functions on one model set
}

// FlatPrior gives every model the same weight.
type FlatPrior struct{}

func (FlatPrior) bind(*modelSet) (*boundPrior, error) { return nil, nil }

// HDFPrior is the prior on type and redshift, given the apparent magnitude, that
// Benitez (2000) fitted to the Hubble Deep Field.
type HDFPrior struct {
	// Reference is the filter of the magnitude: F814W or one like it.
	Reference *Filter
	// LePhare says that the templates are the paper's 641, and not its 71.
	LePhare bool
}

func (p HDFPrior) bind(m *modelSet) (*boundPrior, error) {
	want := prior.BPZTemplates
	if p.LePhare {
		want = prior.LePhareTemplates
	}
	if len(m.Templates) != want {
		return nil, fmt.Errorf("this form of the HDF prior needs the set of %d templates, but %d are set up", want, len(m.Templates))
	}
	if err := m.checkReference(p.Reference); err != nil {
		return nil, err
	}
	return &boundPrior{source: p, function: prior.NewHDF(p.LePhare, m.redshifts), reference: p.Reference, key: keyOf("HDF")}, nil
}

// AbsoluteMagnitudePrior excludes models that are too luminous: those whose
// magnitude in Reference, less the distance modulus, is at most Limit. There is
// no K-correction.
type AbsoluteMagnitudePrior struct {
	Reference *Filter
	Limit     float64
	Cosmology Cosmology
}

func (p AbsoluteMagnitudePrior) bind(m *modelSet) (*boundPrior, error) {
	if !finite(p.Limit) {
		return nil, fmt.Errorf("the absolute magnitude limit must be finite, not %g", p.Limit)
	}
	if err := m.checkReference(p.Reference); err != nil {
		return nil, err
	}
	limits, err := p.Cosmology.distanceModuli(m.redshifts)
	if err != nil {
		return nil, err
	}
	for i := range limits {
		limits[i] += p.Limit
	}
	return &boundPrior{source: p, function: prior.MagnitudeLimit(limits), reference: p.Reference, key: keyOf("limit", limits)}, nil
}

// TemplateTypePrior gives each template a weight, on any scale.
type TemplateTypePrior struct {
	Weights []float64
}

func (p TemplateTypePrior) bind(m *modelSet) (*boundPrior, error) {
	if len(p.Weights) != len(m.Templates) {
		return nil, fmt.Errorf("the prior has %d weights for %d templates", len(p.Weights), len(m.Templates))
	}
	for i, w := range p.Weights {
		if w != 0 && !positive(w) {
			return nil, fmt.Errorf("weight %d (template %s) is %g; it must be finite and not negative", i+1, m.Templates[i].name, w)
		}
	}
	if slices.Max(p.Weights) == 0 {
		return nil, errors.New("every weight of the prior is zero")
	}
	p.Weights = slices.Clone(p.Weights)
	return &boundPrior{source: p, function: prior.NewByTemplate(p.Weights), key: keyOf("type", p.Weights)}, nil
}

func (s *modelSet) checkReference(f *Filter) error {
	if f == nil {
		return errors.New("the prior needs a reference filter")
	}
	if !s.anyCovers(f) {
		return errors.New(describeGap(f, s.Templates[0]) + ", nor does any other model")
	}
	return nil
}

func (s *modelSet) anyCovers(f *Filter) bool {
	return slices.ContainsFunc(s.Templates, func(t *Template) bool {
		return slices.ContainsFunc(s.redshifts, func(z float64) bool { return f.band.Covered(t.curve.wavelength, z) })
	})
}

// A Cosmology has matter, a cosmological constant and whatever curvature they leave.
type Cosmology struct {
	// H is the Hubble constant in units of 100 km/s/Mpc.
	H                   float64
	OmegaM, OmegaLambda float64
}

func (c Cosmology) distanceModuli(redshifts []float64) ([]float64, error) {
	switch {
	case !(c.H > 0 && c.H < 10):
		return nil, fmt.Errorf("h is the Hubble constant in units of 100 km/s/Mpc, such as 0.7; it cannot be %g", c.H)
	case !(c.OmegaM >= 0) || !finite(c.OmegaM) || !finite(c.OmegaLambda):
		return nil, fmt.Errorf("the densities Omega_m %g and Omega_lambda %g must be finite, and Omega_m not negative", c.OmegaM, c.OmegaLambda)
	}
	return astro.DistanceModuli(c.H, c.OmegaM, c.OmegaLambda, redshifts)
}
