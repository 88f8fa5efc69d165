//go:build !noasm && gc

package kernel

// Every arm64 processor has NEON.
func vectorSets() []*Set { return []*Set{&neon} }

var neon = Set{
	Name:            "NEON",
	weightedSum:     weightedSumNEON,
	triangular:      triangularNEON,
	fitMagnitudes:   fitMagnitudesNEON,
	fitFluxes:       fitFluxesNEON,
	boundMagnitudes: boundMagnitudesNEON,
	boundFluxes:     boundFluxesNEON,
	fitSmooth:       fitSmoothNEON,
	pullSmooth:      pullSmoothNEON,
	sketchReach:     sketchReachNEON,
	below:           belowNEON,
	least:           leastNEON,
	prefetch:        prefetch,
	prefetchLabels:  prefetchLabels,
	addScaled:       addScaledNEON,
	log:             logNEON,
	likelihood:      likelihoodNEON,
	hdf:             hdfNEON,
}

func weightedSumNEON(dst *Block, rows []Block, weights []float64)
func triangularNEON(dst, columns [][]Block, at int, matrix []float64)
func fitMagnitudesNEON(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
func fitFluxesNEON(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
func boundMagnitudesNEON(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
func boundFluxesNEON(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
func fitSmoothNEON(dst *Leaf, s *smoothPass, columns [][]Block, at int, limit float64) uint32
func pullSmoothNEON(s *smoothPass)
func sketchReachNEON(s *sketchPass) int
func belowNEON(x *Block, limit float64) uint32
func leastNEON(x *Block, set uint32) int
func addScaledNEON(dst, x, y *Block, factor, offset float64)
func logNEON(dst, x *Block)
func likelihoodNEON(dst, chi2, logPrior *Block, origin float64, steps []Step)
func hdfNEON(b *HDFBatch, p *HDFParameters, steps []Step)
