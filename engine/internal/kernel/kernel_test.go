package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomBlocks draws values about 1, a few of them special.
func randomBlocks(r *rand.Rand, n int, special ...float64) []Block {
	blocks := make([]Block, n)
	for i := range blocks {
		for lane := range Lanes {
			if blocks[i][lane] = math.Exp(r.NormFloat64()); len(special) > 0 && r.IntN(40) == 0 {
				blocks[i][lane] = special[r.IntN(len(special))]
			}
		}
	}
	return blocks
}

// randomQuery has three leaves and three branches.
func randomQuery(r *rand.Rand, special ...float64) *Query {
	n := 2 + r.IntN(15)
	values, errors, whitener := make([]float64, n), make([]float64, n), make([]float64, n*n)
	for i := range n {
		values[i], errors[i] = 1+r.NormFloat64(), math.Exp(2*r.NormFloat64()-2)
		for j := range i {
			whitener[i*n+j] = r.NormFloat64() / 3 / errors[j]
		}
		whitener[i*n+i] = 1 / errors[i]
	}
	q := new(Query)
	inFlux := r.IntN(2) == 0
	switch covarianceForm(r.IntN(3)) {
	case independent:
		q.Reset(values, errors, nil, inFlux)
	case general:
		q.Reset(values, errors, whitener, inFlux)
	case smooth:
		q.ResetSmooth(values, errors, randomFactor(r, values, errors, inFlux), inFlux)
	}
	for i := range n {
		centres, radii := randomBlocks(r, 3, special...), make([]Block, 3)
		for k := range radii {
			for lane := range Lanes {
				radii[k][lane] = r.Float64() * min(centres[k][lane], float64(lane)/20)
			}
		}
		q.Attach(i, randomBlocks(r, 3, special...), centres, radii)
	}
	return q
}

// runAll calls every kernel on inputs drawn from a seed. Each writes between two
// guard blocks, which are returned too.
func runAll(seed uint64) (blocks []Block, masks []uint32) {
	r := rand.New(rand.NewPCG(seed, 1))
	signalling := math.Float64frombits(0x7FF0000000000001)
	special := []float64{0, math.NaN(), math.Inf(1), signalling, math.Copysign(0, -1), -3, math.Inf(-1), 1e-310, 1e200}
	in := randomBlocks(r, 2+r.IntN(40), special...)
	guarded := func(kernel func(dst *Block)) {
		out := randomBlocks(r, 3)
		kernel(&out[1])
		blocks = append(blocks, out...)
	}
	steps := make([]Step, r.IntN(12))
	for k := range steps {
		steps[k] = Step{-20 * r.Float64(), r.NormFloat64(), r.NormFloat64(), [2]float64{2 * r.Float64(), 2 * r.Float64()}}
	}
	q, leaves := randomQuery(r, special...), make([]Leaf, 3)
	masks = append(masks, q.Fit(&leaves[1], 2, 300), Below(&in[0], 1), uint32(Least(&leaves[1].Chi2, r.Uint32()|1<<r.IntN(Lanes))))
	guarded(func(dst *Block) { *dst = *q.Bounds(new(Block), 1) })
	guarded(func(dst *Block) { q.Bounds(dst, 2) })
	guarded(func(dst *Block) {
		sketched := sketchedQuery(r)
		sketched.Bounds(dst, 0)
		sketched.Tighten(dst, 0, r.Uint32())
	})
	guarded(func(dst *Block) { WeightedSum(dst, in, randomBlocks(r, 1)[0][:r.IntN(min(len(in), Lanes))]) })
	guarded(func(dst *Block) { AddScaled(dst, &in[0], &in[1], -2, 0.3) })
	guarded(func(dst *Block) { Log(dst, &in[0]) })
	guarded(func(dst *Block) { Likelihood(dst, &in[0], &in[1], 0.5, steps) })
	plain := randomBlocks(r, 5)
	batch := HDFBatch{Excess: plain[0], Depth: in[0], LogPower: plain[1], Base: plain[2], Shares: [2]Block(plain[3:])}
	batch.Weigh(&HDFParameters{2.46, 0.4, 0.09, 2, [2]float64{0.1, 0.4}, [2]float64{0.8, 0.4}}, steps)
	for _, leaf := range leaves {
		blocks = append(blocks, leaf.Chi2, leaf.Scale, leaf.norm)
	}
	return append(blocks, batch.Weight), masks
}

// sameBits tells 0 from -0, but not one NaN from another.
func sameBits(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestEverySetGivesTheSameBits(t *testing.T) {
	defer Use(active)
	for seed := range uint64(300) {
		Use(&generic)
		want, wantMasks := runAll(seed)
		for _, set := range Sets() {
			Use(set)
			got, masks := runAll(seed)
			if !slices.Equal(masks, wantMasks) {
				t.Fatalf("%s, seed %d: masks %x, want %x", set.Name, seed, masks, wantMasks)
			}
			for i := range want {
				if !slices.EqualFunc(got[i][:], want[i][:], sameBits) {
					t.Fatalf("%s, seed %d, block %d:\n got %v\nwant %v", set.Name, seed, i, got[i], want[i])
				}
			}
		}
	}
}

func TestExpAndLogAreAccurate(t *testing.T) {
	for x := -199.9; x < 200; x += 0.0137 {
		if got, want := exp(x), math.Exp(x); math.Abs(got/want-1) > 3e-10 {
			t.Fatalf("exp(%g) = %g, want %g", x, got, want)
		}
		if y := math.Exp(x); math.Abs(log(y)-math.Log(y)) > 1e-15*max(1, math.Abs(x)) {
			t.Fatalf("log(%g) = %g, want %g", y, log(y), math.Log(y))
		}
	}
}

func TestBoundsHoldForEveryModelInTheBox(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	var bounds Block
	var leaf Leaf
	useful := 0
	for range 1000 {
		q := randomQuery(r)
		centre := *q.Bounds(&bounds, 0)
		for range 40 {
			for i := range q.bands {
				for lane := range Lanes { // a corner, or a point on an edge
					offset := min(max(4*r.NormFloat64(), -1), 1)
					q.leaves[i][0][lane] = q.centres[i][0][lane] + offset*q.radii[i][0][lane]
				}
			}
			q.Fit(&leaf, 0, 0)
			for lane, bound := range bounds {
				if !q.Sharp && !(bound <= leaf.Chi2[lane]+BoundSlack) {
					t.Fatalf("bound %g over chi2 %g (flux %v, covariance %v)", bound, leaf.Chi2[lane], q.inFlux, q.covariance)
				}
			}
		}
		if bounds[1] > centre[1]/2 {
			useful++
		}
	}
	if useful < 700 {
		t.Errorf("only %d of 1000 small boxes have a bound above half their centre's chi2", useful)
	}
}
