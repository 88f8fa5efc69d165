package figure

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/photozsql/photozsql/internal/photoz/score"
)

func TestBinsTakeEquallyManyGridPoints(t *testing.T) {
	var grid []float64
	for i := range 600 {
		grid = append(grid, float64(float32(0.001+0.01*float64(i))))
	}
	for width, want := range map[float64]float64{0.004: 1, 0.026: 3, 0.05: 5} {
		counts, _ := count(grid, binsFor(grid, width), 5)
		if inner := counts[1:]; slices.Min(inner) != want || slices.Max(inner) != want {
			t.Errorf("bins near %g hold %g to %g points, want %g", width, slices.Min(inner), slices.Max(inner), want)
		}
	}
}

func TestDensityAllowsForUnevenSteps(t *testing.T) {
	got := densitySteps([]float64{1, 2, 4}, []float64{0.25, 0.375, 0.5})
	if want := []xy{{0.5, 0.25}, {1.5, 0.25}, {1.5, 0.25}, {3, 0.25}, {3, 0.25}, {5, 0.25}}; !slices.Equal(got, want) {
		t.Errorf("the steps are %v, want %v", got, want)
	}
}

func TestNamesAreSpreadApart(t *testing.T) {
	got := spread([]vg.Length{0, 1, 50, 50, 50, 80, 99, 100}, 10, 0, 100)
	if want := []vg.Length{0, 10, 40, 50, 60, 80, 90, 100}; !slices.Equal(got, want) {
		t.Errorf("placed at %v, want %v", got, want)
	}
}

func TestLargeSamplesAreDrawnAsDensity(t *testing.T) {
	var s score.Sample
	for i := range 30_000 {
		z := 0.01 + float64(i)/30_000
		s.Spec = append(s.Spec, z)
		s.Phot = append(s.Phot, z+0.01*math.Sin(float64(i)))
	}
	picture, err := Redshifts(s, 0)
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "p.svg")
	if err := picture.Save(path); err != nil {
		t.Fatal(err)
	}
	svg, err := os.ReadFile(path)
	if shapes := strings.Count(string(svg), "<path"); err != nil || shapes > 3000 || !strings.Contains(string(svg), "galaxies in a cell") {
		t.Errorf("%d shapes, and the error %v; want cells and their scale", shapes, err)
	}
}
