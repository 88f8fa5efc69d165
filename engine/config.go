package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// A Config holds every setting of a fit. It is immutable: each With method
// returns a changed copy, so a Config can be shared freely. The zero Config has
// no models, a flat prior, AB magnitudes and cgs fluxes.
type Config struct {
	models     *modelSet
	prior      *boundPrior
	extinction *extinctionLaw
	missing    []float64
	fluxUnit   FluxUnit
	bands      []BandSettings

	refinements Refinements
	reweighting Reweighting
}

// NewConfig returns the zero Config.
func NewConfig() *Config { return &Config{} }

func (c *Config) with(change func(*Config)) *Config {
	next := *c
	change(&next)
	return &next
}

// WithModels sets the templates and grids, and resets the prior to flat.
func (c *Config) WithModels(m Models) (*Config, error) {
	set, err := newModelSet(m)
	if err != nil {
		return nil, err
	}
	return c.with(func(c *Config) {
		c.models = set.behind(c.refinements.IGM)
		c.prior = nil
		c.reweighting = nil
	}), nil
}

// Models returns what was given to WithModels, if anything.
func (c *Config) Models() (m Models, ok bool) {
	if c.models == nil {
		return Models{}, false
	}
	m = c.models.Models
	m.Templates = slices.Clone(m.Templates)
	return m, true
}

// Redshifts returns a copy of the redshift grid: nil if there are no models.
func (c *Config) Redshifts() []float64 {
	if c.models == nil {
		return nil
	}
	return slices.Clone(c.models.redshifts)
}

// WithPrior sets the prior. All but FlatPrior need the models to be set first.
func (c *Config) WithPrior(p Prior) (*Config, error) {
	c = c.WithReweighting(nil)
	if _, flat := p.(FlatPrior); flat || p == nil {
		return c.with(func(c *Config) { c.prior = nil }), nil
	}
	if c.models == nil {
		return nil, errors.New("set up the templates before the prior")
	}
	bound, err := p.bind(c.models)
	if err == nil && c.models.near != nil {
		bound.near, err = p.bind(c.models.near)
	}
	if err != nil {
		return nil, err
	}
	return c.with(func(c *Config) { c.prior = bound }), nil
}

// Prior returns the prior.
func (c *Config) Prior() Prior {
	if c.prior == nil {
		return FlatPrior{}
	}
	switch p := c.prior.source.(type) {
	case TemplateTypePrior:
		return TemplateTypePrior{Weights: slices.Clone(p.Weights)}
	case PopulationPrior:
		return p.clone()
	}
	return c.prior.source
}

// WithExtinction sets how Observation.Extinction is turned into a correction.
func (c *Config) WithExtinction(e Extinction) (*Config, error) {
	law, err := newExtinctionLaw(e)
	if err != nil {
		return nil, err
	}
	return c.with(func(c *Config) { c.extinction = law }), nil
}

// WithoutExtinction turns the correction for extinction off.
func (c *Config) WithoutExtinction() *Config {
	return c.with(func(c *Config) { c.extinction = nil })
}

// Extinction returns what was given to WithExtinction, if anything.
func (c *Config) Extinction() (e Extinction, ok bool) {
	if c.extinction == nil {
		return Extinction{}, false
	}
	return c.extinction.Extinction, true
}

// WithMissingValue declares that a band is missing when its value or error is
// v, even if either number has been through a float32. NaN and infinities
// always mean missing.
func (c *Config) WithMissingValue(v float64) *Config {
	if !finite(v) || slices.Contains(c.missing, v) {
		return c
	}
	return c.with(func(c *Config) { c.missing = append(slices.Clone(c.missing), v) })
}

// WithoutMissingValues forgets all that WithMissingValue declared.
func (c *Config) WithoutMissingValues() *Config {
	return c.with(func(c *Config) { c.missing = nil })
}

// MissingValues lists the declared missing values.
func (c *Config) MissingValues() []float64 { return slices.Clone(c.missing) }

func (c *Config) isMissing(v float64) bool {
	for _, m := range c.missing {
		if sameNumber(v, m) {
			return true
		}
	}
	return !finite(v)
}

// sameNumber forgives rounding to float32, but a flux too small for that is not thereby zero.
func sameNumber(v, declared float64) bool {
	return v == declared || math.Abs(declared) > 1e-37 && float32(v) == float32(declared)
}

// WithFluxUnit sets the unit of input fluxes.
func (c *Config) WithFluxUnit(u FluxUnit) (*Config, error) {
	if !positive(float64(u)) {
		return nil, fmt.Errorf("a flux unit must be positive and finite, not %g", float64(u))
	}
	return c.with(func(c *Config) { c.fluxUnit = u }), nil
}

// FluxUnit returns the unit of input fluxes.
func (c *Config) FluxUnit() FluxUnit {
	if c.fluxUnit == 0 {
		return CGS
	}
	return c.fluxUnit
}
