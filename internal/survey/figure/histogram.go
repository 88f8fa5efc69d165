package figure

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Histogram draws the distribution of estimates, and names the number that failed. The axis
// reaches to limit, or if that is zero holds nearly all galaxies. With log, counts are on a logarithmic axis.
func Histogram(redshifts []float64, failed int, limit float64, log bool) (*Figure, error) {
	if len(redshifts) == 0 {
		return nil, fmt.Errorf("there is no redshift to draw: %d rows have no fit", failed)
	}
	limit, err := axisEnd(limit, redshifts)
	if err != nil {
		return nil, err
	}
	// Rice's rule.
	wanted := min(max(2*math.Cbrt(float64(len(redshifts))), 20), 100)
	b := binsFor(redshifts, roundStep(limit/wanted))
	counts, beyond := count(redshifts, b, limit)
	var steps []xy
	for i, n := range counts {
		steps = append(steps, xy{b.edge(i), n}, xy{b.edge(i + 1), n})
	}
	const width, height = 4.8 * vg.Inch, 3.2 * vg.Inch
	y := axis{name: fmt.Sprintf("galaxies per bin (Δz = %.3g)", b.width), log: log}
	if log {
		y.from = 0.6
	}
	y.to = y.headroom(max(slices.Max(counts), 5), height, 28)
	median := quantile(slices.Sorted(slices.Values(redshifts)), 0.5)
	return &Figure{width, height, func(page draw.Canvas) {
		title(page, leftMargin, countTitle(len(redshifts), beyond, failed))
		p := newPanel(page, leftMargin, bottomMargin, width-rightMargin, height-20, axis{name: "photometric redshift", to: limit}, y)
		p.fillUnder(paleBlue, steps)
		p.line(solid(blue, 1), steps...)
		medianLine := dashed(orange, 1)
		p.vertical(medianLine, median, y.to)
		k := lineKey(fmt.Sprintf("median %.3f", median), medianLine)
		if median < limit/2 {
			k.draw(page, p.Max.X-k.width()-8, p.Max.Y-15)
		} else {
			p.legend(k)
		}
		p.frame(axis{})
	}}, nil
}

// count fills the bins that start below limit, and counts the values past them.
func count(values []float64, b bins, limit float64) (counts []float64, beyond int) {
	counts = make([]float64, b.index(limit)+1)
	for _, x := range values {
		// A value on an edge belongs to the bin that starts there, however it was rounded.
		if i := b.index(x + 1e-5*b.width); i < len(counts) {
			counts[max(i, 0)]++
		} else {
			beyond++
		}
	}
	return counts, beyond
}
