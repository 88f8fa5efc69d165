package search

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/photozsql/photozsql/engine/internal/kernel"
)

// A screen bounds a leaf by fitting its models in a few of the bands, since leaving
// bands out never raises chi2. With many correlated bands that is far tighter than
// the leaf's box, and far cheaper than the whole fit.
type screen struct {
	// learning says that examples are being gathered, and active that query is ready.
	learning, active bool
	examples         []Match // models of the kind that the screen should reject
	tried, rejected  int

	query kernel.Query
	fit   *kernel.Leaf
	// factor turns the query's chi2 into a bound. It allows for rounding and for widening.
	factor float64
	inFlux bool

	bands                    []int
	root, covariance         []float64 // of all bands, in units of their errors
	precisions               []float64 // the diagonal of its inverse
	choice                   bandChoice
	values, errors, whitener []float64 // of bands
}

const (
	// leastScreenedBands is where a screen starts to pay, and bandsPerScreenBand sets its size.
	leastScreenedBands = 20
	bandsPerScreenBand = 3
	// A search that ends within so many leaves is not worth a screen.
	screenExamples = 24
	// A band's variance may be at most mostInflation times what the others leave of it.
	// Rounding then changes the screen's chi2 by far less than screenMargin of itself.
	mostInflation = 1e6
	screenMargin  = 1e-4
)

func (s *screen) reset(p *Problem) {
	s.learning = p.Whitener != nil && len(p.Values) >= leastScreenedBands
	s.active = false
	s.examples = s.examples[:0]
	s.forgetRecord()
}

func (s *screen) forgetRecord() {
	s.tried = 0
	s.rejected = 0
}

// pays is false once too few leaves have been rejected to cover the cost.
func (s *screen) pays() bool {
	const trial = 96
	return s.active && (s.tried < trial || 4*s.rejected > s.tried)
}

// learn takes one more example, and builds the screen when it has enough.
func (s *screen) learn(p *Problem, example Match) {
	s.examples = append(s.examples, example)
	if len(s.examples) < screenExamples {
		return
	}
	s.learning = false
	if s.findCovariance(p) {
		s.bands = s.choice.choose(s.bands[:0], len(p.Values)/bandsPerScreenBand, p, s.covariance, s.examples)
		s.active = len(s.bands) > 1 && s.prepareQuery(p)
	}
}

// findCovariance reports false if the matrix is too near to singular.
func (s *screen) findCovariance(p *Problem) bool {
	n := len(p.Values)
	s.root = zeros(s.root, n*n)
	s.covariance = zeros(s.covariance, n*n)
	s.precisions = zeros(s.precisions, n)
	for i := range n {
		for j, m := range p.Whitener[i*n:][:i+1] {
			m *= p.Errors[j]
			s.root[i*n+j] = m
			s.precisions[j] += m * m
		}
	}
	if !lapack64.Trtri(blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: n, Stride: n, Data: s.root}) {
		return false
	}
	for i := range n {
		for j := range i + 1 {
			s.covariance[i*n+j] = floats.Dot(s.root[i*n:][:j+1], s.root[j*n:][:j+1])
			s.covariance[j*n+i] = s.covariance[i*n+j]
		}
		if !(s.covariance[i*n+i]*s.precisions[i] < mostInflation) {
			return false
		}
	}
	return true
}

func (s *screen) prepareQuery(p *Problem) bool {
	n := len(s.bands)
	s.values = s.values[:0]
	s.errors = s.errors[:0]
	s.whitener = zeros(s.whitener, n*n)
	for i, a := range s.bands {
		s.values = append(s.values, p.Values[a])
		s.errors = append(s.errors, p.Errors[a])
		for j, b := range s.bands[:i+1] {
			s.whitener[i*n+j] = s.covariance[a*len(p.Values)+b]
		}
	}
	lower, ok := lapack64.Potrf(blas64.Symmetric{Uplo: blas.Lower, N: n, Stride: n, Data: s.whitener})
	if !ok || !lapack64.Trtri(lower) {
		return false
	}
	for i := range n {
		floats.Div(s.whitener[i*n:][:n], s.errors)
	}
	s.query.Reset(s.values, s.errors, s.whitener, p.InFlux)
	for i, band := range s.bands {
		s.query.Attach(i, p.Columns[band].Leaves, nil, nil)
	}
	if s.fit == nil {
		s.fit = new(kernel.Leaf)
	}
	s.factor = 1 - screenMargin
	s.inFlux = p.InFlux
	return !s.query.Sharp
}

// rejects returns a lower bound on chi2 within a leaf, and whether it reaches limit.
func (s *screen) rejects(leaf int, limit float64) (bound float64, rejected bool) {
	s.query.Fit(s.fit, leaf, 0)
	bound = s.fit.Chi2[kernel.Least(&s.fit.Chi2, math.MaxUint32)]
	if s.inFlux {
		// The kernel gives +Inf to a model with no flux in these bands, though it may have some in others.
		bound = min(bound, s.query.Signal)
	}
	bound *= s.factor
	rejected = bound >= limit
	s.tried++
	if rejected {
		s.rejected++
	}
	return bound, rejected
}

// teachScreen offers the best model of a leaf that was fitted in vain.
func (s *Indexed) teachScreen(fit *kernel.Leaf, leaf int) {
	lane := kernel.Least(&fit.Chi2, math.MaxUint32)
	if !math.IsInf(fit.Chi2[lane], 1) {
		s.screen.learn(s.problem, Match{leaf*lanes + lane, fit.Chi2[lane], s.trueScale(fit.Scale[lane])})
	}
}

// screenChild raises the bound of a leaf, and reports whether it is then of no use to findBest.
func (s *Indexed) screenChild(at, lane, leaf int) bool {
	bound, rejected := s.screen.rejects(leaf, s.problem.tieLimit(s.best.Chi2)+kernel.BoundSlack)
	s.bounds[at][lane] = max(s.bounds[at][lane], bound)
	s.branches[at].screened |= 1 << lane
	if !rejected && s.outOfCache {
		s.query.PrefetchLeaf(leaf)
	}
	return rejected
}

// screenLeaves drops those of s.leaves in which no model costs under cut.
func (s *Indexed) screenLeaves(cut float64) {
	s.screen.forgetRecord()
	kept := s.leaves[:0]
	for i, leaf := range s.leaves {
		if s.screen.pays() {
			if s.outOfCache && i+lookAhead < len(s.leaves) {
				s.screen.query.PrefetchLeaf(s.leaves[i+lookAhead])
			}
			if _, rejected := s.screen.rejects(leaf, cut+2*s.logCeiling(leaf)); rejected {
				continue
			}
		}
		kept = append(kept, leaf)
	}
	s.leaves = kept
}

func zeros(s []float64, n int) []float64 {
	s = slices.Grow(s[:0], n)[:n]
	clear(s)
	return s
}
