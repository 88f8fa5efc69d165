package local

import (
	"cmp"
	"context"
	"maps"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/photozsql/photozsql/engine"
)

// Folds is the number of networks in a correction. Each is kept from one fold of the galaxies.
const Folds = 4

// leastExamples is the fewest galaxies with the same bands that get a correction.
const leastExamples = 300

// An Example is a galaxy of known redshift.
type Example struct {
	Bands    []engine.Measurement // from engine.Fitter.RawMeasurements
	Redshift float64
	// Fold is the network that must not see it. From Folds up, all do.
	Fold int
	// Posterior, if not nil, is that of templates which have not seen it either.
	Posterior []float64
}

// Learn returns a correction for each common set of bands in which it improves the
// posteriors, which are on the given grid. The examples must be in random order.
func Learn(ctx context.Context, examples []Example, redshifts []float64) (corrections []Correction, err error) {
	if len(redshifts) < 2 {
		return nil, nil
	}
	for _, group := range commonestSets(examples) {
		c, err := learnCorrection(ctx, group)
		if err != nil {
			return nil, err
		}
		if c.check() == nil && c.choosePowers(group, newAxis(redshifts)) {
			corrections = append(corrections, c)
		}
	}
	return corrections, ctx.Err()
}

// Blind returns the corrections with only the networks that have not seen a fold.
func Blind(corrections []Correction, fold int) []Correction {
	blind := slices.Clone(corrections)
	for i := range blind {
		blind[i].Networks = blind[i].Networks[fold:][:1]
	}
	return blind
}

// commonestSets groups the examples by their filters, and puts their bands in order of wavelength.
func commonestSets(examples []Example) (groups [][]Example) {
	pivots := map[*engine.Filter]float64{}
	bySet := map[string][]Example{}
	for _, e := range examples {
		for _, m := range e.Bands {
			if pivots[m.Filter] == 0 {
				pivots[m.Filter] = m.Filter.Pivot()
			}
		}
		e.Bands = slices.SortedStableFunc(slices.Values(e.Bands), func(a, b engine.Measurement) int { return cmp.Compare(pivots[a.Filter], pivots[b.Filter]) })
		var set []byte
		repeats := false
		for i, m := range e.Bands {
			key := m.Filter.Key()
			set = append(set, key[:]...)
			repeats = repeats || i > 0 && key == e.Bands[i-1].Filter.Key()
		}
		if !repeats && len(e.Bands) >= 2 && len(e.Bands) <= maxBands {
			bySet[string(set)] = append(bySet[string(set)], e)
		}
	}
	for _, set := range slices.Sorted(maps.Keys(bySet)) {
		if len(bySet[set]) >= leastExamples {
			groups = append(groups, bySet[set])
		}
	}
	slices.SortStableFunc(groups, func(a, b []Example) int { return len(b) - len(a) })
	return groups[:min(len(groups), maxCorrections)]
}

func learnCorrection(ctx context.Context, examples []Example) (Correction, error) {
	const leastSpread = 0.01 // in ln(1+z)
	c := Correction{Bands: newBands(examples), Networks: make([][]float64, Folds)}
	features := make([][]float64, len(examples))
	targets := make([]float64, len(examples))
	for i, e := range examples {
		features[i] = make([]float64, 2*len(c.Bands)+1)
		setFeatures(features[i], c.Bands, e.Bands)
		targets[i] = math.Log1p(e.Redshift)
	}
	c.Target = scaleOf(targets, leastSpread)
	c.Domain = newDomain(features)
	var group errgroup.Group
	for fold := range Folds {
		group.Go(func() error {
			var seenFeatures [][]float64
			var seenTargets []float64
			for i, e := range examples {
				if e.Fold != fold {
					seenFeatures = append(seenFeatures, features[i])
					seenTargets = append(seenTargets, c.Target.apply(targets[i]))
				}
			}
			if len(seenTargets) == 0 {
				return nil // check refuses the correction
			}
			n, err := learnNetwork(ctx, seenFeatures, seenTargets, uint64(fold))
			c.Networks[fold] = shortened(n)
			return err
		})
	}
	err := group.Wait()
	return c, err
}
