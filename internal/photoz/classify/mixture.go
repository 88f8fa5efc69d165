package classify

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/internal/photoz/trained"
	"github.com/photozsql/photozsql/internal/physics"
)

// freedom is that of Student's t, which a member's residuals follow. A wrong label then counts for little.
const freedom = 6

// A mixture learns the corrections and the prior of one class, by expectation and maximisation.
type mixture struct {
	*kind
	*sample
	start  *trained.ClassModel
	places []place // of the spectra's points, among the knots

	corrections [][]float64 // by spectrum, then knot
	spectra     [][]float64
	prior       trained.Prior
	models      [][]float64 // magnitudes, by spectrum, then window
}

// A claim is the probability that a member has a spectrum.
type claim struct {
	spectrum    int
	probability float64
	chi2        float64
	redshift    float64
	magnitude   float64 // in the reference filter
}

func (x *mixture) learn(ctx context.Context, caution float64) error {
	const rounds = 12
	x.spectra = x.start.Spectra
	x.prior = x.start.Prior
	for range x.spectra {
		x.corrections = append(x.corrections, make([]float64, x.knots.count))
	}
	for range rounds {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := x.improve(caution); err != nil {
			return err
		}
	}
	return nil
}

func (x *mixture) improve(caution float64) (err error) {
	x.models = nil
	var equations []normalEquations
	for _, spectrum := range x.spectra {
		magnitudes := make([]float64, len(x.windows))
		for i, w := range x.windows {
			magnitudes[i] = -physics.MagPerFlux * math.Log(w.flux(spectrum))
		}
		x.models = append(x.models, magnitudes)
		equations = append(equations, newNormalEquations(x.knots.count))
	}
	var claims []claim
	for _, m := range x.members {
		for _, c := range x.claimsOn(m) {
			claims = append(claims, c)
			x.addClaim(equations[c.spectrum], m, c)
		}
	}
	x.prior = x.fitPrior(claims, caution)
	x.corrections, err = x.solveCorrections(equations)
	x.spectra = nil
	for i, correction := range x.corrections {
		x.spectra = append(x.spectra, corrected(x.start.Spectra[i], x.places, correction))
	}
	return err
}

func (x *mixture) setResiduals(residuals []float64, m *member, spectrum int) {
	for band, w := range m.windows {
		residuals[band] = m.magnitudes[band] - x.models[spectrum][w]
	}
}

// claimsOn returns those that are not negligible. A spectrum with no flux in a band has none.
func (x *mixture) claimsOn(m *member) (claims []claim) {
	const negligible = 0.01
	residuals := make([]float64, len(m.windows))
	all := make([]claim, 0, len(x.spectra))
	var total float64
	for i := range x.spectra {
		x.setResiduals(residuals, m, i)
		c := claim{spectrum: i, redshift: m.redshift, magnitude: x.models[i][m.reference] + floats.Dot(m.meanWeights, residuals)}
		for band, r := range residuals {
			c.chi2 += r * floats.Dot(m.precision.RawRowView(band), residuals)
		}
		c.probability = math.Pow(1+c.chi2/freedom, -float64(freedom+len(residuals)-1)/2) * x.density(c)
		if c.probability > 0 {
			all = append(all, c)
			total += c.probability
		}
	}
	for _, c := range all {
		c.probability /= total
		if c.probability > negligible {
			claims = append(claims, c)
		}
	}
	return claims
}

// A slope is the change of a band's magnitude with the correction at a knot.
type slope struct {
	band, knot int
	value      float64
}

func (x *mixture) slopes(m *member, spectrum []float64) (slopes []slope) {
	for band, at := range m.windows {
		w := x.windows[at]
		flux := w.flux(spectrum)
		firstSlope := len(slopes)
		firstKnot := x.places[w.first].below
		for knot := firstKnot; knot <= x.places[w.first+len(w.weights)-1].below+1; knot++ {
			slopes = append(slopes, slope{band: band, knot: knot})
		}
		for i, weight := range w.weights {
			share := weight * spectrum[w.first+i] / flux
			p := x.places[w.first+i]
			slopes[firstSlope+p.below-firstKnot].value += share * (1 - p.part)
			slopes[firstSlope+p.below-firstKnot+1].value += share * p.part
		}
	}
	return slopes
}

// addClaim linearises about the present correction c. With the slopes J, the precision P and the residuals r,
//
//	curvature += weight JᵀPJ,  gradient += weight JᵀP (r + Jc)
func (x *mixture) addClaim(e normalEquations, m *member, c claim) {
	weight := c.probability * float64(freedom+len(m.windows)-1) / (freedom + c.chi2)
	slopes := x.slopes(m, x.spectra[c.spectrum])
	residuals := make([]float64, len(m.windows))
	x.setResiduals(residuals, m, c.spectrum)
	for _, s := range slopes {
		residuals[s.band] += s.value * x.corrections[c.spectrum][s.knot]
	}
	gradient := e.gradient.RawVector().Data
	for _, a := range slopes {
		precision := m.precision.RawRowView(a.band)
		curvature := e.curvature.RawRowView(a.knot)
		gradient[a.knot] += weight * a.value * floats.Dot(precision, residuals)
		for _, b := range slopes {
			curvature[b.knot] += weight * a.value * precision[b.band] * b.value
		}
	}
}
