package figure

import (
	"fmt"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/photozsql/photozsql/internal/survey/filefit"
)

// The margins of a page, which hold the axes' text.
const (
	leftMargin   = 48
	bottomMargin = 32
	rightMargin  = 12
	titleHeight  = 30
)

// Galaxy draws one galaxy's photometry and residuals beside its posterior. The model is
// that at the posterior's peak, so both show one redshift. With log, fluxes are on a logarithmic axis.
func Galaxy(d filefit.Detail, log bool) *Figure {
	const width, height, posteriorWidth = 7.4 * vg.Inch, 4 * vg.Inch, 130
	return &Figure{width, height, func(page draw.Canvas) {
		title(page, leftMargin, estimateTitle(d), modelTitle(d))
		posteriorLeft := width - rightMargin - posteriorWidth
		top := drawSpectrum(page, d, log, posteriorLeft-leftMargin+4)
		drawPosterior(newPanel(page, posteriorLeft, bottomMargin, width-rightMargin, top, axis{}, axis{}), d, false)
	}}
}

// Spectrum draws the left part of Galaxy.
func Spectrum(d filefit.Detail, log bool) *Figure {
	const width, height = 6 * vg.Inch, 4 * vg.Inch
	return &Figure{width, height, func(page draw.Canvas) {
		title(page, leftMargin, estimateTitle(d), modelTitle(d))
		drawSpectrum(page, d, log, width-rightMargin)
	}}
}

// Posterior draws the right part of Galaxy. With log, probability is on a logarithmic axis.
func Posterior(d filefit.Detail, log bool) *Figure {
	const width, height = 4.8 * vg.Inch, 3.2 * vg.Inch
	return &Figure{width, height, func(page draw.Canvas) {
		title(page, leftMargin, estimateTitle(d))
		drawPosterior(newPanel(page, leftMargin, bottomMargin, width-rightMargin, height-20, axis{}, axis{}), d, log)
	}}
}

func estimateTitle(d filefit.Detail) string {
	s := d.Summary
	return fmt.Sprintf("%s: z = %.3f, 68%% within %.3f to %.3f", plain(d.Label), s.Peak, s.Low68, s.High68)
}

func modelTitle(d filefit.Detail) string {
	place := "at"
	if math.Abs(d.Model.Redshift-d.Summary.Peak) > 5e-4 {
		place = "at the nearest grid point,"
	}
	text := fmt.Sprintf("%s %s z = %.3f, χ² = %.1f with %d bands", plain(d.Template.Name), place, d.Model.Redshift, d.Model.Chi2, d.Model.Bands)
	if d.Model.PoorFit {
		text += " (a poor fit)"
	}
	if likelihoodPeaksElsewhere(d) {
		text += fmt.Sprintf("; maximum likelihood at z = %.3f", d.Summary.Best.Redshift)
	}
	return text
}

func likelihoodPeaksElsewhere(d filefit.Detail) bool {
	return math.Abs(d.Summary.Best.Redshift-d.Model.Redshift) > 1e-9
}
