package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/internal/photoz/score"
)

// maxDots is the number of galaxies past which dots would hide each other, and density is drawn.
const maxDots = 2000

var (
	zSpec = "z" + sub("spec")
	zPhot = "z" + sub("phot")

	equalLine   = solid(black, 0.6)
	outlierLine = dashed(grey, 0.7)
)

// A comparison holds the points of the two panels.
type comparison struct {
	limit, reach         float64 // of the redshifts, and of the residuals
	redshifts, residuals []xy
	beyond               int
}

func newComparison(s score.Sample, m score.Measures, limit float64) comparison {
	c := comparison{limit: limit, reach: max(1.8*score.OutlierLimit, 4*m.SigmaNMAD)}
	if m.Outliers < 0.01 {
		c.reach = 1.1 * score.OutlierLimit
	}
	for i, z := range s.Spec {
		if z > limit || s.Phot[i] > limit {
			c.beyond++
		} else {
			c.redshifts = append(c.redshifts, xy{z, s.Phot[i]})
		}
		if z <= limit {
			c.residuals = append(c.residuals, xy{z, (z - s.Phot[i]) / (1 + z)})
		}
	}
	return c
}

// Redshifts draws photometric against spectroscopic redshift, with the limits for outliers, above
// a panel of residuals. The axes reach to limit, or if that is zero hold nearly all galaxies.
func Redshifts(s score.Sample, limit float64) (*Figure, error) {
	m, err := s.Measure()
	if err != nil {
		return nil, err
	}
	limit, err = axisEnd(limit, s.Spec, s.Phot)
	if err != nil {
		return nil, err
	}
	c := newComparison(s, m, limit)
	const side, residualsTop, barWidth, cells = 250, bottomMargin + 80, 44, 90
	width := vg.Length(leftMargin + side + rightMargin)
	if m.Galaxies > maxDots {
		width += barWidth
	}
	return &Figure{width, residualsTop + side + titleHeight, func(page draw.Canvas) {
		title(page, leftMargin, countTitle(m.Galaxies, c.beyond, m.Failed), measuresTitle(m))
		x := axis{name: "spectroscopic redshift " + zSpec, to: limit}
		upper := newPanel(page, leftMargin, residualsTop, leftMargin+side, residualsTop+side, x.unnamed(), axis{name: "photometric redshift " + zPhot, to: limit})
		lower := newPanel(page, leftMargin, bottomMargin, leftMargin+side, residualsTop, x, axis{name: "Δz / (1 + " + zSpec + ")", from: -c.reach, to: c.reach})
		if m.Galaxies > maxDots {
			c.drawDensity(upper, lower, binsFor(s.Spec, limit/cells), binsFor(s.Phot, limit/cells))
		} else {
			c.drawDots(upper, lower)
		}
		c.drawGuides(upper, lower)
		upper.frame(axis{})
		lower.frame(axis{})
	}}, nil
}

// axisEnd returns the limit that was asked for, or one past nearly all values.
func axisEnd(limit float64, samples ...[]float64) (float64, error) {
	const least, most = 1e-3, 1e3
	if limit > 0 && (limit < least || limit > most) || math.IsNaN(limit) {
		return 0, fmt.Errorf("the axes must end at a redshift from %g to %g, not %g", least, most, limit)
	}
	if limit > 0 {
		return limit, nil
	}
	limit = 0.01
	for _, values := range samples {
		limit = max(limit, nearlyAll(values))
	}
	return 1.08 * limit, nil
}

func (c comparison) drawDots(upper, lower panel) {
	style := draw.GlyphStyle{Color: blue, Radius: 1.8, Shape: draw.CircleGlyph{}}
	if len(c.redshifts) > 200 {
		style.Radius = 1.1
	}
	for _, point := range c.redshifts {
		upper.mark(style, point.x, point.y)
	}
	for _, point := range c.residuals {
		if math.Abs(point.y) <= c.reach {
			lower.mark(style, point.x, point.y)
			continue
		}
		arrow := draw.GlyphStyle{Color: blue, Radius: style.Radius * vg.Length(math.Copysign(1, -point.y)), Shape: arrowGlyph{}}
		lower.mark(arrow, point.x, math.Copysign(0.78*c.reach, point.y))
	}
}

func (c comparison) drawDensity(upper, lower panel, spec, phot bins) {
	const rows = 30
	redshifts := newDensity(c.redshifts, spec, phot)
	residuals := newDensity(c.residuals, spec, bins{0, max(2*c.reach/rows, min(phot.width, c.reach/8))})
	scale := axis{name: "galaxies in a cell", from: 1, to: float64(max(redshifts.most, residuals.most, 10)), log: true}
	redshifts.draw(upper, scale)
	residuals.draw(lower, scale)
	drawColourBar(upper.Canvas, upper.Max.X+7, lower.Min.Y, upper.Max.Y, scale)
}

func (c comparison) drawGuides(upper, lower panel) {
	for _, dz := range []float64{-score.OutlierLimit, 0, score.OutlierLimit} {
		style := outlierLine
		if dz == 0 {
			style = equalLine
		}
		upper.line(style, xy{0, -dz}, xy{c.limit, c.limit - dz*(1+c.limit)})
		lower.horizontal(style, dz)
	}
	if median := runningQuantile(c.residuals, 0.5); len(median) > 2 {
		lower.line(solid(orange, 1.2), median...)
		lower.line(solid(orange, 0.5), runningQuantile(c.residuals, 0.16)...)
		lower.line(solid(orange, 0.5), runningQuantile(c.residuals, 0.84)...)
		k := lineKey("median, 16% and 84%", solid(orange, 1.2))
		k.draw(lower.Canvas, lower.Max.X-k.width()-7, lower.Min.Y+7)
	}
}

// runningQuantile follows y along x, in groups that are wide enough to be seen and large enough to be steady.
func runningQuantile(points []xy, share float64) (curve []xy) {
	const mostGroups, fewest = 25, 40
	if len(points) == 0 {
		return nil
	}
	sorted := slices.SortedFunc(slices.Values(points), func(a, b xy) int { return cmp.Compare(a.x, b.x) })
	width := (sorted[len(sorted)-1].x - sorted[0].x) / mostGroups
	var xs, ys []float64
	for _, point := range sorted {
		xs = append(xs, point.x)
		ys = append(ys, point.y)
		if len(xs) >= fewest && point.x-xs[0] >= width {
			slices.Sort(ys)
			curve = append(curve, xy{quantile(xs, 0.5), quantile(ys, share)})
			xs = xs[:0]
			ys = ys[:0]
		}
	}
	return curve
}

func countTitle(galaxies, beyond, failed int) string {
	text := humanize.Comma(int64(galaxies)) + " galaxies"
	if galaxies == 1 {
		text = "1 galaxy"
	}
	if beyond > 0 {
		text += fmt.Sprintf(", %s beyond the axes", humanize.Comma(int64(beyond)))
	}
	if failed > 0 {
		text += fmt.Sprintf("; %s more without a fit", humanize.Comma(int64(failed)))
	}
	return text
}

func measuresTitle(m score.Measures) string {
	text := fmt.Sprintf("Δz = %s − %s;  σ%s %.4f, outliers %.2f%%", zSpec, zPhot, sub("NMAD"), m.SigmaNMAD, 100*m.Outliers)
	if m.Bias != nil {
		text += withMinus(fmt.Sprintf(", bias %+.4f, scatter %.4f", *m.Bias, *m.Scatter))
	}
	return text
}
