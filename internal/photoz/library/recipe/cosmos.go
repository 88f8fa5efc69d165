package recipe

import (
	"fmt"
	"math"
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
	for i, base := range bases {
		number := i + 1
		var laws []Named
		if number >= firstSMC && number <= lastSMC {
			laws = append(laws, dust.SMC)
		}
		if number >= firstStarburst {
			laws = append(laws, dust.Starburst[:]...)
		}
		variants := []Member{{Description: base.Name, Curve: func() (engine.Curve, error) { return base.Curve, nil }}}
		if number >= firstWithLines {
			variants = starForming(base, laws)
		}
		for _, member := range variants {
			member.Base = number
			members = append(members, member)
		}
	}
	return members
}

func starForming(base Named, laws []Named) []Member {
	wavelengths := base.Curve.Wavelengths()
	continuum := base.Curve.Values()
	lines := sync.OnceValue(func() []float64 { return EmissionLines(base.Curve) })
	var members []Member
	add := func(description string, transmission func() []float64) {
		for _, strength := range []float64{0.5, 1, 2} {
			members = append(members, Member{Description: fmt.Sprintf("%s, lines x %g", description, strength), Curve: func() (engine.Curve, error) {
				passed := transmission()
				emitted := lines()
				return base.Curve.WithValues(func(i int) float64 {
					value := continuum[i] + strength*emitted[i]
					if passed != nil {
						value *= passed[i]
					}
					return value
				})
			}})
		}
	}
	add(base.Name, func() []float64 { return nil })
	for _, law := range laws {
		k := sync.OnceValue(func() []float64 { return sample(law.Curve, wavelengths) })
		for _, colourExcess := range []float64{0.1, 0.2, 0.3, 0.4, 0.5} {
			add(fmt.Sprintf("%s, %s E(B-V) %g", base.Name, law.Name, colourExcess),
				sync.OnceValue(func() []float64 { return transmission(k(), colourExcess) }))
		}
	}
	return members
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

// EmissionLines returns the lines that the ultraviolet flux of a continuum
// implies, at the continuum's wavelengths. Those must resolve a line's sigma,
// which is 0.003 of its wavelength.
func EmissionLines(continuum engine.Curve) []float64 {
	oxygenFlux := 1e13 * mean(continuum, 2100, 2500, func(w, value float64) float64 { return value * w * w / physics.LightSpeed })
	values := make([]float64, continuum.Len())
	for _, line := range lineRatios {
		sigma := 0.003 * line.wavelength
		peak := oxygenFlux * line.ratio / (sigma * math.Sqrt(2*math.Pi))
		for i := range values {
			w, _ := continuum.Point(i)
			if x := (w - line.wavelength) / sigma; math.Abs(x) < 8 {
				values[i] += peak * math.Exp(-x*x/2)
			}
		}
	}
	return values
}
