package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A panel is a box with two axes. gonum's own plots have no frame, and cannot share an edge.
type panel struct {
	draw.Canvas
	x, y axis
}

func newPanel(page draw.Canvas, left, bottom, right, top vg.Length, x, y axis) panel {
	page.Rectangle = vg.Rectangle{Min: vg.Point{X: left, Y: bottom}, Max: vg.Point{X: right, Y: top}}
	return panel{page, x, y}
}

// An xy is a point in the units of the axes.
type xy struct{ x, y float64 }

func (p panel) at(x, y float64) vg.Point { return vg.Point{X: p.X(p.x.share(x)), Y: p.Y(p.y.share(y))} }

func (p panel) place(points []xy) []vg.Point {
	placed := make([]vg.Point, len(points))
	for i, point := range points {
		placed[i] = p.at(point.x, point.y)
	}
	return placed
}

func (p panel) line(style draw.LineStyle, points ...xy) {
	p.StrokeLines(style, p.ClipLinesXY(p.place(points))...)
}

func (p panel) vertical(style draw.LineStyle, x, top float64) {
	p.line(style, xy{x, p.y.from}, xy{x, top})
}

func (p panel) horizontal(style draw.LineStyle, y float64) {
	p.line(style, xy{p.x.from, y}, xy{p.x.to, y})
}

func (p panel) fill(colour color.Color, points ...xy) {
	p.FillPolygon(colour, p.ClipPolygonXY(p.place(points)))
}

func (p panel) box(colour color.Color, low, high xy) {
	p.fill(colour, low, xy{high.x, low.y}, high, xy{low.x, high.y})
}

// fillUnder shades from a curve down to the axis.
func (p panel) fillUnder(colour color.Color, curve []xy) {
	if len(curve) > 0 {
		p.fill(colour, append([]xy{{curve[len(curve)-1].x, p.y.from}, {curve[0].x, p.y.from}}, curve...)...)
	}
}

func (p panel) mark(style draw.GlyphStyle, x, y float64) {
	p.DrawGlyph(style, p.at(x, y)) // which leaves out what is beyond the box
}

var frameLine = solid(black, 0.6)

func (t tick) length() vg.Length {
	if t.text == "" {
		return 2
	}
	return 4
}

// frame draws the box, with ticks inwards on all sides. A second axis, if it has a name, takes the right.
func (p panel) frame(right axis) {
	const xSpacing, ySpacing = 42, 30 // between numbers
	for _, t := range p.x.ticks(float64(p.Size().X / xSpacing)) {
		x := p.X(p.x.share(t.value))
		p.StrokeLine2(frameLine, x, p.Min.Y, x, p.Min.Y+t.length())
		p.StrokeLine2(frameLine, x, p.Max.Y, x, p.Max.Y-t.length())
		if p.x.name != "" {
			label{text: t.text, size: tickSize, align: centred}.draw(p.Canvas, x, p.Min.Y-11)
		}
	}
	label{text: p.x.name, size: labelSize, align: centred}.draw(p.Canvas, p.Center().X, p.Min.Y-25)
	wanted := max(3, float64(p.Size().Y/ySpacing))
	p.side(p.y, wanted, p.Min.X, -1)
	if right.name == "" {
		right = p.y.unnamed()
	}
	p.side(right, wanted, p.Max.X, 1)
	p.SetLineStyle(frameLine)
	p.Stroke(p.Path())
}

// side draws a vertical axis at x, with its text outwards: to the left for -1, and the right for 1.
func (p panel) side(a axis, wanted float64, x, outwards vg.Length) {
	ordered := a
	ordered.from = min(a.from, a.to)
	ordered.to = max(a.from, a.to)
	widest := vg.Length(0)
	for _, t := range ordered.ticks(wanted) {
		y := p.Y(a.share(t.value))
		p.StrokeLine2(frameLine, x, y, x-outwards*t.length(), y)
		if number := (label{text: t.text, size: tickSize, align: (1 - outwards) / 2}); a.name != "" {
			number.draw(p.Canvas, x+3*outwards, y-3)
			widest = max(widest, number.width())
		}
	}
	name := label{text: a.name, size: labelSize, align: centred, upright: true}
	distance := widest + 14
	if outwards < 0 {
		distance = max(widest+9, 30) // the same for panels above each other
	}
	name.draw(p.Canvas, x+outwards*distance, p.Center().Y)
}

// A key is one line of a legend.
type key struct {
	text   string
	sample func(page draw.Canvas, centre vg.Point) // may be nil
}

const (
	keyHeight = 10.5
	keySample = 12
)

func lineKey(text string, style draw.LineStyle) key {
	return key{text, func(page draw.Canvas, at vg.Point) {
		page.StrokeLine2(style, at.X-keySample/2, at.Y, at.X+keySample/2, at.Y)
	}}
}

func markKey(text string, style draw.GlyphStyle) key {
	return key{text, func(page draw.Canvas, at vg.Point) { page.DrawGlyphNoClip(style, at) }}
}

func (k key) draw(page draw.Canvas, x, y vg.Length) {
	if k.sample != nil {
		k.sample(page, vg.Point{X: x + keySample/2, Y: y + 2.7})
		x += keySample + 4
	}
	label{text: k.text, size: noteSize}.draw(page, x, y)
}

func (k key) width() vg.Length { return keySample + 4 + label{text: k.text, size: noteSize}.width() }

// legend lists keys from the top left corner down.
func (p panel) legend(keys ...key) {
	for i, k := range keys {
		k.draw(p.Canvas, p.Min.X+8, p.Max.Y-15-vg.Length(i)*keyHeight)
	}
}

// legendRow lists keys along the top.
func (p panel) legendRow(keys ...key) {
	x := p.Min.X + 6
	for _, k := range keys {
		k.draw(p.Canvas, x, p.Max.Y-14)
		x += k.width() + 7
	}
}

// headroom returns the top of an axis of this height, at which data up to highest leave so many points free.
func (a axis) headroom(highest float64, height, free vg.Length) float64 {
	stretch := float64(height / (height - free))
	if a.log {
		return a.from * math.Pow(highest/a.from, stretch)
	}
	return a.from + (highest-a.from)*stretch
}

// title writes lines from the top of the page, starting at left.
func title(page draw.Canvas, left vg.Length, lines ...string) {
	for i, line := range lines {
		l := label{text: line, size: labelSize}
		if i > 0 {
			l.size = noteSize
		}
		l.within(page.Max.X-left-4).draw(page, left, page.Max.Y-13-11*vg.Length(i))
	}
}
