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
	intervals := len(population.Magnitudes) - 1
	p := &Prior{population: population, intervals: make([][]kernel.Block, intervals), leastCosts: make([]float64, intervals)}
	return p, parallel.For(ctx, parallel.Workers(), intervals, func(_, interval int) error {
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
		if top := slices.Max(ceilings[l.FirstRoot][:l.Children[l.FirstRoot]]); !math.IsInf(top, 0) {
			p.leastCosts[interval] = -2 * top
		}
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
	c.prior = Prior{function: &c.function, conditioned: &c.function, ceilings: w.Prior.intervals[interval], leastCost: w.Prior.leastCosts[interval]}
	c.weighting = Weighting{Prior: &c.prior, Steps: w.Steps, Luminosities: w.Luminosities}
	return &c.weighting
}

// addWithPopulation adds some models of a leaf to the sum, as likelihood x prior.
func (s *Indexed) addWithPopulation(likelihoods *kernel.Block, leaf int, models uint32) {
	cells := s.weighting.Prior.conditioned.Cells
	students := s.weighting.Prior.conditioned.Students
	templates := &s.layout.Template[leaf]
	redshifts := &s.layout.Redshift[leaf]
	bins := s.sum.bins[:len(cells)]
	total := 0.0
	for ; models != 0; models &= models - 1 {
		lane := bits.TrailingZeros32(models) & (lanes - 1)
		z := redshifts[lane]
		cell := &cells[z]
		weight := likelihoods[lane] * cell.Width * students[templates[lane]].Density(cell.LogZ)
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
