package figure

import (
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/internal/photoz/nz"
)

// binColours are those of Okabe and Ito, which colour-blind readers can tell apart.
var binColours = []color.NRGBA{blue, orange, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff}, {0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, black}

// Distribution draws each bin's redshift distribution, with a band of one standard error.
func Distribution(d nz.Distribution) *Figure {
	const width, height = 6.4 * vg.Inch, 3.6 * vg.Inch
	const mostKeys, keyRoom = 10, 185
	galaxies := 0
	highest := 0.0
	for _, b := range d.Bins {
		galaxies += b.Galaxies
		highest = max(highest, slices.Max(b.Density))
	}
	x := axis{name: "redshift", to: distributionEnd(d)}
	y := axis{name: "n(z) of each bin"}
	y.to = 1.15 * highest
	right := width - rightMargin
	if len(d.Bins) <= mostKeys {
		right = width - keyRoom
	}
	return &Figure{width, height, func(page draw.Canvas) {
		title(page, leftMargin, countTitle(galaxies, 0, 0)+" in bins of photometric redshift")
		p := newPanel(page, leftMargin, bottomMargin, right, height-20, x, y)
		for i, b := range d.Bins {
			colour := binColours[i%len(binColours)]
			style := solid(colour, 1)
			colour.A = 0x50
			var steps []xy
			for k, density := range b.Density {
				from := float64(k) * d.Step
				steps = append(steps, xy{from, density}, xy{from + d.Step, density})
				if from < x.to && b.Errors[k] > y.to/1000 {
					p.box(colour, xy{from, density - b.Errors[k]}, xy{from + d.Step, density + b.Errors[k]})
				}
			}
			p.line(style, steps...)
			if len(d.Bins) <= mostKeys {
				text := fmt.Sprintf("%.3g to %.3g: mean %.4f ± %.4f", b.From, b.To, b.Mean, b.Error)
				lineKey(text, style).draw(page, right+8, p.Max.Y-10-vg.Length(i)*1.3*keyHeight)
			}
		}
		p.frame(axis{})
	}}
}

// distributionEnd is a little past nearly all of every bin.
func distributionEnd(d nz.Distribution) (end float64) {
	const nearlyAll = 0.98
	for _, b := range d.Bins {
		below := 0.0
		for k := 0; k < len(b.Density) && below < nearlyAll; k++ {
			below += b.Density[k] * d.Step
			end = max(end, d.Centre(k)+d.Step)
		}
	}
	return 1.1 * end
}
