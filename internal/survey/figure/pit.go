package figure

import (
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/internal/photoz/score"
)

// PIT draws the histogram of the probability integral transform, over what right posteriors would give.
func PIT(pit score.PIT) *Figure {
	const width, height = 4.8 * vg.Inch, 3.2 * vg.Inch
	n := float64(len(pit.Shares))
	var steps []xy
	for i, share := range pit.Shares {
		steps = append(steps, xy{float64(i) / n, share * n}, xy{float64(i+1) / n, share * n})
	}
	chance := 2 * math.Sqrt((n-1)/float64(pit.Galaxies)) // two binomial deviations
	y := axis{name: "density"}
	y.to = y.headroom(max(slices.Max(pit.Shares[:])*n, 1+chance), height, 45)
	return &Figure{width, height, func(page draw.Canvas) {
		title(page, leftMargin, countTitle(pit.Galaxies, 0, 0))
		p := newPanel(page, leftMargin, bottomMargin, width-rightMargin, height-20, axis{name: "PIT: probability below the known redshift", to: 1}, y)
		p.box(paleGrey, xy{0, 1 - chance}, xy{1, 1 + chance})
		uniform := dashed(grey, 0.8)
		found := solid(blue, 1.2)
		p.horizontal(uniform, 1)
		p.line(found, steps...)
		p.legendRow(lineKey("found", found), lineKey("right posteriors", uniform), lineKey("chance (2σ)", solid(paleGrey, 6)))
		p.frame(axis{})
	}}
}
