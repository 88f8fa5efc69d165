package library

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

func installed(t *testing.T) *Library {
	dir := t.TempDir()
	lib, err := Open(dir, Options{Offline: true})
	if err == nil {
		err = lib.Install(t.Context(), InstallOptions{From: testenv.Data(t, "upstream")})
	}
	if err == nil {
		lib, err = Open(dir, Options{Offline: true})
	}
	if err != nil {
		t.Fatal(err)
	}
	return lib
}

func filterByID(t *testing.T, lib *Library, id int) Filter {
	t.Helper()
	f, err := lib.Filter(t.Context(), ByID(id))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// topHatWidth is the width of the top hat with the same span from 5% to 95% of the area.
func topHatWidth(f *engine.Filter) float64 {
	const steps = 50_000
	from, to := f.Range()
	step := (to - from) / steps
	area := make([]float64, steps+1)
	for i := range steps {
		area[i+1] = area[i] + f.Curve().At(from+(float64(i)+0.5)*step)
	}
	inside := 0.0
	for _, a := range area {
		if share := a / area[steps]; share > 0.05 && share < 0.95 {
			inside += step
		}
	}
	return inside / 0.9
}

// referenceFigures reads the pivots and Vega offsets that were computed apart from this code, by file.
func referenceFigures(t *testing.T) map[string][2]float64 {
	text, err := os.ReadFile(testenv.Data(t, "survey_filters.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	figures := map[string][2]float64{}
	for line := range strings.Lines(string(text)) {
		cells := strings.Split(line, "\t")
		pivot, _ := strconv.ParseFloat(cells[3], 64)
		vega, _ := strconv.ParseFloat(cells[4], 64)
		figures[cells[0]] = [2]float64{pivot, vega}
	}
	return figures
}

func TestFiguresAreThoseOfTheCurves(t *testing.T) {
	lib := installed(t)
	reference := referenceFigures(t)
	for _, g := range families {
		for _, row := range g.filters {
			f := filterByID(t, lib, row.id)
			pivot := f.Filter.Pivot()
			width := topHatWidth(f.Filter)
			vega, err := lib.vegaMagnitude(f.Filter)
			if err != nil {
				t.Fatal(err)
			}
			allowed := 0.00051 // rounding
			if g.vegaFrom != "" {
				allowed = 0.04 // surveys differ in their spectrum of Vega
			}
			_, drawn := drawnBands[row.id]
			if math.Abs(pivot-row.pivot) > 0.51 || !drawn && math.Abs(width-row.width) > 5+width/1000 || math.Abs(vega-row.vega) > allowed {
				t.Errorf("%s: the curve gives %.0f, %.0f, %.4f, and the table %v", f.Name, pivot, width, vega, row)
			}
			want, listed := reference[g.dir+row.file]
			if g.bundle != paperBundle && (!listed || math.Abs(pivot/want[0]-1) > 1e-4 || math.Abs(vega-want[1]) > 0.002) {
				t.Errorf("%s: pivot %.1f and offset %.4f, want %v", f.Name, pivot, vega, want)
			}
		}
	}
}

func TestStandInFiltersHaveTheirStatedErrors(t *testing.T) {
	published := installed(t)
	builtin, _ := Open(Builtin, Options{Offline: true})
	for _, g := range families {
		for _, row := range g.filters {
			curve := filterByID(t, published, row.id)
			rms, worst := magnitudeErrors(t, trialSpectra(t, published, row.pivot), filterByID(t, builtin, row.id).Filter, curve.Filter)
			t.Logf("%-15s rms %.4f, at most %.3f mag", curve.Name, rms, worst)
			_, drawn := drawnBands[row.id]
			if !(math.Abs(rms-row.rms) < 0.0006) || drawn && rms > 0.02 {
				t.Errorf("%s: magnitudes differ by %.3f rms, and the table has %.3f", curve.Name, rms, row.rms)
			}
		}
	}
}

// trialSpectra are galaxies where the published spectra are real, and power laws further out.
func trialSpectra(t *testing.T, lib *Library, pivot float64) (spectra []*engine.Template) {
	list := "440,450,460,470,480,490,500,510"
	switch {
	case pivot > 100_000:
		for _, slope := range []float64{-4, -3, -2, -1, 0} {
			var wavelengths, values []float64
			for w := 1e4; w < 1e6; w *= 1.02 {
				wavelengths = append(wavelengths, w)
				values = append(values, math.Pow(w, slope))
			}
			points, _ := engine.NewCurve(wavelengths, values)
			spectrum, _ := engine.NewTemplate("power law", points)
			spectra = append(spectra, spectrum)
		}
		return spectra
	case pivot > 25_000:
		list = "511,514,518,522,523,524"
	}
	refs, _ := ParseTemplates(list)
	templates, err := lib.Templates(t.Context(), refs)
	if err != nil {
		t.Fatal(err)
	}
	for _, template := range templates {
		spectra = append(spectra, template.Template)
	}
	return spectra
}

// magnitudeErrors compares two filters from z = 0 to 1, or until Lyman alpha reaches the pivot.
func magnitudeErrors(t *testing.T, spectra []*engine.Template, a, b *engine.Filter) (rms, worst float64) {
	var squares, count float64
	for _, spectrum := range spectra {
		for z := 0.0; z < 1.01 && 1216*(1+z) < b.Pivot(); z += 0.05 {
			first, okFirst := spectrum.Magnitude(a, z)
			second, okSecond := spectrum.Magnitude(b, z)
			if !okFirst || !okSecond {
				t.Fatalf("%s does not cover %s", spectrum.Name(), b.Name())
			}
			squares += (first - second) * (first - second)
			worst = max(worst, math.Abs(first-second))
			count++
		}
	}
	return math.Sqrt(squares / count), worst
}

func TestIDsAndNamesAreDistinct(t *testing.T) {
	s := newStandard(nil)
	for _, c := range s.curves {
		if s.find(key{c.Kind, ByID(c.ID)}) != c || s.find(nameKey(c.Kind, c.Name)) != c || c.ID >= firstAddedID {
			t.Errorf("%s shares its ID or name, or lies among the added IDs", c.label())
		}
	}
}
