package score

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"
)

// A Binning sorts galaxies into tomographic bins by z_phot. It has either a Count
// of bins with about as many galaxies each, or their Edges.
type Binning struct {
	Count int
	Edges []float64
}

// MaxBins is the most that a Binning has.
const MaxBins = 100

// ParseBinning reads a number of bins, or their edges with commas between.
func ParseBinning(text string) (b Binning, err error) {
	bad := fmt.Errorf("the bins are a number from 1 to %d, or ascending redshifts such as 0.2,0.6,1.2, not %.60q", MaxBins, text)
	if !strings.Contains(text, ",") {
		b.Count, err = strconv.Atoi(strings.TrimSpace(text))
		if err != nil || b.Count < 1 || b.Count > MaxBins {
			return b, bad
		}
		return b, nil
	}
	last := -1.0
	for word := range strings.SplitSeq(text, ",") {
		edge, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || !(edge >= 0 && edge > last) || math.IsInf(edge, 0) || len(b.Edges) > MaxBins {
			return b, bad
		}
		b.Edges = append(b.Edges, edge)
		last = edge
	}
	return b, nil
}

// stepsPerUnit makes the edges of equal bins multiples of 0.01, so that one pass over a catalogue can fill them.
const stepsPerUnit = 100

// Floor returns the highest redshift up to z at which a bin may start. It is false if z is in no bin.
func (b Binning) Floor(z float64) (float64, bool) {
	if b.Edges == nil {
		step := math.Round(z * stepsPerUnit)
		if step/stepsPerUnit > z {
			step--
		}
		return step / stepsPerUnit, true
	}
	bin, ok := Find(b.Edges, z)
	return b.Edges[bin], ok
}

// Find returns the bin that holds z. A bin includes its lower edge.
func Find(edges []float64, z float64) (bin int, ok bool) {
	above, onEdge := slices.BinarySearch(edges, z)
	if onEdge {
		above++
	}
	if above == 0 || above == len(edges) {
		return 0, false
	}
	return above - 1, true
}

// Resolve returns the edges, given how many galaxies have each Floor. Equal bins are
// fewer than Count if the galaxies crowd into a few steps.
func (b Binning) Resolve(counts map[float64]int) []float64 {
	if b.Edges != nil || len(counts) == 0 {
		return b.Edges
	}
	var floors []float64
	total := 0
	for floor, count := range counts {
		floors = append(floors, floor)
		total += count
	}
	slices.Sort(floors)
	var edges []float64
	below := 0
	lastBin := -1
	for _, floor := range floors {
		if bin := (2*below + counts[floor]) * b.Count / (2 * total); bin > lastBin {
			edges = append(edges, floor)
			lastBin = bin
		}
		below += counts[floor]
	}
	return append(edges, math.Round(floors[len(floors)-1]*stepsPerUnit+1)/stepsPerUnit)
}

// A Bin compares the mean of its galaxies' estimates with that of their known redshifts.
type Bin struct {
	From      float64 `json:"z_phot_from"`
	To        float64 `json:"z_phot_to"`
	Galaxies  int     `json:"galaxies"`
	Known     float64 `json:"mean_z_spec"`
	Estimated float64 `json:"mean_estimate"`
	// Offset is (Known - Estimated) / (1 + Known), outliers included, and Error its standard error.
	Offset float64 `json:"offset"`
	Error  float64 `json:"offset_error"`
}

// Bins leaves out those with fewer than two galaxies. An estimate is the posterior's mean, or else z_phot.
func (s Sample) Bins(b Binning) (bins []Bin) {
	counts := map[float64]int{}
	for _, z := range s.Phot {
		if floor, ok := b.Floor(z); ok {
			counts[floor]++
		}
	}
	edges := b.Resolve(counts)
	known := make([][]float64, len(edges))
	misses := make([][]float64, len(edges))
	for i, z := range s.Phot {
		if bin, ok := Find(edges, z); ok {
			known[bin] = append(known[bin], s.Spec[i])
			misses[bin] = append(misses[bin], s.Spec[i]-s.means[i])
		}
	}
	for i := range known {
		if n := len(known[i]); n >= 2 {
			mean := stat.Mean(known[i], nil)
			miss, deviation := stat.MeanStdDev(misses[i], nil)
			bins = append(bins, Bin{edges[i], edges[i+1], n, mean, mean - miss, miss / (1 + mean), stat.StdErr(deviation, float64(n)) / (1 + mean)})
		}
	}
	return bins
}
