//go:build !noasm && gc

package kernel

var avx2 = Set{
	Name:            "AVX2",
	weightedSum:     weightedSumAVX2,
	triangular:      triangularAVX2,
	fitMagnitudes:   fitMagnitudesAVX2,
	fitFluxes:       fitFluxesAVX2,
	boundMagnitudes: boundMagnitudesAVX2,
	boundFluxes:     boundFluxesAVX2,
	fitSmooth:       fitSmoothAVX2,
	pullSmooth:      pullSmoothAVX2,
	sketchReach:     sketchReachAVX2,
	below:           belowAVX2,
	least:           leastAVX2,
	prefetch:        prefetch,
	prefetchLabels:  prefetchLabels,
	addScaled:       addScaledAVX2,
	log:             logAVX2,
	likelihood:      likelihoodAVX2,
	hdf:             hdfAVX2,
}

func weightedSumAVX2(dst *Block, rows []Block, weights []float64)
func triangularAVX2(dst, columns [][]Block, at int, matrix []float64)
func fitMagnitudesAVX2(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
func fitFluxesAVX2(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
func boundMagnitudesAVX2(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
func boundFluxesAVX2(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
func fitSmoothAVX2(dst *Leaf, s *smoothPass, columns [][]Block, at int, limit float64) uint32
func pullSmoothAVX2(s *smoothPass)
func sketchReachAVX2(s *sketchPass) int
func belowAVX2(x *Block, limit float64) uint32
func leastAVX2(x *Block, set uint32) int
func addScaledAVX2(dst, x, y *Block, factor, offset float64)
func logAVX2(dst, x *Block)
func likelihoodAVX2(dst, chi2, logPrior *Block, origin float64, steps []Step)
func hdfAVX2(b *HDFBatch, p *HDFParameters, steps []Step)
