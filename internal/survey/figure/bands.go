package figure

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/survey/filefit"
)

const (
	micron      = 1e4 // in Angstrom
	microjansky = float64(engine.Microjansky)

	// faintSigmas is the height of the arrow for a flux below its error, which a logarithmic axis cannot show.
	faintSigmas = 2
)

// A band is a measurement as it is drawn, in microns and microjanskys.
type band struct {
	name               string
	pivot, blue, red   float64 // the edges are at half the peak's transmission
	flux, sigma, model float64
	residual           float64
	limitSigmas        float64 // above zero for an upper limit, whose height is then flux
}

func bandsToDraw(measured []filefit.MeasuredBand, log bool) (bands []band) {
	for _, m := range measured {
		b := band{name: m.Name, pivot: m.Filter.Pivot() / micron, limitSigmas: m.LimitSigmas,
			flux: m.Flux / microjansky, sigma: m.Error / microjansky, model: m.Model / microjansky}
		b.blue, b.red = halfMaximum(m.Filter.Curve())
		if m.FitError > 0 {
			b.residual = (m.Flux - m.Model) / m.FitError
		}
		if log && b.limitSigmas == 0 && b.flux <= b.sigma {
			b.limitSigmas = faintSigmas
		}
		if b.limitSigmas > 0 {
			b.flux = b.limitSigmas * b.sigma
		}
		bands = append(bands, b)
	}
	slices.SortStableFunc(bands, func(a, b band) int { return cmp.Compare(a.pivot, b.pivot) })
	shortenNames(bands)
	return bands
}

func halfMaximum(curve engine.Curve) (blue, red float64) {
	values := curve.Values()
	half := slices.Max(values) / 2
	crossing := func(inside, outside int) float64 {
		w1, v1 := curve.Point(inside)
		if outside < 0 || outside == len(values) {
			return w1 / micron
		}
		w0, v0 := curve.Point(outside)
		return (w0 + (w1-w0)*(half-v0)/(v1-v0)) / micron
	}
	first := slices.IndexFunc(values, func(v float64) bool { return v >= half })
	last := len(values) - 1
	for values[last] < half {
		last--
	}
	return crossing(first, first-1), crossing(last, last+1)
}

// shortenNames drops a band's family or directory, unless that would confuse two bands.
func shortenNames(bands []band) {
	const longest = 16
	short := func(name string) string {
		name = path.Base(name)
		if extension := path.Ext(name); len(extension) > 3 && !strings.ContainsAny(extension, "0123456789") {
			return strings.TrimSuffix(name, extension)
		}
		return name
	}
	uses := map[string]int{}
	for _, b := range bands {
		uses[short(b.name)]++
	}
	for i := range bands {
		full := strings.ReplaceAll(bands[i].name, `\`, "/")
		name := short(full)
		if uses[name] > 1 {
			name = path.Base(path.Dir(full)) + " " + name
		}
		letters := []rune(plain(name))
		bands[i].name = string(letters[max(0, len(letters)-longest):])
	}
}

// A nameStrip holds the bands' names above a panel: level if they fit over their bands, and otherwise upright.
type nameStrip struct {
	labels  []label
	centres []vg.Length // over the bands
	spacing vg.Length   // zero if level
	leader  vg.Length   // the height of the lines from bands to names
	height  vg.Length
}

func newNameStrip(p panel, bands []band) nameStrip {
	s := nameStrip{height: 12}
	level := true
	for i, b := range bands {
		s.labels = append(s.labels, label{text: b.name, size: noteSize, align: centred})
		s.centres = append(s.centres, p.X(p.x.share(b.pivot)))
		level = level && (i == 0 || s.centres[i]-s.centres[i-1] > (s.labels[i].width()+s.labels[i-1].width())/2+2)
	}
	if level {
		return s
	}
	s.spacing = min(noteSize, 0.85*p.Size().X/vg.Length(len(bands)))
	s.leader = min(max(vg.Length(len(bands))/2, 8), 20)
	for i := range s.labels {
		s.labels[i] = label{text: bands[i].name, size: min(7, 0.95*s.spacing), upright: true}
		s.height = max(s.height, s.labels[i].width()+s.leader+3)
	}
	return s
}

func (s nameStrip) draw(p panel) {
	if s.spacing == 0 {
		for i, l := range s.labels {
			l.draw(p.Canvas, s.centres[i], p.Max.Y+4)
		}
		return
	}
	for i, x := range spread(s.centres, s.spacing, p.Min.X+s.spacing/2, p.Max.X-s.spacing/2) {
		leader := []vg.Point{{X: s.centres[i], Y: p.Max.Y}, {X: s.centres[i], Y: p.Max.Y + 1.5}, {X: x, Y: p.Max.Y + s.leader - 1.5}, {X: x, Y: p.Max.Y + s.leader}}
		p.StrokeLines(solid(grey, 0.3), leader)
		s.labels[i].draw(p.Canvas, x+0.3*s.labels[i].size, p.Max.Y+s.leader+1.5)
	}
}

// spread moves ascending positions apart to a spacing, within two ends. Each crowd stays centred where it was.
func spread(wanted []vg.Length, spacing, from, to vg.Length) (placed []vg.Length) {
	type crowd struct{ sum, count vg.Length }
	start := func(c crowd) vg.Length {
		length := (c.count - 1) * spacing
		return min(max(c.sum/c.count-length/2, from), to-length)
	}
	var crowds []crowd
	for _, x := range wanted {
		c := crowd{x, 1}
		for len(crowds) > 0 {
			before := crowds[len(crowds)-1]
			if start(before)+before.count*spacing <= start(c) {
				break
			}
			c = crowd{c.sum + before.sum, c.count + before.count}
			crowds = crowds[:len(crowds)-1]
		}
		crowds = append(crowds, c)
	}
	for _, c := range crowds {
		for i := range int(c.count) {
			placed = append(placed, start(c)+vg.Length(i)*spacing)
		}
	}
	return placed
}

// arrowGlyph points down from its place, or up for a negative radius.
type arrowGlyph struct{}

func (arrowGlyph) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, at vg.Point) {
	r := style.Radius
	c.StrokeLine2(solid(style.Color, 0.8), at.X, at.Y, at.X, at.Y-3*r)
	c.FillPolygon(style.Color, []vg.Point{{X: at.X - 0.9*r, Y: at.Y - 2.4*r}, {X: at.X + 0.9*r, Y: at.Y - 2.4*r}, {X: at.X, Y: at.Y - 4.4*r}})
}
