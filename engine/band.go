package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/physics"
)

// A FluxUnit is the size of a unit of flux density, in erg/s/cm2/Hz.
type FluxUnit float64

// Common units of flux.
const (
	CGS         FluxUnit = 1
	Jansky      FluxUnit = 1e-23
	Millijansky FluxUnit = 1e-26
	Microjansky FluxUnit = 1e-29
	Nanojansky  FluxUnit = 1e-32
	Maggy       FluxUnit = 3.6307805477010135e-20 // AB magnitude 0
	Nanomaggy   FluxUnit = Maggy * 1e-9
)

// ZeroPointUnit returns the unit in which a flux f has the AB magnitude
// zeroPoint - 2.5 log10(f).
func ZeroPointUnit(zeroPoint float64) FluxUnit { return FluxUnit(ABFlux(zeroPoint)) }

// A MagnitudeSystem says how input magnitudes relate to flux. The zero value is AB.
type MagnitudeSystem struct {
	// Softening is the parameter b of asinh magnitudes (Lupton, Gunn and Szalay
	// 1999), in maggies. It is zero for logarithmic magnitudes.
	Softening float64
	// Offset is added to the logarithmic magnitude to reach AB.
	Offset float64
}

// SDSSMagnitudes returns the asinh system of an SDSS band: u, g, r, i or z.
func SDSSMagnitudes(band string) (s MagnitudeSystem, ok bool) {
	s, ok = map[string]MagnitudeSystem{
		"u": {1.4e-10, -0.04}, "g": {0.9e-10, 0}, "r": {1.2e-10, 0}, "i": {1.8e-10, 0}, "z": {7.4e-10, 0.02},
	}[band]
	return s, ok
}

// flux returns the flux of a magnitude, before Offset, and the size of its
// change per magnitude.
func (s MagnitudeSystem) flux(mag float64) (flux, slope float64) {
	pogson := ABFlux(mag)
	b := s.Softening * float64(Maggy)
	if b == 0 {
		return pogson, physics.FluxPerMag * pogson
	}
	// This is 2b sinh(-0.4 ln(10) mag - ln b), and its derivative.
	return pogson - b*b/pogson, physics.FluxPerMag * (pogson + b*b/pogson)
}

// BandSettings are the settings of one filter. They apply to every filter with
// the same Key. Fields left at zero change nothing.
type BandSettings struct {
	Filter *Filter
	// System applies to input magnitudes.
	System MagnitudeSystem
	// FluxUnit applies to input fluxes, in place of the Config's.
	FluxUnit FluxUnit
	// ZeroPoint is by how many magnitudes the measurements are too faint. It is
	// subtracted from magnitudes; fluxes are multiplied by 10^(0.4 ZeroPoint).
	ZeroPoint float64
	// ErrorScale multiplies the errors, after softening.
	ErrorScale float64
	// The filters of one Group share an unknown offset, different for each galaxy, as
	// another aperture would give them. Fits sum over it. It is normal, with a standard
	// deviation of GroupWidth magnitudes in this filter.
	Group      string
	GroupWidth float64
}

// maxOffset is the largest offset, in magnitudes, that is not taken for a mistake.
const maxOffset = 100

func (s BandSettings) check() error {
	switch {
	case s.System.Softening != 0 && !positive(s.System.Softening):
		return fmt.Errorf("the asinh softening must be positive, not %g", s.System.Softening)
	case !(math.Abs(s.System.Offset) <= maxOffset):
		return fmt.Errorf("the offset to AB must be within %d magnitudes, not %g", maxOffset, s.System.Offset)
	case s.FluxUnit != 0 && !positive(float64(s.FluxUnit)):
		return fmt.Errorf("a flux unit must be positive and finite, not %g", float64(s.FluxUnit))
	case !(math.Abs(s.ZeroPoint) <= maxOffset):
		return fmt.Errorf("the zero point must be within %d magnitudes, not %g", maxOffset, s.ZeroPoint)
	case s.ErrorScale != 0 && !positive(s.ErrorScale):
		return fmt.Errorf("the error scale must be positive and finite, not %g", s.ErrorScale)
	}
	return s.checkGroup()
}

// WithBand replaces the settings of s.Filter. To change one of them, start from
// Band. Settings that are all zero remove the filter from Bands.
func (c *Config) WithBand(s BandSettings) (*Config, error) {
	if s.Filter == nil {
		return nil, errors.New("the band settings name no filter")
	}
	if err := s.check(); err != nil {
		return nil, fmt.Errorf("filter %s: %w", s.Filter.name, err)
	}
	bands := c.Bands()
	i := c.bandIndex(s.Filter)
	if i < 0 {
		i = len(bands)
		bands = append(bands, s)
	}
	bands[i] = s
	if s == (BandSettings{Filter: s.Filter}) {
		bands = slices.Delete(bands, i, i+1)
	}
	return c.with(func(c *Config) { c.bands = bands }), nil
}

// Band returns the settings of a filter.
func (c *Config) Band(f *Filter) BandSettings {
	if i := c.bandIndex(f); i >= 0 {
		return c.bands[i]
	}
	return BandSettings{Filter: f}
}

// Bands lists the filters that have settings, in the order in which they got them.
func (c *Config) Bands() []BandSettings { return slices.Clone(c.bands) }

func (c *Config) bandIndex(f *Filter) int {
	return slices.IndexFunc(c.bands, func(s BandSettings) bool { return s.Filter.key == f.key })
}
