package trained

import (
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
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
	wavelengths := make([]float64, 0, spectrum.Len()+len(c.Knots))
	values := make([]float64, 0, cap(wavelengths))
	knots := slices.Compact(slices.Sorted(slices.Values(c.Knots)))
	for j := range spectrum.Len() {
		wavelength, value := spectrum.Point(j)
		for ; len(knots) > 0 && knots[0] <= wavelength; knots = knots[1:] {
			if j > 0 && knots[0] < wavelength {
				wavelengths = append(wavelengths, knots[0])
				values = append(values, spectrum.At(knots[0]))
			}
		}
		wavelengths = append(wavelengths, wavelength)
		values = append(values, value)
	}
	for j, f := range recipe.Sample(factor, wavelengths) {
		values[j] *= f
	}
	return engine.NewCurve(wavelengths, values)
}
