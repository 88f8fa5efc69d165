package specz

import (
	"math"
	"slices"
)

const (
	// highestKnown is past any redshift from a spectrum.
	highestKnown = 20
	// leastFailure is past any grid, and below the 99 that other codes give to a failed fit.
	leastFailure = 90
)

// Known returns a catalogue's known redshift, or NaN for a number that stands for none: 9.99, 9.999, 99 and the like.
func Known(z float64) float64 {
	isNines := func(nines float64) bool { return math.Abs(z-nines) < 1e-6 } // as near as single precision comes
	if z > highestKnown || z <= -1 || slices.ContainsFunc([]float64{9.99, 9.999, 9.9999, 9.99999, 9.999999}, isNines) {
		return math.NaN()
	}
	return z
}

func isEstimate(z float64) bool { return z >= 0 && z < leastFailure }
