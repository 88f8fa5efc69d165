//go:build !noasm && gc

package kernel

var avx512 = Set{
	Name:            "AVX-512",
	weightedSum:     weightedSumAVX512,
	triangular:      triangularAVX512,
	fitMagnitudes:   fitMagnitudesAVX512,
	fitFluxes:       fitFluxesAVX512,
	boundMagnitudes: boundMagnitudesAVX512,
	boundFluxes:     boundFluxesAVX512,
	fitSmooth:       fitSmoothAVX512,
	pullSmooth:      pullSmoothAVX512,
	sketchReach:     sketchReachAVX2,
	below:           belowAVX512,
	least:           leastAVX512,
	prefetch:        prefetch,
	prefetchLabels:  prefetchLabels,
	addScaled:       addScaledAVX512,
	log:             logAVX512,
	likelihood:      likelihoodAVX512,
	hdf:             hdfAVX512,
}

func weightedSumAVX512(dst *Block, rows []Block, weights []float64)
func triangularAVX512(dst, columns [][]Block, at int, matrix []float64)
func fitMagnitudesAVX512(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
func fitFluxesAVX512(dst *Leaf, bands []band, columns [][]Block, at int, limit float64) uint32
func boundMagnitudesAVX512(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
func boundFluxesAVX512(dst *Block, centre *boxCentres, bands []band, columns [][]Block, at int, radii [][]Block, branch int)
func fitSmoothAVX512(dst *Leaf, s *smoothPass, columns [][]Block, at int, limit float64) uint32
func pullSmoothAVX512(s *smoothPass)
func belowAVX512(x *Block, limit float64) uint32
func leastAVX512(x *Block, set uint32) int
func addScaledAVX512(dst, x, y *Block, factor, offset float64)
func logAVX512(dst, x *Block)
func likelihoodAVX512(dst, chi2, logPrior *Block, origin float64, steps []Step)
func hdfAVX512(b *HDFBatch, p *HDFParameters, steps []Step)
