package search

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/parallel"
	"github.com/photozsql/photozsql/engine/internal/prior"
)

// NewPopulationPrior tabulates the ceilings of each interval of magnitude.
func NewPopulationPrior(ctx context.Context, l *index.Layout, population *prior.Population) (*Prior, error) {
	p := &Prior{population: population, intervals: make([][]kernel.Block, len(population.Magnitudes)-1)}
	return p, parallel.For(ctx, parallel.Workers(), len(p.intervals), func(_, interval int) error {
		ceilings := make([]kernel.Block, l.Branches())
		for leaf := range l.Leaves {
			var most float64
			for slot := leaf * lanes; slot < min((leaf+1)*lanes, l.Models); slot++ {
				template, z := l.Model(slot)
				most = max(most, population.Ceiling(interval, template, z))
			}
			ceilings[leaf/lanes][leaf%lanes] = math.Log(most)
		}
		raiseCeilings(l, ceilings)
		p.intervals[interval] = ceilings
		return nil
	})
}

// A conditioner turns a population prior into the prior of one galaxy.
type conditioner struct {
	function  prior.Conditioned
	prior     Prior
	weighting Weighting
	magnitude float64
}

// given returns w, or if it has a population prior, w at the best model's magnitude.
func (c *conditioner) given(w *Weighting, p *Problem, best Match) *Weighting {
	if w.Prior == nil || w.Prior.population == nil || best.Slot < 0 {
		return w
	}
	scale := best.scale
	if p.InFlux {
		scale = abMagnitude(scale)
	}
	c.magnitude = w.Reference.At(best.Slot) + scale
	interval := w.Prior.population.Condition(&c.function, c.magnitude)
	c.prior = Prior{function: &c.function, conditioned: &c.function, ceilings: w.Prior.intervals[interval]}
	if top := slices.Max(c.prior.ceilings[p.Layout.FirstRoot][:p.Layout.Children[p.Layout.FirstRoot]]); !math.IsInf(top, 0) {
		c.prior.leastCost = -2 * top
	}
	c.weighting = Weighting{Prior: &c.prior, Steps: w.Steps, Luminosities: w.Luminosities}
	return &c.weighting
}

// addWithPopulation adds some models of a leaf to the sum, as likelihood x prior.
func (s *Indexed) addWithPopulation(likelihoods *kernel.Block, leaf int, models uint32) {
	c := *s.weighting.Prior.conditioned
	templates := &s.layout.Template[leaf]
	redshifts := &s.layout.Redshift[leaf]
	bins := s.sum.bins
	total := 0.0
	for ; models != 0; models &= models - 1 {
		lane := bits.TrailingZeros32(models) & (lanes - 1)
		z := redshifts[lane]
		cell := &c.Cells[z]
		weight := likelihoods[lane] * cell.Width * c.Spreads[templates[lane]].Density(cell.LogZ)
		bins[z] += weight
		total += weight
	}
	s.sum.total += total
}

// BestAt returns the model of least chi2 at one point of the redshift grid.
func (r *Reference) BestAt(z int) Match {
	best := noMatch()
	layout := r.problem.Layout
	for template := range layout.Library.Spectra {
		slot := layout.Slot(template, z)
		if f := r.fit(slot); f.chi2 < best.Chi2 {
			best = Match{slot, f.chi2, f.scale}
		}
	}
	return best
}
