package model

import (
	"fmt"
	"math"
	"sync"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/library/recipe"
	"github.com/photozsql/photozsql/internal/physics"
)

const (
	lymanLimit = 912.0
	visual     = 5500.0
)

// wavelengths resolve emission lines where there are any, and are sparse elsewhere.
var wavelengths = sync.OnceValue(func() []float64 {
	grid := []float64{91, lymanLimit - 1}
	for w := lymanLimit; w < 3e5; {
		grid = append(grid, w)
		switch {
		case w > 1190 && w < 1240, w > 3600 && w < 4100, w > 4780 && w < 5090, w > 6440 && w < 6680:
			w *= 1.0025
		case w < 10000:
			w *= 1.008
		default:
			w *= 1.03
		}
	}
	return grid
})

// tabulate samples a function at the model's wavelengths.
func tabulate(f func(wavelength float64) float64) (engine.Curve, error) {
	values := make([]float64, len(wavelengths()))
	for i, w := range wavelengths() {
		values[i] = f(w)
	}
	return engine.NewCurve(wavelengths(), values)
}

// Continuum returns f_lambda without emission lines, equal to 1 at 5500 Angstrom.
func (g Galaxy) Continuum() (engine.Curve, error) {
	oldStars := g.oldStars()
	atVisual := featuresAt(visual)
	young := math.Exp(g.LogYoung)
	oldScale := 1 / oldStars(&atVisual)
	youngScale := young / g.youngStars(&atVisual)
	grid, err := flat()
	if err != nil {
		return engine.Curve{}, err
	}
	features := gridFeatures()
	return grid.WithValues(func(i int) float64 {
		f := &features[i]
		if f.wavelength < lymanLimit {
			return 0
		}
		stars := (oldScale*oldStars(f) + youngScale*g.youngStars(f)) / (1 + young)
		return stars * math.Exp(-physics.FluxPerMag*g.Reddening*(f.dust-atVisual.dust))
	})
}

// flat lends its wavelengths to every continuum.
var flat = sync.OnceValues(func() (engine.Curve, error) { return tabulate(func(float64) float64 { return 1 }) })

// features are the parts of a spectrum, at one wavelength, that are the same in every galaxy.
type features struct {
	wavelength, logWavelength float64
	// Of the old stars.
	break4000, blanketing, blueBands, magnesium, titanium, giants, bump float64
	// Of the young stars.
	pastBalmer, rayleighJeans, balmerBreak, farUltraviolet float64

	dust float64
}

const giantTemperature = 3000

func featuresAt(w float64) features {
	x := math.Log(w)
	return features{
		wavelength:     w,
		logWavelength:  x,
		break4000:      bluewardOf(w, 3990, 25) + 0.4*trough(w, 3880, 90),
		blanketing:     ramp(w, 3400, 100)/1000 + 0.5*bluewardOf(w, 2900, 40),
		blueBands:      bluewardOf(w, 4400, 40) + trough(w, 4300, 35),
		magnesium:      trough(w, 5150, 130) + 0.8*trough(w, 5893, 30),
		titanium:       trough(w, 6230, 90) + trough(w, 7170, 130) + trough(w, 7720, 130) + trough(w, 8560, 130),
		giants:         planck(w, giantTemperature),
		bump:           1 + 0.2*trough(w, 16000, 2500), // the opacity of H- has its minimum at 1.6 micron
		pastBalmer:     0.9 * ramp(-x, -math.Log(4000), 0.05),
		rayleighJeans:  0.6 * ramp(-x, -math.Log(15000), 0.2),
		balmerBreak:    bluewardOf(w, 3780, 45),
		farUltraviolet: ramp(w, 1250, 40) / 400,
		dust:           calzetti(w),
	}
}

var gridFeatures = sync.OnceValue(func() []features {
	grid := make([]features, len(wavelengths()))
	for i, w := range wavelengths() {
		grid[i] = featuresAt(w)
	}
	return grid
})

func (g Galaxy) oldStars() func(*features) float64 {
	const giantsAt = 12000
	temperature := math.Exp(g.LogTemperature)
	giants := math.Exp(g.LogGiants) * planck(giantsAt, temperature) / planck(giantsAt, giantTemperature)
	return func(f *features) float64 {
		depth := g.Break4000*f.break4000 + g.Blanketing*f.blanketing + g.BlueBands*f.blueBands + g.Magnesium*f.magnesium + g.Titanium*f.titanium
		return (planck(f.wavelength, temperature) + giants*f.giants) * f.bump * math.Exp(-depth)
	}
}

// youngStars is a power law that steepens past the Balmer break, and again into
// the Rayleigh-Jeans tail.
func (g Galaxy) youngStars(f *features) float64 {
	logFlux := g.YoungSlope*f.logWavelength - f.pastBalmer - f.rayleighJeans
	return math.Exp(logFlux - g.BalmerBreak*f.balmerBreak - f.farUltraviolet)
}

func planck(w, temperature float64) float64 {
	const secondRadiationConstant = 1.438777e8 // Angstrom kelvin
	return 1 / (w * w * w * w * w * math.Expm1(secondRadiationConstant/(w*temperature)))
}

// bluewardOf is a smooth step: 1 below the edge and 0 above it.
func bluewardOf(w, edge, width float64) float64 { return 1 / (1 + math.Exp((w-edge)/width)) }

// ramp is a smooth max(edge-w, 0).
func ramp(w, edge, width float64) float64 {
	return max(edge-w, 0) + width*math.Log1p(math.Exp(-math.Abs(edge-w)/width))
}

func trough(w, centre, sigma float64) float64 {
	x := (w - centre) / sigma
	return math.Exp(-x * x / 2)
}

func (p Parameters) base(position float64) (recipe.Named, error) {
	kind := "starburst"
	switch {
	case position <= 8:
		kind = "elliptical"
	case position <= 19:
		kind = "spiral"
	}
	curve, err := p.At(position).Continuum()
	return recipe.Named{Name: fmt.Sprintf("model %s %g", kind, position), Curve: curve}, err
}

// COSMOS returns stand-ins for the 641 templates, with the same order of types.
func (p Parameters) COSMOS() ([]recipe.Member, error) {
	dust, err := dustLaws()
	var bases [recipe.COSMOSBases]recipe.Named
	for i := 0; i < len(bases) && err == nil; i++ {
		bases[i], err = p.base(float64(i + 1))
	}
	return recipe.COSMOS(bases, dust), err
}

// BPZ returns stand-ins for the 71 templates: one elliptical, two spirals, an
// irregular and four starbursts, and the mixtures between them.
func (p Parameters) BPZ() ([]recipe.Member, error) {
	var bases [recipe.BPZBases]recipe.Named
	for i, position := range []float64{6, 15, 17, 25, 26, 27, 29, 31} {
		base, err := p.base(position)
		if err == nil && i > 0 {
			base.Curve, err = withLines(base.Curve)
		}
		if err != nil {
			return nil, err
		}
		bases[i] = base
	}
	return recipe.BPZ(bases), nil
}

func withLines(continuum engine.Curve) (engine.Curve, error) {
	values := continuum.Values()
	for i, line := range recipe.EmissionLines(continuum) {
		values[i] += line
	}
	return engine.NewCurve(continuum.Wavelengths(), values)
}
