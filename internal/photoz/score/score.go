// Package score compares photometric redshifts with known ones.
package score

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"gonum.org/v1/gonum/stat"
)

// OutlierLimit is the size of (z_spec - z_phot) / (1 + z_spec) past which a galaxy is an outlier.
const OutlierLimit = 0.15

// A Sample is the galaxies that have both redshifts, and a count of those that do not.
type Sample struct {
	Spec, Phot      []float64
	Failed, Unknown int

	within68, within95 coverage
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

// Write prints the measures as "table" or "json".
func (m Measures) Write(w io.Writer, format string) error {
	if format == "json" {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	} else if format != "table" {
		return errors.New("the format is table or json")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(name, format string, scale float64, value *float64, meaning string) {
		if value != nil {
			fmt.Fprintf(table, "%s\t"+format+"\t%s\n", name, scale**value, meaning)
		}
	}
	fmt.Fprintf(table, "galaxies\t%d\tleft out: %d without a fit, %d without a known redshift\n", m.Galaxies, m.Failed, m.Unknown)
	line("bias", "%+.4f", 1, m.Bias, "mean of dz = (z_spec - z_phot) / (1 + z_spec), without outliers")
	line("scatter", "%.4f", 1, m.Scatter, "standard deviation of dz, without outliers")
	line("outliers", "%.2f%%", 100, &m.Outliers, fmt.Sprint("|dz| > ", OutlierLimit))
	line("sigma_NMAD", "%.4f", 1, &m.SigmaNMAD, "1.4826 median |dz - median dz|")
	line("coverage 68", "%.1f%%", 100, m.Coverage68, "z_spec within the 68% interval")
	line("coverage 95", "%.1f%%", 100, m.Coverage95, "z_spec within the 95% interval")
	return table.Flush()
}
