package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"
	"path/filepath"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// refitPreset writes the numbers of package preset to its directory. It learns from
// galaxies that are never scored.
func (b bench) refitPreset(ctx context.Context, dir string) error {
	builtin, err := b.withLibrary(ctx, library.Builtin)
	if err != nil {
		return err
	}
	if err := refit(ctx, filepath.Join(dir, "prior.json"), b.fitPrior); err != nil {
		return err
	}
	if err := refit(ctx, filepath.Join(dir, "published.json"), b.fitGeneral); err != nil {
		return err
	}
	return refit(ctx, filepath.Join(dir, "builtin.json"), builtin.fitGeneral)
}

func refit[T any](ctx context.Context, path string, fit func(context.Context) (T, error)) error {
	numbers, err := fit(ctx)
	if err != nil {
		return err
	}
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(numbers) })
}

func (b bench) fitPrior(ctx context.Context) (trained.Prior, error) {
	bright, errBright := b.sdssTraining(ctx)
	faint, errFaint := b.deep2(ctx)
	if err := errors.Join(errBright, errFaint); err != nil {
		return trained.Prior{}, err
	}
	var tallies []train.Tally
	for _, s := range []survey{bright, faint} {
		more, err := b.classify(ctx, s)
		if err != nil {
			return trained.Prior{}, err
		}
		tallies = append(tallies, more...)
	}
	return trained.NewPrior(train.FitPriorRobustly(tallies, preset.Types).Table()), nil
}

// classify gives each galaxy the type and magnitude of its best template at the known redshift.
func (b bench) classify(ctx context.Context, s survey) (tallies []train.Tally, err error) {
	cfg, err := s.config.WithRefinements(preset.WithTemplateError(engine.Refinements{IGM: engine.Inoue2014}))
	if err != nil {
		return nil, err
	}
	models, _ := cfg.Models()
	fitter := engine.NewFitter(cfg, b.cache)
	for _, g := range s.galaxies {
		fit, err := fitter.AtRedshift(ctx, &g.Observation, g.Redshift)
		if _, failed := errors.AsType[*engine.Failure](err); failed {
			continue
		} else if err != nil {
			return nil, err
		}
		magnitude, _, errMagnitude := cfg.Magnitudes(fit, b.reference, engine.Cosmology{H: 0.7, OmegaM: 0.3, OmegaLambda: 0.7})
		kind, errKind := preset.TypeOf(models.Templates[fit.Template])
		if err := errors.Join(errMagnitude, errKind); err != nil {
			return nil, err
		}
		tallies = append(tallies, train.Tally{Group: kind, Magnitude: magnitude, LogZ: math.Log(g.Redshift), Count: 1})
	}
	return tallies, nil
}
