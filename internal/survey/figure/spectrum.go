package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/filefit"
)

var (
	templateLine = solid(grey, 0.5)
	barLine      = solid(blue, 0.7)
	modelMark    = draw.GlyphStyle{Color: orange, Radius: 3.3, Shape: draw.SquareGlyph{}}
	measuredMark = draw.GlyphStyle{Color: blue, Radius: 1.9, Shape: draw.CircleGlyph{}}
	limitMark    = draw.GlyphStyle{Color: blue, Radius: 2.2, Shape: arrowGlyph{}}
)

// drawSpectrum draws photometry over its model, and residuals beneath, up to right. It returns the top of the frame.
func drawSpectrum(page draw.Canvas, d filefit.Detail, log bool, right vg.Length) (top vg.Length) {
	const residualsTop, magnitudesWidth, crowded = bottomMargin + 52, 28, 20
	if log {
		right -= magnitudesWidth
	}
	bands := bandsToDraw(d.Bands, log)
	wavelengths := wavelengthAxis(bands)
	p := newPanel(page, leftMargin, residualsTop, right, page.Max.Y, wavelengths.unnamed(), axis{})
	names := newNameStrip(p, bands)
	p.Max.Y -= titleHeight + names.height
	p.y = fluxAxis(bands, log, p.Size().Y)
	names.draw(p)

	// Emission lines are cut below the legend.
	below := p
	below.Max.Y -= 19
	p.StrokeLines(templateLine, below.ClipLinesXY(p.place(observedSpectrum(d, wavelengths)))...)
	if p.y.from < 0 {
		p.horizontal(dashed(grey, 0.4), 0)
	}
	square := modelMark
	if len(bands) > crowded {
		square.Radius *= 0.75
	}
	for _, b := range bands {
		p.mark(square, b.pivot, b.model)
	}
	for _, b := range bands {
		p.line(barLine, xy{b.blue, b.flux}, xy{b.red, b.flux})
		if b.limitSigmas > 0 {
			p.mark(limitMark, b.pivot, b.flux)
		} else {
			p.line(barLine, xy{b.pivot, b.flux - b.sigma}, xy{b.pivot, b.flux + b.sigma})
			p.mark(measuredMark, b.pivot, b.flux)
		}
	}
	p.legendRow(spectrumKeys(bands)...)
	p.frame(magnitudeAxis(p.y))
	drawResiduals(newPanel(page, leftMargin, bottomMargin, right, residualsTop, wavelengths, axis{}), bands)
	return p.Max.Y
}

func wavelengthAxis(bands []band) axis {
	a := axis{name: "observed wavelength (µm)", from: math.Inf(1), log: true}
	for _, b := range bands {
		a.from = min(a.from, b.blue/1.1)
		a.to = max(a.to, b.red*1.1)
	}
	return a
}

// fluxAxis holds every point. An error far above the fluxes runs off it, so that one bad band does not flatten the rest.
func fluxAxis(bands []band, log bool, height vg.Length) axis {
	const arrowRoom, legendRoom = 14, 28
	highest := 0.0
	for _, b := range bands {
		highest = max(highest, b.flux, b.model)
	}
	highest = cmp.Or(highest, 1)
	a := axis{name: "flux density f" + sub("ν") + " (µJy)", log: log}
	lowest := 0.0
	if log {
		lowest = highest / 3
	}
	top := 1.1 * highest // the template goes on rising past the last band
	for _, b := range bands {
		if b.limitSigmas == 0 {
			top = max(top, min(b.flux+b.sigma, 1.3*highest))
		}
		switch {
		case log && b.flux > 0:
			lowest = min(lowest, b.flux, max(b.model, b.flux/4))
		case !log && b.limitSigmas == 0:
			lowest = min(lowest, b.flux, max(b.flux-b.sigma, -highest/4))
		}
	}
	room := float64(arrowRoom / (height - arrowRoom - legendRoom))
	a.from = lowest - room*(top-lowest)
	if log {
		a.from = lowest / math.Pow(top/lowest, room)
	}
	a.to = a.headroom(top, height, legendRoom)
	return a
}

// magnitudeAxis labels a logarithmic axis of microjanskys in AB magnitudes.
func magnitudeAxis(flux axis) axis {
	const microjanskyMagnitude = 23.9
	if !flux.log {
		return axis{}
	}
	return axis{name: "AB magnitude", from: microjanskyMagnitude - 2.5*math.Log10(flux.from), to: microjanskyMagnitude - 2.5*math.Log10(flux.to)}
}

func spectrumKeys(bands []band) []key {
	keys := []key{markKey("measured", measuredMark), markKey("model", modelMark), lineKey("template", templateLine)}
	var levels []string
	for _, b := range bands {
		if level := fmt.Sprintf("%gσ", b.limitSigmas); b.limitSigmas > 0 && !slices.Contains(levels, level) {
			levels = append(levels, level)
		}
	}
	if levels == nil {
		return keys
	}
	return append(keys, key{strings.Join(levels, ", ") + " limit", func(page draw.Canvas, at vg.Point) {
		at.Y += 4
		page.StrokeLine2(barLine, at.X-3, at.Y, at.X+3, at.Y)
		page.DrawGlyphNoClip(limitMark, at)
	}})
}

// observedSpectrum returns the model's f_nu in microjanskys, against observed wavelength in microns.
func observedSpectrum(d filefit.Detail, span axis) (points []xy) {
	template := d.Template.Template.Curve()
	z := d.Model.Redshift
	// A straight segment of f_lambda is a curve in f_nu.
	wavelengths := floats.LogSpan(make([]float64, 400), span.from*micron, span.to*micron)
	for _, w := range template.Wavelengths() {
		if span.holds(w * (1 + z) / micron) {
			wavelengths = append(wavelengths, w*(1+z))
		}
	}
	slices.Sort(wavelengths)
	for _, w := range wavelengths {
		flux := d.Model.Luminosity * template.At(w/(1+z)) * w * w / physics.LightSpeed * d.IGM.Transmission(w, z)
		points = append(points, xy{w / micron, flux / microjansky})
	}
	return points
}

// drawResiduals shows those past the axis as arrows at its ends.
func drawResiduals(p panel, bands []band) {
	const inside = 0.9 // of the axis
	largest := 0.0
	for _, b := range bands {
		largest = max(largest, math.Abs(b.residual))
	}
	reach := 14.0
	for _, tighter := range []float64{7, 2.9} { // each has numbered ticks clear of the shared edge
		if largest < inside*tighter {
			reach = tighter
		}
	}
	p.y = axis{name: "residual (σ)", from: -reach, to: reach}
	p.box(paleGrey, xy{p.x.from, -1}, xy{p.x.to, 1})
	p.horizontal(solid(grey, 0.5), 0)
	for _, b := range bands {
		style := measuredMark
		y := b.residual
		switch {
		case math.Abs(y) > inside*reach:
			style = limitMark
			style.Radius *= vg.Length(math.Copysign(1, -y))
			y = math.Copysign(0.6*reach, y)
		case b.limitSigmas > 0:
			style.Shape = draw.RingGlyph{}
		}
		p.mark(style, b.pivot, y)
	}
	p.frame(axis{})
}
