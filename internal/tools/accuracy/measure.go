package main

import (
	"context"
	"errors"
	"log"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/train"
)

// A Row is the score of one way to fit, by the peak and by the median.
type Row struct {
	Name         string
	Peak, Median score.Measures
	estimates    []train.Estimate
}

// A Catalogue holds the rows of one sample.
type Catalogue struct {
	Name, Picture               string
	Paper, Recommended, Builtin Row
	Trained                     *Row // nil if the sample is too small to train on
	Options, Training           []Row
	Broken                      []float64 // for each of the faults, the share that poor_fit marks
}

// A study fills a Catalogue. It keeps the first error, and then does nothing.
type study struct {
	bench
	Catalogue
	sample
	scored survey
	taught []train.Galaxy // if nil, scored is cross-validated in folds
	err    error
}

func (s *study) keep(cfg *engine.Config, err error) *engine.Config {
	s.err = errors.Join(s.err, err)
	return cfg
}

func (s *study) compareOptions(ctx context.Context) {
	plain := s.scored.config
	s.Options = append(s.Options,
		s.row(ctx, "`--prior hdf`", s.keep(plain.WithPrior(engine.HDFPrior{Reference: s.reference, LePhare: true}))),
		s.row(ctx, "`--prior general`", s.keep(preset.WithGeneralPrior(plain, s.reference))),
		s.row(ctx, "`--igm madau`", s.keep(plain.WithRefinements(engine.Refinements{IGM: engine.Madau1995}))),
		s.row(ctx, "`--igm inoue`", s.keep(plain.WithRefinements(engine.Refinements{IGM: engine.Inoue2014}))),
		s.row(ctx, "`--template-error`", s.keep(plain.WithRefinements(preset.WithTemplateError(engine.Refinements{})))),
		s.row(ctx, "`--smooth-error 0.1`", s.keep(plain.WithRefinements(preset.WithSmoothError(engine.Refinements{}, 0.1)))),
		s.row(ctx, "`--widen`", s.keep(plain.WithRefinements(preset.WithWidening(engine.Refinements{})))),
		s.row(ctx, "`--interpolate`", s.keep(plain.WithRefinements(engine.Refinements{InterpolatePeak: true}))),
	)
	general := s.keep(preset.WithGeneralPrior(plain, s.reference))
	if s.err != nil {
		return
	}
	all := preset.WithTemplateError(preset.WithWidening(preset.WithSmoothError(engine.Refinements{IGM: engine.Inoue2014, InterpolatePeak: true}, 0.1)))
	s.Options = append(s.Options, s.row(ctx, "the general prior and the last five, together", s.keep(general.WithRefinements(all))))
}

// compareTemplates adds the preset with the 71 templates.
func (s *study) compareTemplates(ctx context.Context) {
	few := s.keep(s.withTemplates(ctx, s.scored.far, "BPZ"))
	if s.err != nil {
		return
	}
	few = s.keep(s.preset.Apply(few))
	if s.err != nil {
		return
	}
	smoothed := s.keep(few.WithRefinements(preset.WithWidening(preset.WithSmoothError(few.Refinements(), 0.1))))
	s.Options = append(s.Options,
		s.row(ctx, "`--recommended --templates BPZ`", few),
		s.row(ctx, "the same, with `--smooth-error 0.1 --widen`", smoothed))
}

func (s *study) compareTraining(ctx context.Context) {
	s.Training = []Row{
		s.trainedRow(ctx, "trained, `--flexibility 0`", s.taught, func(o *train.Options) {
			o.Flexibility = 0
			o.FallBack = false
		}),
		s.trainedRow(ctx, "trained, `--no-local`", s.taught, func(o *train.Options) { o.Local = false }),
		s.trainedRow(ctx, "trained, `--no-zero-points`", s.taught, func(o *train.Options) { o.ZeroPoints = false }),
		s.trainedRow(ctx, "trained, `--balance 0`", s.taught, func(o *train.Options) { o.Balance = 0 }),
	}
	const iBand = 3
	blind := s.train(ctx, withoutBand(s.taught, iBand), func(*train.Options) {})
	s.Training = append(s.Training,
		s.score("trained without i, fitted without it", s.fit(ctx, blind, withoutBand(s.scored.galaxies, iBand))),
		s.row(ctx, "trained without i, fitted with it", blind))
}

func (s *study) trainedRow(ctx context.Context, name string, taught []train.Galaxy, adjust func(*train.Options)) Row {
	if taught != nil {
		return s.row(ctx, name, s.train(ctx, taught, adjust))
	}
	var estimates []train.Estimate
	for fold := range s.folds {
		outside, inside := split(s.scored.galaxies, fold, s.folds)
		estimates = append(estimates, s.fit(ctx, s.train(ctx, without(outside, inside, sameRedshift), adjust), inside)...)
	}
	return s.score(name, estimates)
}

func (s *study) train(ctx context.Context, galaxies []train.Galaxy, adjust func(*train.Options)) *engine.Config {
	o := train.Defaults(s.reference)
	o.Preset = s.keep(s.preset.Apply(s.scored.config))
	o.FallBack = true
	adjust(&o)
	r, err := train.Train(ctx, s.scored.config, galaxies, o)
	if err != nil {
		return s.keep(nil, err)
	}
	return s.keep(r.Model.Apply(s.scored.config, "trained", s.reference, r.Filters))
}

func (s *study) row(ctx context.Context, name string, cfg *engine.Config) Row {
	return s.score(name, s.fit(ctx, cfg, s.scored.galaxies))
}

func (s *study) fit(ctx context.Context, cfg *engine.Config, galaxies []train.Galaxy) (estimates []train.Estimate) {
	if s.err == nil {
		estimates, s.err = train.Estimates(ctx, cfg, s.cache, galaxies)
	}
	return estimates
}

func (s *study) score(name string, estimates []train.Estimate) Row {
	if s.err != nil {
		return Row{}
	}
	r := Row{Name: name, estimates: estimates}
	byMedian := train.Sample(estimates)
	byMedian.Phot = nil
	for _, e := range estimates {
		if e.Summary != nil {
			byMedian.Phot = append(byMedian.Phot, e.Summary.Median)
		}
	}
	r.Peak, s.err = train.Sample(estimates).Measure()
	if s.err == nil {
		r.Median, s.err = byMedian.Measure()
	}
	log.Printf("%s, %s: sigma_NMAD %.4f, outliers %.1f%%", s.Name, name, r.Peak.SigmaNMAD, 100*r.Peak.Outliers)
	return r
}
