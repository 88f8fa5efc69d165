package train

import (
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A metric is the covariance of one galaxy's residuals, as the engine builds it.
// Vectors have an element for each band, and matrices are whole, by rows.
type metric struct {
	// variances are the bands' own, of which the template error has some part.
	variances, templateParts []float64
	smooth                   []float64 // the matrix of the smooth error
	inverse                  []float64 // of the whole covariance
	scratch                  []float64
}

func resized(s []float64, n int) []float64 { return slices.Grow(s[:0], n)[:n] }

// measure sets the metric to that of a galaxy, unless rounding makes it singular.
func (x *mixture) measure(c *metric, m *member) (ok bool) {
	n := len(m.bands)
	c.variances, c.templateParts = c.variances[:0], c.templateParts[:0]
	for _, b := range m.bands {
		variance, templatePart := x.noise.variance(b, &x.cells[b.cell])
		c.variances, c.templateParts = append(c.variances, variance), append(c.templateParts, templatePart)
	}
	x.setSmooth(c, m)
	c.inverse = append(c.inverse[:0], c.smooth...)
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

// setSmooth takes the departure less its weighted mean, which the scale covers.
func (x *mixture) setSmooth(c *metric, m *member) {
	n := len(m.bands)
	c.smooth, c.scratch = resized(c.smooth, n*n), resized(c.scratch, 2*n)
	weights, means := c.scratch[:n], c.scratch[n:]
	for i, a := range m.bands {
		weights[i] = max(a.flux, 0) * a.flux / c.variances[i]
		for j, b := range m.bands {
			c.smooth[i*n+j] = x.likeness[x.cells[a.cell].filter][x.cells[b.cell].filter]
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	multiply(means, c.smooth, weights)
	overall, size := floats.Dot(means, weights), x.noise.smoothError*x.noise.smoothError
	for i, a := range m.bands {
		for j, b := range m.bands {
			c.smooth[i*n+j] = size * max(a.flux, 0) * max(b.flux, 0) * (c.smooth[i*n+j] - means[i] - means[j] + overall)
		}
	}
}

// multiply sets dst to a square matrix times a vector.
func multiply(dst, matrix, vector []float64) {
	for i := range dst {
		dst[i] = floats.Dot(matrix[i*len(vector):][:len(vector)], vector)
	}
}
