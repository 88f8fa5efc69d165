package figure

import (
	"math"
	"slices"
)

// bins are equal intervals.
type bins struct{ origin, width float64 }

func (b bins) index(x float64) int { return int(math.Floor((x - b.origin) / b.width)) }
func (b bins) edge(i int) float64  { return b.origin + float64(i)*b.width }

// binsFor returns bins of about a width. Estimates often lie on a grid; each bin then
// takes equally many of its points, or the picture would have stripes.
func binsFor(values []float64, width float64) bins {
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	step := math.Inf(1)
	for i := 1; i < len(distinct); i++ {
		step = min(step, distinct[i]-distinct[i-1])
	}
	const fewest = 3 // values, that can show a grid
	offGrid := func(i int) bool {
		steps := (distinct[i] - distinct[i-1]) / step
		return math.Abs(steps-math.Round(steps)) > 0.1
	}
	if len(distinct) < fewest || step < width/50 || step > 10*width {
		return bins{0, width}
	}
	for i := 1; i < len(distinct); i++ {
		if offGrid(i) {
			return bins{0, width}
		}
	}
	// The mean step is free of the rounding of each value.
	span := distinct[len(distinct)-1] - distinct[0]
	step = span / math.Round(span/step)
	return bins{math.Mod(distinct[0]+step/2, step) - step, step * max(1, math.Round(width/step))}
}

// quantile returns the value below which a share of the sorted values lie.
func quantile(sorted []float64, share float64) float64 {
	return sorted[min(int(share*float64(len(sorted))), len(sorted)-1)]
}

// nearlyAll returns the value that one in a thousand exceeds.
func nearlyAll(values []float64) float64 {
	return quantile(slices.Sorted(slices.Values(values)), 0.999)
}
