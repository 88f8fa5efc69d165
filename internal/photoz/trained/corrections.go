package trained

import (
	"slices"

	"github.com/photozsql/photozsql/engine"
)

// Corrections choose some of a set of templates, and multiply each by a factor
// that is linear between knots. They hold no spectrum.
type Corrections struct {
	Sources []int       `json:"sources"` // indices in the set
	Knots   []float64   `json:"knots"`   // rest wavelengths
	Factors [][]float64 `json:"factors"` // by source, then knot
}

// Apply returns the spectrum of Sources[i], given its uncorrected one.
func (c Corrections) Apply(i int, spectrum engine.Curve) (engine.Curve, error) {
	factor, err := engine.NewCurve(c.Knots, c.Factors[i])
	if err != nil {
		return engine.Curve{}, err
	}
	first, last := factor.Range()
	from, to := spectrum.Range()
	wavelengths := spectrum.Wavelengths()
	values := spectrum.Values()
	for _, knot := range c.Knots {
		if at, present := slices.BinarySearch(wavelengths, knot); !present && knot > from && knot < to {
			wavelengths = slices.Insert(wavelengths, at, knot)
			values = slices.Insert(values, at, spectrum.At(knot))
		}
	}
	for j, wavelength := range wavelengths {
		values[j] *= factor.At(min(max(wavelength, first), last))
	}
	return engine.NewCurve(wavelengths, values)
}
