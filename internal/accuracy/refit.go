package main

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"math"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/atomicfile"
	"github.com/photozsql/photozsql/internal/preset"
	"github.com/photozsql/photozsql/internal/train"
	"github.com/photozsql/photozsql/internal/trained"
)

// refitPrior fits the general prior to galaxies that are never scored.
func (b bench) refitPrior(ctx context.Context, path string) error {
	bright, errBright := b.sdss(ctx, "train")
	faint, errFaint := b.deep2(ctx)
	if err := errors.Join(errBright, errFaint); err != nil {
		return err
	}
	var tallies []train.Tally
	for _, s := range []survey{bright, faint} {
		more, err := b.classify(ctx, s)
		if err != nil {
			return err
		}
		tallies = append(tallies, more...)
	}
	prior := trained.NewPrior(train.FitPriorRobustly(tallies, preset.Types).Table())
	return atomicfile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(prior) })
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
