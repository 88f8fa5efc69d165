package search

import (
	"math"
	"math/bits"

	"github.com/photozsql/photozsql/engine/internal/index"
	"github.com/photozsql/photozsql/engine/internal/kernel"
)

const lanes = kernel.Lanes

// Indexed searches by branch and bound: it opens a node of the layout's tree only
// if a lower bound on chi2 says that a model within could matter.
type Indexed struct {
	problem *Problem
	layout  *index.Layout
	query   kernel.Query
	// exhaustive makes every bound zero. The search falls back on that when rounding
	// could spoil the bounds.
	exhaustive, alwaysExhaustive bool
	// outOfCache says that the models are so many that prefetching them pays.
	outOfCache bool
	sketcher

	best Match
	ties []Match // see noteTies
	// The branches opened so far, with the bounds of their children.
	branches []openBranch
	bounds   []kernel.Block
	// The first leaves that the search for the best model fitted, kept for the
	// posterior; fits[mostKept] is for all others. Once they are weighed,
	// both slices serve for further leaves.
	keeping  bool
	mostKept int
	leaves   []int
	fits     []kernel.Leaf

	weigher
}

type openBranch struct {
	branch int
	closed uint32 // the children not yet opened
}

// These bound the memory of a search. With correlated errors a leaf costs more to fit again.
const keptIfIndependent, keptIfCorrelated = 255, 1023

// cachedBlocks, 4 MiB, is about what stays near the processor between galaxies.
const cachedBlocks = 16 << 10

// NewIndexed returns the fastest Method.
func NewIndexed() *Indexed {
	return &Indexed{weigher: newWeigher()}
}

// NewScan returns a Method that fits every model, with the vector kernels.
func NewScan() *Indexed {
	s := NewIndexed()
	s.alwaysExhaustive = true
	return s
}

// Reset implements Method.
func (s *Indexed) Reset(p *Problem) {
	s.problem = p
	s.layout = p.Layout
	s.resetQuery(p)
	s.exhaustive = s.alwaysExhaustive || s.query.Sharp
	s.outOfCache = s.layout.Leaves*len(p.Columns) > cachedBlocks
	if s.outOfCache {
		for _, c := range p.Columns {
			c.UseHugePages()
		}
	}
	s.mostKept = keptIfIndependent
	if p.Whitener != nil || p.Smooth != nil {
		s.mostKept = keptIfCorrelated
	}
	if len(s.fits) <= s.mostKept {
		s.fits = make([]kernel.Leaf, s.mostKept+1)
	}
	if len(s.bounds) < s.layout.Branches() {
		s.bounds = make([]kernel.Block, s.layout.Branches())
	}
}

func (s *Indexed) resetQuery(p *Problem) {
	s.sketched = sketchesPay(p)
	if p.Smooth == nil {
		s.query.Reset(p.Values, p.Errors, p.Whitener, p.InFlux)
	} else {
		s.query.ResetSmooth(p.Values, p.Errors, p.Smooth, p.InFlux)
	}
	for i, c := range p.Columns {
		if p.Smooth != nil {
			c = p.Columns[p.Smooth.Bands[i].Index]
		}
		s.query.Attach(i, c.Leaves, c.Centres, c.Radii)
		if s.sketched {
			s.query.AttachSketches(i, c.Sketches)
		}
	}
}

// Best implements Method.
func (s *Indexed) Best() Match {
	s.wanted = Widening{}
	return s.findBest(false)
}

func (s *Indexed) findBest(keepFits bool) Match {
	s.best = noMatch()
	s.branches = s.branches[:0]
	s.leaves = s.leaves[:0]
	s.keeping = keepFits
	s.ties = s.ties[:0]
	if s.exhaustive {
		for leaf := range s.layout.Leaves {
			s.improve(&s.fits[s.mostKept], leaf)
		}
	}
	s.descendRoots()
	return s.firstOfTies()
}

