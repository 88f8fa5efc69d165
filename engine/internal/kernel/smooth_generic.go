package kernel

import "math"

// fitSmoothGo fits a block of models under a smooth error, in one pass over the bands.
func fitSmoothGo(dst *Leaf, s *smoothPass, columns [][]Block, at int, limit float64) uint32 {
	var sum0, sum1, squares, offset, luminosity, overlap Block
	for i, t := range s.terms {
		for lane, model := range &columns[i][at] {
			offset[lane] = math.FMA(model, t.offset, offset[lane])
			luminosity[lane] = math.FMA(model, t.luminosity, luminosity[lane])
			overlap[lane] = math.FMA(model, t.overlap, overlap[lane])
			y := math.FMA(model, t.weight, t.data)
			y = math.FMA(-sum0[lane], t.u[0], y)
			y = math.FMA(-sum1[lane], t.u[1], y)
			sum0[lane] = math.FMA(y, t.w[0], sum0[lane])
			sum1[lane] = math.FMA(y, t.w[1], sum1[lane])
			squares[lane] = math.FMA(y, y, squares[lane])
			s.whitened[i][lane] = y
		}
	}
	s.sums.offset = offset
	s.sums.luminosity = luminosity
	for lane := range Lanes {
		norm := math.FMA(luminosity[lane], luminosity[lane], math.FMA(-offset[lane], offset[lane], squares[lane]))
		scale := overlap[lane]
		chi2 := norm
		if s.signal >= 0 {
			scale /= norm
			chi2 = math.FMA(-scale, overlap[lane], s.signal)
		}
		dst.norm[lane] = norm
		dst.Scale[lane] = scale
		dst.Chi2[lane] = atLeast(atMost(chi2, math.Inf(1)), 0)
	}
	return belowGo(&dst.Chi2, limit)
}

// pullSmoothGo goes back over the bands of the last fit. It turns each whitened model
// into C⁻¹ times the model or, in magnitudes, times the residual.
func pullSmoothGo(s *smoothPass) {
	var sum0, sum1 Block
	for i := len(s.terms) - 1; i >= 0; i-- {
		t := &s.terms[i]
		for lane, y := range &s.whitened[i] {
			y = math.FMA(-sum0[lane], t.w[0], y)
			y = math.FMA(-sum1[lane], t.w[1], y)
			sum0[lane] = math.FMA(y, t.u[0], sum0[lane])
			sum1[lane] = math.FMA(y, t.u[1], sum1[lane])
			y = math.FMA(-s.sums.offset[lane], t.offset, float64(y*t.weight))
			s.whitened[i][lane] = math.FMA(s.sums.luminosity[lane], t.luminosity, y)
		}
	}
}
