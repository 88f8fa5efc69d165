package search

import (
	"math"
	"math/bits"
	"slices"

	"github.com/photozsql/photozsql/engine/internal/kernel"
)

// A model's cost is its chi2 less twice the log of the most that the prior could
// give it. Its weight is at most exp(-cost/2) times that of a perfect fit. The
// posterior takes in models in order of cost, roughly, until the weights of all
// that are left cannot add up to more than a tolerance of what it has.
const tolerance = 9e-6

// The shares of the tolerance that go to the many far models, to the few near
// ones, and to those in the leaves that were kept.
const farShare, nearShare, keptShare = 0.25, 0.5, 0.25

// Posterior implements Method.
func (s *Indexed) Posterior(w *Weighting, p []float64) (best Match, ok bool) {
	s.wantPosterior(w.Widening)
	best = s.findBest(true)
	if best.Slot < 0 {
		return best, false
	}
	if factor := w.Widening.apply(s.problem, best); factor != 1 {
		s.rescale(factor)
	}
	s.wantPosterior(Widening{})
	w = s.conditioner.given(w, s.problem, best)
	if !s.sumWeights(w, p, false) {
		s.findBest(true)
		s.sumWeights(w, p, true)
	}
	return best, s.sum.normalise()
}

// sumWeights reports false if the weights are too small for the vector kernels.
func (s *Indexed) sumWeights(w *Weighting, p []float64, inLogs bool) bool {
	s.startWeighing(w, p, inLogs)
	s.weighKept()
	// A prior may put the weight far from the best fit. Until enough is known to
	// set the cut, go out in strides.
	const firstStride = 64
	far := s.cutFor(s.layout.Models, farShare)
	origin := s.best.Chi2
	if w.Prior != nil {
		origin += w.Prior.leastCost
	}
	for stride := float64(firstStride); far > origin+stride; stride *= 2 {
		s.openBranches(origin + stride)
		s.openLeaves(origin+stride, far)
		if stride > -2*leastLogSum && s.tooFaint() || !s.anyClosed() {
			return !s.tooFaint()
		}
		far = s.cutFor(s.layout.Models, farShare)
	}
	candidates := s.openBranches(far) * lanes
	near := s.cutFor(candidates, nearShare)
	if w.Prior != nil && w.Prior.conditioned != nil {
		// Most of the weight is then still to come, and having it tightens the cut.
		const tail = 28
		s.openLeaves(near-tail, near)
		near = s.cutFor(candidates, nearShare)
	}
	s.openLeaves(near, near)
	return !s.tooFaint()
}

// cutFor returns the cost above which so many models can be left out together.
func (s *Indexed) cutFor(models int, share float64) float64 {
	return 2*(math.Log(float64(models)*s.steps.total/(share*tolerance*s.sum.total))-s.sum.shift) + kernel.BoundSlack
}

// weighKept starts with the leaf of the best model, whose weight then tells which
// other models to leave out.
func (s *Indexed) weighKept() {
	first := s.best.Slot / lanes
	at := slices.Index(s.leaves, first)
	if at < 0 {
		at = s.mostKept
		s.query.Fit(&s.fits[at], first, 0)
	}
	s.models[0] = kernel.Below(&s.fits[at].Chi2, math.Inf(1))
	s.weighBatch(s.fits[at:], []int{first})
	s.flush()
	cut := s.cutFor(len(s.leaves)*lanes, keptShare)
	for from := 0; from < len(s.leaves); from += batchSize {
		leaves := s.leaves[from:min(from+batchSize, len(s.leaves))]
		for i, leaf := range leaves {
			s.models[i] = 0
			if leaf != first {
				s.models[i] = kernel.Below(&s.fits[from+i].Chi2, cut+2*s.logCeiling(leaf))
			}
		}
		s.weighBatch(s.fits[from:], leaves)
	}
	s.flush()
}

func (s *Indexed) logCeiling(leaf int) float64 {
	if s.weighting.Prior == nil {
		return 0
	}
	return s.weighting.Prior.ceilings[leaf/lanes][leaf%lanes]
}

// cheapChildren returns the closed children of s.branches[at] that cost under cut.
func (s *Indexed) cheapChildren(at int, cut float64) uint32 {
	costs := &s.bounds[at]
	if prior := s.weighting.Prior; prior != nil {
		costs = s.temporary
		kernel.AddScaled(costs, &s.bounds[at], &prior.ceilings[s.branches[at].branch], -2, 0)
	}
	return s.branches[at].closed & kernel.Below(costs, cut)
}

// openBranches opens all that cost under cut, and counts the closed leaves that do.
func (s *Indexed) openBranches(cut float64) (leaves int) {
	for at := 0; at < len(s.branches); at++ {
		cheap := s.cheapChildren(at, cut)
		branch := s.branches[at].branch
		if branch < s.layout.Twigs {
			leaves += bits.OnesCount32(cheap)
			continue
		}
		s.branches[at].closed &^= cheap
		for lane := range eachLane(cheap) {
			s.open(int(s.layout.FirstChild[branch]) + lane)
		}
	}
	return leaves
}

// openLeaves opens all that cost under cut, and weighs their models under modelCut.
func (s *Indexed) openLeaves(cut, modelCut float64) {
	s.leaves = s.leaves[:0]
	s.listLeaves(cut)
	// Each stage runs over several leaves, so that the processor can overlap them.
	for from := 0; from < len(s.leaves); from += batchSize {
		leaves := s.leaves[from:min(from+batchSize, len(s.leaves))]
		for i, leaf := range leaves {
			if s.outOfCache && from+i+lookAhead < len(s.leaves) {
				s.query.PrefetchLeaf(s.leaves[from+i+lookAhead])
			}
			s.models[i] = s.query.Fit(&s.fits[i], leaf, modelCut+2*s.logCeiling(leaf))
		}
		s.weighBatch(s.fits, leaves)
	}
	s.flush()
}

// lookAhead is how many leaves in advance one is prefetched.
const lookAhead = 4

// listLeaves moves the closed leaves that cost under cut to s.leaves.
func (s *Indexed) listLeaves(cut float64) {
	for at := range s.branches {
		if s.branches[at].branch >= s.layout.Twigs {
			continue
		}
		cheap := s.cheapChildren(at, cut)
		s.branches[at].closed &^= cheap
		for lane := range eachLane(cheap) {
			if leaf := s.branches[at].branch*lanes + lane; leaf != s.best.Slot/lanes {
				s.leaves = append(s.leaves, leaf)
			}
		}
	}
}

func (s *Indexed) anyClosed() bool {
	for at := range s.branches {
		if s.cheapChildren(at, math.Inf(1)) != 0 {
			return true
		}
	}
	return false
}

// leastLogSum keeps the floor of the kernels' exponentials from mattering.
const leastLogSum = kernel.MinExponent * 3 / 4

var leastSum = math.Exp(leastLogSum)

func (s *Indexed) tooFaint() bool { return !s.inLogs && s.sum.total < leastSum }
