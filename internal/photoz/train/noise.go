package train

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
)

// The template error is learnt at rest wavelengths from errorsFrom, each errorsRatio times the last.
const (
	errorsFrom, errorsRatio, errorKnots = 800, 1.5, 12
	// Where learning starts, and what holds without data; as shares of the flux.
	firstTemplateError, firstSmoothError = 0.05, 0.1
)

// The bounds of a filter's error scale. It may go lower where errors are typically above noisyShare of the flux.
// Precise bands say little about photon noise, and a low scale would mislead the fits of fainter galaxies.
const leastPreciseScale, leastNoisyScale, mostFilterScale, noisyShare = 0.7, 0.1, 10.0, 0.06

// leastScales returns the lower bound for each filter.
func (s *sample) leastScales() []float64 {
	noisier := make([]int, len(s.filters)) // than the share, less those that are not
	for _, m := range s.members {
		for _, b := range m.bands {
			if b.sigma > noisyShare*b.flux {
				noisier[s.cells[b.cell].filter]++
			} else {
				noisier[s.cells[b.cell].filter]--
			}
		}
	}
	least := slices.Repeat([]float64{leastPreciseScale}, len(s.filters))
	for f, majority := range noisier {
		if majority > 0 {
			least[f] = leastNoisyScale
		}
	}
	return least
}

// noise says how far a galaxy may lie from its template.
type noise struct {
	scales        []float64 // by filter
	templateError []float64 // as a share of the flux
	smoothError   float64   // likewise
	groups        []group
}

func newNoise(filters int, groups []group) noise {
	return noise{slices.Repeat([]float64{1}, filters), slices.Repeat([]float64{firstTemplateError}, errorKnots), firstSmoothError, slices.Clone(groups)}
}

// adopt takes the error model of a fit.
func (n *noise) adopt(r engine.Refinements) {
	for f := range n.scales {
		n.scales[f] = r.ErrorScale
	}
	n.smoothError = r.Smooth.Magnitudes / physics.MagPerFlux
	first, last := r.TemplateError.Range()
	for j := range n.templateError {
		wavelength := errorsFrom * math.Pow(errorsRatio, float64(j))
		n.templateError[j] = r.TemplateError.At(min(max(wavelength, first), last)) / physics.MagPerFlux
	}
}

func errorKnotOf(wavelength float64) float64 {
	return math.Log(wavelength/errorsFrom) / math.Log(errorsRatio)
}

// variance returns a band's own, and the template error's share of it:
//
//	scale² (sigma² + (templateError flux)² + (LeastOwnError smoothError flux)²)
func (n *noise) variance(b band, c *cell) (variance, templatePart float64) {
	extra := interpolate(n.templateError, c.errorKnot) * b.flux
	floor := physics.LeastOwnError * n.smoothError * b.flux
	variance = b.sigma*b.sigma + extra*extra + floor*floor
	return variance * n.scales[c.filter] * n.scales[c.filter], extra * extra / variance
}

// A ratio compares squared residuals with what the noise expects.
type ratio struct{ found, expected float64 }

func (r *ratio) add(weight, found, expected float64) {
	r.found += weight * found
	r.expected += weight * expected
}

// factor is what a standard deviation should be multiplied by. A few imagined
// residuals, which ask for the factor usual, steady it where data are few:
//
//	factor² = (found + imagined) / (expected + imagined/usual²)
func (r ratio) factor(usual float64) float64 {
	const imagined = 3
	return math.Sqrt((r.found + imagined) / (r.expected + imagined/(usual*usual)))
}

type noiseEvidence struct {
	filters, knots, groups []ratio
	smooth                 ratio
}

func newNoiseEvidence(filters, groups int) *noiseEvidence {
	return &noiseEvidence{filters: make([]ratio, filters), knots: make([]ratio, errorKnots), groups: make([]ratio, groups)}
}

func (e *noiseEvidence) add(c *cell, templatePart, found, expected float64) {
	below, part := locate(errorKnots, c.errorKnot)
	e.filters[c.filter].add(1-templatePart, found, expected)
	e.knots[below].add(templatePart*(1-part), found, expected)
	e.knots[below+1].add(templatePart*part, found, expected)
}

func (n *noise) updateScales(e *noiseEvidence, least []float64) {
	for f, r := range e.filters {
		n.scales[f] = min(max(n.scales[f]*r.factor(1/n.scales[f]), least[f]), mostFilterScale)
	}
}

func (n *noise) update(e *noiseEvidence, leastScales []float64) {
	const leastError, mostError = 0.002, 0.5
	n.updateScales(e, leastScales)
	for j, r := range e.knots {
		n.templateError[j] = min(max(n.templateError[j]*r.factor(firstTemplateError/n.templateError[j]), leastError), mostError)
	}
	n.smoothError = min(max(n.smoothError*e.smooth.factor(firstSmoothError/n.smoothError), leastError), mostError)
	n.updateGroups(e)
}
