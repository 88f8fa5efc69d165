package train

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/photozsql/photozsql/internal/physics"
)

// A covariance is that of one galaxy's residuals, as the engine builds it:
//
//	C = diag(variances) + smooth + the groups' offsets
//
// Vectors have an element for each band, and matrices are whole, by rows.
type covariance struct {
	variances     []float64 // the bands' own
	templateParts []float64 // the template error's share of each variance
	smooth        []float64 // the smooth error's part of C
	inverse       []float64 // of C
	offsets       []float64 // by group, then band; see addOffsets

	// Working memory for the smooth error.
	builder    physics.SmoothError
	used       []int
	precisions []float64
	sigmas     []float64
}

func resized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

// setCovariance makes c that of a galaxy, unless rounding makes it singular.
func (x *mixture) setCovariance(c *covariance, m *member) (ok bool) {
	n := len(m.bands)
	c.variances = resized(c.variances, n)
	c.templateParts = resized(c.templateParts, n)
	for i, b := range m.bands {
		c.variances[i], c.templateParts[i] = x.noise.variance(b, &x.cells[b.cell])
	}
	x.setSmooth(c, m)
	c.inverse = append(c.inverse[:0], c.smooth...)
	x.addOffsets(c, m, c.inverse)
	for i, variance := range c.variances {
		c.inverse[i*n+i] += variance
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: c.inverse})
	if ok {
		_, ok = lapack64.Potri(factor)
	}
	for i := range n {
		for j := range i {
			c.inverse[i*n+j] = c.inverse[j*n+i]
		}
	}
	return ok
}

// setSmooth takes the engine's matrix from units of the bands' errors to those of flux.
func (x *mixture) setSmooth(c *covariance, m *member) {
	n := len(m.bands)
	c.used = c.used[:0]
	c.sigmas = resized(c.sigmas, n)
	c.precisions = resized(c.precisions, n)
	for i, b := range m.bands {
		c.used = append(c.used, x.cells[b.cell].filter)
		c.sigmas[i] = math.Sqrt(c.variances[i])
		c.precisions[i] = max(b.flux, 0) / c.sigmas[i]
	}
	c.smooth = resized(c.smooth, n*n)
	clear(c.smooth)
	c.builder.Kernel = x.correlation
	c.builder.Filters = len(x.filters)
	c.builder.AddTo(c.smooth, c.used, c.precisions, x.noise.smoothError)
	for i := range n {
		for j := range i + 1 {
			c.smooth[i*n+j] *= c.sigmas[i] * c.sigmas[j]
			c.smooth[j*n+i] = c.smooth[i*n+j]
		}
	}
}

// multiply sets dst to a square matrix times a vector.
func multiply(dst, matrix, vector []float64) {
	for i := range dst {
		dst[i] = floats.Dot(matrix[i*len(vector):][:len(vector)], vector)
	}
}
