package engine

import (
	"errors"
	"fmt"
	"math"

	"github.com/photozsql/photozsql/engine/internal/astro"
	"github.com/photozsql/photozsql/engine/internal/synth"
	"github.com/photozsql/photozsql/internal/physics"
)

// An ExtinctionLaw is a model of Galactic dust.
type ExtinctionLaw int

// The extinction laws.
const (
	// Fitzpatrick is the law of Fitzpatrick (1999), applied as in Schlafly and
	// Finkbeiner (2011), eq. A1.
	Fitzpatrick ExtinctionLaw = iota
	// ODonnell is the law of O'Donnell (1994) and Cardelli et al. (1989), applied
	// as in Schlegel et al. (1998), eq. B2, in the limit of little dust.
	ODonnell
)

// Extinction says how much a value of the dust map of Schlegel et al. (1998)
// dims each filter.
type Extinction struct {
	Law ExtinctionLaw
	// Reference is the spectrum that weights the law within a filter.
	Reference *Template
	RV        float64
}

// Factor returns the extinction in a filter, in magnitudes per unit of the map.
func (e Extinction) Factor(f *Filter) (float64, error) {
	law, err := newExtinctionLaw(e)
	if err != nil {
		return 0, err
	}
	return law.factor(f)
}

type extinctionLaw struct {
	Extinction
	// dusty is the reference spectrum times what factor averages.
	dusty func(wavelength, flux float64) float64
}

func newExtinctionLaw(e Extinction) (*extinctionLaw, error) {
	switch {
	case e.Reference == nil:
		return nil, errors.New("the extinction law needs a reference spectrum")
	case !(e.RV >= 1 && e.RV <= 10):
		return nil, fmt.Errorf("R_V must be from 1 to 10 (3.1 is usual), not %g", e.RV)
	case e.Law == ODonnell:
		law := astro.ODonnell(e.RV)
		return &extinctionLaw{e, func(x, flux float64) float64 { return flux * law(x) }}, nil
	case e.Law != Fitzpatrick:
		return nil, fmt.Errorf("unknown extinction law %d", int(e.Law))
	}
	const recalibration, mapAtOneMicron = 0.78, 1.32
	law := astro.Fitzpatrick(e.RV)
	depth := physics.FluxPerMag * recalibration * mapAtOneMicron / law(1e4)
	return &extinctionLaw{e, func(x, flux float64) float64 { return flux * math.Exp(-depth*law(x)) }}, nil
}

func (l *extinctionLaw) factor(f *Filter) (float64, error) {
	reference := l.Reference.curve
	if !f.band.Covered(reference.wavelength, 0) {
		return 0, errors.New("cannot correct for extinction: " + describeGap(f, l.Reference))
	}
	// Both spectra are sampled finely, since the law is not linear between points.
	const samples = 2000
	from, to := f.Range()
	grid := mergeGrids(reference.wavelength, from, to, samples)
	// The weight is spectrum x response for either kind of detector, as in the original.
	band := synth.NewBand(f.curve.wavelength, f.curve.value, false)
	first, weights, _ := band.Weights(nil, grid, 0)
	clean := make([]float64, len(grid))
	dusty := make([]float64, len(grid))
	for i, x := range grid {
		clean[i] = reference.At(x)
		dusty[i] = l.dusty(x, clean[i])
	}
	factor := synth.Dot(weights, dusty[first:]) / synth.Dot(weights, clean[first:])
	if l.Law == Fitzpatrick {
		factor = -2.5 * math.Log10(factor)
	}
	if !finite(factor) {
		return 0, fmt.Errorf("cannot correct for extinction: template %s has no flux in filter %s", l.Reference.name, f.name)
	}
	return factor, nil
}

// mergeGrids returns evenly spaced samples of a range, with the points of grid
// that lie between them.
func mergeGrids(grid []float64, from, to float64, samples int) []float64 {
	var merged []float64
	for i := range samples + 1 {
		x := from + (to-from)*float64(i)/float64(samples)
		for ; len(grid) > 0 && grid[0] <= x; grid = grid[1:] {
			if i > 0 && grid[0] < x {
				merged = append(merged, grid[0])
			}
		}
		merged = append(merged, x)
	}
	return merged
}
