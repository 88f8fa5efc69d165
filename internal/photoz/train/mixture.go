package train

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A mixture explains each galaxy as one of its components, at the known redshift.
// It learns by expectation and maximisation (Dempster, Laird and Rubin 1977).
type mixture struct {
	*sample
	options    Options
	components []component
	layers     []layer
	logGains   []float64 // by filter: how much brighter galaxies are measured than modelled
	noise      noise
	prior      *PriorFit // nil at first

	fluxes []float64     // by cell, then component
	byFlux []derivatives // in the same order
	claims [][]claim     // by member
}

type component struct {
	source   int // among the first templates
	spectrum []float64
	moments  []float32
	own      []float64 // the log of its own correction, by knot
	factors  []float64 // its whole correction, by knot
}

// A claim is the probability that a galaxy is of a component, with its scale if so.
type claim struct {
	component          int
	probability, scale float64
	magnitude          float64
}

// newComponents computes the photometry of the chosen spectra.
func (s *sample) newComponents(ctx context.Context, spectra [][]float64, chosen []int) ([]component, error) {
	components := make([]component, len(chosen))
	return components, each(ctx, len(chosen), func(k int) {
		components[k] = component{source: chosen[k], spectrum: spectra[chosen[k]], moments: make([]float32, s.moments)}
		for _, c := range s.cells {
			s.grid.addMoments(components[k].moments[c.moments:], c.window, components[k].spectrum)
		}
	})
}

func newMixture(ctx context.Context, s *sample, spectra [][]float64, chosen []int, o Options) (*mixture, error) {
	components, err := s.newComponents(ctx, spectra, chosen)
	if err != nil {
		return nil, err
	}
	x := &mixture{
		sample:     s,
		options:    o,
		components: components,
		noise:      newNoise(len(s.filters), s.groups),
		logGains:   make([]float64, len(s.filters)),
		fluxes:     make([]float64, len(s.cells)*len(components)),
		claims:     make([][]claim, len(s.members)),
	}
	x.byFlux = make([]derivatives, len(x.fluxes))
	x.layers = x.newLayers()
	for k := range x.components {
		x.components[k].own = make([]float64, len(s.grid.knots))
		x.components[k].factors = make([]float64, len(s.grid.knots))
	}
	return x, nil
}

func learn(ctx context.Context, s *sample, spectra [][]float64, o Options) (*mixture, error) {
	chosen, err := s.choose(ctx, spectra, o.Templates)
	if err != nil {
		return nil, err
	}
	x, err := newMixture(ctx, s, spectra, chosen, o)
	if err != nil {
		return nil, err
	}
	leastScales := s.leastScales()
	for round := 0; ; round++ {
		if err := x.expect(ctx); err != nil {
			return nil, err
		}
		x.prior = FitPrior(x.tallies(), len(x.components))
		if round == o.Rounds {
			return x, nil
		}
		x.noise.update(x.measureResiduals(), leastScales)
		if o.ZeroPoints {
			x.moveZeroPoints()
		}
		// What all templates have in common comes first, or each would learn it apart.
		if err := x.correct(ctx, round >= o.Rounds/5); err != nil {
			return nil, err
		}
	}
}

// expect is the expectation step: it shares each galaxy among the components.
func (x *mixture) expect(ctx context.Context) error {
	if err := each(ctx, len(x.components), x.computeFluxes); err != nil {
		return err
	}
	const run = 64
	return each(ctx, (len(x.members)+run-1)/run, func(piece int) {
		scratch := make([]float64, 4*len(x.components))
		c := new(covariance)
		for i := piece * run; i < min((piece+1)*run, len(x.members)); i++ {
			x.claims[i] = x.claims[i][:0]
			if x.setCovariance(c, x.members[i]) {
				x.claims[i] = x.appendClaims(x.claims[i], x.members[i], c, scratch)
			}
		}
	})
}

func (x *mixture) computeFluxes(k int) {
	t := &x.components[k]
	copy(t.factors, t.own)
	for _, l := range x.layers {
		floats.AddScaled(t.factors, l.degrees[k], l.logs)
	}
	for j, log := range t.factors {
		t.factors[j] = math.Exp(log)
	}
	gains := x.gains()
	for i := range x.cells {
		c := &x.cells[i]
		var flux float64
		moments := t.moments[c.moments:][:c.knots]
		for j, factor := range t.factors[c.firstKnot:][:len(moments)] {
			flux += factor * float64(moments[j])
		}
		if c.filter >= 0 {
			flux *= gains[c.filter]
		}
		x.fluxes[i*len(x.components)+k] = flux
	}
}

func (x *mixture) gains() []float64 {
	gains := make([]float64, len(x.logGains))
	for i, log := range x.logGains {
		gains[i] = math.Exp(log)
	}
	return gains
}

func (x *mixture) fluxesIn(cell int) []float64 {
	return x.fluxes[cell*len(x.components):][:len(x.components)]
}

// appendClaims takes each component at its best scale. With the galaxy's fluxes f and
// covariance C, and the component's fluxes m,
//
//	scale       = fᵀC⁻¹m / mᵀC⁻¹m
//	probability ∝ prior · exp((fᵀC⁻¹m)² / (2 mᵀC⁻¹m))
func (x *mixture) appendClaims(claims []claim, m *member, c *covariance, scratch []float64) []claim {
	const negligible, leastProbability = 12, 0.003 // the first in log likelihood
	n := len(x.components)
	clear(scratch)
	products := scratch[:n]
	curvatures := scratch[n : 2*n]
	logs := scratch[2*n : 3*n]
	weighted := scratch[3*n:]
	for i, a := range m.bands {
		clear(weighted)
		for j, b := range m.bands {
			floats.AddScaled(weighted, c.inverse[i*len(m.bands)+j], x.fluxesIn(b.cell))
		}
		for k, model := range x.fluxesIn(a.cell) {
			products[k] += weighted[k] * a.flux
			curvatures[k] += weighted[k] * model
		}
	}
	for k, product := range products {
		if product > 0 {
			logs[k] = product * product / curvatures[k] / 2
		}
	}
	best := floats.MaxIdx(logs)
	magnitude := magnitudeOf(products[best] / curvatures[best] * x.fluxesIn(m.reference)[best] * m.unit)
	if logs[best] == 0 || math.IsNaN(magnitude) {
		return claims
	}
	var total float64
	logZ := math.Log(m.Redshift)
	for k, log := range logs {
		if log > 0 && log > logs[best]-negligible {
			p := math.Exp(log-logs[best]) * x.prior.density(k, magnitude, logZ)
			claims = append(claims, claim{k, p, products[k] / curvatures[k], magnitude})
			total += p
		}
	}
	for i := range claims {
		claims[i].probability /= total
	}
	return slices.DeleteFunc(claims, func(c claim) bool { return c.probability < leastProbability })
}

func (x *mixture) tallies() (tallies []Tally) {
	for i, m := range x.members {
		logZ := math.Log(m.Redshift)
		for _, c := range x.claims[i] {
			tallies = append(tallies, Tally{c.component, c.magnitude, logZ, c.probability})
		}
	}
	return tallies
}
