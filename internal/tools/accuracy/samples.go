package main

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/photoz/train"
)

type reader func(bench, context.Context) (survey, error)

// A sample is galaxies to score. With neither training nor folds, it is never trained on.
type sample struct {
	name, title    string
	read, training reader
	folds          int  // for cross-validation
	everyOption    bool // each flag gets a row
	// further adds rows to the study.
	further func(*study, context.Context)
}

var samples = []sample{
	{name: "sdss", title: "SDSS", read: bench.sdssTest, training: bench.sdssTraining, everyOption: true, further: (*study).compareTraining},
	{name: "boss", title: "BOSS", read: half(bench.boss, "test"), training: half(bench.boss, "train")},
	{name: "dc2", title: "DC2 (simulated)", read: half(bench.dc2, "test"), training: half(bench.dc2, "train")},
	{name: "crenshaw", title: "Crenshaw", read: half(bench.crenshaw, "crenshaw_test"), folds: 3, everyOption: true, further: (*study).trainOnDeep2},
	{name: "goods-14", title: "GOODS-S, 14 bands", read: goodsSouthIn(fourteenBands...), folds: 5, everyOption: true},
	{name: "goods-39", title: "GOODS-S, 39 bands", read: goodsSouthIn(), folds: 5, everyOption: true},
	{name: "cosmos", title: "3D-HST COSMOS", read: bench.cosmos},
	{name: "jades", title: "JADES", read: bench.jades},
}

func half(read func(bench, context.Context, string) (survey, error), name string) reader {
	return func(b bench, ctx context.Context) (survey, error) { return read(b, ctx, name) }
}

func goodsSouthIn(bands ...string) reader {
	return func(b bench, ctx context.Context) (survey, error) { return b.goodsSouth(ctx, bands...) }
}

// samplesSection opens the page.
func (b bench) samplesSection(ctx context.Context, pictures string) (string, error) {
	studies := map[string]*study{}
	for _, sample := range samples {
		s := sample.measure(ctx, b)
		if s.err != nil {
			return "", s.err
		}
		studies[sample.name] = s
		b.cache.Clear()
	}
	r := report{Faults: faults, OddsCuts: oddsCuts, Power: crossValidatePower(ctx, studies["goods-14"], studies["goods-39"])}
	for _, sample := range samples {
		s := studies[sample.name]
		if s.err != nil {
			return "", s.err
		}
		if err := s.draw(pictures); err != nil {
			return "", err
		}
		r.Catalogues = append(r.Catalogues, s.Catalogue)
	}
	return render(page, "accuracy", r)
}

func (sample sample) measureAlone(b bench, ctx context.Context, _ string) (string, error) {
	s := sample.measure(ctx, b)
	if s.err != nil {
		return "", s.err
	}
	return render(page, "catalogue", s.Catalogue)
}

// newStudy reads the sample's galaxies.
func (sample sample) newStudy(ctx context.Context, b bench) *study {
	s := &study{bench: b, sample: sample, Catalogue: Catalogue{Name: sample.title, Picture: sample.name}}
	s.scored, s.err = sample.read(b, ctx)
	if sample.training != nil {
		taught, err := sample.training(b, ctx)
		s.taught = taught.galaxies
		s.err = errors.Join(s.err, err)
	}
	return s
}

func (sample sample) measure(ctx context.Context, b bench) *study {
	s := sample.newStudy(ctx, b)
	if s.err != nil {
		return s
	}
	s.Paper = s.row(ctx, "the paper's method, flat prior", s.scored.config)
	s.Options = []Row{s.Paper}
	if s.everyOption {
		s.compareOptions(ctx)
	}
	s.Recommended = s.row(ctx, "`--recommended`", s.keep(s.preset.Apply(s.scored.far)))
	s.breakPhotometry(ctx)
	s.Builtin = s.builtinRow(ctx)
	s.Options = append(s.Options, s.Recommended, s.Builtin)
	if s.everyOption {
		s.compareTemplates(ctx)
	}
	if s.taught != nil || s.folds > 0 {
		s.Trained = new(s.trainedRow(ctx, "trained", s.taught, func(*train.Options) {}))
	}
	if s.further != nil {
		s.further(s, ctx)
	}
	return s
}

// builtinRow is the preset with nothing downloaded.
func (s *study) builtinRow(ctx context.Context) Row {
	builtin, err := s.withLibrary(ctx, library.Builtin)
	if err != nil {
		s.keep(nil, err)
		return Row{}
	}
	other, err := s.sample.read(builtin, ctx)
	if err != nil {
		s.keep(nil, err)
		return Row{}
	}
	return s.score("`--recommended --library builtin`", s.fit(ctx, s.keep(builtin.preset.Apply(other.far)), other.galaxies))
}

func (s *study) trainOnDeep2(ctx context.Context) {
	deep2, err := s.deep2(ctx)
	s.keep(nil, err)
	s.Training = []Row{s.trainedRow(ctx, "trained on DEEP2 and 3D-HST, which lack 12 of the 19 filters", deep2.galaxies, func(*train.Options) {})}
}
