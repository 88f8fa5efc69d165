package score_test

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/photoz/score"
)

func TestBinsCompareMeansWithOutliersIncluded(t *testing.T) {
	var s score.Sample
	for _, g := range [][3]float64{{0.3, 0.2, 0.25}, {1.7, 0.4, math.NaN()}, {0.5, 0.5, 0.5}, {0.7, 0.6, 0.5}, {2, 1, 1}} {
		s.Add(g[0], &engine.Summary{Peak: g[1], Mean: g[2]})
	}
	want := []score.Bin{
		{From: 0.2, To: 0.5, Galaxies: 2, Known: 1, Estimated: 0.325, Offset: 0.3375, Error: 0.3125},
		{From: 0.5, To: 1, Galaxies: 2, Known: 0.6, Estimated: 0.5, Offset: 0.0625, Error: 0.0625},
	}
	if diff := cmp.Diff(want, s.Bins(score.Binning{Edges: []float64{0, 0.2, 0.5, 1}}), cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Error(diff)
	}
}

func TestEqualBinsHoldEveryGalaxy(t *testing.T) {
	var s score.Sample
	for i := range 300 {
		s.Add(1, &engine.Summary{Peak: float64(i) / 100})
	}
	var counts []int
	for _, b := range s.Bins(score.Binning{Count: 3}) {
		counts = append(counts, b.Galaxies)
	}
	if !slices.Equal(counts, []int{100, 100, 100}) {
		t.Errorf("the bins hold %d", counts)
	}
}

func TestBadBinsAreRefused(t *testing.T) {
	for _, text := range []string{"", "0", "101", "0.5", "1,1", "2,1", "-0.5,1", "0,nan", "0,inf", "0,,1"} {
		if _, err := score.ParseBinning(text); err == nil {
			t.Errorf("%q is taken", text)
		}
	}
}

func TestPITOfAFewGalaxies(t *testing.T) {
	var s score.Sample
	if s.PIT() != nil {
		t.Error("an empty sample has a PIT")
	}
	for _, p := range []float64{1, 0.01, math.NaN(), 0.9, 0.92, -99} {
		s.AddPIT(p)
	}
	want := &score.PIT{Galaxies: 4, Shares: [20]float64{0: 0.25, 18: 0.5, 19: 0.25}, Distance: 0.65, Extreme: 0.25}
	if diff := cmp.Diff(want, s.PIT(), cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Error(diff)
	}
}
