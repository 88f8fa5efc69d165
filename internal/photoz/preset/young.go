package preset

import (
	"fmt"
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
)

// The standard set has [OIII] weaker than [OII], as in nearby spirals, and no training
// galaxy lies past z = 3.3. Young, metal-poor galaxies have lines that can double the flux
// in a band. Their spectra here are formulas, with round figures for what is usual
// at z = 3 to 9. Nothing in them is fitted.

// A burst is one age of young galaxy.
type burst struct {
	width       float64 // the equivalent width of [OIII] and H beta at rest, in Angstrom
	balmerBreak float64 // in magnitudes; negative where the gas outshines the stars
	oiii, oii   float64 // 5007 and 3727, against H beta
	slope       float64 // of f_lambda in the ultraviolet
	share       float64
}

var bursts = []burst{
	{width: 2200, balmerBreak: -0.3, oiii: 6, oii: 0.4, slope: -2.3, share: 0.15},
	{width: 1100, balmerBreak: -0.05, oiii: 5.5, oii: 0.7, slope: -2.15, share: 0.3},
	{width: 500, balmerBreak: 0.2, oiii: 5, oii: 1.2, slope: -1.9, share: 0.35},
	{width: 180, balmerBreak: 0.5, oiii: 3.5, oii: 2, slope: -1.6, share: 0.2},
}

// A variant is a value that a property takes, and how often.
type variant struct{ value, share float64 }

var (
	// reddenings add to a burst's slope. The smooth error covers the rest of their range.
	reddenings = []variant{{-0.3, 0.55}, {0.3, 0.45}}
	// lymanAlphaWidths are equivalent widths at rest, in Angstrom. A negative one is the red
	// wing of damped absorption, here by some 3e21 atoms of hydrogen for each square centimetre.
	lymanAlphaWidths = []variant{{-20, 0.35}, {5, 0.4}, {55, 0.25}}
)

// A youngGalaxy is one template.
type youngGalaxy struct {
	burst
	reddening, lymanAlpha variant
}

func youngGalaxies() (all []youngGalaxy) {
	for _, b := range bursts {
		for _, reddening := range reddenings {
			for _, width := range lymanAlphaWidths {
				all = append(all, youngGalaxy{b, reddening, width})
			}
		}
	}
	return all
}

const (
	lymanLimit = 912.0
	lymanAlpha = 1215.67
	// lymanAlphaPeak is where the line escapes, redward of the intergalactic absorption.
	lymanAlphaPeak = 1219.0
)

// continuum is f_lambda. In f_nu it is a power law on each side of the Balmer break,
// which falls away in the infrared.
func (g youngGalaxy) continuum(wavelength float64) float64 {
	const balmerFrom, balmerTo, infrared = 3650, 3950, 16000
	if wavelength < lymanLimit {
		return 0
	}
	ultraviolet := g.slope + g.reddening.value + 2
	optical := 0.6*ultraviolet + 0.9*g.balmerBreak - 0.25 // dust and age both redden it
	logFlux := ultraviolet*math.Log(min(wavelength, balmerTo)/balmerTo) +
		physics.FluxPerMag*g.balmerBreak*ramp(wavelength, balmerFrom, balmerTo) +
		optical*math.Log(min(max(wavelength, balmerTo), infrared)/balmerTo) -
		1.3*math.Log(max(wavelength, infrared)/infrared) -
		0.5*ramp(wavelength, 1300, lymanLimit) // stars and gas absorb towards the limit
	return math.Exp(logFlux) * math.Pow(wavelength/balmerTo, -2)
}

// damping is the share of light that passes a Lorentzian wing of depth (a/Δλ)². That takes
// away an equivalent width of a √π on each side.
func (g youngGalaxy) damping(wavelength float64) float64 {
	if g.lymanAlpha.value >= 0 {
		return 1
	}
	x := g.lymanAlpha.value / math.SqrtPi / (wavelength - lymanAlpha)
	return math.Exp(-x * x)
}

// ramp rises from 0 to 1 between two wavelengths.
func ramp(wavelength, from, to float64) float64 { return min(max((wavelength-from)/(to-from), 0), 1) }

type line struct{ wavelength, flux float64 }

// addTo shares the line between the two nearest points, which keeps its flux and its centre.
func (l line) addTo(values, wavelengths []float64) {
	above, _ := slices.BinarySearch(wavelengths, l.wavelength)
	if above < 2 || above > len(wavelengths)-2 {
		return
	}
	part := ramp(l.wavelength, wavelengths[above-1], wavelengths[above])
	values[above-1] += 2 * l.flux * (1 - part) / (wavelengths[above] - wavelengths[above-2])
	values[above] += 2 * l.flux * part / (wavelengths[above+1] - wavelengths[above-1])
}

