package main

import (
	"math"
	"slices"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/train"
	"github.com/photozsql/photozsql/internal/photoz/trained"
)

// The preset's prior spans twelve magnitudes, over which a template stands for different
// galaxies: a red one is a distant giant when bright, and often a nearby dwarf when faint.
// So each magnitude is fitted by itself. Where a template has few galaxies it follows
// those of its type, and a type follows all galaxies.
const (
	priorBandwidth = 0.5 // in magnitudes
	imagined       = 5   // galaxies like the wider group's, in each narrower one
)

// moments are the weighted sums of departures from the trend of ln z with magnitude.
type moments struct{ count, sum, squares float64 }

func (m *moments) add(weight, departure float64) {
	m.count += weight
	m.sum += weight * departure
	m.squares += weight * departure * departure
}

// within adds imagined galaxies of a wider group.
func (m moments) within(wider moments) moments {
	part := imagined / wider.count
	return moments{m.count + imagined, m.sum + part*wider.sum, m.squares + part*wider.squares}
}

func (m moments) meanAndDeviation() (mean, deviation float64) {
	mean = m.sum / m.count
	return mean, math.Sqrt(m.squares/m.count - mean*mean)
}

// fitLocalPrior takes tallies by template, and each template's type.
func fitLocalPrior(tallies []train.Tally, types []int) trained.Prior {
	pooled := slices.Clone(tallies)
	for i := range pooled {
		pooled[i].Group = 0
	}
	magnitudes, table := train.FitPrior(pooled, 1).Table()
	trend := table[0]
	departures := make([]float64, len(tallies))
	for i, t := range tallies {
		departures[i] = t.LogZ - logMedianAt(magnitudes, trend, t.Magnitude)
	}
	populations := make([][]engine.Population, len(types))
	for j := range magnitudes {
		seen := min(max(j, 1), len(magnitudes)-2) // the table's ends lie beyond the galaxies
		for k, p := range populationsAt(magnitudes[seen], tallies, departures, types) {
			p.Median *= trend[j].Median
			p.Width *= trend[j].Width / trend[seen].Width
			populations[k] = append(populations[k], engine.Population{Share: short(p.Share), Median: short(p.Median), Width: short(p.Width)})
		}
	}
	return trained.NewPrior(magnitudes, populations)
}

// populationsAt gives medians as factors on the trend's.
func populationsAt(magnitude float64, tallies []train.Tally, departures []float64, types []int) (populations []engine.Population) {
	var all moments
	byType := make([]moments, slices.Max(types)+1)
	byTemplate := make([]moments, len(types))
	for i, t := range tallies {
		x := (t.Magnitude - magnitude) / priorBandwidth
		weight := t.Count * math.Exp(-x*x/2)
		all.add(weight, departures[i])
		byType[types[t.Group]].add(weight, departures[i])
		byTemplate[t.Group].add(weight, departures[i])
	}
	for k, own := range byTemplate {
		mean, deviation := own.within(byType[types[k]].within(all)).meanAndDeviation()
		share := (own.count + 0.5) / (all.count + 0.5*float64(len(types)))
		populations = append(populations, engine.Population{Share: share, Median: math.Exp(mean), Width: deviation})
	}
	return populations
}

func logMedianAt(magnitudes []float64, trend []engine.Population, magnitude float64) float64 {
	above, _ := slices.BinarySearch(magnitudes, magnitude)
	above = min(max(above, 1), len(magnitudes)-1)
	part := (magnitude - magnitudes[above-1]) / (magnitudes[above] - magnitudes[above-1])
	return (1-part)*math.Log(trend[above-1].Median) + part*math.Log(trend[above].Median)
}

// short keeps four digits, and the file small.
func short(x float64) float64 {
	scale := math.Pow(10, 3-math.Floor(math.Log10(x)))
	return math.Round(x*scale) / scale
}
