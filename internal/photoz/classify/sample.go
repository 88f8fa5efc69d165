package classify

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
)

// A window is one filter at one redshift: the weights of a spectrum's points in its flux.
type window struct {
	first   int
	weights []float64
}

// A member is a star or a quasar, ready for learning.
type member struct {
	redshift   float64
	windows    []int // by band
	magnitudes []float64
	reference  int // a window
	// precision is the inverse covariance, once the luminosity has been fitted, and
	// meanWeights give that luminosity.
	precision   *mat.Dense
	meanWeights []float64
}

// A sample is the members of one class.
type sample struct {
	members []*member
	windows []window
}

type windowKey struct {
	filter *engine.Filter
	shift  int
}

// sampleBuilder remembers the windows that a sample already has.
type sampleBuilder struct {
	sample
	wavelengths []float64
	medium      engine.IGM
	known       map[windowKey]int
}

// newSample leaves out the sources that cannot be read, or have too few detections for a colour.
func (s *Setup) newSample(k *kind, sources []Source) *sample {
	const leastSignal = 3
	b := sampleBuilder{wavelengths: s.classes.Wavelengths, medium: k.medium, known: map[windowKey]int{}}
	fitter := engine.NewFitter(s.configs[k.class], nil)
	smooth := s.configs[k.class].Refinements().Smooth
	for _, source := range sources {
		m := &member{redshift: source.Redshift}
		if k.class == Star {
			m.redshift = atRest
		}
		if !(m.redshift > 0 && m.redshift <= k.redshifts.To) {
			continue
		}
		source.Softening = math.Hypot(source.Softening, s.ownErrors[k.class])
		measured, err := fitter.Measurements(&source.Observation, m.redshift)
		if err != nil {
			continue
		}
		var detected []engine.Measurement
		for _, band := range measured {
			if band.Flux > leastSignal*band.Error {
				detected = append(detected, band)
				m.windows = append(m.windows, b.windowOf(band.Filter, m.redshift))
				m.magnitudes = append(m.magnitudes, engine.ABMagnitude(band.Flux))
			}
		}
		if len(detected) >= 2 && m.setPrecision(detected, smooth, s.configs[k.class]) {
			m.reference = b.windowOf(s.reference, m.redshift)
			b.members = append(b.members, m)
		}
	}
	return &b.sample
}

// setPrecision takes the luminosity out of the inverse covariance:
//
//	precision = C⁻¹ - C⁻¹1 1ᵀC⁻¹ / 1ᵀC⁻¹1
func (m *member) setPrecision(bands []engine.Measurement, smooth engine.SmoothError, cfg *engine.Config) (ok bool) {
	n := len(bands)
	pivots := make([]float64, n)
	for i, band := range bands {
		pivots[i] = band.Filter.Pivot()
	}
	covariance := mat.NewDense(n, n, nil)
	covariance.Apply(func(i, j int, _ float64) float64 {
		shared := smooth.Covariance(pivots[i], pivots[j])
		if a, b := cfg.Band(bands[i].Filter), cfg.Band(bands[j].Filter); a.Group == b.Group {
			shared += a.GroupWidth * b.GroupWidth
		}
		if i != j {
			return shared
		}
		own := physics.MagPerFlux * bands[i].Error / bands[i].Flux
		return shared + own*own
	}, covariance)
	m.precision = new(mat.Dense)
	if m.precision.Inverse(covariance) != nil {
		return false
	}
	for i := range n {
		m.meanWeights = append(m.meanWeights, floats.Sum(m.precision.RawRowView(i)))
	}
	total := floats.Sum(m.meanWeights)
	sums := mat.NewVecDense(n, m.meanWeights)
	m.precision.RankOne(m.precision, -1/total, sums, sums)
	floats.Scale(1/total, m.meanWeights)
	return true
}

// windowOf sums at the spectra's own points, which are close beside a filter's width.
// The weights give f_nu, on a scale that is common to all filters at one redshift.
func (b *sampleBuilder) windowOf(filter *engine.Filter, redshift float64) int {
	const shiftStep = 0.002 // in ln(1+z)
	key := windowKey{filter, int(math.Round(math.Log1p(redshift) / shiftStep))}
	if i, ok := b.known[key]; ok {
		return i
	}
	stretch := math.Exp(shiftStep * float64(key.shift))
	from, to := filter.Range()
	response := filter.Curve()
	var w window
	var total float64
	for i := 1; i < len(b.wavelengths)-1 && b.wavelengths[i]*stretch < to; i++ {
		observed := b.wavelengths[i] * stretch
		if observed <= from {
			continue
		}
		if w.weights == nil {
			w.first = i
		}
		weight := response.At(observed) * (b.wavelengths[i+1] - b.wavelengths[i-1])
		if filter.Detector() == engine.PhotonCounting {
			weight *= observed
		}
		total += weight / (observed * observed)
		w.weights = append(w.weights, weight*b.medium.Transmission(observed, stretch-1))
	}
	floats.Scale(1/total, w.weights)
	b.known[key] = len(b.windows)
	b.windows = append(b.windows, w)
	return len(b.windows) - 1
}

func (w window) flux(spectrum []float64) float64 {
	return floats.Dot(w.weights, spectrum[w.first:][:len(w.weights)])
}
