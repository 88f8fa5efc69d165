package engine

import (
	"context"
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/physics"
)

// A Summary describes a posterior in a few numbers.
//
// Peaks and moments treat the posterior as probabilities at the grid points.
// Quantiles and Odds spread each probability evenly over the redshifts that are
// nearer to its point than to any other, within the grid's range.
type Summary struct {
	// Best is the maximum-likelihood fit.
	Best Fit
	// Peak is the most probable grid point, unless Refinements.InterpolatePeak is set.
	Peak                 float64
	Mean, Median, StdDev float64
	// Low68 to High68 and Low95 to High95 are central intervals.
	Low68, High68, Low95, High95 float64
	// Odds is the probability within 0.06 (1+Peak) of Peak.
	Odds float64
	// SecondPeak is the highest local maximum outside that range, and
	// SecondPeakRatio its probability over that of Peak. They are NaN and 0 if
	// none reaches a thousandth.
	SecondPeak, SecondPeakRatio float64
	// AtEdge says that Peak is the first or last point of the grid.
	AtEdge bool
}

const (
	oddsWindow      = 0.06
	leastSecondPeak = 1e-3
)

// Summary computes the posterior and describes it.
func (f *Fitter) Summary(ctx context.Context, o *Observation) (Summary, error) {
	best, err := f.findPosterior(ctx, o)
	if err != nil {
		return Summary{}, err
	}
	redshifts := f.config.models.redshifts
	d := distribution{redshifts, f.posterior[:len(redshifts)]}
	s := d.summarise()
	if r := &f.config.refinements; r.InterpolatePeak {
		s.Peak = d.centrePeak(d.interpolatePeak(s.Peak), r.PeakWindow)
	}
	s.Best = best
	return s, nil
}

// SummaryAndPosterior gives the results of Summary and of Posterior for the cost of one.
// The slice is valid until the next fit.
func (f *Fitter) SummaryAndPosterior(ctx context.Context, o *Observation) (Summary, []float64, error) {
	s, err := f.Summary(ctx, o)
	if err != nil {
		return Summary{}, nil, err
	}
	return s, f.posterior, nil
}

// A distribution is the probabilities p of the redshifts z.
type distribution struct{ z, p []float64 }

func (d distribution) summarise() Summary {
	from, to := d.support()
	peak := from
	var s Summary
	for i := from; i < to; i++ {
		s.Mean += d.p[i] * d.z[i]
		if d.p[i] > d.p[peak] {
			peak = i
		}
	}
	s.Peak = d.z[peak]
	s.AtEdge = peak == 0 || peak == len(d.z)-1
	window := oddsWindow * (1 + s.Peak)
	var variance float64
	s.SecondPeak = math.NaN()
	for i, height := from, leastSecondPeak*d.p[peak]; i < to; i++ {
		variance += d.p[i] * (d.z[i] - s.Mean) * (d.z[i] - s.Mean)
		if d.p[i] > height && math.Abs(d.z[i]-s.Peak) > window && d.isLocalMaximum(i) {
			height = d.p[i]
			s.SecondPeak = d.z[i]
			s.SecondPeakRatio = height / d.p[peak]
		}
	}
	s.StdDev = math.Sqrt(variance)
	s.Odds = d.within(peak, s.Peak-window, s.Peak+window)
	var q [5]float64
	physics.Quantiles(q[:], []float64{0.025, 0.16, 0.5, 0.84, 0.975}, d.z, d.p[:to])
	s.Low95 = q[0]
	s.Low68 = q[1]
	s.Median = q[2]
	s.High68 = q[3]
	s.High95 = q[4]
	return s
}

// support returns the range of indices outside which p is zero.
func (d distribution) support() (from, to int) {
	for to = len(d.p); d.p[to-1] == 0; {
		to--
	}
	for d.p[from] == 0 {
		from++
	}
	return from, to
}

func (d distribution) isLocalMaximum(i int) bool {
	return (i == 0 || d.p[i] > d.p[i-1]) && (i == len(d.p)-1 || d.p[i] >= d.p[i+1])
}

// within returns the probability between two redshifts, which lie about point i.
func (d distribution) within(i int, from, to float64) float64 {
	for i > 0 && d.z[i] > from {
		i--
	}
	var sum float64
	for ; i < len(d.z); i++ {
		switch lo, hi := physics.Cell(d.z, i); {
		case lo >= to:
			return min(sum, 1)
		case lo >= from && hi <= to:
			sum += d.p[i]
		case hi > from:
			sum += d.p[i] * (min(hi, to) - max(lo, from)) / (hi - lo)
		}
	}
	return min(sum, 1)
}

// interpolatePeak returns the top of the Gaussian through the highest point and
// its neighbours. If one of those is negligible, the peak is not resolved, and a
// floor keeps the result from depending on how negligible.
func (d distribution) interpolatePeak(z float64) float64 {
	const floor = 1e-3
	i, _ := slices.BinarySearch(d.z, z)
	if i == 0 || i == len(d.z)-1 {
		return z
	}
	left := -math.Log(max(d.p[i-1]/d.p[i], floor))
	right := -math.Log(max(d.p[i+1]/d.p[i], floor))
	before := z - d.z[i-1]
	after := d.z[i+1] - z
	if left+right == 0 {
		return z
	}
	return z + (left*after*after-right*before*before)/(2*(left*after+right*before))
}

// centrePeak takes a few steps of the mean shift (Fukunaga and Hostetler 1975), each to the mean
// under the weight (1 - u²)², where u is the distance in units of window (1 + z). Their number
// is fixed, so the result is continuous in the posterior. It leaves a peak that the grid
// does not resolve within the window.
func (d distribution) centrePeak(z, window float64) float64 {
	const steps, leastPoints = 8, 3
	if window == 0 {
		return z
	}
	for range steps {
		width := window * (1 + z)
		from, _ := slices.BinarySearch(d.z, z-width)
		to, _ := slices.BinarySearch(d.z, z+width)
		var total, moment float64
		for i := from; i < to; i++ {
			u := (d.z[i] - z) / width
			weight := d.p[i] * (1 - u*u) * (1 - u*u)
			total += weight
			moment += weight * d.z[i]
		}
		if to-from < leastPoints || total == 0 {
			break
		}
		z = moment / total
	}
	return z
}
