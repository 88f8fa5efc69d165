package main

import (
	"context"
	"errors"
	"log"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/train"
)

// A Row is the score of one way to fit, by the peak and by the median.
type Row struct {
	Name         string
	Peak, Median score.Measures
	sample       score.Sample
}

// A Catalogue holds the rows of one sample.
type Catalogue struct {
	Name, Picture               string
	Paper, Recommended, Trained Row
	Options, Training           []Row
}

// A study fills a Catalogue. It keeps the first error, and then does nothing.
type study struct {
	bench
	Catalogue
	read   func(bench) (survey, error) // the galaxies to score
	scored survey
	// taught are the galaxies to train on. If nil, scored is cross-validated in folds.
	taught []train.Galaxy
	folds  int
	err    error
}

func (b bench) measure(ctx context.Context) (r report, err error) {
	sdss := &study{Catalogue: Catalogue{Name: "SDSS", Picture: "sdss"},
		read: func(b bench) (survey, error) { return b.sdssTest(ctx) }}
	fourteen := &study{Catalogue: Catalogue{Name: "GOODS-S, 14 bands", Picture: "goods-14"}, folds: 5,
		read: func(b bench) (survey, error) { return b.goodsSouth(ctx, fourteenBands...) }}
	all := &study{Catalogue: Catalogue{Name: "GOODS-S, 39 bands", Picture: "goods-39"}, folds: 5,
		read: func(b bench) (survey, error) { return b.goodsSouth(ctx) }}
	crenshaw := &study{Catalogue: Catalogue{Name: "Crenshaw", Picture: "crenshaw"}, folds: 3,
		read: func(b bench) (survey, error) { return b.crenshaw(ctx, "crenshaw_test") }}
	studies := []*study{sdss, fourteen, all, crenshaw}
	taught, errTaught := b.sdssTraining(ctx)
	deep2, errDeep2 := b.deep2(ctx)
	builtin, errBuiltin := b.withLibrary(ctx, library.Builtin)
	err = errors.Join(errTaught, errDeep2, errBuiltin)
	for _, s := range studies {
		s.bench = b
		s.scored, s.err = s.read(b)
		err = errors.Join(err, s.err)
	}
	if err != nil {
		return r, err
	}
	sdss.taught = taught.galaxies
	for _, s := range studies {
		s.compareOptions(ctx)
		s.compareLibraries(ctx, builtin)
		s.Trained = s.trainedRow(ctx, "trained", s.taught, func(*train.Options) {})
		b.cache.Clear()
	}
	sdss.compareTraining(ctx)
	crenshaw.Training = []Row{crenshaw.trainedRow(ctx, "trained on DEEP2 and 3D-HST, which lack 12 of the 19 filters", deep2.galaxies, func(*train.Options) {})}
	r.Power = crossValidatePower(ctx, fourteen, all)
	for _, s := range studies {
		r.Catalogues = append(r.Catalogues, s.Catalogue)
		err = errors.Join(err, s.err)
	}
	return r, err
}

func (s *study) keep(cfg *engine.Config, err error) *engine.Config {
	s.err = errors.Join(s.err, err)
	return cfg
}

func (s *study) compareOptions(ctx context.Context) {
	plain := s.scored.config
	s.Paper = s.row(ctx, "the paper's method, flat prior", plain)
	s.Options = []Row{
		s.Paper,
		s.row(ctx, "`--prior hdf`", s.keep(plain.WithPrior(engine.HDFPrior{Reference: s.reference, LePhare: true}))),
		s.row(ctx, "`--prior general`", s.keep(preset.WithGeneralPrior(plain, s.reference))),
		s.row(ctx, "`--igm madau`", s.keep(plain.WithRefinements(engine.Refinements{IGM: engine.Madau1995}))),
		s.row(ctx, "`--igm inoue`", s.keep(plain.WithRefinements(engine.Refinements{IGM: engine.Inoue2014}))),
		s.row(ctx, "`--template-error`", s.keep(plain.WithRefinements(preset.WithTemplateError(engine.Refinements{})))),
		s.row(ctx, "`--smooth-error 0.1`", s.keep(plain.WithRefinements(preset.WithSmoothError(engine.Refinements{}, 0.1)))),
		s.row(ctx, "`--widen`", s.keep(plain.WithRefinements(preset.WithWidening(engine.Refinements{})))),
		s.row(ctx, "`--interpolate`", s.keep(plain.WithRefinements(engine.Refinements{InterpolatePeak: true}))),
	}
	general := s.keep(preset.WithGeneralPrior(plain, s.reference))
	if s.err != nil {
		return
	}
	all := preset.WithTemplateError(preset.WithWidening(preset.WithSmoothError(engine.Refinements{IGM: engine.Inoue2014, InterpolatePeak: true}, 0.1)))
	s.Recommended = s.row(ctx, "`--recommended`", s.keep(s.preset.Apply(plain)))
	s.Options = append(s.Options,
		s.row(ctx, "the general prior and the last five, together", s.keep(general.WithRefinements(all))),
		s.Recommended)
}

// compareLibraries adds the preset with the 71 templates, and with nothing downloaded.
func (s *study) compareLibraries(ctx context.Context, builtin bench) {
	other, err := s.read(builtin)
	s.err = errors.Join(s.err, err)
	if s.err != nil {
		return
	}
	few := s.keep(s.withTemplates(ctx, s.scored.config, "BPZ"))
	if s.err != nil {
		return
	}
	few = s.keep(s.preset.Apply(few))
	if s.err != nil {
		return
	}
	smoothed := s.keep(few.WithRefinements(preset.WithWidening(preset.WithSmoothError(few.Refinements(), 0.1))))
	s.Options = append(s.Options,
		s.score("`--recommended --library builtin`", s.fit(ctx, s.keep(builtin.preset.Apply(other.config)), other.galaxies)),
		s.row(ctx, "`--recommended --templates BPZ`", few),
		s.row(ctx, "the same, with `--smooth-error 0.1 --widen`", smoothed))
}

func (s *study) compareTraining(ctx context.Context) {
	s.Training = []Row{
		s.trainedRow(ctx, "trained, `--flexibility 0`", s.taught, func(o *train.Options) { o.Flexibility = 0 }),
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
	r := Row{Name: name, sample: train.Sample(estimates)}
	byMedian := r.sample
	byMedian.Phot = nil
	for _, e := range estimates {
		if e.Summary != nil {
			byMedian.Phot = append(byMedian.Phot, e.Summary.Median)
		}
	}
	r.Peak, s.err = r.sample.Measure()
	if s.err == nil {
		r.Median, s.err = byMedian.Measure()
	}
	log.Printf("%s, %s: sigma_NMAD %.4f, outliers %.1f%%", s.Name, name, r.Peak.SigmaNMAD, 100*r.Peak.Outliers)
	return r
}
