package engine

import (
	"math"

	"github.com/photozsql/photozsql/internal/physics"
)

// A SmoothError lets each galaxy depart from its template by a smooth function of
// wavelength, as another age or more dust would make it. The fit then leans on
// breaks and lines, which such a function cannot imitate.
type SmoothError struct {
	// Magnitudes is the size of the departure at any one wavelength. Zero turns it off.
	Magnitudes float64
	// Length is the range of ln(wavelength) over which it is alike.
	Length float64
}

// Covariance returns that of the departures at two wavelengths, in magnitudes
// squared. It is Matérn's function of order 3/2, and the same at every redshift.
func (s SmoothError) Covariance(a, b float64) float64 {
	if s.Magnitudes == 0 {
		return 0
	}
	x := math.Abs(math.Log(a/b)) / s.Length
	return s.Magnitudes * s.Magnitudes * (1 + x) * math.Exp(-x)
}

// smoothScratch is a Fitter's working memory for the smooth error. The kernel is
// that of the bound filters, and is empty until it is needed.
type smoothScratch struct {
	physics.SmoothError
	precisions []float64 // by usable band
}

// hasSmoothError also covers the offsets of groups. It is false for the first fit under a
// template error. That needs only a rough redshift, and is much faster with independent bands.
func (f *Fitter) hasSmoothError() bool {
	r := &f.config.refinements
	return (r.Smooth.Magnitudes > 0 || f.hasGroups()) && (r.TemplateError.Len() == 0 || !math.IsNaN(f.pilot))
}

func (f *Fitter) tabulateSmoothError() {
	f.smooth.Filters = len(f.bands)
	for _, a := range f.bands {
		for _, b := range f.bands {
			f.smooth.Kernel = append(f.smooth.Kernel, f.config.refinements.Smooth.Covariance(a.pivot(), b.pivot())+f.groupCovariance(a, b))
		}
	}
}

// addSmoothError adds to the lower triangle of a covariance matrix in units of the bands' own errors.
func (f *Fitter) addSmoothError(matrix []float64) {
	s := &f.smooth
	if len(s.Kernel) == 0 {
		f.tabulateSmoothError()
	}
	s.precisions = s.precisions[:0]
	for i, sigma := range f.problem.Errors {
		precision := 1 / sigma
		if f.problem.InFlux {
			precision *= physics.FluxPerMag * max(f.problem.Values[i], 0)
		}
		s.precisions = append(s.precisions, precision)
	}
	s.AddTo(matrix, f.used, s.precisions, f.config.refinements.errorScale())
}
