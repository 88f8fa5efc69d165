package engine

import (
	"math"
	"slices"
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

// leastOwnError, as a share of the smooth error, keeps the covariance well conditioned.
const leastOwnError = 1e-3

// smoothScratch is a Fitter's working memory for the smooth error.
type smoothScratch struct {
	// covariance is that of the bound filters. It is empty until it is needed.
	covariance       []float64
	precisions, mean []float64 // by usable band
}

// hasSmoothError is false for the first fit under a template error. That needs only a
// rough redshift, and is much faster with independent bands.
func (f *Fitter) hasSmoothError() bool {
	r := &f.config.refinements
	return r.Smooth.Magnitudes > 0 && (r.TemplateError.Len() == 0 || !math.IsNaN(f.pilot))
}

func (f *Fitter) tabulateSmoothError() {
	for _, a := range f.bands {
		for _, b := range f.bands {
			f.smooth.covariance = append(f.smooth.covariance, f.config.refinements.Smooth.Covariance(a.pivot(), b.pivot()))
		}
	}
}

// addSmoothError adds to the lower triangle of a covariance matrix in units of the
// bands' own errors. The departure is taken less its weighted mean, which the
// luminosity covers. In flux space that mean would let a model fade at no cost.
func (f *Fitter) addSmoothError(matrix []float64) {
	s, n := &f.smooth, len(f.used)
	if len(s.covariance) == 0 {
		f.tabulateSmoothError()
	}
	s.precisions, s.mean = s.precisions[:0], slices.Grow(s.mean[:0], n)[:n]
	var total, overall float64
	for i, sigma := range f.problem.Errors {
		precision := 1 / sigma
		if f.problem.InFlux {
			precision *= fluxPerMag * max(f.problem.Values[i], 0)
		}
		s.precisions, total = append(s.precisions, precision), total+precision*precision
	}
	if total < tiniest {
		return
	}
	for i, a := range f.used {
		var sum float64
		for j, b := range f.used {
			sum += s.covariance[a*len(f.bands)+b] * s.precisions[j] * s.precisions[j]
		}
		s.mean[i] = sum / total
		overall += s.mean[i] * s.precisions[i] * s.precisions[i] / total
	}
	scale := f.config.refinements.errorScale()
	for i, a := range f.used {
		for j, b := range f.used[:i+1] {
			covariance := s.covariance[a*len(f.bands)+b] - s.mean[i] - s.mean[j] + overall
			matrix[i*n+j] += scale * scale * s.precisions[i] * s.precisions[j] * covariance
		}
	}
}
