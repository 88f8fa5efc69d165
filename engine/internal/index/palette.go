package index

// A Palette is the adjoining top-hat bands in which a layout judges colour. Its choice
// affects how much a search can skip, and the order of its sums, but no answer beyond that.
type Palette struct {
	edges []float64 // observed wavelengths
	// colourWeights favour the bands that surveys measure best.
	colourWeights []float32
	// brightnessWeights define a model's brightness as a mean of its fluxes.
	brightnessWeights []float64
	// faintest is the flux, as a share of the brightness, below which a band no longer tells models apart.
	faintest float64
	// absorbed takes the colours after any intergalactic absorption.
	absorbed bool
	// slanted cuts across the direction in which models differ most, and not across one colour.
	slanted bool
	// Sketched gives columns their Sketches, for an eighth more memory.
	Sketched bool
}

// mostColours is the most bands in a palette.
const mostColours = 12

// Plain has bands near ugriz and JHK. It is quick to lay out. Any change to it would
// change the last digits of the paper's method.
var Plain = &Palette{
	edges:             []float64{3100, 4000, 5450, 6900, 8300, 10000, 14000, 18500, 24000},
	colourWeights:     []float32{0.6, 1, 1, 1, 1, 0.6, 0.5, 0.4},
	brightnessWeights: []float64{1e-6, 0.1, 0.33, 0.33, 0.2, 0.04, 1e-4, 1e-5},
	faintest:          0.01,
}

// Deep goes on to IRAC. It suits the many bands of deep fields, and slows a fit of few.
var Deep = &Palette{
	edges:             []float64{3100, 4000, 4800, 5700, 6900, 8300, 10000, 14000, 18500, 24000, 40000, 52000, 90000},
	colourWeights:     []float32{0.7, 1, 1, 1, 1, 1, 0.9, 0.8, 0.7, 0.5, 0.5, 0.3},
	brightnessWeights: []float64{1e-6, 0.05, 0.1, 0.28, 0.33, 0.2, 0.04, 1e-4, 1e-5, 0, 0, 0},
	faintest:          0.15,
	absorbed:          true,
	slanted:           true,
	Sketched:          true,
}

func (p *Palette) colours() int { return len(p.colourWeights) }
