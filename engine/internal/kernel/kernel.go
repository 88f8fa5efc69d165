// Package kernel holds the inner loops of the engine, which work on blocks of 32
// models in float64.
//
// Each loop is defined by its Go version in generic.go. The AVX2 and AVX-512
// versions, which share the source vector_amd64.h, and the NEON version do the same
// operations in the same order, and so give the same bits. The best version that the
// processor has is chosen at start-up; the build tag noasm leaves only the Go one.
package kernel

// Lanes is the number of models that a kernel handles at a time.
const Lanes = 32

// A Block holds one number for each of Lanes models. A set of lanes is a uint32.
type Block [Lanes]float64

// A Set is one version of all the loops.
type Set struct {
	Name string

	weightedSum     func(dst *Block, rows []Block, weights []float64)
	triangular      func(dst, columns [][]Block, at int, matrix []float64)
	fitMagnitudes   func(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
	fitFluxes       func(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
	boundMagnitudes func(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
	boundFluxes     func(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
	fitSmooth       func(dst *Leaf, s *smoothPass, columns [][]Block, at int, limit float64) uint32
	pullSmooth      func(s *smoothPass)
	sketchReach     func(s *sketchPass) int
	below           func(x *Block, limit float64) uint32
	least           func(x *Block, set uint32) int
	prefetch        func(columns [][]Block, at int)
	prefetchLabels  func(labels *[Lanes]int32)
	addScaled       func(dst, x, y *Block, factor, offset float64)
	log             func(dst, x *Block)
	likelihood      func(dst, chi2, logPrior *Block, origin float64, steps []Step)
	hdf             func(b *HDFBatch, p *HDFParameters, steps []Step)
}

var active = Sets()[0]

// Sets lists the versions that can run here, fastest first.
func Sets() []*Set { return append(vectorSets(), &generic) }

// Use selects a version, for tests and benchmarks. No kernel may be running.
func Use(s *Set) { active = s }

// WeightedSum sets dst to the sum of weights[k] rows[k].
func WeightedSum(dst *Block, rows []Block, weights []float64) {
	active.weightedSum(dst, rows[:len(weights)], weights)
}

// Below returns the lanes in which x is less than limit.
func Below(x *Block, limit float64) uint32 { return active.below(x, limit) }

// Least returns the lane of a set, which must not be empty, in which x is least,
// to 13 digits. No x may be negative.
func Least(x *Block, set uint32) int { return active.least(x, set) & (Lanes - 1) }

// PrefetchLabels asks the processor to load a label for each lane.
func PrefetchLabels(labels *[Lanes]int32) { active.prefetchLabels(labels) }

// AddScaled sets dst to x + factor y + offset.
func AddScaled(dst, x, y *Block, factor, offset float64) { active.addScaled(dst, x, y, factor, offset) }

// Log sets dst to the natural logarithm of x. What is under 1e-300, or NaN,
// counts as 1e-300.
func Log(dst, x *Block) { active.log(dst, x) }

// MinExponent is where the kernels' exponentials stop falling, which keeps their
// results, and products of them, clear of slow subnormal numbers.
const MinExponent = -200

// A Step is one luminosity in the sum for a model. Its log likelihood is
// Slope (chi2 - origin) + Intercept.
type Step struct {
	Slope, Intercept float64
	// Fainter is the change of magnitude, and ShareGains are
	// exp(-decline Fainter) for the two declines of HDFParameters.
	Fainter    float64
	ShareGains [2]float64
}

// Likelihood sets dst to the sum over steps of likelihood x exp(logPrior).
func Likelihood(dst, chi2, logPrior *Block, origin float64, steps []Step) {
	active.likelihood(dst, chi2, logPrior, origin, steps)
}

// HDFParameters describe a prior that depends on a depth d, held within 0 to
// MaxDepth, as the product of
//
//	z^Power exp(-(z/(Scale + Growth d))^Power)  and
//	Base + Shares[0] exp(-Declines[0] d) + Shares[1] exp(-Declines[1] d).
type HDFParameters struct {
	Power, Scale, Growth, MaxDepth float64
	Declines                       [2]float64
	Floors                         [2]float64 // exp(-decline MaxDepth)
}

// An HDFBatch is a block of models to be weighed under HDFParameters.
type HDFBatch struct {
	Excess   Block // chi2 - origin
	Depth    Block // at the best luminosity, not yet held within its range
	LogPower Block // Power ln z
	Base     Block
	Shares   [2]Block
	// Weight receives the sum over steps of likelihood x prior.
	Weight Block

	declined [2]Block
}

// Weigh sets b.Weight.
func (b *HDFBatch) Weigh(p *HDFParameters, steps []Step) { active.hdf(b, p, steps) }
