package engine

import (
	"fmt"
	"math"
	"sync"

	"github.com/photozsql/photozsql/engine/internal/synth"
	"github.com/photozsql/photozsql/internal/physics"
)

// A Template is an immutable rest-frame spectrum, in f_lambda.
type Template struct {
	name  string
	curve Curve

	hashed sync.Once
	key    Key
}

// NewTemplate makes a template. Small negative values become zero. The name is
// used in messages only.
func NewTemplate(name string, c Curve) (*Template, error) {
	c, err := c.withoutNegatives()
	if err != nil {
		return nil, fmt.Errorf("template %s: %w", name, err)
	}
	return &Template{name: name, curve: c}, nil
}

// Name returns the name given to NewTemplate.
func (t *Template) Name() string { return t.name }

// Curve returns the spectrum.
func (t *Template) Curve() Curve { return t.curve }

// Key identifies the spectrum.
func (t *Template) Key() Key {
	t.hashed.Do(func() { t.key = templateKey(t.curve) })
	return t.key
}

// Flux returns the synthetic flux of the template at redshift z, in
// erg/s/cm2/Hz. For a photon counter it is
//
//	integral(S(L/(1+z)) R(L) L dL) / (c integral(R(L)/L dL)),
//
// integrated exactly on the merged grid of both curves. The spectrum is
// stretched but not dimmed. If it does not cover the filter, ok is false.
func (t *Template) Flux(f *Filter, z float64) (flux float64, ok bool) {
	first, weights, ok := f.band.Weights(nil, t.curve.wavelength, z)
	if !ok {
		return 0, false
	}
	return synth.Dot(weights, t.curve.value[first:]), true
}

// Magnitude is Flux as an AB magnitude: +Inf where the flux is zero.
func (t *Template) Magnitude(f *Filter, z float64) (mag float64, ok bool) {
	flux, ok := t.Flux(f, z)
	return ABMagnitude(flux), ok
}

// abZeroPoint is the AB magnitude of 1 erg/s/cm2/Hz.
const abZeroPoint = -48.6

// ABMagnitude converts a flux in erg/s/cm2/Hz.
func ABMagnitude(flux float64) float64 { return abZeroPoint - 2.5*math.Log10(flux) }

// ABFlux converts an AB magnitude to erg/s/cm2/Hz.
func ABFlux(mag float64) float64 { return math.Exp(-physics.FluxPerMag * (mag - abZeroPoint)) }
