// Package nz estimates the redshift distribution of a catalogue in tomographic bins,
// as the sum of its galaxies' posteriors.
package nz

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/score"
	"github.com/photozsql/photozsql/internal/physics"
)

const maxSteps = 2000

// A Stack takes one galaxy after another. Its memory does not depend on their number.
type Stack struct {
	binning   score.Binning
	redshifts []float64
	step      float64
	sums      map[float64]*sums // by the binning's floor
	outside   int
	scratch   []float64
}

// sums are over some galaxies.
type sums struct {
	galaxies         int
	means, variances float64 // of the posteriors
	// By step of redshift: the probabilities p, and p (1 - p), the variance of the count there.
	counts, countVariances []float64
}

func newSums(steps int) *sums {
	return &sums{counts: make([]float64, steps), countVariances: make([]float64, steps)}
}

func (s *sums) add(other *sums) {
	s.galaxies += other.galaxies
	s.means += other.means
	s.variances += other.variances
	floats.Add(s.counts, other.counts)
	floats.Add(s.countVariances, other.countVariances)
}

// UsualStep is that of the histograms for a grid of redshifts.
func UsualStep(redshifts []float64) float64 {
	if redshifts[len(redshifts)-1] > 2.5 {
		return 0.05
	}
	return 0.02
}

// NewStack takes posteriors on a grid of redshifts, and makes histograms in even steps from zero.
func NewStack(binning score.Binning, redshifts []float64, step float64) (*Stack, error) {
	if len(redshifts) < 2 {
		return nil, errors.New("a distribution needs a grid of at least two redshifts")
	}
	last := redshifts[len(redshifts)-1]
	if !(step >= last/maxSteps && step <= last) {
		return nil, fmt.Errorf("the step of the histograms must be %.3g to %.3g, not %g", last/maxSteps, last, step)
	}
	return &Stack{binning: binning, redshifts: redshifts, step: step, sums: map[float64]*sums{}, scratch: make([]float64, int(last/step)+1)}, nil
}

// Add puts a galaxy into the bin of its peak. The posterior is a probability for each point of the grid.
func (s *Stack) Add(summary *engine.Summary, posterior []float64) {
	floor, ok := s.binning.Floor(summary.Peak)
	if !ok {
		s.outside++
		return
	}
	sum := s.sums[floor]
	if sum == nil {
		sum = newSums(len(s.scratch))
		s.sums[floor] = sum
	}
	sum.galaxies++
	sum.means += summary.Mean
	sum.variances += summary.StdDev * summary.StdDev
	clear(s.scratch)
	for i, p := range posterior {
		if p == 0 {
			continue
		}
		from, to := physics.Cell(s.redshifts, i)
		for k := int(from / s.step); k <= int(to/s.step); k++ {
			overlap := min(to, float64(k+1)*s.step) - max(from, float64(k)*s.step)
			s.scratch[k] += p * max(overlap, 0) / (to - from)
		}
	}
	for k, p := range s.scratch {
		sum.counts[k] += p
		sum.countVariances[k] += max(p*(1-p), 0)
	}
}

// A Distribution is that of each bin which has galaxies.
type Distribution struct {
	Step    float64
	Bins    []Bin
	Outside int // galaxies in no bin
}

// A Bin is the galaxies whose peak lies in a range.
type Bin struct {
	Number   int // from 1, counting empty bins too
	From, To float64
	Galaxies int
	// Mean is the estimate of their mean redshift, and Error its standard error.
	Mean, Error float64
	// Density, with an integral of 1, and its Errors have one value for each step from zero.
	Density, Errors []float64
	// HeldOut galaxies of known redshift fell in the bin. They moved Mean by Shift.
	HeldOut int
	Shift   float64
}

// Distribution sums up the galaxies so far. Its errors are those that the posteriors imply.
func (s *Stack) Distribution() (Distribution, error) {
	d := Distribution{Step: s.step, Outside: s.outside}
	if len(s.sums) == 0 {
		return d, fmt.Errorf("no galaxy is in any bin; %d lie outside them", s.outside)
	}
	counts := map[float64]int{}
	for floor, sum := range s.sums {
		counts[floor] = sum.galaxies
	}
	edges := s.binning.Resolve(counts)
	totals := make([]*sums, len(edges)-1)
	for i := range totals {
		totals[i] = newSums(len(s.scratch))
	}
	for _, floor := range slices.Sorted(maps.Keys(s.sums)) {
		bin, _ := score.Find(edges, floor)
		totals[bin].add(s.sums[floor])
	}
	for i, total := range totals {
		if total.galaxies == 0 {
			continue
		}
		n := float64(total.galaxies)
		bin := Bin{Number: i + 1, From: edges[i], To: edges[i+1], Galaxies: total.galaxies, Mean: total.means / n, Error: math.Sqrt(total.variances) / n}
		for k, count := range total.counts {
			bin.Density = append(bin.Density, count/(n*s.step))
			bin.Errors = append(bin.Errors, math.Sqrt(total.countVariances[k])/(n*s.step))
		}
		d.Bins = append(d.Bins, bin)
	}
	return d, nil
}

// Deviation is the standard deviation of a bin's distribution.
func (d Distribution) Deviation(b Bin) float64 {
	_, variance := d.moments(b.Density)
	return math.Sqrt(variance)
}

// Centre is the redshift in the middle of step k.
func (d Distribution) Centre(k int) float64 { return (float64(k) + 0.5) * d.Step }

func (d Distribution) moments(density []float64) (mean, variance float64) {
	total := floats.Sum(density)
	for k, n := range density {
		mean += d.Centre(k) * n / total
	}
	for k, n := range density {
		variance += (d.Centre(k) - mean) * (d.Centre(k) - mean) * n / total
	}
	return mean, variance
}
