package kernel

import "slices"

// A Query is a galaxy's photometry, prepared for comparison with blocks of
// models. Reset it, then Attach the models of every band.
type Query struct {
	// Pivot turns the scales in a Leaf into true ones. In flux space the factor on
	// a model is scale x Pivot; else the magnitude to add is Pivot - scale.
	Pivot float64
	// Signal is f' C^-1 f in flux space; else it is 1' C^-1 1.
	Signal float64
	// Sharp says that the errors are so small that rounding could spoil Bounds.
	Sharp bool

	inFlux                 bool
	covariance             covarianceForm
	bands                  []band
	leaves, centres, radii [][]Block // by band
	centre                 *boxCentres
	whitening

	// For a smooth error.
	pass                 smoothPass
	data                 []float64
	nextLeaf, nextBranch int
	sketches             [][]Sketch // by band
	sketchPass           sketchPass
}

type covarianceForm int

const (
	independent covarianceForm = iota
	general
	smooth
)

// A band holds the coefficients of one band. With a model m, the whitened
// residual is data + lift scale - weight m in magnitudes, and data - scale weight m
// in fluxes. The pull, which is C^-1 times the residual, has the same form.
//
// With correlated errors the kernels are given M m for the residual, and M'M m
// for the pull, in place of m.
type band struct {
	data, lift, weight             float64
	pullData, pullLift, pullWeight float64
	share                          float64 // the best scale in magnitudes is the sum of share m
}

// A Leaf is a block of models, each at its best scale.
type Leaf struct {
	Chi2  Block // +Inf for a model that cannot be compared
	Scale Block // see Query.Pivot
	norm  Block // m' C^-1 m, in flux space
}

// boxCentres are the fits of a branch's centres, with how far each box reaches along the
// pull, and in flux space along its centre.
type boxCentres struct {
	Leaf
	reach, shrink Block
}

// The greatest squared precision, of a magnitude and of a flux relative to
// itself, at which rounding changes a bound by less than BoundSlack.
const (
	sharpMagnitude = 1e8
	sharpFlux      = 1e11
	// BoundSlack is by how much a bound may exceed the truth.
	BoundSlack = 1e-3
)

// Reset starts on a galaxy. The whitener is nil for independent errors, or else
// the N x N lower triangle M, by rows, for which the inverse covariance is M'M.
func (q *Query) Reset(values, errors, whitener []float64, inFlux bool) {
	q.resize(len(values))
	q.inFlux = inFlux
	best := 0
	for i, sigma := range errors {
		if sigma < errors[best] {
			best = i
		}
	}
	// Fluxes are counted in units of the least error, and magnitudes from the best
	// band, which keeps the numbers moderate.
	origin := values[best]
	unit := 1.0
	q.Pivot = origin
	if inFlux {
		origin = 0
		unit = errors[best]
		q.Pivot = errors[best]
	}
	var precision, inflation float64
	if whitener != nil {
		q.covariance = general
		precision, inflation = q.setCorrelated(values, errors, whitener, origin, unit)
	} else {
		q.covariance = independent
		precision = q.setIndependent(values, errors, origin, unit)
		inflation = 1
	}
	if inFlux {
		q.Signal = 0
		for i := range q.bands {
			q.Signal += q.bands[i].data * q.bands[i].data
		}
		q.Sharp = q.Signal*inflation > sharpFlux
	} else {
		q.removeMean()
		q.Sharp = precision > sharpMagnitude
	}
}

