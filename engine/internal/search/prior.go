package search

import (
	"context"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/parallel"
	"github.com/photozsql/photozsql/engine/internal/prior"
)

// A Prior is a prior with tables in the order of a Layout.
type Prior struct {
	function prior.Prior
	// ceilings gives, for each branch, the greatest log weight under each child.
	ceilings []kernel.Block
	// plateau gives, for each leaf, the log weights where they do not depend on
	// magnitude: for bright models under the HDF prior, else at their ceiling.
	plateau []kernel.Block

	hdf    *hdfTables
	limits prior.MagnitudeLimit

	// A population prior has only these: ceilings, and leastCost, for each interval of magnitude.
	population *prior.Population
	intervals  [][]kernel.Block
	leastCosts []float64
	// conditioned is set, in place of plateau, once it is applied to one galaxy.
	conditioned *prior.Conditioned
	// leastCost is roughly what a normalised prior adds to the cost of its favourite
	// model. It affects only the order of the search.
	leastCost float64
}

// PriorBytes returns the size of a Prior, near enough.
func PriorBytes(models int) int64 { return index.Plain.ColumnBytes(models) }

// NewPrior tabulates a prior.
func NewPrior(ctx context.Context, l *index.Layout, function prior.Prior) (*Prior, error) {
	p := &Prior{function: function, ceilings: make([]kernel.Block, l.Branches()), plateau: make([]kernel.Block, l.Leaves)}
	plateau := function.LogCeiling
	switch f := function.(type) {
	case *prior.HDF:
		p.hdf = newHDFTables(f)
		plateau = func(template, z int) float64 { return f.LogWeight(template, z, prior.BrightEnd) }
	case prior.MagnitudeLimit:
		p.limits = f
	}
	err := parallel.For(ctx, parallel.Workers(), l.Leaves, func(_, leaf int) error {
		ceiling := math.Inf(-1)
		for slot := leaf * lanes; slot < min((leaf+1)*lanes, l.Models); slot++ {
			p.plateau[leaf][slot%lanes] = plateau(l.Model(slot))
			ceiling = max(ceiling, function.LogCeiling(l.Model(slot)))
		}
		p.ceilings[leaf/lanes][leaf%lanes] = ceiling
		return nil
	})
	raiseCeilings(l, p.ceilings)
	return p, err
}

// raiseCeilings completes the higher branches from those of the leaves.
func raiseCeilings(l *index.Layout, ceilings []kernel.Block) {
	for branch := l.Twigs; branch < l.Branches(); branch++ {
		for lane := range l.Children[branch] {
			child := l.FirstChild[branch] + lane
			ceilings[branch][lane] = slices.Max(ceilings[child][:l.Children[child]])
		}
	}
}
