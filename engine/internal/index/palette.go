package index

import "github.com/photozsql/photozsql/engine/internal/synth"

// A palette is the adjoining top-hat bands in which a layout judges colour. Its choice
// affects how much a search can skip, and the order of its sums, but no answer beyond that.
type palette struct {
	edges []float64 // observed wavelengths
	// colourWeights favour the bands that surveys measure best.
	colourWeights []float32
	// brightnessWeights define a model's brightness as a mean of its fluxes.
	brightnessWeights []float64
	// faintest is the flux, as a share of the brightness, below which a band no longer tells models apart.
	faintest float64
	// slanted cuts across the direction in which models differ most, and not across one colour.
	slanted bool
	// sketched spends an eighth more memory on bounding leaves in many bands.
	sketched bool
}

// mostColours is the most bands in a palette.
const mostColours = 12

// plain has bands near ugriz and JHK. It is quick to lay out, and is that of the paper's
// method, whose results it fixes to the last digit.
var plain = &palette{
	edges:             []float64{3100, 4000, 5450, 6900, 8300, 10000, 14000, 18500, 24000},
	colourWeights:     []float32{0.6, 1, 1, 1, 1, 0.6, 0.5, 0.4},
	brightnessWeights: []float64{1e-6, 0.1, 0.33, 0.33, 0.2, 0.04, 1e-4, 1e-5},
	faintest:          0.01,
}

// deep goes on to IRAC. It suits the many bands of deep fields, which are fitted with absorption.
var deep = &palette{
	edges:             []float64{3100, 4000, 4800, 5700, 6900, 8300, 10000, 14000, 18500, 24000, 40000, 52000, 90000},
	colourWeights:     []float32{0.7, 1, 1, 1, 1, 1, 0.9, 0.8, 0.7, 0.5, 0.5, 0.3},
	brightnessWeights: []float64{1e-6, 0.05, 0.1, 0.28, 0.33, 0.2, 0.04, 1e-4, 1e-5, 0, 0, 0},
	faintest:          0.15,
	slanted:           true,
	sketched:          true,
}

func paletteFor(library *synth.Library) *palette {
	if library.Medium() == nil {
		return plain
	}
	return deep
}

func (p *palette) colours() int { return len(p.colourWeights) }
