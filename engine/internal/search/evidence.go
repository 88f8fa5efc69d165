package search

import (
	"math"

	"github.com/photozsql/photozsql/internal/physics"
)

// A Total describes the last posterior, before it was normalised.
type Total struct {
	// LogWeight is that of the sum of exp(-chi2/2) x prior, with the widened errors.
	LogWeight float64
	// Magnitude is the one at which a population prior was taken.
	Magnitude float64
}

// Total implements Method.
func (s *Indexed) Total() Total { return Total{s.sum.log(), s.conditioner.magnitude} }

// Total implements Method.
func (r *Reference) Total() Total { return Total{r.sum.log(), r.conditioner.magnitude} }

func (s *logSum) log() float64 { return math.Log(s.total) + s.shift }

// LogNormalisation turns exp(-chi2/2) at the best scale into the density of the N values,
// summed over the source's magnitude. With u their change for each magnitude, it is
//
//	-(ln det C + ln uᵀC⁻¹u + (N - 1) ln 2π) / 2
func (p *Problem) LogNormalisation() float64 {
	measure := p.whitenedPrecision
	if p.Smooth != nil {
		measure = p.smoothPrecision
	}
	logPrecision, curvature := measure()
	const leastCurvature = 1e-4 // for a source with no flux at all
	return logPrecision - (math.Log(max(curvature, leastCurvature))+float64(len(p.Values)-1)*math.Log(2*math.Pi))/2
}

// change is that of a band's value for each magnitude.
func (p *Problem) change(band int) float64 {
	if p.InFlux {
		return physics.FluxPerMag * p.Values[band]
	}
	return 1
}

// whitenedPrecision and smoothPrecision return -(ln det C)/2 and uᵀC⁻¹u.
func (p *Problem) whitenedPrecision() (logPrecision, curvature float64) {
	n := len(p.Values)
	for i, sigma := range p.Errors {
		precision := 1 / sigma
		var whitened float64
		if p.Whitener != nil {
			precision = p.Whitener[i*n+i]
			for j := range i {
				whitened += p.Whitener[i*n+j] * p.change(j)
			}
		}
		whitened += precision * p.change(i)
		logPrecision += math.Log(precision)
		curvature += whitened * whitened
	}
	return logPrecision, curvature
}

func (p *Problem) smoothPrecision() (logPrecision, curvature float64) {
	p.changes = p.changes[:0]
	for _, b := range p.Smooth.Bands {
		logPrecision -= math.Log(p.Errors[b.Index])
		p.changes = append(p.changes, p.change(b.Index)/p.Errors[b.Index])
	}
	return logPrecision - p.Smooth.LogDeterminant()/2, p.Smooth.Norm(p.changes)
}
