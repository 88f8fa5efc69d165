package engine

import (
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/internal/physics"
)

// withinHorizon returns the models up to Models.Horizon, or nil if that leaves none out.
func (s *modelSet) withinHorizon() (*modelSet, error) {
	if s.Horizon != 0 && !(s.Horizon >= s.Redshifts.From && finite(s.Horizon)) {
		return nil, fmt.Errorf("the horizon must be 0, or no lower than the redshift grid, not %g", s.Horizon)
	}
	if s.Horizon == 0 || s.Horizon >= s.Redshifts.To {
		return nil, nil
	}
	m := s.Models
	m.Redshifts.To = m.Horizon
	m.Horizon = 0
	return newModelSet(m)
}

// A reach is what a Fitter holds for one redshift grid: the whole, or that within the horizon.
type reach struct {
	config                  *Config
	bound                   map[*Filter]*boundFilter
	layout                  *cacheEntry
	priorTable, priorColumn *cacheEntry
}

// chooseReach makes the grid that suits the filters the current one.
func (f *Fitter) chooseReach(filters []*Filter) {
	if f.whole.models.near == nil {
		return
	}
	far := slices.ContainsFunc(filters, func(filter *Filter) bool {
		return physics.SeesPast(f.bind(filter).pivot(), f.whole.models.Horizon)
	})
	if far == (f.config == f.whole) {
		return
	}
	if f.spare.config == nil {
		f.spare = reach{config: f.whole.withinHorizon(), bound: map[*Filter]*boundFilter{}}
	}
	f.reach, f.spare = f.spare, f.reach
	clear(f.posterior)
}

func (c *Config) withinHorizon() *Config {
	return c.with(func(c *Config) {
		c.models = c.models.near
		if c.prior != nil {
			c.prior = c.prior.near
		}
	})
}
