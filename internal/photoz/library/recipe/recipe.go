// Package recipe expands a few base spectra into the two template sets of Beck
// et al. (2017), section 4. The paper's own files are not available, so these
// recipes are a reconstruction that gives its counts and its order of types.
package recipe

import (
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

// mean averages f(wavelength, value) over a window.
func mean(c engine.Curve, over window, f func(wavelength, value float64) float64) float64 {
	wavelengths := over()
	sum := 0.0
	for _, w := range wavelengths {
		sum += f(w, c.At(w))
	}
	return sum / float64(len(wavelengths))
}

// sample returns the values of c at the given wavelengths, holding its end values beyond its range.
func sample(c engine.Curve, wavelengths []float64) []float64 {
	from, to := c.Range()
	values := make([]float64, len(wavelengths))
	for i, w := range wavelengths {
		values[i] = c.At(min(max(w, from), to))
	}
	return values
}
