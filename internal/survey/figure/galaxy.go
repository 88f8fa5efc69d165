package figure

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
	"github.com/photozsql/photozsql/internal/survey/filefit"
)

// Posterior draws one galaxy's probability of redshift, where that is not negligible.
func Posterior(d filefit.Detail) *Figure {
	s := d.Summary
	title := fmt.Sprintf("%s: z = %.3f, 68%% within %.3f to %.3f", d.Label, s.Peak, s.Low68, s.High68)
	f := newFigure(title, "redshift", "probability of each grid point", 6*vg.Inch, 3.6*vg.Inch)
	peak := slices.Max(d.Posterior)
	from := s.Peak
	to := s.Peak
	points := make(plotter.XYs, len(d.Redshifts))
	for i, z := range d.Redshifts {
		points[i] = (plotter.XY{X: z, Y: d.Posterior[i]})
		if d.Posterior[i] > peak/1000 {
			from = min(from, z)
			to = max(to, z)
		}
	}
	curve := f.line("posterior", points, blue, nil)
	curve.FillColor = paleBlue
	curve.StepStyle = plotter.MidStep
	if d.Known >= 0 && !math.IsInf(d.Known, 0) {
		f.line(fmt.Sprintf("known redshift %.3f", d.Known), plotter.XYs{{X: d.Known}, {X: d.Known, Y: 1.05 * peak}}, orange, dashes)
		from = min(from, d.Known)
		to = max(to, d.Known)
	}
	room := 0.05*(1+to) + 0.1*(to-from)
	f.X.Min = max(from-room, 0)
	f.X.Max = to + room
	f.Y.Min = 0
	f.Y.Max = 1.25 * peak
	return f
}

type errorPoints struct {
	plotter.XYs
	plotter.YErrors
}

// Spectrum draws one galaxy's photometry over the template that fits it best.
func Spectrum(d filefit.Detail) *Figure {
	const microjansky, micron = float64(engine.Microjansky), 1e4
	best := d.Summary.Best
	title := fmt.Sprintf("%s: z = %.3f, χ² = %.1f with %d bands\n%s (%s)", d.Label, best.Redshift, best.Chi2, best.Bands, d.Template.Name, d.Template.Description)
	f := newFigure(title, "observed wavelength (µm)", "flux density (µJy)", 6*vg.Inch, 3.9*vg.Inch)
	var measured errorPoints
	var model plotter.XYs
	from := math.Inf(1)
	to := 0.0
	bottom := 0.0
	top := 0.0
	for _, band := range d.Bands {
		w := band.Filter.Pivot()
		flux := band.Flux / microjansky
		sigma := band.Error / microjansky
		measured.XYs = append(measured.XYs, plotter.XY{X: w / micron, Y: flux})
		measured.YErrors = append(measured.YErrors, struct{ Low, High float64 }{sigma, sigma})
		model = append(model, plotter.XY{X: w / micron, Y: band.Model / microjansky})
		from = min(from, w/1.25)
		to = max(to, w*1.25)
		bottom = min(bottom, 1.2*flux)
		top = max(top, flux, band.Model/microjansky)
	}
	spectrum := observedSpectrum(d.Template.Template.Curve(), best, from, to)
	for i, p := range spectrum {
		spectrum[i] = plotter.XY{X: p.X / micron, Y: p.Y * d.IGM.Transmission(p.X, best.Redshift) / microjansky}
	}
	f.line("best template", spectrum, grey, nil).Width = 0.6
	f.dots("its photometry", model, draw.GlyphStyle{Color: orange, Radius: 4, Shape: draw.SquareGlyph{}})
	f.errorBars(measured, blue)
	f.dots("measured", measured.XYs, draw.GlyphStyle{Color: blue, Radius: 2.2, Shape: draw.CircleGlyph{}})
	f.Legend.Left = true
	f.Legend.XOffs = 8
	f.X.Scale = plot.LogScale{}
	f.X.Tick.Marker = plot.TickerFunc(wavelengthTicks)
	f.X.Min = from / micron
	f.X.Max = to / micron
	f.Y.Min = bottom
	f.Y.Max = 1.4 * top
	return f
}

// observedSpectrum returns f_nu against observed wavelength.
func observedSpectrum(template engine.Curve, fit engine.Fit, from, to float64) (points plotter.XYs) {
	add := func(w float64) {
		points = append(points, plotter.XY{X: w, Y: fit.Luminosity * template.At(w/(1+fit.Redshift)) * w * w / physics.LightSpeed})
	}
	for _, w := range template.Wavelengths() {
		w *= 1 + fit.Redshift
		if w > from && w < to {
			add(w)
		}
	}
	// A straight segment of f_lambda is a curve in f_nu.
	for _, w := range floats.LogSpan(make([]float64, 200), from, to) {
		add(w)
	}
	slices.SortFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	return points
}

func (f *Figure) errorBars(points errorPoints, colour color.Color) {
	bars, err := plotter.NewYErrorBars(points)
	if err != nil {
		f.err = err
		return
	}
	bars.Color = colour
	bars.CapWidth = 0
	f.Add(bars)
}

// wavelengthTicks labels a logarithmic axis that spans about one decade, which plot.LogTicks leaves bare.
func wavelengthTicks(from, to float64) (ticks []plot.Tick) {
	for decade := math.Pow(10, math.Floor(math.Log10(from))); decade < to; decade *= 10 {
		for digit := 1.0; digit < 10; digit++ {
			tick := plot.Tick{Value: digit * decade}
			if to/from < 6 || digit <= 3 || digit == 5 {
				tick.Label = strconv.FormatFloat(tick.Value, 'g', 3, 64)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}
