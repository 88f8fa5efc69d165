package train

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/photozsql/photozsql/engine"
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

// tuneErrors finds the factor on all errors at which the 68% intervals of unseen
// galaxies hold 68% of their redshifts. Residuals cannot tell: a template's misfit
// is shared by neighbouring bands, and is smaller for the galaxies that shaped it.
func (s *sample) tuneErrors(ctx context.Context, cfg *engine.Config, spectra [][]float64, o Options) (scale float64, heldOut []Estimate, err error) {
	const leastScale, mostScale, halvings = 0.5, 4, 7
	trials, err := s.trials(ctx, cfg, spectra, o)
	if err != nil {
		return 0, nil, err
	}
	cache := engine.NewCache(0)
	var low, high float64 = leastScale, mostScale
	for range halvings {
		scale = math.Sqrt(low * high)
		heldOut, err = runTrials(ctx, trials, cache, scale)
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

func runTrials(ctx context.Context, trials []trial, cache *engine.Cache, scale float64) (all []Estimate, err error) {
	for _, t := range trials {
		r := t.config.Refinements()
		r.ErrorScale = scale
		cfg, err := t.config.WithRefinements(r)
		if err != nil {
			return nil, err
		}
		estimates, err := Estimates(ctx, cfg, cache, t.galaxies)
		if err != nil {
			return nil, err
		}
		all = append(all, estimates...)
	}
	return all, nil
}

// trials hold out one fold after another, until enough galaxies have been.
func (s *sample) trials(ctx context.Context, cfg *engine.Config, spectra [][]float64, o Options) (trials []trial, err error) {
	const folds, enough, mostInFold = 4, 3000, 3000
	shuffled := slices.Clone(s.members)
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(shuffled), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
	models, _ := cfg.Models()
	size := min(len(shuffled)/folds, mostInFold)
	for fold := 0; fold < folds && fold*size < enough; fold++ {
		rest := *s
		t := trial{}
		rest.members = slices.Concat(shuffled[:fold*size], shuffled[(fold+1)*size:])
		for _, m := range shuffled[fold*size:][:size] {
			t.galaxies = append(t.galaxies, *m.Galaxy)
		}
		x, err := learn(ctx, &rest, spectra, o)
		if err != nil {
			return nil, err
		}
		model, err := x.model(models.Redshifts, 1)
		if err != nil {
			return nil, err
		}
		t.config, err = model.Apply(cfg, "trial", o.Reference, x.calibration())
		if err != nil {
			return nil, err
		}
		trials = append(trials, t)
	}
	return trials, nil
}
