package figure

import (
	"cmp"
	"image/color"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A density counts points in cells.
type density struct {
	x, y   bins
	counts map[[2]int]int
	most   int
}

func newDensity(points []xy, x, y bins) density {
	d := density{x: x, y: y, counts: map[[2]int]int{}}
	for _, point := range points {
		cell := [2]int{x.index(point.x), y.index(point.y)}
		d.counts[cell]++
		d.most = max(d.most, d.counts[cell])
	}
	return d
}

// shade darkens steadily from 0 to 1, so that it also reads in grey. A lone galaxy stays visible.
func shade(share float64) color.Color {
	stops := [][3]float64{{0xc4, 0xe0, 0xd0}, {0x6c, 0xc0, 0xc2}, {0x2b, 0x8c, 0xbe}, {0x22, 0x4e, 0x9e}, {0x0b, 0x1a, 0x50}}
	position := min(max(share, 0), 1) * float64(len(stops)-1)
	i := min(int(position), len(stops)-2)
	mix := func(channel int) uint8 {
		return uint8(stops[i][channel] + (position-float64(i))*(stops[i+1][channel]-stops[i][channel]))
	}
	return color.NRGBA{mix(0), mix(1), mix(2), 0xff}
}

func (d density) draw(p panel, scale axis) {
	const overlap = 0.06 // of a cell, so that viewers show no seams
	byCount := func(a, b [2]int) int { return cmp.Or(d.counts[a]-d.counts[b], a[0]-b[0], a[1]-b[1]) }
	for _, cell := range slices.SortedFunc(maps.Keys(d.counts), byCount) {
		low := xy{d.x.edge(cell[0]), d.y.edge(cell[1])}
		high := xy{low.x + (1+overlap)*d.x.width, low.y + (1+overlap)*d.y.width}
		p.box(shade(scale.share(float64(d.counts[cell]))), low, high)
	}
}

func drawColourBar(page draw.Canvas, left, bottom, top vg.Length, scale axis) {
	const width, strips = 8, 64
	p := newPanel(page, left, bottom, left+width, top, axis{to: 1}, axis{to: 1})
	for i := range strips {
		p.box(shade((float64(i)+0.5)/strips), xy{0, float64(i) / strips}, xy{1, 1})
	}
	p.side(scale, math.Max(3, float64(p.Size().Y/40)), p.Max.X, 1)
	p.SetLineStyle(frameLine)
	p.Stroke(p.Path())
}
