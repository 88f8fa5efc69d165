package engine

import "fmt"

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

func (c *Config) withinHorizon() *Config {
	return c.with(func(c *Config) {
		c.models = c.models.near
		if c.prior != nil {
			c.prior = c.prior.near
		}
	})
}
