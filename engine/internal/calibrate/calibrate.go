// Package calibrate finds zero points and error scales from galaxies of known
// redshift (Beck et al. 2017, section 4.3).
//
// It alternates between choosing each galaxy's template and solving for the zero
// points. The paper holds the galaxies' brightnesses fixed in the second step.
// Here they are solved for too, which leads to the same conditions in fewer rounds.
package calibrate

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/photozsql/photozsql/engine/internal/kernel"
	"github.com/photozsql/photozsql/engine/internal/parallel"
	"github.com/photozsql/photozsql/internal/physics"
)

// A Result has one element of each slice for each band.
type Result struct {
	ZeroPoints []float64 // their mean is zero
	Scatter    []float64 // the standard deviation of residual/error; 0 if unknown
	Counts     []int
	Galaxies   int // those that some model covers
	Iterations int
	Converged  bool
}

// Solve iterates until no zero point moves by more than tolerance.
func (p *Problem) Solve(ctx context.Context, tolerance float64, maxIterations int) (Result, error) {
	shells, err := p.shells(ctx)
	if err != nil {
		return Result{}, err
	}
	r := Result{ZeroPoints: make([]float64, len(p.Bands))}
	for {
		total, err := p.measure(ctx, shells, r.ZeroPoints)
		if err != nil {
			return Result{}, err
		}
		if r.Converged || r.Iterations == maxIterations || total.galaxies == 0 {
			r.Scatter = total.scatter()
			r.Counts = total.counts
			r.Galaxies = total.galaxies
			return r, nil
		}
		step, err := total.step()
		if err != nil {
			return Result{}, err
		}
		floats.Add(r.ZeroPoints, step)
		r.Iterations++
		r.Converged = floats.Norm(step, math.Inf(1)) <= tolerance
	}
}

// measure sums over a fixed number of parts, so that the result does not depend
// on the number of cores.
func (p *Problem) measure(ctx context.Context, shells []shell, zeroPoints []float64) (*equations, error) {
	parts := make([]*equations, 32)
	err := parallel.For(ctx, parallel.Workers(), len(parts), func(_, part int) error {
		parts[part] = newEquations(len(p.Bands))
		m := matcher{inFlux: p.InFlux, zeroPoints: zeroPoints}
		for i := part; i < len(shells); i += len(parts) {
			for _, g := range shells[i].galaxies {
				if m.match(g, &shells[i]) {
					parts[part].add(g.Bands, m.residuals, m.slopes)
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		parts[0].merge(part)
	}
	return parts[0], nil
}

// A matcher finds a galaxy's best template.
type matcher struct {
	inFlux         bool
	zeroPoints     []float64
	query          kernel.Query
	leaf           kernel.Leaf
	values, errors []float64
	// In units of each band's error: the measurement less the model, and how fast
	// that falls as the zero point grows.
	residuals, slopes []float64
}

func (m *matcher) match(g *Galaxy, s *shell) bool {
	m.correct(g)
	m.query.Reset(m.values, m.errors, nil, m.inFlux)
	for i, band := range g.Bands {
		m.query.Attach(i, s.models[band], nil, nil)
	}
	least := math.Inf(1)
	best := -1
	scale := 0.0
	for block := range s.models[g.Bands[0]] {
		for better := m.query.Fit(&m.leaf, block, least); better != 0; better &= better - 1 {
			if lane := bits.TrailingZeros32(better); m.leaf.Chi2[lane] < least {
				least = m.leaf.Chi2[lane]
				best = block*kernel.Lanes + lane
				scale = m.leaf.Scale[lane]
			}
		}
	}
	if best < 0 {
		return false
	}
	m.residuals = m.residuals[:0]
	m.slopes = m.slopes[:0]
	for i, band := range g.Bands {
		model := s.models[band][best/kernel.Lanes][best%kernel.Lanes]
		slope := 1.0
		if m.inFlux {
			model *= scale * m.query.Pivot
			slope = -physics.FluxPerMag * model
		} else {
			model += m.query.Pivot - scale
		}
		m.residuals = append(m.residuals, (m.values[i]-model)/m.errors[i])
		m.slopes = append(m.slopes, slope/m.errors[i])
	}
	return true
}

func (m *matcher) correct(g *Galaxy) {
	m.values = append(m.values[:0], g.Values...)
	m.errors = append(m.errors[:0], g.Errors...)
	for i, band := range g.Bands {
		if m.inFlux {
			gain := math.Exp(physics.FluxPerMag * m.zeroPoints[band])
			m.values[i] = gain * m.values[i]
			m.errors[i] = gain * m.errors[i]
		} else {
			m.values[i] -= m.zeroPoints[band]
		}
	}
}

// equations are the normal equations for a change of the zero points, with each
// galaxy's brightness eliminated.
type equations struct {
	matrix, gradient, squares []float64
	counts                    []int
	galaxies                  int
}

func newEquations(n int) *equations {
	return &equations{matrix: make([]float64, n*n), gradient: make([]float64, n), squares: make([]float64, n), counts: make([]int, n)}
}

func (e *equations) add(bands []int, residuals, slopes []float64) {
	n := len(e.counts)
	norm := floats.Dot(slopes, slopes)
	if norm == 0 {
		return
	}
	e.galaxies++
	for i, a := range bands {
		weight := slopes[i] * slopes[i]
		e.counts[a]++
		e.squares[a] += residuals[i] * residuals[i]
		e.gradient[a] += slopes[i] * residuals[i]
		e.matrix[a*n+a] += weight
		for j, b := range bands {
			e.matrix[a*n+b] -= weight * (slopes[j] * slopes[j] / norm)
		}
	}
}

func (e *equations) merge(other *equations) {
	floats.Add(e.matrix, other.matrix)
	floats.Add(e.gradient, other.gradient)
	floats.Add(e.squares, other.squares)
	for i, count := range other.counts {
		e.counts[i] += count
	}
	e.galaxies += other.galaxies
}

// step returns the solution of least norm, since a constant common to all zero
// points changes no fit.
func (e *equations) step() ([]float64, error) {
	const longest = 0.5 // magnitudes; in flux space the equations are only locally linear
	n := len(e.counts)
	var svd mat.SVD
	if slices.ContainsFunc(e.matrix, math.IsNaN) || !svd.Factorize(mat.NewDense(n, n, e.matrix), mat.SVDThin) {
		return nil, errors.New("the equations for the zero points have no solution")
	}
	step := make([]float64, n)
	if rank := min(svd.Rank(1e-12), n-1); rank > 0 {
		svd.SolveVecTo(mat.NewVecDense(n, step), mat.NewVecDense(n, e.gradient), rank)
	}
	floats.Scale(longest/max(floats.Norm(step, math.Inf(1)), longest), step)
	return step, nil
}

func (e *equations) scatter() []float64 {
	scatter := make([]float64, len(e.counts))
	for i, count := range e.counts {
		if count > 1 {
			scatter[i] = math.Sqrt(e.squares[i] / float64(count-1))
		}
	}
	return scatter
}
