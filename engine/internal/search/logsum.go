package search

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine/internal/kernel"
)

// A logSum adds up weights, by redshift, that are given as logarithms and may
// be far too small for a float64. The sums are in units of exp(shift).
type logSum struct {
	bins         []float64
	total, shift float64
}

func newLogSum(bins []float64) logSum {
	clear(bins)
	return logSum{bins: bins, shift: -math.MaxFloat64}
}

func (s *logSum) add(z int, logWeight float64) {
	const headroom, underflow = 300, -700
	if logWeight-s.shift > headroom {
		factor := math.Exp(s.shift - logWeight)
		for i := range s.bins {
			s.bins[i] *= factor
		}
		s.total *= factor
		s.shift = logWeight
	}
	if logWeight-s.shift > underflow {
		weight := math.Exp(logWeight - s.shift)
		s.bins[z] += weight
		s.total += weight
	}
}

// addLanes adds weights that are already in units of exp(shift).
func (s *logSum) addLanes(redshifts *[lanes]int32, weights *kernel.Block, set uint32) {
	bins := s.bins
	total := 0.0
	for lane := range eachLane(set) {
		bins[redshifts[lane]] += weights[lane]
		total += weights[lane]
	}
	s.total += total
}

// isNegligible reports whether even 1e13 such weights would add under 1e-8 to
// the sum, relatively.
func (s *logSum) isNegligible(logWeight float64) bool {
	_, exponent := math.Frexp(s.total)
	return s.total > 0 && logWeight < s.shift+float64(exponent)*math.Ln2-50
}

// normalise scales the bins to a sum of 1, unless they are all zero.
func (s *logSum) normalise() bool {
	if !(s.total > 0) {
		return false
	}
	floats.Scale(1/s.total, s.bins)
	return true
}
