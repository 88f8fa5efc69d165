package train

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A layer is a correction that many components share, each to its own degree.
type layer struct {
	degrees     []float64 // by component
	logs        []float64 // by knot
	flexibility float64   // against Options.Flexibility
}

// The flexibility of a colour's layer and of one component, against that of all.
const colourFlexibility, ownFlexibility = 0.7, 0.5

// newLayers returns one for all components, and one for each of a few colours, so
// that a component learns also from the galaxies of those like it.
func (x *mixture) newLayers() []layer {
	const colours, bluest, reddest = 3, 0.3, 1.9
	layers := []layer{{slices.Repeat([]float64{1}, len(x.components)), make([]float64, len(x.grid.knots)), 1}}
	for c := range colours {
		l := layer{nil, make([]float64, len(x.grid.knots)), colourFlexibility}
		for _, t := range x.components {
			at := min(max((x.grid.colour(t.spectrum)-bluest)/(reddest-bluest), 0), 1) * (colours - 1)
			l.degrees = append(l.degrees, max(1-math.Abs(at-float64(c)), 0))
		}
		layers = append(layers, l)
	}
	return layers
}

// equations are those of a Gauss-Newton step in the log of a correction, by knot:
//
//	curvature · step = gradient
type equations struct {
	curvature *mat.SymBandDense
	gradient  *mat.VecDense
}

// correct moves the layers and then, with own set, each component's own correction.
func (x *mixture) correct(ctx context.Context, own bool) error {
	if x.options.Flexibility == 0 {
		return nil
	}
	single := make([]equations, len(x.components))
	if err := each(ctx, len(single), func(k int) { single[k] = x.equationsOf(k) }); err != nil {
		return err
	}
	for _, l := range x.layers {
		if err := x.moveLayer(ctx, l, single); err != nil {
			return err
		}
	}
	if !own {
		return nil
	}
	errs := make([]error, len(single))
	err := each(ctx, len(single), func(k int) { _, errs[k] = x.solve(single[k], x.components[k].own, ownFlexibility) })
	return errors.Join(slices.Compact(append(errs, err))...)
}

// moveLayer takes a step, and updates the components' gradients to match. With a_k
// the degree to which component k shares the layer,
//
//	curvature = Σ a_k² curvature_k,  gradient = Σ a_k gradient_k
func (x *mixture) moveLayer(ctx context.Context, l layer, single []equations) error {
	all := x.newEquations()
	for k, degree := range l.degrees {
		if degree > 0 {
			floats.AddScaled(all.curvature.RawSymBand().Data, degree*degree, single[k].curvature.RawSymBand().Data)
			all.gradient.AddScaledVec(all.gradient, degree, single[k].gradient)
		}
	}
	step, err := x.solve(all, l.logs, l.flexibility)
	if err != nil {
		return err
	}
	return each(ctx, len(single), func(k int) {
		if l.degrees[k] > 0 {
			var change mat.VecDense
			change.MulVec(single[k].curvature, step)
			single[k].gradient.AddScaledVec(single[k].gradient, -l.degrees[k], &change)
		}
	})
}

func (x *mixture) newEquations() equations {
	widest := 3
	for i := range x.cells {
		widest = max(widest, x.cells[i].knots)
	}
	return equations{mat.NewSymBandDense(len(x.grid.knots), widest-1, nil), mat.NewVecDense(len(x.grid.knots), nil)}
}

// equationsOf sums over the cells, in each of which J is the derivative of the
// component's flux by the log of its correction:
//
//	gradient = Σ d.gradient J,  curvature = Σ d.curvature J Jᵀ
func (x *mixture) equationsOf(k int) equations {
	e := x.newEquations()
	t := &x.components[k]
	gains := x.gains()
	matrix := e.curvature.RawSymBand()
	gradient := e.gradient.RawVector().Data
	var slopes []float64 // of the flux, by knot
	for i := range x.cells {
		c := &x.cells[i]
		d := x.byFlux[i*len(x.components)+k]
		if d.curvature == 0 {
			continue
		}
		slopes = slopes[:0]
		for j, factor := range t.factors[c.firstKnot:][:c.knots] {
			slopes = append(slopes, gains[c.filter]*factor*float64(t.moments[c.moments+j]))
		}
		for j, slope := range slopes {
			row := c.firstKnot + j
			gradient[row] += d.gradient * slope
			floats.AddScaled(matrix.Data[row*matrix.Stride:][:len(slopes)-j], d.curvature*slope, slopes[j:])
		}
	}
	return e
}

// addPrior adds what is expected of a correction before any data. It changes by
// flexibility over an ordinary step of knots, and returns to zero over some ten of
// them. A line departs from the continuum beside it by far more. For a continuum knot
// j that lies s ordinary steps after knot i, the log prior falls by
//
//	((c_j - c_i)² / s + s c_j² / memory²) / (2 flexibility²)
func (e equations) addPrior(knots []knot, correction []float64, flexibility float64) {
	const memory, lineFactor = 10, 10
	matrix := e.curvature.RawSymBand()
	gradient := e.gradient.RawVector().Data
	link := func(a, b int, precision float64) {
		matrix.Data[a*matrix.Stride] += precision
		matrix.Data[b*matrix.Stride] += precision
		matrix.Data[a*matrix.Stride+b-a] -= precision
		gradient[a] += precision * (correction[b] - correction[a])
		gradient[b] -= precision * (correction[b] - correction[a])
	}
	smooth := 1 / (flexibility * flexibility)
	previous := 0
	for j := 1; j < len(knots); j++ {
		if knots[j].line {
			link(previous, j, smooth/(lineFactor*lineFactor))
			continue
		}
		steps := float64(knots[j].point-knots[previous].point) / pointsPerKnot
		link(previous, j, smooth/steps)
		matrix.Data[j*matrix.Stride] += smooth * steps / (memory * memory)
		gradient[j] -= smooth * steps / (memory * memory) * correction[j]
		previous = j
	}
}

var errDiverged = errors.New("the corrections to the templates diverge; are the errors far too small?")

// solve adds the step to a correction.
func (x *mixture) solve(e equations, correction []float64, flexibility float64) (*mat.VecDense, error) {
	e.addPrior(x.grid.knots, correction, flexibility*x.options.Flexibility)
	var factor mat.BandCholesky
	step := mat.NewVecDense(len(correction), nil)
	if !factor.Factorize(e.curvature) || factor.SolveVecTo(step, e.gradient) != nil {
		return nil, errDiverged
	}
	for j := range correction {
		step.SetVec(j, limitStep(step.AtVec(j)))
		correction[j] += step.AtVec(j)
	}
	return step, nil
}
