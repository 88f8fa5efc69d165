package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/photometry"
)

const groupsHeading = `## Apertures

A [group of filters](apertures.md) on SDSS galaxies with 2MASS's JHKs (Blanton and Roweis 2007): the catalogue's first %d rows train, and its
last %d are scored. In the second column, each galaxy's JHKs also get one simulated shift, drawn from a normal distribution of width %g mag.
A cell has sigma_NMAD, outliers, how many the 68%% interval holds, and the share of poor fits. The group has the width that training finds:
%.2f mag as the catalogue is, and %.2f with the shifts. Models have no local correction.

| | As it is | With shifts |
|---|---|---|
`

const (
	groupTaught, groupScored = 1000, 2500
	injectedWidth            = 0.4
	firstInfrared            = 5 // among the bands
)

var groupRows = []string{
	"the paper's method", "the same, with the group", "`--recommended`, SDSS alone", "`--recommended`", "the same, with the group", "trained", "trained with the group",
}

func (b bench) groupsSection(ctx context.Context, _ string) (string, error) {
	s, err := b.read(ctx, "sdss_kcorrect_gst", "", photometry.Mapping{FilterSets: []string{"SDSS", "2MASS"}, BandUnits: []string{"SDSS=nanomaggy", "2MASS=vega"}})
	if err != nil {
		return "", err
	}
	models, _ := s.config.Models()
	models.Redshifts.To = 1.001
	cfg, err := s.config.WithModels(models)
	if err != nil {
		return "", err
	}
	asItIs, width, err := b.groupCells(ctx, cfg, s.galaxies)
	if err != nil {
		return "", err
	}
	shifted, shiftedWidth, err := b.groupCells(ctx, cfg, withShifts(s.galaxies))
	if err != nil {
		return "", err
	}
	var text strings.Builder
	fmt.Fprintf(&text, groupsHeading, groupTaught, groupScored, injectedWidth, width, shiftedWidth)
	for i, label := range groupRows {
		fmt.Fprintf(&text, "| %s | %s | %s |\n", label, asItIs[i], shifted[i])
	}
	return text.String(), nil
}

// withShifts scales errors with their fluxes, as a wrong aperture does.
func withShifts(galaxies []train.Galaxy) []train.Galaxy {
	random := rand.New(rand.NewPCG(20, 17))
	galaxies = slices.Clone(galaxies)
	for i := range galaxies {
		g := &galaxies[i]
		g.Values = slices.Clone(g.Values)
		g.Errors = slices.Clone(g.Errors)
		shift := injectedWidth * random.NormFloat64()
		for band := firstInfrared; band < len(g.Values); band++ {
			if g.Input == engine.Magnitudes {
				g.Values[band] += shift
			} else {
				g.Values[band] *= math.Exp(-physics.FluxPerMag * shift)
				g.Errors[band] *= math.Exp(-physics.FluxPerMag * shift)
			}
		}
	}
	return galaxies
}

// groupCells returns one for each of groupRows, and the width that was learnt.
func (b bench) groupCells(ctx context.Context, paper *engine.Config, galaxies []train.Galaxy) (cells []string, width float64, err error) {
	infrared := galaxies[0].Filters[firstInfrared:]
	s := &study{bench: b}
	grouped := func(cfg *engine.Config, width float64) *engine.Config {
		for _, f := range infrared {
			if s.err == nil {
				cfg = s.keep(cfg.WithBand(engine.BandSettings{Filter: f, Group: "2MASS", GroupWidth: width}))
			}
		}
		return cfg
	}
	options := train.Defaults(b.reference)
	options.Local = false
	trained := s.keep(b.trainedConfig(ctx, paper, galaxies[:groupTaught], options))
	learnt := s.keep(b.trainedConfig(ctx, grouped(paper, 0), galaxies[:groupTaught], options))
	recommended := s.keep(b.preset.Apply(paper))
	if s.err != nil {
		return nil, 0, s.err
	}
	width = learnt.Band(infrared[0]).GroupWidth
	scored := galaxies[len(galaxies)-groupScored:]
	optical := scored
	for range infrared {
		optical = withoutBand(optical, firstInfrared)
	}
	add := func(cfg *engine.Config, galaxies []train.Galaxy) {
		row := s.score("", s.fit(ctx, cfg, galaxies))
		if s.err == nil {
			cells = append(cells, fmt.Sprintf("%s, %.0f%%, %.1f%%", scatter(row.Peak), 100**row.Peak.Coverage68, 100*poorShare(row.estimates)))
		}
	}
	add(paper, scored)
	add(grouped(paper, width), scored)
	add(recommended, optical)
	add(recommended, scored)
	add(grouped(recommended, width), scored)
	add(trained, scored)
	add(learnt, scored)
	return cells, width, s.err
}

func poorShare(estimates []train.Estimate) float64 {
	poor := 0
	for _, e := range estimates {
		if e.Summary != nil && e.Summary.Best.PoorFit {
			poor++
		}
	}
	return float64(poor) / float64(len(estimates))
}
