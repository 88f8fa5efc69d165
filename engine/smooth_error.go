package engine

import (
	"cmp"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/search"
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

// smoothScratch is a Fitter's working memory for the smooth error. The kernel and
// the places are those of the bound filters, and are empty until they are needed.
type smoothScratch struct {
	physics.SmoothError
	precisions []float64 // by usable band

	places []kernel.SmoothBand // in order of wavelength
	usedAt []int               // for each filter, its place among the usable bands, or -1
	factor kernel.SmoothFactor
}

func (s *smoothScratch) forgetFilters() {
	s.Kernel = s.Kernel[:0]
	s.places = s.places[:0]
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
	for i := range f.used {
		s.precisions = append(s.precisions, f.smoothPrecision(i))
	}
	s.AddTo(matrix, f.used, s.precisions, f.config.refinements.errorScale())
}

// smoothPrecision is the number of its own errors by which a magnitude of departure moves a usable band.
func (f *Fitter) smoothPrecision(i int) float64 {
	precision := 1 / f.problem.Errors[i]
	if f.problem.InFlux {
		precision *= physics.FluxPerMag * max(f.problem.Values[i], 0)
	}
	return precision
}

// factorSmoothError sets f.problem.Smooth, which is much faster than a whitener. It reports
// false if anything else correlates the bands, or the errors are too small for it.
func (f *Fitter) factorSmoothError(o *Observation) bool {
	_, indexed := f.searcher.(*search.Indexed)
	if !indexed || !f.hasSmoothError() || o.hasCovariance() || f.hasGroups() || f.fluxSignal() > kernel.MostSmoothSignal {
		return false
	}
	s := &f.smooth
	if len(s.places) == 0 {
		f.placeFilters()
	}
	if !(s.places[len(s.places)-1].Position < kernel.MostPosition) {
		return false
	}
	for band := range s.usedAt {
		s.usedAt[band] = -1
	}
	for i, band := range f.used {
		s.usedAt[band] = i
	}
	s.factor.Bands = s.factor.Bands[:0]
	for _, place := range s.places {
		place.Index = s.usedAt[place.Index]
		if place.Index >= 0 {
			place.Precision = f.smoothPrecision(place.Index)
			s.factor.Bands = append(s.factor.Bands, place)
		}
	}
	if !s.factor.Factor(f.config.refinements.Smooth.Magnitudes * f.config.refinements.errorScale()) {
		return false
	}
	f.problem.Smooth = &s.factor
	return true
}

// fluxSignal is the sum of the squared ratios of flux to error, or zero in magnitude space.
func (f *Fitter) fluxSignal() (signal float64) {
	if !f.problem.InFlux {
		return 0
	}
	for i, sigma := range f.problem.Errors {
		ratio := f.problem.Values[i] / sigma
		signal += ratio * ratio
	}
	return signal
}

// placeFilters counts positions from halfway between the bluest filter and the reddest.
func (f *Fitter) placeFilters() {
	s := &f.smooth
	for band, b := range f.bands {
		s.places = append(s.places, kernel.SmoothBand{Index: band, Position: math.Log(b.pivot()) / f.config.refinements.Smooth.Length})
	}
	slices.SortStableFunc(s.places, func(a, b kernel.SmoothBand) int { return cmp.Compare(a.Position, b.Position) })
	middle := (s.places[0].Position + s.places[len(s.places)-1].Position) / 2
	for i := range s.places {
		s.places[i].Position -= middle
		s.places[i].Growth = math.Exp(s.places[i].Position)
	}
	s.usedAt = slices.Grow(s.usedAt[:0], len(s.places))[:len(s.places)]
}
