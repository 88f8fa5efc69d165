package nz

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// LeastHeldOut is the fewest galaxies that can vouch for a bin.
const LeastHeldOut = 20

// Calibrate corrects each bin by a model's held-out galaxies, and adds their uncertainty to
// its error. If their posteriors' means miss by m on average, with the standard error e, then
//
//	shift = m max(1 - e²/m², 0)
//
// so that noise moves nothing (James and Stein 1961).
func (d Distribution) Calibrate(heldOut []trained.HeldOut) {
	for i := range d.Bins {
		b := &d.Bins[i]
		var misses []float64
		for _, g := range heldOut {
			if g.Peak >= b.From && g.Peak < b.To {
				misses = append(misses, g.Known-g.Mean)
			}
		}
		b.HeldOut = len(misses)
		if b.HeldOut < LeastHeldOut {
			continue
		}
		miss, deviation := stat.MeanStdDev(misses, nil)
		uncertainty := stat.StdErr(deviation, float64(b.HeldOut))
		if math.Abs(miss) > uncertainty {
			b.Shift = miss - uncertainty*uncertainty/miss
		}
		b.Mean += b.Shift
		b.Error = math.Hypot(max(b.Error, stat.StdErr(deviation, float64(b.Galaxies))), uncertainty)
		floats.Scale(math.Sqrt(1+float64(b.Galaxies)/float64(b.HeldOut)), b.Errors)
		if b.Shift != 0 {
			d.tilt(b)
		}
	}
}

// tilt multiplies a density by exp(slope z), the least change that moves its mean by the shift.
func (d Distribution) tilt(b *Bin) {
	const halvings = 50
	mean, _ := d.moments(b.Density)
	steepest := 500 / d.Centre(len(b.Density)) // keeps the exponentials finite
	factors := make([]float64, len(b.Density))
	tilted := make([]float64, len(b.Density))
	low := -steepest
	high := steepest
	for range halvings {
		slope := (low + high) / 2
		for k := range factors {
			factors[k] = math.Exp(slope * (d.Centre(k) - mean))
		}
		if reached, _ := d.moments(floats.MulTo(tilted, factors, b.Density)); reached < mean+b.Shift {
			low = slope
		} else {
			high = slope
		}
	}
	floats.Scale(1/(floats.Sum(tilted)*d.Step), factors)
	floats.Mul(b.Density, factors)
	floats.Mul(b.Errors, factors)
}
