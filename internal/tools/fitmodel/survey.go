package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/photozsql/photozsql/engine"
)

const (
	// contrast mixes two aims: at 0 the templates match the galaxies at their true
	// redshifts; at 1 they only need to match better there than elsewhere.
	contrast = 0.75
	// outlierLikelihood stops galaxies that nothing fits from steering the fit.
	outlierLikelihood = 1e-4
	negligibleChi2    = 40
)

// A survey is training galaxies that share their filters.
type survey struct {
	galaxies []galaxy
	batch    int     // galaxies used at each step
	weight   float64 // of their mean loss
	logZStep float64 // of the grid, in ln(1+z)

	bands     int
	responses [][]response // by redshift and band
}

// A response turns a rest-frame spectrum into a flux: the dot product of its weights with the points from first on.
type response struct {
	first   int
	weights []float64
}

func (s *survey) layOut(filters []*engine.Filter, wavelengths []float64, lastZ float64) {
	s.bands = len(filters)
	for logZ := 0.0; logZ < math.Log1p(lastZ)+s.logZStep; logZ += s.logZStep {
		var row []response
		for _, filter := range filters {
			row = append(row, newResponse(filter, wavelengths, math.Exp(logZ)))
		}
		s.responses = append(s.responses, row)
	}
}

// newResponse gives the engine's photon-counting flux, but for the factor 1/c.
func newResponse(filter *engine.Filter, wavelengths []float64, stretch float64) response {
	weights := make([]float64, len(wavelengths))
	norm := 0.0
	from, to := filter.Range()
	for _, w := range floats.Span(make([]float64, 2000), from, to) {
		r := filter.Curve().At(w)
		i, _ := slices.BinarySearch(wavelengths, w/stretch)
		share := (w/stretch - wavelengths[i-1]) / (wavelengths[i] - wavelengths[i-1])
		weights[i-1] += r * w * (1 - share)
		weights[i] += r * w * share
		norm += r / w
	}
	floats.Scale(1/norm, weights)
	first, _ := slices.BinarySearch(wavelengths, from/stretch)
	last, _ := slices.BinarySearch(wavelengths, to/stretch)
	return response{first - 1, weights[first-1 : last+1]}
}

func (r response) part(spectrum []float64) []float64 { return spectrum[r.first:][:len(r.weights)] }

// addSlopes adds the derivatives of the loss with respect to each point of each spectrum, and returns the loss.
func (s *survey) addSlopes(slopes, spectra [][]float64, random *rand.Rand) (loss float64) {
	var fluxes, mags []float64 // by redshift, template and band
	for _, row := range s.responses {
		for _, spectrum := range spectra {
			for _, r := range row {
				flux := floats.Dot(r.weights, r.part(spectrum))
				fluxes = append(fluxes, flux)
				mags = append(mags, -2.5*math.Log10(flux))
			}
		}
	}
	magSlopes := make([]float64, len(mags))
	share := s.weight / float64(s.batch)
	for range s.batch {
		loss += share * s.addGalaxy(magSlopes, mags, s.galaxies[random.IntN(len(s.galaxies))])
	}
	i := 0
	for _, row := range s.responses {
		for t := range spectra {
			for _, r := range row {
				floats.AddScaled(r.part(slopes[t]), share*magSlopes[i]*-2.5/math.Ln10/fluxes[i], r.weights)
				i++
			}
		}
	}
	return loss
}

// addGalaxy takes as the loss contrast x ln(all) - ln(near), where these sum the
// likelihood over all models, and over those near the true redshift.
func (s *survey) addGalaxy(magSlopes, mags []float64, g galaxy) (loss float64) {
	type match struct {
		at                           int
		likelihood, nearness, offset float64
	}
	var matches []match
	near := outlierLikelihood
	all := 10 * outlierLikelihood
	perRedshift := len(mags) / len(s.responses)
	totalWeight := floats.Sum(g.weights)
	for z := range s.responses {
		distance := float64(z) - math.Log1p(g.redshift)/s.logZStep
		nearness := math.Exp(-distance * distance / 2)
		for at := z * perRedshift; at < (z+1)*perRedshift; at += s.bands {
			var sum, squares float64
			for b, mag := range mags[at : at+s.bands] {
				r := g.mags[b] - mag
				sum += g.weights[b] * r
				squares += g.weights[b] * r * r
			}
			if chi2 := squares - sum*sum/totalWeight; chi2 < negligibleChi2 {
				m := match{at, math.Exp(-chi2 / 2), nearness, sum / totalWeight}
				matches = append(matches, m)
				near += m.likelihood * nearness
				all += m.likelihood
			}
		}
	}
	for _, m := range matches {
		factor := m.likelihood * (contrast/all - m.nearness/near)
		for b, weight := range g.weights {
			magSlopes[m.at+b] += factor * weight * (g.mags[b] - mags[m.at+b] - m.offset)
		}
	}
	return contrast*math.Log(all) - math.Log(near)
}
