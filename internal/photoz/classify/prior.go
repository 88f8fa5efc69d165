package classify

import (
	"math"

	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// The order of a stored population's numbers.
const shareAt, medianAt, widthAt = 0, 1, 2

// density is the prior of a claim's spectrum and redshift, as the engine has it but for a constant.
func (x *mixture) density(c claim) float64 {
	at := locate(x.prior.Magnitudes, c.magnitude)
	bright := &x.prior.Populations[c.spectrum][at.below]
	faint := &x.prior.Populations[c.spectrum][at.below+1]
	share := at.mix(bright[shareAt], faint[shareAt])
	if x.class == Star {
		return share
	}
	inverseWidth := at.mix(1/bright[widthAt], 1/faint[widthAt])
	t := (math.Log(c.redshift) - at.mix(math.Log(bright[medianAt]), math.Log(faint[medianAt]))) * inverseWidth
	return share * inverseWidth * math.Pow(1+t*t/7, -4)
}

// moments are weighted sums of 1, ln z and its square.
type moments struct{ count, sum, squares float64 }

func (m *moments) add(weight, logZ float64) {
	m.count += weight
	m.sum += weight * logZ
	m.squares += weight * logZ * logZ
}

// with returns the centre and the width, when some imagined sources have joined.
func (m moments) with(imagined, centre, width float64) (newCentre, newWidth float64) {
	m.add(imagined/2, centre-width)
	m.add(imagined/2, centre+width)
	mean := m.sum / m.count
	return mean, math.Sqrt(max(m.squares/m.count-mean*mean, 0))
}

// fitPrior moves from the starting prior to the sample's at the magnitudes where there are sources.
// A share caution of every magnitude's sources stays with the spectra as they started.
func (x *mixture) fitPrior(claims []claim, caution float64) trained.Prior {
	const (
		imaginedAtMagnitude, imaginedOfSpectrum = 20, 4
		leastWidth                              = 0.15
	)
	start := x.start.Prior
	overall := make([]moments, len(x.spectra))
	byMagnitude := make([][]moments, len(x.spectra))
	for i := range byMagnitude {
		byMagnitude[i] = make([]moments, len(start.Magnitudes))
	}
	counts := make([]float64, len(start.Magnitudes))
	var total float64
	for _, c := range claims {
		logZ := math.Log(c.redshift)
		at := locate(start.Magnitudes, c.magnitude)
		for node := at.below; node <= at.below+1; node++ {
			byMagnitude[c.spectrum][node].add(c.probability*at.weightAt(node), logZ)
			counts[node] += c.probability * at.weightAt(node)
		}
		overall[c.spectrum].add(c.probability, logZ)
		total += c.probability
	}
	prior := trained.Prior{Magnitudes: start.Magnitudes, Populations: make([][][3]float64, len(x.spectra))}
	for i, row := range start.Populations {
		for node, was := range row {
			trust := place{part: counts[node] / (counts[node] + imaginedAtMagnitude)}
			here := byMagnitude[i][node]
			share := (here.count + imaginedAtMagnitude*overall[i].count/max(total, 1)) / (counts[node] + imaginedAtMagnitude)
			now := was
			now[shareAt] = rounded(place{part: trust.part * (1 - caution)}.mix(was[shareAt], share))
			if x.class == Quasar {
				centre, width := overall[i].with(imaginedOfSpectrum, math.Log(was[medianAt]), was[widthAt])
				centre, width = here.with(imaginedOfSpectrum, centre, width)
				now[medianAt] = rounded(math.Exp(trust.mix(math.Log(was[medianAt]), centre)))
				now[widthAt] = rounded(trust.mix(was[widthAt], max(width*widthPerDeviation, leastWidth)))
			}
			prior.Populations[i] = append(prior.Populations[i], now)
		}
	}
	return prior
}

// widthPerDeviation is sqrt(5/7), for Student's t with 7 degrees of freedom.
const widthPerDeviation = 0.845