func (q *Query) resize(bands int) {
	q.bands = resize(q.bands, bands)
	q.leaves = resize(q.leaves, bands)
	q.centres = resize(q.centres, bands)
	q.radii = resize(q.radii, bands)
	if q.centre == nil {
		q.centre = new(boxCentres)
	}
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// setIndependent returns the greatest diagonal element of C^-1.
func (q *Query) setIndependent(values, errors []float64, origin, unit float64) (precision float64) {
	for i, sigma := range errors {
		inverse := 1 / sigma
		data := (values[i] - origin) * inverse
		weight := unit * inverse
		q.bands[i] = band{data, weight, weight, data * weight, weight * weight, weight * weight, weight * weight}
		precision = atLeast(precision, inverse*inverse)
	}
	return precision
}

// removeMean moves the weighted mean magnitude from the data to Pivot.
func (q *Query) removeMean() {
	var mean float64
	q.Signal = 0
	for i := range q.bands {
		q.Signal += q.bands[i].lift * q.bands[i].lift
		mean += q.bands[i].lift * q.bands[i].data
	}
	inverse := 1 / q.Signal
	mean *= inverse
	q.Pivot += mean
	for i := range q.bands {
		b := &q.bands[i]
		b.data -= mean * b.lift
		b.pullData -= mean * b.pullLift
		b.share *= inverse
	}
}

// Attach gives band i its models and, if Bounds is to be called, the centres and
// radii of their boxes. Attach band 0 first; the others must be of its size.
func (q *Query) Attach(i int, leaves, centres, radii []Block) {
	q.leaves[i] = leaves
	q.centres[i] = centres
	q.radii[i] = radii
	if len(leaves) != len(q.leaves[0]) || len(centres) != len(q.centres[0]) || len(radii) != len(centres) {
		panic("kernel: bands of unequal size")
	}
}

// Fit fits the models of a leaf. It returns the lanes with chi2 below limit.
func (q *Query) Fit(dst *Leaf, leaf int, limit float64) uint32 {
	if q.covariance == smooth {
		return q.fitSmooth(dst, leaf, limit)
	}
	return q.fit(dst, q.leaves, leaf, limit)
}

func (q *Query) fit(dst *Leaf, columns [][]Block, at int, limit float64) uint32 {
	_ = &columns[0][at] // the assembly checks no index
	if q.covariance == general {
		active.triangular(q.white, columns, at, q.forward)
		columns = q.white
		at = 0
	}
	if q.inFlux {
		return active.fitFluxes(dst, q.bands, columns, at, limit)
	}
	return active.fitMagnitudes(dst, q.bands, columns, at, limit)
}

// PrefetchLeaf asks the processor to load what Fit will soon need.
func (q *Query) PrefetchLeaf(leaf int) {
	if q.covariance == smooth {
		q.nextLeaf = leaf
		return
	}
	active.prefetch(q.leaves, leaf)
}

// PrefetchBranch asks the processor to load what Bounds will soon need.
func (q *Query) PrefetchBranch(branch int) {
	if q.covariance == smooth {
		q.nextBranch = branch
		return
	}
	active.prefetch(q.centres, branch)
	active.prefetch(q.radii, branch)
}

// Curvature returns by how much a model's chi2 grows with the square of a change
// in its true scale.
func (q *Query) Curvature(fit *Leaf, lane int) float64 {
	if q.inFlux {
		return fit.norm[lane] / q.Pivot / q.Pivot
	}
	return q.Signal
}

// Bounds sets dst to a lower bound on chi2 within each box of a branch, and
// returns the chi2 of the boxes' centres, which is valid until the next call.
//
// It fits the centre, and asks how far the box reaches along the residual r. In
// magnitudes, with X the centre's chi2 and E the sum of |C^-1 r| x radius, no
// model is nearer than (X-E)/sqrt(X). In fluxes, where a model is a line through
// zero, the same reach bounds the angle by which it can turn towards the galaxy.
func (q *Query) Bounds(dst *Block, branch int) (centreChi2 *Block) {
	columns, at := q.fitCentres(branch)
	if q.inFlux {
		active.boundFluxes(dst, q.centre, q.bands, columns, at, q.radii, branch)
	} else {
		active.boundMagnitudes(dst, q.centre, q.bands, columns, at, q.radii, branch)
	}
	return &q.centre.Chi2
}

// fitCentres sets q.centre, and returns the blocks from which the bounds take the pull.
func (q *Query) fitCentres(branch int) (columns [][]Block, at int) {
	if q.covariance == smooth {
		return q.pullSmooth(branch), 0
	}
	q.fit(&q.centre.Leaf, q.centres, branch, 0)
	if q.covariance == independent {
		return q.centres, branch
	}
	active.triangular(q.pulledReversed, q.whiteReversed, 0, q.backward)
	return q.pulled, 0
}
