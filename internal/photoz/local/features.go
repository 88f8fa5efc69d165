package local

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/physics"
)

// A Scale takes a number to a mean of 0 and a deviation of 1.
type Scale struct {
	Mean      float64 `json:"mean"`
	Deviation float64 `json:"deviation"`
}

func scaleOf(values []float64, leastDeviation float64) Scale {
	mean, deviation := stat.PopMeanStdDev(values, nil)
	return Scale{mean, max(deviation, leastDeviation)}
}

func (s Scale) apply(x float64) float64 { return (x - s.Mean) / s.Deviation }

// A Band says how a filter's flux and error become features.
type Band struct {
	Curve string `json:"curve"` // the filter's key
	// Softening is the flux at which its asinh magnitude turns linear.
	Softening float64 `json:"softening"`
	// ErrorSlope is the usual change of the log of the error with that magnitude.
	ErrorSlope float64 `json:"errorSlope"`
	// Colour scales its magnitude less the next band's; in the last band, the mean magnitude.
	Colour Scale `json:"colour"`
	// Error scales what the slope leaves of the log of the error. That tells of a galaxy's size.
	Error Scale `json:"error"`
}

func (b *Band) magnitude(m engine.Measurement) float64 {
	return -physics.MagPerFlux * math.Asinh(m.Flux/(2*b.Softening))
}

func (b *Band) logError(m engine.Measurement) float64 {
	const least = 1e-3 // of the softening: an error may be given as zero
	return math.Log(m.Error/b.Softening + least)
}

// unscaled fills features with N - 1 colours, the mean magnitude, N errors and a 1.
func unscaled(features []float64, bands []Band, measured []engine.Measurement) {
	n := len(bands)
	for i := range bands {
		features[i] = bands[i].magnitude(measured[i])
		features[n+i] = bands[i].logError(measured[i]) - bands[i].ErrorSlope*features[i]
	}
	mean := floats.Sum(features[:n]) / float64(n)
	for i := range n - 1 {
		features[i] -= features[i+1]
	}
	features[n-1] = mean
	features[2*n] = 1
}

// setFeatures takes measurements in the order of the bands.
func setFeatures(features []float64, bands []Band, measured []engine.Measurement) {
	unscaled(features, bands, measured)
	for i := range bands {
		features[i] = bands[i].Colour.apply(features[i])
		features[len(bands)+i] = bands[i].Error.apply(features[len(bands)+i])
	}
}

func newBands(examples []Example) []Band {
	const leastColour, leastError = 0.02, 0.15 // deviations, so that what hardly varies is not magnified
	column := func(value func(i int) float64) []float64 {
		values := make([]float64, len(examples))
		for i := range values {
			values[i] = value(i)
		}
		return values
	}
	bands := make([]Band, len(examples[0].Bands))
	for j := range bands {
		b := &bands[j]
		b.Curve = examples[0].Bands[j].Filter.Key().String()
		errors := column(func(i int) float64 {
			m := examples[i].Bands[j]
			return math.Hypot(m.Error, 1e-3*m.Flux)
		})
		b.Softening = quantile(errors, 0.5)
		magnitudes := column(func(i int) float64 { return b.magnitude(examples[i].Bands[j]) })
		logErrors := column(func(i int) float64 { return b.logError(examples[i].Bands[j]) })
		b.ErrorSlope = stat.Covariance(magnitudes, logErrors, nil) / (stat.Variance(magnitudes, nil) + leastColour*leastColour)
	}
	features := make([][]float64, len(examples))
	for i, e := range examples {
		features[i] = make([]float64, 2*len(bands)+1)
		unscaled(features[i], bands, e.Bands)
	}
	for j := range bands {
		bands[j].Colour = scaleOf(column(func(i int) float64 { return features[i][j] }), leastColour)
		bands[j].Error = scaleOf(column(func(i int) float64 { return features[i][len(bands)+j] }), leastError)
	}
	return bands
}

func quantile(values []float64, share float64) float64 {
	return stat.Quantile(share, stat.Empirical, slices.Sorted(slices.Values(values)), nil)
}

// A Domain is where the training galaxies are dense.
type Domain struct {
	// Landmarks are the features of some of them, and nearly all lie within Reach of one.
	Landmarks [][]float64 `json:"landmarks"`
	Reach     float64     `json:"reach"`
	// Brightest and Faintest bound the feature of the mean magnitude.
	Brightest float64 `json:"brightest"`
	Faintest  float64 `json:"faintest"`
}

// newDomain takes galaxies in random order.
func newDomain(features [][]float64) (d Domain) {
	const mostLandmarks, mostJudges, rarest, nearlyAll = 200, 3000, 0.002, 0.98
	count := min(mostLandmarks, len(features)/2)
	for _, landmark := range features[:count] {
		d.Landmarks = append(d.Landmarks, shortened(landmark))
	}
	var distances, magnitudes []float64
	for _, x := range features[count:min(count+mostJudges, len(features))] {
		distances = append(distances, d.distance(x))
	}
	for _, x := range features {
		magnitudes = append(magnitudes, x[len(x)/2-1])
	}
	d.Reach = quantile(distances, nearlyAll)
	d.Brightest = quantile(magnitudes, rarest)
	d.Faintest = quantile(magnitudes, 1-rarest)
	return d
}

func (d *Domain) distance(features []float64) float64 {
	least := math.Inf(1)
	for _, landmark := range d.Landmarks {
		var squares float64
		for i, x := range landmark {
			squares += (x - features[i]) * (x - features[i])
		}
		least = min(least, squares)
	}
	return math.Sqrt(least)
}

// trust is 1 within the domain, and falls to 0 a little way outside it.
func (d *Domain) trust(features []float64, magnitudes Scale) float64 {
	const fadeMagnitudes, fadeReaches = 0.3, 0.5
	magnitude := features[len(features)/2-1]
	outside := max(d.Brightest-magnitude, magnitude-d.Faintest) * magnitudes.Deviation / fadeMagnitudes
	outside = max(outside, (d.distance(features)/d.Reach-1)/fadeReaches)
	if !(outside < 1) {
		return 0
	}
	return min(1-outside, 1)
}

// shortened keeps five decimals, which makes files short.
func shortened(values []float64) []float64 {
	short := make([]float64, len(values))
	for i, x := range values {
		short[i] = math.Round(x*1e5) / 1e5
	}
	return short
}
