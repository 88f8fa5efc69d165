// Package score compares photometric redshifts with known ones.
package score

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// OutlierLimit is the size of (z_spec - z_phot) / (1 + z_spec) past which a galaxy is an outlier.
const OutlierLimit = 0.15

// A Sample is the galaxies that have both redshifts, and a count of those that do not.
type Sample struct {
	Spec, Phot      []float64
	Failed, Unknown int

	within68, within95 coverage
	means, pit         []float64
}

type coverage struct{ inside, of int }

func (c *coverage) add(low, z, high float64) {
	if low <= high { // neither is NaN
		c.of++
		if low <= z && z <= high {
			c.inside++
		}
	}
}

func (c coverage) share() *float64 {
	if c.of == 0 {
		return nil
	}
	return new(float64(c.inside) / float64(c.of))
}

// Measures are those of Beck et al. (2017), and some that are usual since. They
// describe dz = (z_spec - z_phot) / (1 + z_spec). A nil one cannot be computed.
type Measures struct {
	Galaxies int `json:"galaxies"`
	Failed   int `json:"failed"`
	Unknown  int `json:"without_z_spec"`

	Bias       *float64 `json:"bias"`    // the mean, without outliers
	Scatter    *float64 `json:"scatter"` // the standard deviation, without outliers
	Outliers   float64  `json:"outlier_share"`
	SigmaNMAD  float64  `json:"sigma_nmad"` // 1.4826 times the median distance from the median
	Coverage68 *float64 `json:"coverage_68"`
	Coverage95 *float64 `json:"coverage_95"`
}

// Measure scores the sample.
func (s Sample) Measure() (Measures, error) {
	m := Measures{Galaxies: len(s.Spec), Failed: s.Failed, Unknown: s.Unknown, Coverage68: s.within68.share(), Coverage95: s.within95.share()}
	if m.Galaxies == 0 {
		return m, fmt.Errorf("no row can be scored: %d have no fit, and %d no known redshift", s.Failed, s.Unknown)
	}
	dz := make([]float64, m.Galaxies)
	for i, z := range s.Spec {
		dz[i] = (z - s.Phot[i]) / (1 + z)
	}
	core := slices.DeleteFunc(slices.Clone(dz), func(d float64) bool { return math.Abs(d) > OutlierLimit })
	m.Outliers = float64(len(dz)-len(core)) / float64(len(dz))
	if len(core) > 0 {
		bias, scatter := stat.PopMeanStdDev(core, nil)
		m.Bias = &bias
		m.Scatter = &scatter
	}
	centre := median(dz)
	for i, d := range dz {
		dz[i] = math.Abs(d - centre)
	}
	m.SigmaNMAD = 1.4826 * median(dz)
	return m, nil
}

// median sorts its argument.
func median(x []float64) float64 {
	slices.Sort(x)
	return (x[(len(x)-1)/2] + x[len(x)/2]) / 2
}
