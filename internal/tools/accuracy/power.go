package main

import (
	"context"
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/photoz/train"
)

// The power of the preset's widening shows only with many bands, which no sample but
// GOODS-S has. So it is chosen there, and scored by cross-validation.
var powers = []float64{0, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3}

// A powerTrial holds a study's estimates under each of the powers.
type powerTrial [][]train.Estimate

// crossValidatePower gives each study a row in which every fold has the power that the
// other folds chose. It returns the choice of all galaxies. The studies share their galaxies.
func crossValidatePower(ctx context.Context, studies ...*study) float64 {
	var trials []powerTrial
	for _, s := range studies {
		trials = append(trials, s.tryPowers(ctx))
		if s.err != nil {
			return math.NaN()
		}
	}
	for i, s := range studies {
		var estimates []train.Estimate
		for fold := range s.folds {
			chosen := choosePower(trials, func(all []train.Estimate) []train.Estimate {
				outside, _ := split(all, fold, s.folds)
				return outside
			})
			_, inside := split(trials[i][chosen], fold, s.folds)
			estimates = append(estimates, inside...)
		}
		s.Options = append(s.Options, s.score("`--recommended`, with its widening cross-validated", estimates))
	}
	return powers[choosePower(trials, slices.Clone)]
}

func (s *study) tryPowers(ctx context.Context) (trial powerTrial) {
	cfg := s.keep(s.preset.Apply(s.scored.far))
	for _, power := range powers {
		if s.err != nil {
			break
		}
		r := cfg.Refinements()
		r.Widening.Power = power
		trial = append(trial, s.fit(ctx, s.keep(cfg.WithRefinements(r)), s.scored.galaxies))
	}
	return trial
}

// choosePower returns the index of the power whose worst 68% interval, for some of
// the galaxies, comes nearest to holding 68%.
func choosePower(trials []powerTrial, some func([]train.Estimate) []train.Estimate) int {
	misses := make([]float64, len(powers))
	for _, trial := range trials {
		for i, estimates := range trial {
			miss := math.Inf(1)
			if m, err := train.Sample(some(estimates)).Measure(); err == nil {
				miss = math.Abs(*m.Coverage68 - 0.68)
			}
			misses[i] = max(misses[i], miss)
		}
	}
	return slices.Index(misses, slices.Min(misses))
}
