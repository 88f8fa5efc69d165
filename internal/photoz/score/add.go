package score

import (
	"math"

	"github.com/photozsql/photozsql/engine"
)

// Add puts a galaxy of known redshift into the sample. Its fit is nil if that failed.
func (s *Sample) Add(spec float64, fit *engine.Summary) {
	if fit == nil {
		s.Failed++
		return
	}
	s.Spec = append(s.Spec, spec)
	s.Phot = append(s.Phot, fit.Peak)
	mean := fit.Mean
	if math.IsNaN(mean) {
		mean = fit.Peak
	}
	s.means = append(s.means, mean)
	s.within68.add(fit.Low68, spec, fit.High68)
	s.within95.add(fit.Low95, spec, fit.High95)
}
