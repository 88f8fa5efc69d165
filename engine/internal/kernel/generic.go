package kernel

import "math"

// These loops define the kernels. They round exactly as the assembly does:
// math.FMA marks each fused operation, and float64() keeps the compiler from
// fusing others.

var generic = Set{
	Name:        "Go",
	weightedSum: weightedSumGo, triangular: triangularGo,
	fitMagnitudes: fitMagnitudesGo, fitFluxes: fitFluxesGo,
	boundMagnitudes: boundMagnitudesGo, boundFluxes: boundFluxesGo,
	fitSmooth: fitSmoothGo, pullSmooth: pullSmoothGo, sketchReach: sketchReachGo,
	below: belowGo, addScaled: addScaledGo, log: logGo,
	least: leastGo, prefetch: func([][]Block, int) {}, prefetchLabels: func(*[Lanes]int32) {},
	likelihood: likelihoodGo, hdf: hdfGo,
}

// atLeast and atMost return their second argument if either is NaN, as the
// processor's instructions do.
func atLeast(x, limit float64) float64 {
	if x > limit {
		return x
	}
	return limit
}

func atMost(x, limit float64) float64 {
	if x < limit {
		return x
	}
	return limit
}

func accumulate(dst, x *Block, weight float64) {
	for lane, v := range x {
		dst[lane] = math.FMA(weight, v, dst[lane])
	}
}

func weightedSumGo(dst *Block, rows []Block, weights []float64) {
	*dst = Block{}
	for k, w := range weights {
		accumulate(dst, &rows[k], w)
	}
}

// triangularGo multiplies the columns' blocks by a packed lower triangle.
func triangularGo(dst, columns [][]Block, at int, matrix []float64) {
	for i := range columns {
		dst[i][0] = Block{}
		for j, m := range matrix[:i+1] {
			accumulate(&dst[i][0], &columns[j][at], m)
		}
		matrix = matrix[i+1:]
	}
}

