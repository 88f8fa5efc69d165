package recipe

import (
	"fmt"
	"math"
	"sort"
	"sync"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
)

// The COSMOS set follows Ilbert et al. (2009).
const (
	COSMOSBases = 31
	COSMOSCount = 641

	// These count the bases from 1.
	firstWithLines = 12
	firstSMC       = 13
	lastSMC        = 23
	firstStarburst = 23
)

// DustLaws are curves of k, where the attenuation in magnitudes is k E(B-V).
type DustLaws struct {
	SMC       Named
	Starburst [3]Named // Calzetti's law, then with two strengths of the 2175 Angstrom bump
}

// COSMOS returns the 641 templates: each base without dust, then with each law
// that suits its type at five strengths; for star-forming types each of those
// with emission lines at three strengths.
func COSMOS(bases [COSMOSBases]Named, dust DustLaws) []Member {
	members := make([]Member, 0, COSMOSCount)
	var grid []float64
	var smc, starburst []screen
	for i, base := range bases {
		number := i + 1
		if !hasWavelengths(base.Curve, grid) {
			grid = base.Curve.Wavelengths()
			smc = screens(grid, dust.SMC)
			starburst = screens(grid, dust.Starburst[:]...)
		}
		dusts := []screen{{transmission: func() []float64 { return nil }}}
		if number >= firstSMC && number <= lastSMC {
			dusts = append(dusts, smc...)
		}
		if number >= firstStarburst {
			dusts = append(dusts, starburst...)
		}
		variants := []Member{{Description: base.Name, Curve: func() (engine.Curve, error) { return base.Curve, nil }}}
		if number >= firstWithLines {
			variants = starForming(base, dusts)
		}
		for _, member := range variants {
			member.Base = number
			members = append(members, member)
		}
	}
	return members
}

func hasWavelengths(c engine.Curve, wavelengths []float64) bool {
	if c.Len() != len(wavelengths) {
		return false
	}
	for i, want := range wavelengths {
		if w, _ := c.Point(i); w != want {
			return false
		}
	}
	return true
}

// A screen is one dust law at one strength. Bases with the same wavelengths share it.
type screen struct {
	description  string
	transmission func() []float64 // nil for no dust
}

func screens(wavelengths []float64, laws ...Named) (all []screen) {
	for _, law := range laws {
		k := sync.OnceValue(func() []float64 { return sample(law.Curve, wavelengths) })
		for _, colourExcess := range []float64{0.1, 0.2, 0.3, 0.4, 0.5} {
			all = append(all, screen{
				description:  fmt.Sprintf(", %s E(B-V) %g", law.Name, colourExcess),
				transmission: sync.OnceValue(func() []float64 { return transmission(k(), colourExcess) }),
			})
		}
	}
	return all
}

var lineStrengths = []struct {
	factor      float64
	description string
}{{0.5, ", lines x 0.5"}, {1, ", lines x 1"}, {2, ", lines x 2"}}

func starForming(base Named, dusts []screen) []Member {
	lines := sync.OnceValue(func() []float64 { return EmissionLines(base.Curve) })
	members := make([]Member, 0, len(dusts)*len(lineStrengths))
	for _, dust := range dusts {
		for _, strength := range lineStrengths {
			members = append(members, Member{
				Description: base.Name + dust.description + strength.description,
				Curve: func() (engine.Curve, error) {
					return withLinesAndDust(base.Curve, strength.factor, lines(), dust.transmission())
				},
			})
		}
	}
	return members
}

func withLinesAndDust(continuum engine.Curve, strength float64, lines, passed []float64) (engine.Curve, error) {
	return continuum.WithValues(func(i int) float64 {
		_, value := continuum.Point(i)
		value += strength * lines[i]
		if passed != nil {
			value *= passed[i]
		}
		return value
	})
}

func transmission(k []float64, colourExcess float64) []float64 {
	passed := make([]float64, len(k))
	for i := range k {
		passed[i] = math.Exp(-physics.FluxPerMag * k[i] * colourExcess)
	}
	return passed
}

// lineRatios gives each line's flux relative to [OII] 3727.
var lineRatios = []struct{ wavelength, ratio float64 }{
	{1215.67, 2}, {3727, 1}, {4861.3, 0.61}, {4958.9, 0.13}, {5006.8, 0.36}, {6562.8, 1.77},
}

var ultraviolet = newWindow(2100, 2500)

// EmissionLines returns the lines that the ultraviolet flux of a continuum
// implies, at the continuum's wavelengths. Those must resolve a line's sigma,
// which is 0.003 of its wavelength.
func EmissionLines(continuum engine.Curve) []float64 {
	oxygenFlux := 1e13 * mean(continuum, ultraviolet, func(w, value float64) float64 { return value * w * w / physics.LightSpeed })
	values := make([]float64, continuum.Len())
	for _, line := range lineRatios {
		sigma := 0.003 * line.wavelength
		peak := oxygenFlux * line.ratio / (sigma * math.Sqrt(2*math.Pi))
		firstPast := firstAbove(continuum, line.wavelength+9*sigma)
		for i := firstAbove(continuum, line.wavelength-9*sigma); i < firstPast; i++ {
			w, _ := continuum.Point(i)
			if x := (w - line.wavelength) / sigma; math.Abs(x) < 8 {
				values[i] += peak * math.Exp(-x*x/2)
			}
		}
	}
	return values
}

func firstAbove(c engine.Curve, wavelength float64) int {
	return sort.Search(c.Len(), func(i int) bool {
		w, _ := c.Point(i)
		return w > wavelength
	})
}
