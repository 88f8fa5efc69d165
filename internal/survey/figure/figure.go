// Package figure draws the results of fits with gonum/plot.
package figure

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
)

// Blue and orange stay apart for colour-blind readers.
var (
	blue     = color.NRGBA{0x00, 0x5a, 0xa0, 0xff}
	paleBlue = color.NRGBA{0xcf, 0xe2, 0xf3, 0xff}
	orange   = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	grey     = color.NRGBA{0x80, 0x80, 0x80, 0xff}
	dashes   = []vg.Length{4, 3}
)

// A Figure is a plot and its size.
type Figure struct {
	*plot.Plot
	width, height vg.Length
	err           error // the first in building it
}

func newFigure(title, x, y string, width, height vg.Length) *Figure {
	p := plot.New()
	p.Title.Text = title
	p.X.Label.Text = x
	p.Y.Label.Text = y
	for _, f := range []*font.Font{
		&p.Title.TextStyle.Font, &p.Legend.TextStyle.Font,
		&p.X.Label.TextStyle.Font, &p.Y.Label.TextStyle.Font, &p.X.Tick.Label.Font, &p.Y.Tick.Label.Font,
	} {
		f.Variant = "Sans"
		f.Size = 10
	}
	p.Title.Padding = 8
	p.X.Padding = 0
	p.Y.Padding = 0
	p.X.Label.Padding = 4
	p.Y.Label.Padding = 4
	p.Legend.Top = true
	p.Legend.Padding = 2
	return &Figure{Plot: p, width: width, height: height}
}

// line adds a line, and puts it in the legend if it has a label.
func (f *Figure) line(label string, points plotter.XYs, colour color.Color, dash []vg.Length) *plotter.Line {
	line, err := plotter.NewLine(points)
	if err != nil {
		f.err = err
		return &plotter.Line{}
	}
	line.Color = colour
	line.Dashes = dash
	f.Add(line)
	if label != "" {
		f.Legend.Add(label, line)
	}
	return line
}

func (f *Figure) dots(label string, points plotter.XYs, style draw.GlyphStyle) {
	dots, err := plotter.NewScatter(points)
	if err != nil {
		f.err = err
		return
	}
	dots.GlyphStyle = style
	f.Add(dots)
	if label != "" {
		f.Legend.Add(label, dots)
	}
}

// CheckName refuses a file name that Save could not draw to.
func CheckName(path string) error {
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".png" && extension != ".svg" {
		return fmt.Errorf("name the picture .png or .svg, not %q", path)
	}
	return nil
}

// Save writes the figure as PNG or SVG, according to the name.
func (f *Figure) Save(path string) error {
	if err := CheckName(path); err != nil {
		return err
	}
	if f.err != nil {
		return fmt.Errorf("cannot draw: %w", f.err)
	}
	var canvas vg.CanvasWriterTo = vgsvg.New(f.width, f.height)
	if strings.EqualFold(filepath.Ext(path), ".png") {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(150))}
	}
	const margin = 8
	whole := draw.New(canvas)
	whole.SetColor(color.White)
	whole.Fill(whole.Path())
	f.Draw(draw.Crop(whole, margin, -2*margin, margin, -margin))
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}
