package kernel

import (
	"math"
	"math/rand/v2"
	"testing"
)

// sketchedQuery has one twig. Each leaf's models lie about a line, and a few cannot be compared.
func sketchedQuery(r *rand.Rand) *Query {
	n := 2 + r.IntN(60)
	values, errors := make([]float64, n), make([]float64, n)
	for i := range n {
		values[i] = 1 + r.NormFloat64()/2
		errors[i] = math.Exp(r.NormFloat64() - 3)
	}
	inFlux := r.IntN(2) == 0
	q := new(Query)
	q.ResetSmooth(values, errors, randomFactor(r, values, errors, inFlux), inFlux)
	places := randomBlocks(r, Lanes)
	for i := range n {
		leaves, sketches := make([]Block, Lanes), make([]Sketch, Lanes)
		centres, radii := randomBlocks(r, 1), make([]Block, 1)
		for leaf := range leaves {
			radius := centres[0][leaf] * r.Float64() * float64(leaf) / 100
			slope := r.NormFloat64()
			for lane := range Lanes {
				offset := slope*math.Log(places[leaf][lane]) + r.NormFloat64()/10
				leaves[leaf][lane] = centres[0][leaf] + radius*min(max(offset, -1), 1)
			}
			if r.IntN(10*n) == 0 {
				leaves[leaf][r.IntN(Lanes)] = math.NaN()
			}
			radii[0][leaf] = radius
			sketches[leaf] = NewSketch(&leaves[leaf], centres[0][leaf], radius)
		}
		q.Attach(i, leaves, centres, radii)
		q.AttachSketches(i, sketches)
	}
	return q
}

func TestTightenedBoundsHoldForEveryModel(t *testing.T) {
	r := rand.New(rand.NewPCG(4, 4))
	var boxGaps, tightenedGaps float64
	for range 200 {
		q := sketchedQuery(r)
		var boxes Block
		q.Bounds(&boxes, 0)
		tightened := boxes
		q.Tighten(&tightened, 0, math.MaxUint32)
		var fit Leaf
		for leaf, bound := range tightened {
			q.Fit(&fit, leaf, 0)
			least := fit.Chi2[Least(&fit.Chi2, math.MaxUint32)]
			if !(bound <= least+BoundSlack) {
				t.Fatalf("bound %g over chi2 %g (flux %v)", bound, least, q.inFlux)
			}
			boxGaps += 1 - boxes[leaf]/least
			tightenedGaps += 1 - bound/least
		}
	}
	if tightenedGaps > boxGaps*3/4 {
		t.Errorf("the sketches leave %g of the boxes' gap to the least chi2", tightenedGaps/boxGaps)
	}
}

// With one band that matters, the bound is all but reached, so any error in the rounding shows.
func TestTightenedBoundsAllowForRounding(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 5))
	factor := &SmoothFactor{Bands: []SmoothBand{{0, 0, 1, 100}, {1, 0, 1, 100}}}
	factor.Factor(testedSize)
	q := new(Query)
	q.ResetSmooth([]float64{0, 0}, []float64{0.01, 0.01}, factor, false)
	q.Attach(0, make([]Block, 1), make([]Block, 1), make([]Block, 1))
	q.AttachSketches(0, make([]Sketch, 1))
	for range 1000 {
		const centre, radius = 2, 1
		nearest := centre - radius*r.Float64()
		var models Block
		for lane := range models {
			models[lane] = nearest
		}
		q.Attach(1, []Block{models}, []Block{{centre}}, []Block{{radius}})
		q.AttachSketches(1, []Sketch{NewSketch(&models, centre, radius)})
		var bounds Block
		q.Bounds(&bounds, 0)
		q.Tighten(&bounds, 0, 1)
		chi2 := nearest * nearest / (2 * 0.01 * 0.01)
		if bounds[0] > chi2+BoundSlack || bounds[0] < 0.98*chi2 {
			t.Fatalf("bound %g for chi2 %g", bounds[0], chi2)
		}
	}
}
