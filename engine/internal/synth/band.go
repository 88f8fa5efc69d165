// Package synth computes synthetic photometry. Spectra and responses are linear
// between their points, so a flux is a weighted sum of the spectrum's values,
// with weights that are exact and depend only on its wavelengths.
package synth

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/internal/physics"
)

// A Band is a response curve prepared for integration.
type Band struct {
	x, r    []float64 // without the wings of zero response
	slope   []float64 // of r, in each segment
	photons bool
	norm    float64 // the integral for a flat f_nu of 1
}

// NewBand takes ascending wavelengths, and responses that are not negative and
// not all zero. It keeps the slices.
func NewBand(wavelength, response []float64, photons bool) Band {
	from := 0
	to := len(response)
	for response[from] == 0 && response[from+1] == 0 {
		from++
	}
	for response[to-1] == 0 && response[to-2] == 0 {
		to--
	}
	b := Band{x: wavelength[from:to], r: response[from:to], photons: photons}
	b.findSlopes()
	b.norm = physics.LightSpeed * b.Integrate(func(x float64) float64 { return 1 / (x * x) })
	return b
}

func (b *Band) findSlopes() {
	b.slope = slices.Grow(b.slope[:0], len(b.x)-1)[:len(b.x)-1]
	for i := range b.slope {
		b.slope[i] = (b.r[i+1] - b.r[i]) / (b.x[i+1] - b.x[i])
	}
}

// Range returns the wavelengths outside which the response is zero.
func (b *Band) Range() (from, to float64) { return b.x[0], b.x[len(b.x)-1] }

// Pivot returns the pivot wavelength.
func (b *Band) Pivot() float64 {
	return math.Sqrt(physics.LightSpeed * b.Integrate(func(float64) float64 { return 1 }) / b.norm)
}

// Integrate returns the band's signal from a smooth spectrum f_lambda.
func (b *Band) Integrate(spectrum func(wavelength float64) float64) float64 {
	const widestPiece = 0.01 // in units of the wavelength
	nodes := [3]float64{0.5 - math.Sqrt(0.15), 0.5, 0.5 + math.Sqrt(0.15)}
	weights := [3]float64{5.0 / 18, 8.0 / 18, 5.0 / 18}
	var sum float64
	for i := range len(b.x) - 1 {
		for from := b.x[i]; from < b.x[i+1]; {
			to := min(max(from*(1+widestPiece), math.Nextafter(from, math.Inf(1))), b.x[i+1])
			for k, node := range nodes {
				x := from + node*(to-from)
				sum += weights[k] * (to - from) * b.sensitivity(i, x) * spectrum(x)
			}
			from = to
		}
	}
	return sum
}

// sensitivity returns the signal per unit energy at x, which lies in segment i.
func (b *Band) sensitivity(i int, x float64) float64 {
	r := b.r[i] + b.slope[i]*(x-b.x[i])
	if b.photons {
		return r * x
	}
	return r
}

// Covered reports whether the rest wavelengths grid span the band at redshift z.
func (b *Band) Covered(grid []float64, z float64) bool {
	const slack = 1e-12 // forgives rounding where both curves end together
	from, to := b.Range()
	return grid[0]*(1+z) <= from*(1+slack) && grid[len(grid)-1]*(1+z) >= to*(1-slack)
}

// Weights returns w such that the flux of a spectrum S, given at the rest
// wavelengths grid and seen at redshift z, is the sum of w[k] S[first+k]. It
// reuses buf. If the grid does not cover the band, ok is false.
func (b *Band) Weights(buf, grid []float64, z float64) (first int, w []float64, ok bool) {
	if !b.Covered(grid, z) {
		return 0, buf[:0], false
	}
	stretch := 1 + z
	from, to := b.Range()
	first, _ = slices.BinarySearch(grid, from/stretch)
	first = min(max(first-1, 0), len(grid)-2)
	last, _ := slices.BinarySearch(grid, to/stretch)
	w = append(slices.Grow(buf[:0], last-first+1), 0)
	scale := 1 / (6 * b.norm)
	segment := 0
	x := from
	s0 := b.sensitivity(0, from)
	for k := first; k < len(grid)-1 && x < to; k++ {
		left := grid[k] * stretch
		right := grid[k+1] * stretch
		var total, moment float64 // of the sensitivity, about left
		for x < right && x < to {
			end := right
			next := segment
			if b.x[segment+1] <= right {
				end = b.x[segment+1]
				next = segment + 1
			}
			mid := (x + end) / 2
			// Simpson's rule is exact for the cubic integrand.
			s1 := 4 * b.sensitivity(segment, mid)
			s2 := b.sensitivity(segment, end)
			total += (end - x) * (s0 + s1 + s2)
			moment += (end - x) * (s0*(x-left) + s1*(mid-left) + s2*(end-left))
			segment = next
			x = end
			s0 = s2
		}
		var upper float64
		if total > 0 && moment > 0 {
			upper = moment / (right - left)
		}
		if total > upper {
			w[len(w)-1] += (total - upper) * scale
		}
		w = append(w, upper*scale)
	}
	return first, w, true
}

// Dot returns the sum of w[k] s[k].
func Dot(w, s []float64) float64 {
	var sum float64
	for k, v := range w {
		sum += float64(v * s[k])
	}
	return sum
}
