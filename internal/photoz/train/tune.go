package train

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/local"
	"github.com/photozsql/photozsql/internal/photoz/score"
)

// An Estimate is a galaxy's true redshift and its fit, which is nil if it failed.
type Estimate struct {
	Redshift float64
	Summary  *engine.Summary
}

// Estimates fits galaxies, on all cores.
func Estimates(ctx context.Context, cfg *engine.Config, cache *engine.Cache, galaxies []Galaxy) ([]Estimate, error) {
	estimates := make([]Estimate, len(galaxies))
	return estimates, engine.NewPool(cfg, cache).Each(ctx, len(galaxies), func(f *engine.Fitter, i int) error {
		estimates[i].Redshift = galaxies[i].Redshift
		s, err := f.Summary(ctx, &galaxies[i].Observation)
		if _, failed := errors.AsType[*engine.Failure](err); failed {
			return nil
		}
		estimates[i].Summary = &s
		return err
	})
}

// Sample gathers estimates for scoring.
func Sample(estimates []Estimate) (s score.Sample) {
	for _, e := range estimates {
		s.Add(e.Redshift, e.Summary)
	}
	return s
}

// A trial is a model, and galaxies that it has not seen.
type trial struct {
	config   *engine.Config
	galaxies []Galaxy
}

// A validation holds galaxies out of trial runs.
type validation struct {
	sample   *sample
	measured *engine.Config // see asMeasured
	shuffled []*member      // one fold after another, and then the rest
	foldSize int
	trials   []trial // of the first folds
	cache    *engine.Cache
}

// newValidation holds out one fold after another, until enough galaxies have been.
func (s *sample) newValidation(measured *engine.Config) *validation {
	const enough, mostInFold = 3000, 3000
	v := &validation{sample: s, measured: measured, shuffled: shuffled(s.members), cache: engine.NewCache(0)}
	v.foldSize = min(len(s.members)/local.Folds, mostInFold)
	for fold := 0; fold < local.Folds && fold*v.foldSize < enough; fold++ {
		var t trial
		for _, m := range v.shuffled[fold*v.foldSize:][:v.foldSize] {
			t.galaxies = append(t.galaxies, *m.Galaxy)
		}
		v.trials = append(v.trials, t)
	}
	return v
}

// shuffled returns a copy in an order that is random, and always the same.
func shuffled[T *member | Galaxy](items []T) []T {
	items = slices.Clone(items)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
	return items
}

func (v *validation) without(fold int) *sample {
	rest := *v.sample
	rest.members = slices.Concat(v.shuffled[:fold*v.foldSize], v.shuffled[(fold+1)*v.foldSize:])
	return &rest
}

// run fits the galaxies of each trial, under the configuration that it is given for it.
func (v *validation) run(ctx context.Context, configure func(fold int) (*engine.Config, error)) (all []Estimate, err error) {
	for fold, t := range v.trials {
		cfg, err := configure(fold)
		if err != nil {
			return nil, err
		}
		estimates, err := Estimates(ctx, cfg, v.cache, t.galaxies)
		if err != nil {
			return nil, err
		}
		all = append(all, estimates...)
	}
	return all, nil
}

// The bounds of the factor on all errors, and the steps of the search between them.
const leastScale, mostScale, scaleHalvings = 0.5, 4.0, 7

// tuneErrors finds the factor on all errors at which the 68% intervals of unseen
// galaxies hold 68% of their redshifts, and leaves the trials with it. Residuals cannot tell: a
// template's misfit is shared by neighbouring bands, and is smaller for the galaxies that shaped it.
func (v *validation) tuneErrors(ctx context.Context) (scale float64, heldOut []Estimate, err error) {
	low := leastScale
	high := mostScale
	for range scaleHalvings {
		scale = math.Sqrt(low * high)
		heldOut, err = v.run(ctx, func(fold int) (_ *engine.Config, err error) {
			t := &v.trials[fold]
			r := t.config.Refinements()
			r.ErrorScale = scale
			t.config, err = t.config.WithRefinements(r)
			return t.config, err
		})
		if err != nil {
			return 0, nil, err
		}
		m, err := Sample(heldOut).Measure()
		if err != nil {
			return 0, nil, err
		}
		if *m.Coverage68 < 0.68 {
			low = scale
		} else {
			high = scale
		}
	}
	return scale, heldOut, nil
}

// tuneWindow tries a window about the peak, which steadies that of a bumpy posterior but blurs
// a sharp one. It returns the better choice, and leaves the trials with it.
func (v *validation) tuneWindow(ctx context.Context, without []Estimate) (window float64, heldOut []Estimate, err error) {
	const tried = 0.04
	windowed := slices.Clone(v.trials)
	heldOut, err = v.run(ctx, func(fold int) (_ *engine.Config, err error) {
		t := &windowed[fold]
		r := t.config.Refinements()
		r.PeakWindow = tried
		t.config, err = t.config.WithRefinements(r)
		return t.config, err
	})
	if err != nil || advantage(heldOut, without) < 1 {
		return 0, without, err
	}
	v.trials = windowed
	return tried, heldOut, nil
}
