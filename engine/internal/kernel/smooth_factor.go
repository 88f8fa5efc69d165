package kernel

import "math"

// A SmoothBand places one band under a smooth error.
type SmoothBand struct {
	// Index is its place among the galaxy's bands.
	Index int
	// Position is ln(wavelength) in units of the error's length, and Growth is exp(Position).
	Position, Growth float64
	// Precision is the number of its own errors by which a magnitude moves it.
	Precision float64
}

// A SmoothFactor solves with the covariance of a smooth error in O(N), where a general
// matrix takes O(N²). In units of the bands' own errors, with p their precisions,
//
//	C = I + A K A,  A = I - p pᵀ/|p|²,  K_ij = size² p_i p_j (1 + x_i - x_j) exp(x_j - x_i)
//
// for positions x_i ≥ x_j. K is semiseparable: K_ij = u_i·v_j, for vectors of two numbers.
// So is the Cholesky factor L of I + K (Foreman-Mackey et al. 2017), and
//
//	C⁻¹ = L⁻ᵀL⁻¹ - g gᵀ + p pᵀ/|p|²,  g = L⁻ᵀL⁻¹p / |L⁻¹p|
type SmoothFactor struct {
	// Bands are in order of position. Every vector is in that order too.
	Bands []SmoothBand

	rows []factorRow
	// offset is g, and luminosity is p/|p|.
	offset, luminosity []float64
	offsetVariance     float64 // |L⁻¹p|²/|p|²
	scratch            []float64
}

// A factorRow is one row of L: L_ii = 1/inverse, and L_ij = u_i·w_j/inverse.
type factorRow struct {
	inverse float64
	u, w    [2]float64
}

// Within these limits, rounding changes chi2 by far less than 1e-6.
const (
	// MostPosition limits the size of a Position.
	MostPosition = 20
	// MostSmoothSignal limits the sum of squared ratios of flux to error.
	MostSmoothSignal = 4e6
	// mostAmplitude limits the smooth error, in units of a band's own.
	mostAmplitude = 100
	// mostOffsetSignal limits |L⁻¹p|². Below leastSignal for |p|², there is no flux to depart from.
	mostOffsetSignal, leastSignal = 1e5, 1e-6
)

// Factor takes the size of the error, in magnitudes. It reports false if it would lose too many digits.
func (s *SmoothFactor) Factor(size float64) bool {
	s.rows = s.rows[:0]
	s.offset = s.offset[:0]
	s.luminosity = s.luminosity[:0]
	var signal float64
	var s00, s01, s11 float64 // the sum of w wᵀ so far
	for _, b := range s.Bands {
		amplitude := size * b.Precision
		if amplitude > mostAmplitude {
			return false
		}
		u1 := -amplitude / b.Growth
		u0 := -u1 * (1 + b.Position)
		shared0 := s00*u0 + s01*u1
		shared1 := s01*u0 + s11*u1
		inverse := 1 / math.Sqrt(1+amplitude*amplitude-u0*shared0-u1*shared1)
		w0 := (amplitude*b.Growth - shared0) * inverse
		w1 := (amplitude*b.Growth*b.Position - shared1) * inverse
		s00 += w0 * w0
		s01 += w0 * w1
		s11 += w1 * w1
		s.rows = append(s.rows, factorRow{inverse, [2]float64{u0 * inverse, u1 * inverse}, [2]float64{w0, w1}})
		s.offset = append(s.offset, b.Precision)
		s.luminosity = append(s.luminosity, b.Precision)
		signal += b.Precision * b.Precision
	}
	s.solveLower(s.offset)
	offsetSignal := dot(s.offset, s.offset)
	s.solveUpper(s.offset)
	scale(s.offset, 1/math.Sqrt(offsetSignal))
	scale(s.luminosity, 1/math.Sqrt(signal))
	s.offsetVariance = offsetSignal / signal
	return signal > leastSignal && offsetSignal < mostOffsetSignal
}

// solveLower replaces x by L⁻¹x.
func (s *SmoothFactor) solveLower(x []float64) {
	var sum0, sum1 float64
	for i := range s.rows {
		row := &s.rows[i]
		x[i] = x[i]*row.inverse - row.u[0]*sum0 - row.u[1]*sum1
		sum0 += row.w[0] * x[i]
		sum1 += row.w[1] * x[i]
	}
}

// solveUpper replaces x by L⁻ᵀx.
func (s *SmoothFactor) solveUpper(x []float64) {
	var sum0, sum1 float64
	for i := len(s.rows) - 1; i >= 0; i-- {
		row := &s.rows[i]
		rest := x[i] - row.w[0]*sum0 - row.w[1]*sum1
		sum0 += row.u[0] * rest
		sum1 += row.u[1] * rest
		x[i] = rest * row.inverse
	}
}

// solve returns C⁻¹x, which is valid until the next call.
func (s *SmoothFactor) solve(x []float64) []float64 {
	s.scratch = append(s.scratch[:0], x...)
	s.solveLower(s.scratch)
	s.solveUpper(s.scratch)
	offset := dot(s.offset, x)
	luminosity := dot(s.luminosity, x)
	for i := range s.scratch {
		s.scratch[i] += luminosity*s.luminosity[i] - offset*s.offset[i]
	}
	return s.scratch
}

// Norm returns xᵀC⁻¹x.
func (s *SmoothFactor) Norm(x []float64) float64 { return dot(x, s.solve(x)) }

// LogDeterminant returns that of C.
func (s *SmoothFactor) LogDeterminant() float64 {
	sum := math.Log(s.offsetVariance)
	for _, row := range s.rows {
		sum -= 2 * math.Log(row.inverse)
	}
	return sum
}

// dot and scale are quicker than gonum's on a few numbers, and round alike on every processor.
func dot(a, b []float64) (sum float64) {
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func scale(x []float64, factor float64) {
	for i := range x {
		x[i] *= factor
	}
}
