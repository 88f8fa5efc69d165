package main

import (
	"context"
	"errors"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/preset"
	"github.com/photozsql/photozsql/internal/photoz/train"
)

// A family is some of the preset's templates, and the galaxies that shape them.
type family struct {
	galaxies   []train.Galaxy
	templates  int
	zeroPoints bool
	weight     float64 // of each galaxy, in the prior
}

// fitGeneral trains most templates on three surveys at once, whose zero points are then
// dropped. Three small families follow, for galaxies that those surveys lack or that their zero
// points would shift. Each is trained apart, so that no simulation bends the real spectra.
func (b bench) fitGeneral(ctx context.Context) (g preset.General, err error) {
	bright, errBright := b.sdssTraining(ctx)
	red, errRed := b.kcorrect(ctx)
	faint, errFaint := b.deep2(ctx)
	massive, errMassive := b.boss(ctx, "train")
	complete, errComplete := b.dc2(ctx, "train")
	if err := errors.Join(errBright, errRed, errFaint, errMassive, errComplete); err != nil {
		return g, err
	}
	// Only kcorrect has fluxes, and only DC2 upper limits, so one configuration reads all.
	cfg, err := red.config.WithRefinements(complete.config.Refinements())
	if err != nil {
		return g, err
	}
	_, third := split(red.galaxies, 0, 3) // or its luminous red galaxies would outnumber all others
	var tallies []train.Tally
	for _, f := range []family{
		{galaxies: slices.Concat(bright.galaxies, third, faint.galaxies), templates: 100, zeroPoints: true, weight: 1},
		{galaxies: bright.galaxies, templates: 8, weight: 1},
		{galaxies: massive.galaxies, templates: 6, weight: 4},
		{galaxies: complete.galaxies, templates: 20, weight: 1.25},
	} {
		more, err := b.addFamily(ctx, &g, cfg, f)
		if err != nil {
			return g, err
		}
		tallies = append(tallies, more...)
	}
	types, err := b.preset.Types(g.Corrections)
	if err != nil {
		return g, err
	}
	g.Prior = fitLocalPrior(tallies, types)
	return g, nil
}

// addFamily adds to the corrections of g, and returns the galaxies' shares in the new templates.
func (b bench) addFamily(ctx context.Context, g *preset.General, cfg *engine.Config, f family) (tallies []train.Tally, err error) {
	o := train.Defaults(b.reference)
	o.Templates = f.templates
	o.ZeroPoints = f.zeroPoints
	corrections, tallies, err := train.Shapes(ctx, cfg, f.galaxies, o)
	if err != nil {
		return nil, err
	}
	for i := range tallies {
		tallies[i].Group += len(g.Sources)
		tallies[i].Count *= f.weight
	}
	g.Knots = corrections.Knots // they depend on the templates alone
	g.Sources = append(g.Sources, corrections.Sources...)
	g.Factors = append(g.Factors, corrections.Factors...)
	return tallies, nil
}
