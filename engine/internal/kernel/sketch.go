package kernel

import (
	"math"
	"math/bits"
)

// A Sketch places each model of a leaf within the leaf's box, for one band, in an eighth
// of the memory. A model is within half a step of centre + radius x place / sketchSteps.
type Sketch [Lanes]int8

const sketchSteps = 127

// NewSketch takes the leaf's box. A model that cannot be compared goes to its centre.
func NewSketch(models *Block, centre, radius float64) (s Sketch) {
	perUnit := sketchSteps / radius
	for lane, model := range models {
		if place := (model - centre) * perUnit; math.Abs(place) < sketchSteps+0.5 {
			s[lane] = int8(math.Float64bits(place + rounder))
		}
	}
	return s
}

// AttachSketches gives band i a sketch of each leaf, for Tighten.
func (q *Query) AttachSketches(i int, sketches []Sketch) {
	q.sketches[i] = sketches
	if len(sketches) != len(q.leaves[0]) {
		panic("kernel: bands of unequal size")
	}
}

// A sketchPass is what the kernel needs to find how far a leaf's models reach along the pull.
// A band's weight is perReach x radius x (pullData - scale x pulled), rounded.
type sketchPass struct {
	bands           []band
	pulled          []Block
	radii           [][]Block
	sketches        [][]Sketch
	twig, lane      int
	leaf, aheadLeaf int
	scale, perReach float64
}

// wholeReach is what the sizes of the weights add up to. With their rounding, it fits an int16.
const wholeReach = 31000

// MostSketchedBands keeps that rounding small.
const MostSketchedBands = 1000

// Tighten raises the bounds of some leaves of a twig, straight after Bounds, under a smooth error.
// A box reaches as far as its corner, where no model lies. The sketches tell how far the models do.
func (q *Query) Tighten(bounds *Block, twig int, leaves uint32) {
	s := &q.sketchPass
	*s = sketchPass{bands: q.bands, pulled: q.pass.whitened, radii: q.radii, sketches: q.sketches, twig: twig, scale: 1}
	// The sum is off by half a step of each model, and by the rounding of each weight and product.
	slack := 0.5/sketchSteps + 1.01*float64(len(q.bands))/wholeReach
	for leaves != 0 {
		lane := bits.TrailingZeros32(leaves) % Lanes
		leaves &= leaves - 1
		reach := q.centre.reach[lane]
		if !(reach > tiny) {
			continue
		}
		s.lane = lane
		s.leaf = twig*Lanes + lane
		s.aheadLeaf = twig*Lanes + bits.TrailingZeros32(leaves)
		s.perReach = wholeReach / reach
		if q.inFlux {
			s.scale = q.centre.Scale[lane]
		}
		_ = &q.sketches[0][s.leaf] // the assembly checks no index
		share := float64(active.sketchReach(s))*(128.0/sketchSteps/wholeReach) + slack
		if q.inFlux {
			bounds[lane] = q.centre.boundInFlux(lane, share*reach)
		} else {
			bounds[lane] = q.centre.boundInMagnitudes(lane, share*reach)
		}
	}
}

// sketchReachGo returns the greatest size, among the models, of the sum of weight x place / 128.
func sketchReachGo(s *sketchPass) int {
	var sums [Lanes]int16
	for i := range s.bands {
		pull := math.FMA(-s.scale, s.pulled[i][s.lane], s.bands[i].pullData)
		weight := int16(math.Float64bits(math.FMA(float64(pull*s.radii[i][s.twig][s.lane]), s.perReach, rounder)))
		for lane, place := range &s.sketches[i][s.leaf] {
			sums[lane] += int16((int32(weight)*int32(place) + 64) >> 7)
		}
	}
	var most uint16
	for _, sum := range sums {
		most = max(most, uint16(max(int32(sum), -int32(sum))))
	}
	return int(most)
}