// lines has hydrogen's as in case B recombination, with a little dust.
func (g youngGalaxy) lines() []line {
	const doublet = 2.98
	lines := []line{
		{1909, 0.1 * g.oiii}, {3728, g.oii}, {3870, 0.08 * g.oiii}, {3890, 0.18}, {3970, 0.28}, {4103, 0.25}, {4342, 0.45}, {4364, 0.02 * g.oiii},
		{4863, 1}, {4960, g.oiii / doublet}, {5008, g.oiii}, {5877, 0.12}, {6565, 3.1}, {6725, 0.15 * g.oii},
		{9071, 0.1}, {9533, 0.25}, {10833, 0.4}, {12822, 0.18}, {18756, 0.38},
	}
	hBeta := g.width * g.continuum(5008) / (1 + g.oiii + g.oiii/doublet)
	for i := range lines {
		lines[i].flux *= hBeta
	}
	return append(lines, line{lymanAlphaPeak, max(g.lymanAlpha.value, 0) * g.continuum(lymanAlphaPeak)})
}

// template takes the wavelengths of the other templates, so that all share the work of their photometry.
func (g youngGalaxy) template(wavelengths, continuum []float64) (*engine.Template, error) {
	values := make([]float64, len(wavelengths))
	for i, w := range wavelengths {
		values[i] = continuum[i] * g.damping(w)
	}
	for _, l := range g.lines() {
		l.addTo(values, wavelengths)
	}
	spectrum, err := engine.NewCurve(wavelengths, values)
	if err != nil {
		return nil, err
	}
	return engine.NewTemplate(fmt.Sprintf("young/OIII %g slope %.2f Lya %g", g.width, g.slope+g.reddening.value, g.lymanAlpha.value), spectrum)
}

// youngPopulation is that of all young galaxies together, by magnitude in F814W. They are
// rare among bright galaxies, and most of those that have dropped out of that filter.
var youngPopulation = []struct {
	magnitude float64
	engine.Population
}{
	{18, engine.Population{Share: 0.001, Median: 0.08, Width: 0.8}},
	{22, engine.Population{Share: 0.004, Median: 0.7, Width: 0.7}},
	{24, engine.Population{Share: 0.03, Median: 2.3, Width: 0.4}},
	{26, engine.Population{Share: 0.18, Median: 3.2, Width: 0.35}},
	{28, engine.Population{Share: 0.3, Median: 4.2, Width: 0.4}},
	{30, engine.Population{Share: 0.5, Median: 6, Width: 0.35}},
}

// youngAt is linear between the magnitudes, and constant beyond.
func youngAt(magnitude float64) engine.Population {
	above := 1
	for above < len(youngPopulation)-1 && youngPopulation[above].magnitude < magnitude {
		above++
	}
	a := youngPopulation[above-1]
	b := youngPopulation[above]
	t := ramp(magnitude, a.magnitude, b.magnitude)
	geometric := func(a, b float64) float64 { return a * math.Pow(b/a, t) }
	return engine.Population{Share: geometric(a.Share, b.Share), Median: geometric(a.Median, b.Median), Width: geometric(a.Width, b.Width)}
}

// withYoung adds the young galaxies to some templates, and to their prior.
func withYoung(templates []*engine.Template, p engine.PopulationPrior) ([]*engine.Template, engine.PopulationPrior, error) {
	if faintest := youngPopulation[len(youngPopulation)-1].magnitude; p.Magnitudes[len(p.Magnitudes)-1] < faintest {
		p.Magnitudes = append(slices.Clone(p.Magnitudes), faintest)
		for i, row := range p.Populations {
			p.Populations[i] = append(row, row[len(row)-1])
		}
	}
	others := make([]float64, len(p.Magnitudes))
	for _, row := range p.Populations {
		for j, at := range row {
			others[j] += at.Share
		}
	}
	wavelengths := templates[0].Curve().Wavelengths()
	continuum := make([]float64, len(wavelengths))
	var last youngGalaxy
	for _, g := range youngGalaxies() {
		if g.burst != last.burst || g.reddening != last.reddening {
			for i, w := range wavelengths {
				continuum[i] = g.continuum(w)
			}
		}
		last = g
		template, err := g.template(wavelengths, continuum)
		if err != nil {
			return nil, p, err
		}
		row := make([]engine.Population, len(p.Magnitudes))
		for j, magnitude := range p.Magnitudes {
			row[j] = youngAt(magnitude)
			row[j].Share *= others[j] / (1 - row[j].Share) * g.share * g.reddening.share * g.lymanAlpha.share
		}
		templates = append(templates, template)
		p.Populations = append(p.Populations, row)
	}
	return templates, p, nil
}
