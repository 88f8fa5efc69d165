package train

import (
	"fmt"
	"math"
	"strings"
)

// Describe says what was learnt, and how well it did on galaxies that it had not seen.
func (r Result) Describe() string {
	if r.Model.WithoutSpectra {
		return fmt.Sprintf("fitted the preset's prior, zero points and errors to %d galaxies of unknown redshift, which moves their redshifts by a median of %+.4f (1 + z)", r.Model.Galaxies, r.Shift)
	}
	var text strings.Builder
	if r.FellBack {
		fmt.Fprintf(&text, "kept the preset's %d templates, which did better than those trained on %d galaxies", len(r.Model.Spectra), r.Model.Galaxies)
	} else {
		fmt.Fprintf(&text, "trained %d templates on %d galaxies", len(r.Model.Spectra), r.Model.Galaxies)
	}
	fmt.Fprintf(&text, "; all errors are scaled by %.2f", r.Model.ErrorScale)
	text.WriteString(describeGroups(r.Model.Groups))
	line := func(name string, estimates []Estimate) {
		if m, err := Sample(estimates).Measure(); err == nil {
			fmt.Fprintf(&text, "\n%s: sigma_NMAD %.4f, outliers %.1f%%, %.0f%% within the 68%% interval", name, m.SigmaNMAD, 100*m.Outliers, 100**m.Coverage68)
		}
	}
	line(fmt.Sprintf("on %d galaxies held out of trial runs", len(r.HeldOut)), r.HeldOut)
	if len(r.Model.Local) > 0 {
		line("  without the local correction", r.ByTemplates)
	}
	line("  the preset, on the same galaxies", r.ByPreset)
	return text.String()
}

// doubts names the error scales that ended at a bound, and a preset that did better.
func (r Result) doubts() (doubts []string) {
	lastStep := math.Pow(mostScale/leastScale, 1.5/(1<<scaleHalvings))
	switch scale := r.Model.ErrorScale; {
	case scale < leastScale*lastStep:
		doubts = append(doubts, fmt.Sprintf("the factor on all errors ended at its lower bound, %g, so the templates' intervals are too wide; are the errors overstated, or the grid too coarse?", leastScale))
	case scale > mostScale/lastStep:
		doubts = append(doubts, fmt.Sprintf("the factor on all errors ended at its upper bound, %g, so the templates' intervals are too narrow; check the filters, the known redshifts and the grid", mostScale))
	}
	var least, most []string
	for _, fc := range r.Filters {
		if fc.ErrorScale == leastPreciseScale || fc.ErrorScale == leastNoisyScale {
			least = append(least, fmt.Sprintf("%s (%g)", fc.Filter.Name(), fc.ErrorScale))
		} else if fc.ErrorScale >= mostFilterScale {
			most = append(most, fc.Filter.Name())
		}
	}
	if len(least) > 0 {
		doubts = append(doubts, fmt.Sprintf("the error scale ended at its lower bound in %s: the errors or the softening there may be too large", strings.Join(least, ", ")))
	}
	if len(most) > 0 {
		doubts = append(doubts, fmt.Sprintf("the error scale of %s ended at its upper bound, %g: check the curve, the unit and the errors", strings.Join(most, ", "), mostFilterScale))
	}
	if len(r.ByPreset) > 0 && !r.FellBack && loses(r.HeldOut, r.ByPreset) {
		doubts = append(doubts, "the preset does better than this model on the held-out galaxies")
	}
	return doubts
}
