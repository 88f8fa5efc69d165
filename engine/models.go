package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/synth"
)

// Models describes what galaxies are compared with: each template, at each
// redshift, at a range of luminosities.
type Models struct {
	Templates []*Template
	// FluxMultiplier times a template has luminosity 1. It must be positive.
	FluxMultiplier float64
	Redshifts      Grid
	// Horizon, unless it is zero, ends the grid early for a galaxy none of whose filters
	// lies well redward of Lyman alpha at that redshift. Its posterior is zero beyond.
	Horizon float64
	// LuminositySteps is the odd number of luminosities, about each model's
	// best, over which a posterior sums. Set either it or Luminosities.
	LuminositySteps int
	// Luminosities is a fixed grid over which a posterior sums. Maximum
	// likelihood always uses the best luminosity, wherever it lies.
	Luminosities Grid
}

// Limits on Models, whatever the memory budget.
const (
	maxModels          = 1 << 30
	maxLuminositySteps = 10_001
	maxRedshift        = 1000
)

// A modelSet is Models, checked and expanded.
type modelSet struct {
	Models
	redshifts    []float64
	luminosities []float64 // times the flux multiplier; nil with LuminositySteps
	library      *synth.Library
	near         *modelSet // those within the horizon, or nil
	identity     modelsIdentity
}

func newModelSet(m Models) (*modelSet, error) {
	m.Templates = slices.Clone(m.Templates)
	set := &modelSet{Models: m}
	for _, step := range []func() error{set.checkTemplates, set.expandRedshifts, set.expandLuminosities} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	spectra := make([]synth.Spectrum, len(m.Templates))
	for i, t := range m.Templates {
		spectra[i] = synth.Spectrum{Wavelength: t.curve.wavelength, Value: t.curve.value}
	}
	set.library = synth.NewLibrary(spectra)
	set.identity = newModelsIdentity(m.Templates, set.redshifts)
	near, err := set.withinHorizon()
	set.near = near
	return set, err
}

func (s *modelSet) count() int { return len(s.Templates) * len(s.redshifts) }

func (s *modelSet) checkTemplates() error {
	if len(s.Templates) == 0 {
		return errors.New("the template list is empty")
	}
	if i := slices.Index(s.Templates, nil); i >= 0 {
		return fmt.Errorf("template %d of the list is nil", i+1)
	}
	if !positive(s.FluxMultiplier) {
		return fmt.Errorf("the flux multiplier must be positive and finite, not %g", s.FluxMultiplier)
	}
	return nil
}

func (s *modelSet) expandRedshifts() (err error) {
	s.redshifts, err = s.Redshifts.Points()
	if err != nil {
		return fmt.Errorf("redshift grid: %w", err)
	}
	if s.Redshifts.From < 0 || s.Redshifts.To > maxRedshift {
		return fmt.Errorf("redshift grid: %g to %g is not within 0 to %d", s.Redshifts.From, s.Redshifts.To, maxRedshift)
	}
	if len(s.Templates) > maxModels/len(s.redshifts) {
		return fmt.Errorf("%d templates at %d redshifts are more than %d models", len(s.Templates), len(s.redshifts), maxModels)
	}
	return nil
}

func (s *modelSet) expandLuminosities() (err error) {
	if s.Luminosities == (Grid{}) {
		if n := s.LuminositySteps; n < 1 || n%2 == 0 || n > maxLuminositySteps {
			return fmt.Errorf("the number of luminosity steps must be odd and from 1 to %d, not %d", maxLuminositySteps, n)
		}
		return nil
	}
	if s.LuminositySteps != 0 {
		return errors.New("give either luminosity steps or a luminosity grid, not both")
	}
	s.luminosities, err = s.Luminosities.Points()
	if err != nil {
		return fmt.Errorf("luminosity grid: %w", err)
	}
	switch n := len(s.luminosities); {
	case n > maxLuminositySteps:
		return fmt.Errorf("luminosity grid: it has %d points; the limit is %d", n, maxLuminositySteps)
	case s.luminosities[0] < 0 || s.luminosities[n-1] == 0:
		return fmt.Errorf("luminosity grid: luminosities must be positive, not %g", s.Luminosities.From)
	}
	for i := range s.luminosities {
		s.luminosities[i] *= s.FluxMultiplier
	}
	return nil
}

func positive(x float64) bool { return x > 0 && finite(x) }
