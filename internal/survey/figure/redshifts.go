package figure

import (
	"fmt"
	"slices"

	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/internal/photoz/score"
)

// maxDots keeps the picture of a large catalogue small and legible.
const maxDots = 20_000

// Redshifts draws photometric against spectroscopic redshift, with the limits
// for outliers. The axes reach to limit, or if that is zero hold nearly all galaxies.
func Redshifts(s score.Sample, limit float64) (*Figure, error) {
	m, err := s.Measure()
	if err != nil {
		return nil, err
	}
	if limit <= 0 {
		limit = 1.1 * max(nearlyAll(s.Spec), nearlyAll(s.Phot), 0.01)
	}
	stride := (m.Galaxies + maxDots - 1) / maxDots
	var points plotter.XYs
	beyond := 0
	for i, z := range s.Spec {
		if z > limit || s.Phot[i] > limit {
			beyond++
		} else if i%stride == 0 {
			points = append(points, plotter.XY{X: z, Y: s.Phot[i]})
		}
	}
	f := newFigure(redshiftsTitle(m, stride, beyond), "spectroscopic redshift", "photometric redshift", 5*vg.Inch, 5.2*vg.Inch)
	style := draw.GlyphStyle{Color: blue, Radius: 1.6, Shape: draw.CircleGlyph{}}
	if len(points) > 1500 {
		faint := blue
		faint.A = 0x50
		style.Color = faint
		style.Radius = 0.9
	}
	f.dots("", points, style)
	for _, dz := range []float64{0, -score.OutlierLimit, score.OutlierLimit} {
		if line := f.line("", plotter.XYs{{X: 0, Y: dz}, {X: limit, Y: limit + dz*(1+limit)}}, orange, nil); dz != 0 {
			line.Color = grey
			line.Dashes = dashes
		}
	}
	f.X.Min = 0
	f.Y.Min = 0
	f.X.Max = limit
	f.Y.Max = limit
	return f, nil
}

func redshiftsTitle(m score.Measures, stride, beyond int) string {
	title := fmt.Sprintf("%d galaxies", m.Galaxies)
	if stride > 1 {
		title += fmt.Sprintf(", 1 in %d drawn", stride)
	}
	if beyond > 0 {
		title += fmt.Sprintf(", %d beyond the axes", beyond)
	}
	if m.Failed > 0 {
		title += fmt.Sprintf("; %d more have no fit", m.Failed)
	}
	title += fmt.Sprintf("\nσ NMAD %.4f   outliers %.2f%%", m.SigmaNMAD, 100*m.Outliers)
	if m.Bias != nil {
		title += fmt.Sprintf("   bias %+.4f   scatter %.4f", *m.Bias, *m.Scatter)
	}
	return title
}

// nearlyAll returns the value that one in a thousand exceeds.
func nearlyAll(values []float64) float64 {
	return slices.Sorted(slices.Values(values))[len(values)*999/1000]
}
