package model

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
)

// A Band describes a filter by its nominal wavelengths, in Angstrom.
type Band struct {
	Blue, Red           float64 // where the response is half way up and down
	BlueWidth, RedWidth float64 // the whole length of the rise and of the fall
	Centre              float64 // the pivot wavelength, without the leak
	// Leak is the response, as a share of the peak, from the band to where silicon goes blind.
	// It matters for a blue band, in which galaxies are faint.
	Leak float64
}

const siliconLimit = 10_000

// Curve draws the band: a top hat with smooth edges, tilted so that its pivot
// wavelength is the nominal one.
func (b Band) Curve() (engine.Curve, error) {
	const points = 121
	from := b.Blue - b.BlueWidth/2
	to := b.Red + b.RedWidth/2
	wavelengths := make([]float64, points)
	response := make([]float64, points)
	draw := func(tilt float64) (pivot float64) {
		var above, below float64
		for i := range wavelengths {
			w := from + (to-from)*float64(i)/(points-1)
			r := rise((w-from)/b.BlueWidth) * rise((to-w)/b.RedWidth) * math.Exp(tilt*(w-b.Centre)/(b.Red-b.Blue))
			wavelengths[i] = w
			response[i] = r
			above += r * w
			below += r / w
		}
		return math.Sqrt(above / below)
	}
	for low, high := -4.0, 4.0; high-low > 1e-6; {
		if tilt := (low + high) / 2; draw(tilt) < b.Centre {
			low = tilt
		} else {
			high = tilt
		}
	}
	if b.Leak > 0 {
		level := b.Leak * slices.Max(response)
		response[points-1] = level
		wavelengths = append(wavelengths, siliconLimit)
		response = append(response, level)
	}
	return engine.NewCurve(wavelengths, response)
}

// rise goes smoothly from 0 to 1 as x does.
func rise(x float64) float64 {
	x = min(max(x, 0), 1)
	return x * x * (3 - 2*x)
}

// TopHat returns a band of a given pivot wavelength and width, with edges as steep as most filters have.
func TopHat(pivot, width float64) Band {
	// The pivot of a flat band lies below its middle, by width^2 / (24 middle).
	middle := pivot + width*width/(24*pivot)
	edge := 0.2 * width
	return Band{Blue: middle - width/2, Red: middle + width/2, BlueWidth: edge, RedWidth: edge, Centre: pivot}
}