// descendRoots starts with the root that has the nearest centre.
func (s *Indexed) descendRoots() {
	var first [index.MaxRoots]int
	var nearest [index.MaxRoots]float64
	roots := s.layout.Branches() - s.layout.FirstRoot
	for i := range roots {
		first[i], nearest[i] = s.open(s.layout.FirstRoot + i)
	}
	for range roots {
		at := 0
		for i := range roots {
			if nearest[i] < nearest[at] {
				at = i
			}
		}
		if math.IsInf(nearest[at], 1) {
			return
		}
		nearest[at] = math.Inf(1)
		s.descend(at, first[at])
	}
}

// open bounds the children of a branch, and appends it to s.branches. It returns
// the child whose centre fits best, with that chi2.
func (s *Indexed) open(branch int) (nearest int, chi2 float64) {
	bounds := &s.bounds[len(s.branches)]
	children := uint32(1<<s.layout.Children[branch] - 1)
	s.branches = append(s.branches, openBranch{branch: branch, closed: children})
	if s.exhaustive {
		*bounds = kernel.Block{}
		return 0, math.Inf(1)
	}
	centres := s.query.Bounds(bounds, branch)
	if s.sketched && branch < s.layout.Twigs {
		s.tighten(bounds, centres, branch, children)
	}
	nearest = kernel.Least(centres, children)
	return nearest, centres[nearest]
}

// descend opens the children of s.branches[at] that could hold a better model: the
// given lane first, and then in order of their bounds.
func (s *Indexed) descend(at, lane int) {
	bounds := &s.bounds[at]
	limit := s.problem.tieLimit(s.best.Chi2) + kernel.BoundSlack
	for todo := kernel.Below(bounds, limit); todo != 0; {
		if todo>>lane&1 == 0 {
			lane = kernel.Least(bounds, todo)
		}
		current := lane
		todo &^= 1 << lane
		if s.outOfCache && todo != 0 {
			lane = kernel.Least(bounds, todo)
			s.prefetchChild(s.branches[at].branch, lane)
		}
		s.visit(at, current)
		if lower := s.problem.tieLimit(s.best.Chi2) + kernel.BoundSlack; lower < limit {
			limit = lower
			todo &= kernel.Below(bounds, limit)
		}
	}
}

func (s *Indexed) prefetchChild(branch, lane int) {
	child := int(s.layout.FirstChild[branch]) + lane
	if branch >= s.layout.Twigs {
		s.query.PrefetchBranch(child)
	} else {
		s.query.PrefetchLeaf(child)
	}
}

// visit searches one child of s.branches[at]. A leaf that is not kept stays closed.
func (s *Indexed) visit(at, lane int) {
	branch := s.branches[at].branch
	switch child := int(s.layout.FirstChild[branch]) + lane; {
	case branch >= s.layout.Twigs:
		s.branches[at].closed &^= 1 << lane
		nearest, _ := s.open(child)
		s.descend(len(s.branches)-1, nearest)
	case s.keeping && len(s.leaves) < s.mostKept:
		s.branches[at].closed &^= 1 << lane
		s.improve(&s.fits[len(s.leaves)], child)
		s.leaves = append(s.leaves, child)
	default:
		s.improve(&s.fits[s.mostKept], child)
	}
}

// improve fits a leaf, and notes any model that is better than the best so far.
func (s *Indexed) improve(fit *kernel.Leaf, leaf int) {
	near := s.query.Fit(fit, leaf, s.problem.tieLimit(s.best.Chi2))
	if near == 0 {
		return
	}
	if lane := kernel.Least(&fit.Chi2, near); fit.Chi2[lane] < s.best.Chi2 {
		s.best = Match{leaf*lanes + lane, fit.Chi2[lane], s.trueScale(fit.Scale[lane])}
	}
	if s.problem.BreakTies {
		s.noteTies(fit, leaf)
	}
}

func (s *Indexed) trueScale(scale float64) float64 {
	if s.problem.InFlux {
		return scale * s.query.Pivot
	}
	return s.query.Pivot - scale
}

// eachLane yields the lanes of a set, in ascending order.
func eachLane(set uint32) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for rest := set; rest != 0 && yield(bits.TrailingZeros32(rest)%lanes); rest &= rest - 1 {
		}
	}
}
