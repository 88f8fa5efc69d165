package kernel

// A smoothPass is what the kernels need for a galaxy with a smooth error.
type smoothPass struct {
	terms []smoothTerms
	// fitSmooth fills these for pullSmooth: L⁻¹ times the residual, by band, and the two sums.
	whitened []Block
	sums     *smoothSums
	signal   float64 // Query.Signal in flux space; else it is negative
	// The kernels ask the processor to load block aheadAt of these columns, a little with each band.
	// Asking for all of it at once would stall them.
	ahead   [][]Block
	aheadAt int
}

type smoothSums struct{ offset, luminosity Block }

// smoothTerms are the coefficients of one band; see SmoothFactor. With a model m, and sum
// that of w times the earlier bands' results, L⁻¹ gives data + weight m - u·sum.
type smoothTerms struct {
	data, weight float64
	u, w         [2]float64
	// Each of these, times m, is summed over the bands. In flux space they are g, p/|p|
	// and C⁻¹ times the data. Else they are g, zero, and the band's share in the best scale.
	offset, luminosity, overlap float64
}

// ResetSmooth is Reset for a smooth error. Attach the bands in the order of factor.Bands.
func (q *Query) ResetSmooth(values, errors []float64, factor *SmoothFactor, inFlux bool) {
	n := len(values)
	q.resize(n)
	q.reserve(n)
	q.inFlux = inFlux
	q.covariance = smooth
	q.pass.terms = resize(q.pass.terms, n)
	q.pass.whitened = q.scratch[:n]
	if q.pass.sums == nil {
		q.pass.sums = new(smoothSums)
	}
	q.nextLeaf = 0
	q.nextBranch = 0
	q.data = resize(q.data, n)
	q.sketches = resize(q.sketches, n)
	if inFlux {
		q.setSmoothFluxes(values, errors, factor)
	} else {
		q.setSmoothMagnitudes(values, errors, factor)
	}
}

func (q *Query) setSmoothFluxes(values, errors []float64, factor *SmoothFactor) {
	q.Pivot = errors[0]
	for i, b := range factor.Bands {
		q.data[i] = values[b.Index] / errors[b.Index]
		q.Pivot = atMost(errors[b.Index], q.Pivot)
	}
	pull := factor.solve(q.data)
	for i, b := range factor.Bands {
		weight := q.Pivot / errors[b.Index]
		row := &factor.rows[i]
		q.pass.terms[i] = smoothTerms{
			weight: weight * row.inverse, u: row.u, w: row.w,
			offset: weight * factor.offset[i], luminosity: weight * factor.luminosity[i], overlap: weight * pull[i],
		}
		q.bands[i] = band{pullData: weight * pull[i], pullWeight: 1}
	}
	q.Signal = dot(q.data, pull)
	q.pass.signal = atLeast(q.Signal, 0)
	q.Sharp = q.Signal > sharpFlux
}

func (q *Query) setSmoothMagnitudes(values, errors []float64, factor *SmoothFactor) {
	// Magnitudes are counted from origin, at which g·data is zero, so that the sum for g needs only the model.
	var origin, offsetWeights, mean float64
	q.Signal = 0
	for i, b := range factor.Bands {
		weight := 1 / errors[b.Index]
		q.data[i] = weight
		q.Signal += weight * weight
		mean += weight * weight * values[b.Index]
		origin += weight * factor.offset[i] * values[b.Index]
		offsetWeights += weight * factor.offset[i]
	}
	origin /= offsetWeights
	for i, b := range factor.Bands {
		weight := q.data[i]
		row := &factor.rows[i]
		q.pass.terms[i] = smoothTerms{
			data: (origin - values[b.Index]) * weight * row.inverse, weight: weight * row.inverse, u: row.u, w: row.w,
			offset: weight * factor.offset[i], overlap: weight * weight / q.Signal,
		}
		q.bands[i] = band{pullWeight: 1}
	}
	q.Pivot = mean / q.Signal
	q.pass.signal = -1
	q.Sharp = q.Signal > sharpMagnitude
}

func (q *Query) fitSmooth(dst *Leaf, leaf int, limit float64) uint32 {
	_ = &q.leaves[0][leaf] // the assembly checks no index
	q.pass.ahead = q.leaves
	q.pass.aheadAt = q.nextLeaf
	return active.fitSmooth(dst, &q.pass, q.leaves, leaf, limit)
}

// pullSmooth fits the centres of a branch's boxes, and returns C⁻¹ times each.
func (q *Query) pullSmooth(branch int) [][]Block {
	_ = &q.centres[0][branch]
	q.pass.ahead = q.radii
	q.pass.aheadAt = branch
	active.fitSmooth(&q.centre.Leaf, &q.pass, q.centres, branch, 0)
	q.pass.ahead = q.centres
	q.pass.aheadAt = q.nextBranch
	active.pullSmooth(&q.pass)
	return q.white
}