func fitMagnitudesGo(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32 {
	dst.Scale = Block{}
	dst.Chi2 = Block{}
	for i, b := range bands {
		accumulate(&dst.Scale, &columns[i][at], b.share)
	}
	for i, b := range bands {
		for lane, model := range &columns[i][at] {
			y := math.FMA(dst.Scale[lane], b.lift, math.FMA(-model, b.weight, b.data))
			dst.Chi2[lane] = math.FMA(y, y, dst.Chi2[lane])
		}
	}
	return finishFit(dst, limit)
}

func fitFluxesGo(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32 {
	*dst = Leaf{}
	for i, b := range bands {
		for lane, model := range &columns[i][at] {
			u := model * b.weight
			dst.Scale[lane] = math.FMA(u, b.data, dst.Scale[lane])
			dst.norm[lane] = math.FMA(u, u, dst.norm[lane])
		}
	}
	for lane := range Lanes {
		dst.Scale[lane] /= dst.norm[lane]
	}
	for i, b := range bands {
		for lane, model := range &columns[i][at] {
			y := math.FMA(-dst.Scale[lane], model*b.weight, b.data)
			dst.Chi2[lane] = math.FMA(y, y, dst.Chi2[lane])
		}
	}
	return finishFit(dst, limit)
}

func finishFit(dst *Leaf, limit float64) uint32 {
	for lane, chi2 := range &dst.Chi2 {
		dst.Chi2[lane] = atMost(chi2, math.Inf(1))
	}
	return belowGo(&dst.Chi2, limit)
}

// tiny keeps a bound from being 0/0.
const tiny = 1e-300

func boundMagnitudesGo(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int) {
	centre.reach = Block{}
	for i, b := range bands {
		for lane, model := range &columns[i][at] {
			pull := math.FMA(centre.Scale[lane], b.pullLift, math.FMA(-model, b.pullWeight, b.pullData))
			centre.reach[lane] = math.FMA(math.Abs(pull), radii[i][branch][lane], centre.reach[lane])
		}
	}
	for lane, reach := range &centre.reach {
		dst[lane] = centre.boundInMagnitudes(lane, reach)
	}
}

func (c *boxCentres) boundInMagnitudes(lane int, reach float64) float64 {
	chi2 := c.Chi2[lane]
	gap := atLeast(0, chi2-reach)
	return finishBound(gap*gap/(chi2+tiny), chi2)
}

// roundingReach, times the overlap of data and model, covers rounding in the pull.
const roundingReach = 1e-10

func boundFluxesGo(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int) {
	centre.reach = Block{}
	centre.shrink = Block{}
	for i, b := range bands {
		for lane, model := range &columns[i][at] {
			along := model * b.pullWeight
			radius := radii[i][branch][lane]
			pull := math.FMA(-centre.Scale[lane], along, b.pullData)
			centre.reach[lane] = math.FMA(math.Abs(pull), radius, centre.reach[lane])
			centre.shrink[lane] = math.FMA(math.Abs(along), radius, centre.shrink[lane])
		}
	}
	for lane, reach := range &centre.reach {
		dst[lane] = centre.boundInFlux(lane, reach)
	}
}

func (c *boxCentres) boundInFlux(lane int, reach float64) float64 {
	chi2 := c.Chi2[lane]
	norm := c.norm[lane]
	overlap := math.Abs(c.Scale[lane] * norm)
	across := math.FMA(overlap, roundingReach, reach)
	length := atLeast(norm-c.shrink[lane], 0)
	gap := atLeast(0, math.FMA(-overlap, across, chi2*length))
	return finishBound(gap*gap/math.FMA(chi2*length, length, math.FMA(norm*across, across, tiny)), chi2)
}

// finishBound turns NaN into the centre's +Inf: where the centre cannot be
// compared, no model in the box can.
func finishBound(bound, centreChi2 float64) float64 { return atMost(bound, centreChi2) }

func belowGo(x *Block, limit float64) (lanes uint32) {
	for lane, v := range x {
		if v < limit {
			lanes |= 1 << lane
		}
	}
	return lanes
}

// leastGo finds the least of keys that hold the number above its lane.
func leastGo(x *Block, set uint32) int {
	least := uint64(math.MaxUint64)
	for lane, v := range x {
		if set>>lane&1 != 0 {
			least = min(least, math.Float64bits(v)>>8<<5|uint64(lane))
		}
	}
	return int(least % Lanes)
}

func addScaledGo(dst, x, y *Block, factor, offset float64) {
	for lane := range Lanes {
		dst[lane] = math.FMA(y[lane], factor, x[lane]+offset)
	}
}

func logGo(dst, x *Block) {
	for lane, v := range x {
		dst[lane] = log(atLeast(v, tiny))
	}
}

func likelihoodGo(dst, chi2, logPrior *Block, origin float64, steps []Step) {
	for lane := range Lanes {
		var sum float64
		for _, s := range steps {
			sum += exp(math.FMA(chi2[lane]-origin, s.Slope, logPrior[lane]+s.Intercept))
		}
		dst[lane] = sum
	}
}

func hdfGo(b *HDFBatch, p *HDFParameters, steps []Step) {
	for lane := range Lanes {
		for k, decline := range p.Declines {
			b.declined[k][lane] = exp(-decline * b.Depth[lane])
		}
		var sum float64
		for _, s := range steps {
			depth := atMost(atLeast(b.Depth[lane]+s.Fainter, 0), p.MaxDepth)
			cutoff := exp(math.FMA(-log(math.FMA(depth, p.Growth, p.Scale)), p.Power, b.LogPower[lane]))
			shape := exp(math.FMA(b.Excess[lane], s.Slope, s.Intercept) + b.LogPower[lane] - cutoff)
			share := b.Base[lane]
			for k, gain := range s.ShareGains {
				share = math.FMA(atMost(atLeast(b.declined[k][lane]*gain, p.Floors[k]), 1), b.Shares[k][lane], share)
			}
			sum = math.FMA(share, shape, sum)
		}
		b.Weight[lane] = sum
	}
}
