//go:build (amd64 || arm64) && !noasm && gc

package kernel

import "math"

func prefetch(columns [][]Block, at int)
func prefetchLabels(labels *[Lanes]int32)

// A wide is one number, repeated to fill the widest vector.
type wide [8]float64

// constants are the assembly's memory operands.
type constants struct {
	zero, one, infinity, tiny, absMask, roundingReach  wide
	minExponent, maxExponent, log2e, ln2, rounder      wide
	toRootHalf, rootHalf, fraction, base, exponentBias wide
	// For Least: a key has bit 61 set, which makes it a normal float64, and bit 60
	// too if its lane is outside the set.
	outside              wide
	laneKeys, laneShifts [Lanes]uint64
	expSeries, logSeries [9]wide
	laneBits             [Lanes]uint64 // NEON has no instruction that gathers a mask
}

// table is on the heap, which aligns it to a cache line.
var table *constants //nolint:unused // the assembly reads it

func init() {
	repeat := func(v float64) wide { return wide{v, v, v, v, v, v, v, v} }
	bits := func(b uint64) wide { return repeat(math.Float64frombits(b)) }
	c := &constants{
		zero: repeat(0), one: repeat(1), infinity: repeat(math.Inf(1)), tiny: repeat(tiny),
		absMask: bits(math.MaxInt64), roundingReach: repeat(roundingReach),
		minExponent: repeat(MinExponent), maxExponent: repeat(-MinExponent),
		log2e: repeat(math.Log2E), ln2: repeat(math.Ln2), rounder: repeat(rounder),
		toRootHalf: bits(oneBits - rootHalfBits), rootHalf: bits(rootHalfBits),
		fraction: bits(fractionMask), base: bits(exponentBase), exponentBias: repeat(exponentBias),
	}
	for i := range expSeries {
		c.expSeries[i] = repeat(expSeries[i])
		c.logSeries[i] = repeat(logSeries[i])
	}
	c.outside = bits(1 << 60)
	for lane := range uint64(Lanes) {
		c.laneKeys[lane] = 1<<61 | lane
		c.laneShifts[lane] = 60 - lane
		c.laneBits[lane] = 1 << lane
	}
	table = c
}
