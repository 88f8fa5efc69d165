package train

import (
	"context"
	"errors"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/local"
)

// correctLocally learns what the galaxies know beyond the trials' templates. It returns
// the held-out estimates with that, which are byTemplates if it does not help.
func (v *validation) correctLocally(ctx context.Context, byTemplates []Estimate) ([]local.Correction, []Estimate, error) {
	examples, err := v.examples(ctx)
	if err != nil {
		return nil, nil, err
	}
	corrections, err := local.Learn(ctx, examples, v.measured.Redshifts())
	if err != nil || len(corrections) == 0 {
		return nil, byTemplates, err
	}
	corrected, err := v.run(ctx, func(fold int) (*engine.Config, error) {
		return local.Apply(v.trials[fold].config, local.Blind(corrections, fold))
	})
	if err != nil || advantage(corrected, byTemplates) < 0 {
		return nil, byTemplates, err
	}
	return corrections, corrected, nil
}

func (v *validation) examples(ctx context.Context) ([]local.Example, error) {
	examples := make([]local.Example, len(v.shuffled))
	fitter := engine.NewFitter(v.measured, nil)
	for i, m := range v.shuffled {
		bands, err := fitter.RawMeasurements(&m.Observation)
		if err != nil {
			return nil, err
		}
		examples[i] = local.Example{Bands: bands, Redshift: m.Redshift, Fold: i / v.foldSize}
	}
	for fold, t := range v.trials {
		err := eachPosterior(ctx, t.config, v.cache, t.galaxies, func(i int, posterior []float64) {
			examples[fold*v.foldSize+i].Posterior = slices.Clone(posterior)
		})
		if err != nil {
			return nil, err
		}
	}
	return examples, nil
}

// eachPosterior calls use, on all cores, for the galaxies that have one.
func eachPosterior(ctx context.Context, cfg *engine.Config, cache *engine.Cache, galaxies []Galaxy, use func(i int, posterior []float64)) error {
	return engine.NewPool(cfg, cache).Each(ctx, len(galaxies), func(f *engine.Fitter, i int) error {
		posterior, err := f.Posterior(ctx, &galaxies[i].Observation)
		if _, failed := errors.AsType[*engine.Failure](err); failed {
			return nil
		}
		if err == nil {
			use(i, posterior)
		}
		return err
	})
}
