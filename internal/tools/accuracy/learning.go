package main

import (
	"context"
	_ "embed"
	"errors"
	"math"
	"path/filepath"
	"slices"
	"text/template"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/nz"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/figure"
)

//go:embed learning.md.tmpl
var learningText string

var learningPage = template.Must(template.New("learning").Funcs(formats).Parse(learningText))

type learningReport struct {
	Faint          Row // scored far from the training set
	Bright         int // galaxies in that set
	WithoutSpectra [][2]Row
	Tomographies   []tomography
}

// A tomography compares what nz says of each bin with the known redshifts.
type tomography struct {
	Name            string
	Bins            []binMean
	Preset, Trained score.PIT
	PresetWorst     float64 // the largest miss of a bin
}

// A binMean has its miss and error in units of 1 + z.
type binMean struct {
	nz.Bin
	Miss, RelativeError float64
}

// learningSection measures training where it is thin or has no spectra, and redshift distributions.
func (b bench) learningSection(ctx context.Context, pictures string) (string, error) {
	var r learningReport
	for _, sample := range samples {
		if !slices.Contains([]string{"sdss", "boss", "dc2", "crenshaw", "goods-14"}, sample.name) {
			continue
		}
		s := sample.newStudy(ctx, b)
		if s.err != nil {
			return "", s.err
		}
		r.WithoutSpectra = append(r.WithoutSpectra, s.withoutSpectra(ctx, s.title, s.scored.galaxies))
		switch sample.name {
		case "sdss":
			r.WithoutSpectra = append(r.WithoutSpectra, s.withoutSpectra(ctx, "SDSS, with wrong zero points", shifted(s.scored.galaxies, 0.05, -0.05, 0.04, 0, -0.06)))
		case "boss":
			r.Tomographies = append(r.Tomographies, s.tomography(ctx, ""))
		case "dc2":
			r.Tomographies = append(r.Tomographies, s.tomography(ctx, pictures))
			bright := withinInI(s.taught, 0, 23.5)
			r.Bright = len(bright)
			r.Faint = s.score("trained on bright galaxies", s.fit(ctx, s.train(ctx, bright, func(*train.Options) {}), withinInI(s.scored.galaxies, 24.5, 30)))
		}
		if s.err != nil {
			return "", s.err
		}
		b.cache.Clear()
	}
	return render(learningPage, "learning", r)
}

// withoutSpectra scores the preset, and the model that the galaxies' photometry makes of it.
func (s *study) withoutSpectra(ctx context.Context, name string, galaxies []train.Galaxy) (rows [2]Row) {
	o := train.Defaults(s.reference)
	o.Preset = s.keep(s.preset.Apply(s.scored.config))
	rows[0] = s.score(name, s.fit(ctx, o.Preset, galaxies))
	if s.err != nil {
		return rows
	}
	r, err := train.WithoutSpectra(ctx, galaxies, o)
	if err != nil {
		s.keep(nil, err)
		return rows
	}
	rows[1] = s.score("without spectra", s.fit(ctx, s.keep(r.Model.Apply(s.scored.config, "learnt", s.reference, r.Filters)), galaxies))
	return rows
}

func shifted(galaxies []train.Galaxy, magnitudes ...float64) []train.Galaxy {
	galaxies = slices.Clone(galaxies)
	for i := range galaxies {
		values := slices.Clone(galaxies[i].Values)
		for band := range values {
			values[band] += magnitudes[band]
		}
		galaxies[i].Values = values
	}
	return galaxies
}

func withinInI(galaxies []train.Galaxy, brightest, faintest float64) []train.Galaxy {
	const pivot, tolerance = 7500, 300
	i := slices.IndexFunc(galaxies[0].Filters, func(f *engine.Filter) bool { return math.Abs(f.Pivot()-pivot) < tolerance })
	return slices.DeleteFunc(slices.Clone(galaxies), func(g train.Galaxy) bool { return !(g.Values[i] > brightest && g.Values[i] < faintest) })
}

// tomography draws its plots in pictures, unless that is empty.
func (s *study) tomography(ctx context.Context, pictures string) (t tomography) {
	t.Name = s.title
	o := train.Defaults(s.reference)
	o.Preset = s.keep(s.preset.Apply(s.scored.config))
	o.FallBack = true
	r, err := train.Train(ctx, s.scored.config, s.taught, o)
	s.keep(nil, err)
	if s.err != nil {
		return t
	}
	cfg := s.keep(r.Model.Apply(s.scored.config, "trained", s.reference, r.Filters))
	if s.err != nil {
		return t
	}
	byPreset, errPreset := s.stack(ctx, o.Preset, nil)
	byModel, errModel := s.stack(ctx, cfg, r.Model.HeldOut)
	s.keep(nil, errors.Join(errPreset, errModel))
	if s.err != nil {
		return t
	}
	for _, bin := range byPreset.means {
		t.PresetWorst = max(t.PresetWorst, math.Abs(bin.Miss))
	}
	t.Bins = byModel.means
	t.Preset = byPreset.pit
	t.Trained = byModel.pit
	if pictures != "" {
		s.keep(nil, figure.Distribution(byModel.distribution).Save(filepath.Join(pictures, s.Picture+"-nz.png")))
		s.keep(nil, figure.PIT(t.Trained).Save(filepath.Join(pictures, s.Picture+"-pit.png")))
	}
	return t
}

type stacked struct {
	distribution nz.Distribution
	means        []binMean
	pit          score.PIT
}

// stack does what `photozsql nz` does by default.
func (s *study) stack(ctx context.Context, cfg *engine.Config, heldOut []trained.HeldOut) (r stacked, err error) {
	binning := score.Binning{Count: 5}
	redshifts := cfg.Redshifts()
	stack, err := nz.NewStack(binning, redshifts, nz.UsualStep(redshifts))
	if err != nil {
		return r, err
	}
	var known score.Sample
	fitter := engine.NewFitter(cfg, s.cache)
	for _, g := range s.scored.galaxies {
		summary, posterior, err := fitter.SummaryAndPosterior(ctx, &g.Observation)
		if err != nil {
			return r, err
		}
		stack.Add(&summary, posterior)
		known.Add(g.Redshift, &summary)
		known.AddPIT(physics.Below(g.Redshift, redshifts, posterior))
	}
	r.pit = *known.PIT()
	r.distribution, err = stack.Distribution()
	r.distribution.Calibrate(heldOut)
	for i, truth := range known.Bins(binning) {
		bin := r.distribution.Bins[i]
		r.means = append(r.means, binMean{bin, (truth.Known - bin.Mean) / (1 + truth.Known), bin.Error / (1 + truth.Known)})
	}
	return r, err
}
