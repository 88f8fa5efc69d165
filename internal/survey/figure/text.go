package figure

import (
	"image/color"
	"math"
	"strings"

	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	labelSize vg.Length = 9.5
	tickSize  vg.Length = 8.5
	noteSize  vg.Length = 8
)

// Control characters switch the level of text, so that no name of a user's is taken for markup.
const (
	baseline = "\x01"
	lowered  = "\x02"
	raised   = "\x03"
)

func sub(text string) string { return lowered + text + baseline }
func sup(text string) string { return raised + text + baseline }

// plain keeps a user's text on one line and one level.
func plain(text string) string {
	return strings.Map(func(r rune) rune { return max(r, ' ') }, text)
}

// withMinus sets a number's sign as print does.
func withMinus(number string) string { return strings.ReplaceAll(number, "-", "−") }

// Where text stands against its point, as a share of its width.
const (
	fromLeft  = 0.0
	centred   = 0.5
	fromRight = 1.0
)

// A label is one line of text. Its point is on the baseline.
type label struct {
	text    string
	size    vg.Length
	align   vg.Length
	colour  color.Color // black if nil
	upright bool        // it reads upwards
}

// A run is text at one level.
type run struct {
	text string
	face font.Face
	rise vg.Length
}

func (l label) runs() (runs []run) {
	for rest := baseline + l.text; rest != ""; {
		end := strings.IndexAny(rest[1:]+baseline, baseline+lowered+raised) + 1
		size := l.size
		if rest[:1] != baseline {
			size *= 0.75
		}
		face := font.DefaultCache.Lookup(font.Font{Typeface: plot.DefaultFont.Typeface, Variant: "Sans"}, size)
		runs = append(runs, run{rest[1:end], face, map[string]vg.Length{lowered: -0.22, raised: 0.4}[rest[:1]] * l.size})
		rest = rest[end:]
	}
	return runs
}

func (l label) width() (width vg.Length) {
	for _, r := range l.runs() {
		width += r.face.Width(r.text)
	}
	return width
}

// within shrinks a label that is wider than its room.
func (l label) within(room vg.Length) label {
	l.size *= min(1, room/max(l.width(), 1))
	return l
}

func (l label) draw(page draw.Canvas, x, y vg.Length) {
	page.Push()
	defer page.Pop()
	page.SetColor(black)
	if l.colour != nil {
		page.SetColor(l.colour)
	}
	page.Translate(vg.Point{X: x, Y: y})
	if l.upright {
		page.Rotate(math.Pi / 2)
	}
	at := -l.align * l.width()
	for _, r := range l.runs() {
		if text := strings.TrimLeft(r.text, " "); text != "" { // SVG would drop the blanks, and their width
			page.FillString(r.face, vg.Point{X: at + r.face.Width(r.text) - r.face.Width(text), Y: r.rise}, text)
		}
		at += r.face.Width(r.text)
	}
}

// outlinedText draws letters as shapes, since the PDF canvas has only those of Windows-1252, and so no Greek.
type outlinedText struct{ vg.CanvasWriterTo }

func (c outlinedText) FillString(face font.Face, at vg.Point, text string) {
	const em = 1024
	point := func(p fixed.Point26_6) vg.Point {
		scale := face.Font.Size / em / 64
		return vg.Point{X: at.X + vg.Length(p.X)*scale, Y: at.Y - vg.Length(p.Y)*scale}
	}
	var buffer sfnt.Buffer
	for _, letter := range text {
		// A letter that the font lacks is glyph 0, an empty box.
		glyph, _ := face.Face.GlyphIndex(&buffer, letter)
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, fixed.I(em), nil)
		var path vg.Path
		var pen vg.Point
		for _, s := range segments {
			end := point(s.Args[0])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(end)
			case sfnt.SegmentOpLineTo:
				path.Line(end)
			case sfnt.SegmentOpQuadTo: // PDF has only cubic curves
				control := end.Scale(2.0 / 3)
				end = point(s.Args[1])
				path.CubeTo(pen.Scale(1.0/3).Add(control), end.Scale(1.0/3).Add(control), end)
			case sfnt.SegmentOpCubeTo:
				end = point(s.Args[2])
				path.CubeTo(point(s.Args[0]), point(s.Args[1]), end)
			}
			pen = end
		}
		if len(path) > 0 {
			c.Fill(path)
		}
		at.X += face.Width(string(letter))
	}
}
