package train

import "gonum.org/v1/gonum/floats"

// A pull is what the galaxies in a cell ask of a component's flux there: it should
// rise by force/stiffness.
type pull struct{ force, stiffness float64 }

// measureResiduals updates the noise, and returns the pulls.
func (x *mixture) measureResiduals() []pull {
	r := residuals{mixture: x, evidence: newNoiseEvidence(len(x.filters))}
	clear(x.pulls)
	for i, m := range x.members {
		if len(x.claims[i]) == 0 || !x.measure(&r.metric, m) {
			continue
		}
		r.start(m)
		for _, c := range x.claims[i] {
			r.add(m, c)
		}
		r.finish(m)
	}
	x.noise.update(r.evidence)
	return x.pulls
}

// residuals compares one galaxy after another with the components that claim it.
// With C its covariance, a strain is the inverse of C times the residuals.
type residuals struct {
	*mixture
	metric
	evidence *noiseEvidence

	misses, strains, departures []float64 // by band, for one claim
	// The squares of the strains by band, and of the smooth error, over all claims.
	squares              []float64
	smoothSquares, count float64
}

func (r *residuals) start(m *member) {
	n := len(m.bands)
	r.misses, r.strains, r.departures, r.squares = resized(r.misses, n), resized(r.strains, n), resized(r.departures, n), resized(r.squares, n)
	clear(r.squares)
	r.smoothSquares, r.count = 0, 0
}

// add takes a galaxy's residuals to follow Student's t, so that one with bad
// photometry or a wrong redshift has little pull.
func (r *residuals) add(m *member, c claim) {
	const freedom = 30
	for i, b := range m.bands {
		r.misses[i] = b.flux - c.scale*r.fluxesIn(b.cell)[c.component]
	}
	multiply(r.strains, r.inverse, r.misses)
	multiply(r.departures, r.smooth, r.strains)
	weight := c.probability * (freedom + float64(len(m.bands)-1)) / (freedom + floats.Dot(r.misses, r.strains))
	for i, b := range m.bands {
		strain, at := r.strains[i], &r.pulls[b.cell*len(r.components)+c.component]
		// The band's own variance overstates the stiffness, which keeps the steps safe.
		at.force += m.weight * weight * c.scale * strain
		at.stiffness += m.weight * weight * c.scale * c.scale / r.variances[i]
		r.squares[i] += weight * strain * strain
	}
	r.smoothSquares += weight * floats.Dot(r.strains, r.departures)
	r.count += c.probability
}

// finish compares the squares with what is expected once the scale has been fitted.
func (r *residuals) finish(m *member) {
	n, fluxes := len(m.bands), r.misses
	for i, b := range m.bands {
		fluxes[i] = b.flux
	}
	multiply(r.strains, r.inverse, fluxes)
	signal := floats.Dot(fluxes, r.strains)
	for i, b := range m.bands {
		expected := r.inverse[i*n+i] - r.strains[i]*r.strains[i]/signal
		r.evidence.add(&r.cells[b.cell], r.templateParts[i], r.variances[i]*r.squares[i], r.variances[i]*expected*r.count)
	}
	r.evidence.smooth.add(1, r.smoothSquares, floats.Dot(r.inverse, r.smooth)*r.count)
}

// usualZeroPoint, in magnitudes, is the size to expect of one where no data decide.
const usualZeroPoint = 0.05

// moveZeroPoints takes a Newton step, and relieves the pulls by it.
func (x *mixture) moveZeroPoints(pulls []pull) {
	const expected = usualZeroPoint / magsPerLog
	n := len(x.components)
	steps, stiffness := make([]float64, len(x.filters)), make([]float64, len(x.filters))
	for at, p := range pulls {
		if p.stiffness > 0 {
			f := x.cells[at/n].filter
			steps[f] += p.force * x.fluxes[at]
			stiffness[f] += p.stiffness * x.fluxes[at] * x.fluxes[at]
		}
	}
	for f := range steps {
		steps[f] = limitStep((steps[f] - x.logGains[f]/(expected*expected)) / (stiffness[f] + 1/(expected*expected)))
		x.logGains[f] += steps[f]
	}
	floats.AddConst(-floats.Sum(x.logGains)/float64(len(x.logGains)), x.logGains) // changes no colour
	for at, p := range pulls {
		if p.stiffness > 0 {
			pulls[at].force -= p.stiffness * x.fluxes[at] * steps[x.cells[at/n].filter]
		}
	}
}

// limitStep keeps a change of log flux where the linear approximation holds.
func limitStep(step float64) float64 { return min(max(step, -0.3), 0.3) }
