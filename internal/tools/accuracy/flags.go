package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/physics"
)

var oddsCuts = []float64{0, 0.5, 0.7, 0.9}

func isOutlier(e train.Estimate) bool {
	return math.Abs(e.Redshift-e.Summary.Peak) > score.OutlierLimit*(1+e.Redshift)
}

func isPoor(e train.Estimate) bool { return e.Summary.Best.PoorFit }

// fitted returns the estimates that have a fit, and pass a test.
func fitted(estimates []train.Estimate, passes func(train.Estimate) bool) []train.Estimate {
	return slices.DeleteFunc(slices.Clone(estimates), func(e train.Estimate) bool { return e.Summary == nil || !passes(e) })
}

func shareOf(estimates []train.Estimate, passes func(train.Estimate) bool) float64 {
	return float64(len(fitted(estimates, passes))) / float64(max(len(estimates), 1))
}

// FalselyPoor is the share of right redshifts that poor_fit marks.
func (r Row) FalselyPoor() float64 {
	return shareOf(fitted(r.estimates, func(e train.Estimate) bool { return !isOutlier(e) }), isPoor)
}

// AboveOdds gives the share of galaxies that a cut keeps, and that of outliers among them.
func (r Row) AboveOdds(cut float64) string {
	passes := func(e train.Estimate) bool { return e.Summary.Odds >= cut }
	return fmt.Sprintf("%.0f%%, %.1f%%", 100*shareOf(r.estimates, passes), 100*shareOf(fitted(r.estimates, passes), isOutlier))
}

// A fault makes one band too faint by some magnitudes, and leaves its error in magnitudes as it was.
type fault struct {
	Name       string
	magnitudes float64
}

var faults = []fault{{"one band 1 mag too bright", -1}, {"one band 1 mag too faint", 1}, {"one band 2.5 mag too bright", -2.5}}

// breakPhotometry sets s.Broken.
func (s *study) breakPhotometry(ctx context.Context) {
	const mostGalaxies = 300
	cfg := s.keep(s.preset.Apply(s.scored.far))
	for _, f := range faults {
		var broken []train.Galaxy
		for i, g := range everyFew(s.scored.galaxies, mostGalaxies) {
			if bands := preciseBands(&g); len(bands) > 0 {
				broken = append(broken, f.inflict(g, bands[i%len(bands)]))
			}
		}
		s.Broken = append(s.Broken, shareOf(s.fit(ctx, cfg, broken), isPoor))
	}
}

func preciseBands(g *train.Galaxy) (bands []int) {
	const mostError = 0.2
	for i, value := range g.Values {
		sigma := g.Errors[i]
		if g.Input == engine.Fluxes {
			sigma /= physics.FluxPerMag * value
		}
		if value > 0 && sigma > 0 && sigma <= mostError {
			bands = append(bands, i)
		}
	}
	return bands
}

func (f fault) inflict(g train.Galaxy, band int) train.Galaxy {
	g.Values = slices.Clone(g.Values)
	if g.Input == engine.Magnitudes {
		g.Values[band] += f.magnitudes
		return g
	}
	g.Errors = slices.Clone(g.Errors)
	factor := math.Exp(-physics.FluxPerMag * f.magnitudes)
	g.Values[band] *= factor
	g.Errors[band] *= factor
	return g
}
