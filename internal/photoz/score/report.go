package score

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"text/tabwriter"
)

// A Report is all that is said of a sample.
type Report struct {
	Measures
	Bins []Bin `json:"bins"`
	PIT  *PIT  `json:"pit"`
}

// Report scores the sample, as a whole and in bins.
func (s Sample) Report(b Binning) (Report, error) {
	m, err := s.Measure()
	return Report{m, s.Bins(b), s.PIT()}, err
}

// Write prints the report as "table" or "json".
func (r Report) Write(w io.Writer, format string) error {
	if format == "json" {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(r)
	} else if format != "table" {
		return errors.New("the format is table or json")
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	line := func(name, format string, scale float64, value *float64, meaning string) {
		if value != nil {
			fmt.Fprintf(table, "%s\t"+format+"\t%s\n", name, scale**value, meaning)
		}
	}
	fmt.Fprintf(table, "galaxies\t%d\tleft out: %d without a fit, %d without a known redshift\n", r.Galaxies, r.Failed, r.Unknown)
	line("bias", "%+.4f", 1, r.Bias, "mean of dz = (z_spec - z_phot) / (1 + z_spec), without outliers")
	line("scatter", "%.4f", 1, r.Scatter, "standard deviation of dz, without outliers")
	line("outliers", "%.2f%%", 100, &r.Outliers, fmt.Sprint("|dz| > ", OutlierLimit))
	line("sigma_NMAD", "%.4f", 1, &r.SigmaNMAD, "1.4826 median |dz - median dz|")
	line("coverage 68", "%.1f%%", 100, r.Coverage68, "z_spec within the 68% interval")
	line("coverage 95", "%.1f%%", 100, r.Coverage95, "z_spec within the 95% interval")
	if p := r.PIT; p != nil {
		const byChance = 1.36 // times the root of the count: exceeded once in twenty
		line("PIT distance", "%.3f", 1, &p.Distance, fmt.Sprintf("Kolmogorov-Smirnov, from uniform; chance gives up to %.3f", byChance/math.Sqrt(float64(p.Galaxies))))
		line("PIT extremes", "%.2f%%", 100, &p.Extreme, fmt.Sprintf("z_spec in the outer %g%% of the posterior", 200*ExtremePIT))
	}
	if len(r.Bins) > 0 {
		fmt.Fprint(table, "\nbin of z_phot\tgalaxies\tmean z_spec\tmean estimate\tdifference / (1 + z)\n")
	}
	for _, b := range r.Bins {
		fmt.Fprintf(table, "%g to %g\t%d\t%.4f\t%.4f\t%+.4f +- %.4f\n", b.From, b.To, b.Galaxies, b.Known, b.Estimated, b.Offset, b.Error)
	}
	return table.Flush()
}
