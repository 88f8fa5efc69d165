package train

import (
	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/internal/physics"
)

// derivatives are those of the log likelihood by one component's flux in one cell.
// The curvature is minus the second, so Newton's step is gradient/curvature.
type derivatives struct{ gradient, curvature float64 }

// measureResiduals updates the derivatives, and returns what the residuals say of the noise.
func (x *mixture) measureResiduals() *noiseEvidence {
	r := residuals{mixture: x, evidence: newNoiseEvidence(len(x.filters), len(x.groups))}
	clear(x.byFlux)
	for i, m := range x.members {
		if len(x.claims[i]) == 0 || !x.setCovariance(&r.covariance, m) {
			continue
		}
		r.start(m)
		for _, c := range x.claims[i] {
			r.add(m, c)
		}
		r.finish(m)
	}
	return r.evidence
}

// residuals compares one galaxy after another with the components that claim it.
type residuals struct {
	*mixture
	covariance
	evidence *noiseEvidence

	// By band, for one claim. C is the covariance, and S the smooth error's part of it.
	residual  []float64 // r = flux - scale model
	weighted  []float64 // C⁻¹ r
	departure []float64 // S C⁻¹ r, the smooth departure that r implies

	// Sums over the galaxy's claims.
	squares       []float64 // of weighted, by band
	smoothSquares float64   // of weighted · departure
	count         float64   // of the probabilities
}

func (r *residuals) start(m *member) {
	n := len(m.bands)
	r.residual = resized(r.residual, n)
	r.weighted = resized(r.weighted, n)
	r.departure = resized(r.departure, n)
	r.squares = resized(r.squares, n)
	clear(r.squares)
	r.smoothSquares = 0
	r.count = 0
}

// add takes a galaxy's residuals to follow Student's t with ν degrees of freedom, so
// that one with bad photometry or a wrong redshift counts for little. The weight is
// that of Lange, Little and Taylor (1989), with one of n bands spent on the scale:
//
//	weight      = probability (ν + n - 1) / (ν + rᵀC⁻¹r)
//	gradient_i  = weight scale (C⁻¹r)_i
//	curvature_i = weight scale² / variance_i
//
// The band's own variance overstates the curvature, which keeps the steps safe.
func (r *residuals) add(m *member, c claim) {
	const freedom = 30
	for i, b := range m.bands {
		r.residual[i] = b.flux - c.scale*r.fluxesIn(b.cell)[c.component]
	}
	multiply(r.weighted, r.inverse, r.residual)
	multiply(r.departure, r.smooth, r.weighted)
	chi2 := floats.Dot(r.residual, r.weighted)
	weight := c.probability * (freedom + float64(len(m.bands)-1)) / (freedom + chi2)
	for i, b := range m.bands {
		d := &r.byFlux[b.cell*len(r.components)+c.component]
		d.gradient += m.weight * weight * c.scale * r.weighted[i]
		d.curvature += m.weight * weight * c.scale * c.scale / r.variances[i]
		r.squares[i] += weight * r.weighted[i] * r.weighted[i]
	}
	r.smoothSquares += weight * floats.Dot(r.weighted, r.departure)
	r.judgeOffsets(weight, c.probability)
	r.count += c.probability
}

// finish compares the squares with what is expected once the scale has been fitted.
// With the fluxes f standing for the model,
//
//	E[(C⁻¹r)_i²]    = (C⁻¹)_ii - (C⁻¹f)_i² / fᵀC⁻¹f
//	E[rᵀC⁻¹ S C⁻¹r] ≈ trace(C⁻¹S)
func (r *residuals) finish(m *member) {
	n := len(m.bands)
	fluxes := r.residual // its memory is free now
	for i, b := range m.bands {
		fluxes[i] = b.flux
	}
	multiply(r.weighted, r.inverse, fluxes)
	signal := floats.Dot(fluxes, r.weighted)
	for i, b := range m.bands {
		expected := r.inverse[i*n+i] - r.weighted[i]*r.weighted[i]/signal
		r.evidence.add(&r.cells[b.cell], r.templateParts[i], r.variances[i]*r.squares[i], r.variances[i]*expected*r.count)
	}
	r.evidence.smooth.add(1, r.smoothSquares, floats.Dot(r.inverse, r.smooth)*r.count)
}

// usualZeroPoint, in magnitudes, is the size to expect of one where no data decide.
const usualZeroPoint = 0.05

// moveZeroPoints takes a Gauss-Newton step in each filter's log gain g, under a
// normal prior of width σ, and updates the gradients to match. Summing over the
// filter's model fluxes F,
//
//	step = (Σ gradient F - g/σ²) / (Σ curvature F² + 1/σ²)
func (x *mixture) moveZeroPoints() {
	const sigma = usualZeroPoint / physics.MagPerFlux
	n := len(x.components)
	byGain := make([]derivatives, len(x.filters))
	for at, d := range x.byFlux {
		if d.curvature > 0 {
			sum := &byGain[x.cells[at/n].filter]
			sum.gradient += d.gradient * x.fluxes[at]
			sum.curvature += d.curvature * x.fluxes[at] * x.fluxes[at]
		}
	}
	steps := make([]float64, len(x.filters))
	for f, d := range byGain {
		gradient := d.gradient - x.logGains[f]/(sigma*sigma)
		curvature := d.curvature + 1/(sigma*sigma)
		steps[f] = limitStep(gradient / curvature)
		x.logGains[f] += steps[f]
	}
	floats.AddConst(-floats.Sum(x.logGains)/float64(len(x.logGains)), x.logGains) // changes no colour
	for at, d := range x.byFlux {
		if d.curvature > 0 {
			x.byFlux[at].gradient -= d.curvature * x.fluxes[at] * steps[x.cells[at/n].filter]
		}
	}
}

// limitStep keeps a change of log flux where the linear approximation holds.
func limitStep(step float64) float64 { return min(max(step, -0.3), 0.3) }
