// Package recipe expands a few base spectra into the two template sets of Beck
// et al. (2017), section 4. The paper's own files are not available, so these
// recipes are a reconstruction that gives its counts and its order of types.
package recipe

import (
	"iter"
	"math"
	"sync"

	"github.com/photozsql/photozsql/engine"
)

// A Member is one template of a set, not yet computed.
type Member struct {
	Description string
	Base        int // from 1; of a mixture, the first
	Curve       func() (engine.Curve, error)
}

// A Named is a base spectrum or a dust law, with the name that descriptions use.
type Named struct {
	Name  string
	Curve engine.Curve
}

// A window is a range of wavelengths, sampled evenly in their logarithm.
type window func() []float64

func newWindow(from, to float64) window {
	const samples = 1000
	return sync.OnceValue(func() []float64 {
		wavelengths := make([]float64, samples)
		for i := range wavelengths {
			wavelengths[i] = from * math.Pow(to/from, (float64(i)+0.5)/samples)
		}
		return wavelengths
	})
}

// mean averages f(wavelength, value) over a window that the curve covers.
func mean(c engine.Curve, over window, f func(wavelength, value float64) float64) float64 {
	wavelengths := over()
	sum := 0.0
	for i, value := range Sample(c, wavelengths) {
		sum += f(wavelengths[i], value)
	}
	return sum / float64(len(wavelengths))
}

// Sample yields the values of c at ascending wavelengths, holding its end values
// beyond its range. Within that, it gives what c.At does, without a search for each.
func Sample(c engine.Curve, wavelengths []float64) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		above := 0
		x0, y0 := c.Point(0)
		x1, y1 := c.Point(0)
		for i, w := range wavelengths {
			for x1 < w && above < c.Len()-1 {
				above++
				x0, y0 = x1, y1
				x1, y1 = c.Point(above)
			}
			value := y1
			if w < x1 && above > 0 {
				t := (w - x0) / (x1 - x0)
				value = y0*(1-t) + y1*t
			}
			if !yield(i, value) {
				return
			}
		}
	}
}

func sample(c engine.Curve, wavelengths []float64) []float64 {
	values := make([]float64, len(wavelengths))
	for i, value := range Sample(c, wavelengths) {
		values[i] = value
	}
	return values
}
