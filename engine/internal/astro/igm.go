package astro

import "math"

// A Medium is a model of the mean absorption by intergalactic hydrogen.
type Medium struct {
	// Edges are the rest wavelengths, in descending order, at which the depth
	// jumps or bends. There is no absorption above the first.
	Edges []float64
	// Depth is the optical depth at an observed wavelength, for a source at z.
	Depth func(wavelength, z float64) float64
	// NewView returns a View with no wavelengths.
	NewView func() View
}

// A View gives a Medium's Depth, to the last bit, at some observed wavelengths. It keeps
// what one source's depths have in common with the next, so redshifts had best ascend.
type View interface {
	// Observe replaces the wavelengths, and keeps the slice.
	Observe(wavelengths []float64)
	// Depths fills depths for as many of the wavelengths, from the first.
	Depths(depths []float64, z float64)
}

// Madau1995 has the four lines of Madau (1995), and his fit to the continuum.
var Madau1995 = &Medium{
	Edges:   []float64{1216, 1026, 973, 950, madauLimit},
	Depth:   madauDepth,
	NewView: func() View { return new(madauView) },
}

const madauLimit = 912

var madauLines = [...]struct{ wavelength, strength float64 }{{1216, 3.6e-3}, {1026, 1.7e-3}, {973, 1.2e-3}, {950, 9.3e-4}}

func madauDepth(wavelength, z float64) (depth float64) {
	source := 1 + z
	for _, line := range madauLines {
		if x := wavelength / line.wavelength; x > 1 && x < source {
			depth += line.strength * power(x, 3.46)
		}
	}
	x := max(wavelength/madauLimit, 1)
	if x >= source {
		return depth
	}
	rise := func(p float64) float64 { return power(source, p) - power(x, p) }
	return depth + max(x*x*x*(0.25*rise(0.46)+0.7*rise(-1.32))+9.4*x*math.Sqrt(x)*rise(0.18)-0.023*rise(1.68), 0)
}

type madauView struct{ wavelengths []float64 }

func (v *madauView) Observe(wavelengths []float64) { v.wavelengths = wavelengths }

func (v *madauView) Depths(depths []float64, z float64) {
	for i := range depths {
		depths[i] = madauDepth(v.wavelengths[i], z)
	}
}

// power is quicker than math.Pow, for a positive x.
func power(x, p float64) float64 { return math.Exp(p * math.Log(x)) }
