package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// covarianceScratch is a Fitter's working memory for covariance matrices.
type covarianceScratch struct {
	// gains turn each usable band's input into units of its softened error.
	gains               []float64
	correlation, factor []float64
}

const (
	// symmetryTolerance, on correlations, admits a matrix stored as float32.
	symmetryTolerance = 1e-6
	// leastPivot is the share of a band's error that must be its own, for the
	// matrix not to count as singular.
	leastPivot = 1e-6
)

// whiten sets f.problem.Whitener, unless the usable bands are independent.
func (f *Fitter) whiten(o *Observation) error {
	c := &f.covariance
	n := len(f.used)
	smooth := f.hasSmoothError()
	if !smooth && !o.hasCovariance() {
		return nil
	}
	correlated, err := f.findCorrelation(o)
	if err != nil || !correlated && !smooth {
		return err
	}
	const notDefinite = "the covariance matrix is not positive definite"
	// No error that is added may hide a wrong matrix.
	if correlated && (o.Softening > 0 || f.config.refinements.addsErrors() || smooth) && !c.isSemidefinite(n) {
		return fail(CodeBadErrors, notDefinite)
	}
	for i := range n {
		c.correlation[i*n+i] = 1
	}
	if smooth {
		f.addSmoothError(c.correlation)
	}
	lower, ok := cholesky(c.correlation, n)
	for i := range n {
		ok = ok && lower.Data[i*n+i] > leastPivot
	}
	if !ok || !lapack64.Trtri(lower) {
		return fail(CodeBadErrors, notDefinite)
	}
	for j, sigma := range f.problem.Errors {
		inverse := 1 / sigma
		for i := j; i < n; i++ {
			lower.Data[i*n+j] *= inverse
		}
	}
	f.problem.Whitener = lower.Data
	return nil
}

// findCorrelation fills the lower triangle with the usable bands' covariance, in
// units of the softened errors.
func (f *Fitter) findCorrelation(o *Observation) (correlated bool, err error) {
	c := &f.covariance
	n := len(f.used)
	stride := len(o.Values)
	c.correlation = slices.Grow(c.correlation[:0], n*n)[:n*n]
	if !o.hasCovariance() {
		clear(c.correlation)
		return false, nil
	}
	for i, a := range f.used {
		for j, b := range f.used[:i+1] {
			below := o.Errors[a*stride+b] * c.gains[i] * c.gains[j]
			above := o.Errors[b*stride+a] * c.gains[i] * c.gains[j]
			if !(math.Abs(below-above) <= symmetryTolerance) {
				return false, fail(CodeBadErrors, "the covariance matrix is not symmetric, or not finite, between %s and %s",
					describeBand(b, o.Filters[b]), describeBand(a, o.Filters[a]))
			}
			c.correlation[i*n+j] = (below + above) / 2
			correlated = correlated || i != j && below+above != 0
		}
	}
	return correlated, nil
}

func (c *covarianceScratch) isSemidefinite(n int) bool {
	c.factor = append(c.factor[:0], c.correlation...)
	for i := range n {
		c.factor[i*n+i] += symmetryTolerance
	}
	_, ok := cholesky(c.factor, n)
	return ok
}

// cholesky factors a symmetric matrix in place.
func cholesky(matrix []float64, n int) (lower blas64.Triangular, ok bool) {
	return lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: n, Data: matrix})
}
