// Package figure draws the results of fits, in sizes and type that suit a journal's page.
package figure

import (
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
)

// Blue and orange stay apart for colour-blind readers.
var (
	black    = color.NRGBA{0x00, 0x00, 0x00, 0xff}
	blue     = color.NRGBA{0x00, 0x5a, 0xa0, 0xff}
	midBlue  = color.NRGBA{0x8f, 0xba, 0xdf, 0xff}
	paleBlue = color.NRGBA{0xdc, 0xea, 0xf6, 0xff}
	orange   = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	grey     = color.NRGBA{0x78, 0x78, 0x78, 0xff}
	paleGrey = color.NRGBA{0xe6, 0xe6, 0xe6, 0xff}
)

func solid(colour color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: colour, Width: width}
}

func dashed(colour color.Color, width vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: colour, Width: width, Dashes: []vg.Length{3.5, 2.5}}
}

// A Figure is a picture, ready to be saved. Lengths are in points, from the bottom left.
type Figure struct {
	width, height vg.Length
	paint         func(page draw.Canvas)
}

// CheckName refuses a file name that Save could not draw to.
func CheckName(path string) error {
	if !slices.Contains([]string{".pdf", ".png", ".svg"}, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("name the picture .pdf, .png or .svg, not %q", path)
	}
	return nil
}

// Save writes the figure as PDF, PNG or SVG, according to the name.
func (f *Figure) Save(path string) error {
	if err := CheckName(path); err != nil {
		return err
	}
	canvas := f.canvas(strings.ToLower(filepath.Ext(path)))
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	f.paint(page)
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := canvas.WriteTo(w)
		return err
	})
}

func (f *Figure) canvas(extension string) vg.CanvasWriterTo {
	const printDPI = 300
	switch extension {
	case ".pdf":
		return outlinedText{vgpdf.New(f.width, f.height)}
	case ".png":
		return vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(f.width, f.height), vgimg.UseDPI(printDPI))}
	}
	return vgsvg.New(f.width, f.height)
}
