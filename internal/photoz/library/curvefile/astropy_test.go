package curvefile

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// readWithAstropy returns, by path, its reading of the given files and of some that it writes.
func readWithAstropy(t *testing.T, paths ...string) (curves map[string]File) {
	for _, python := range []string{"/usr/bin/python3", "python3"} {
		if exec.Command(python, "-c", "import astropy").Run() != nil {
			continue
		}
		var complaints strings.Builder
		script := exec.Command(python, append([]string{filepath.Join("testdata", "astropy_curves.py"), t.TempDir()}, paths...)...)
		script.Stderr = &complaints
		output, err := script.Output()
		if err == nil {
			err = json.Unmarshal(output, &curves)
		}
		if err != nil {
			t.Fatalf("%v: %s", err, &complaints)
		}
		return curves
	}
	testenv.Missing(t, "astropy is not installed")
	return nil
}

func compareWithAstropy(t *testing.T, path string, want File) []byte {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	got, err := Parse(data)
	if err != nil {
		t.Errorf("%s: %v", path, err)
		return data
	}
	// A column of float32 is rounded to that by astropy, and read as written by us.
	sameWavelength := func(a, b float64) bool { return math.Abs(a*float64(got.Unit)-b) <= 1e-12*b }
	sameValue := func(a, b float64) bool { return a == b || float64(float32(a)) == b }
	if !slices.EqualFunc(got.Wavelength, want.Wavelength, sameWavelength) || !slices.EqualFunc(got.Value, want.Value, sameValue) {
		t.Errorf("%s: read %.60v in units of %g, and astropy %.60v", path, got, got.Unit, want)
	}
	return data
}

func TestCurvesWrittenByAstropy(t *testing.T) {
	curves := readWithAstropy(t)
	if len(curves) != 17 {
		t.Errorf("%d files were written", len(curves))
	}
	for path, want := range curves {
		data := compareWithAstropy(t, path, want)
		if filepath.Ext(path) != ".fits" {
			continue
		}
		if _, err := Parse(data[:len(data)-fitsBlock+10]); err == nil {
			t.Errorf("%s is read though it is cut short", path)
		}
		if name := filepath.Base(path); name == "ascii.fits" || name == "vector.fits" {
			damageDigits(data)
		}
	}
}

// damageDigits shows that no wrong number in a header crashes the reader.
func damageDigits(data []byte) {
	for i, b := range data {
		if b < '0' || b > '9' {
			continue
		}
		for _, other := range []byte("09-") {
			data[i] = other
			_, _ = Parse(data)
		}
		data[i] = b
	}
}

func TestPublishedCurvesReadAsInAstropy(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Data(t, "upstream", "speclite"), "speclite/data/filters/*.ecsv"))
	if len(paths) < 40 {
		t.Fatalf("found %d ECSV files", len(paths))
	}
	paths = append(paths, testenv.Data(t, "upstream", "sedpy/sedpy/data/alpha_lyr_stis_005.fits"))
	curves := readWithAstropy(t, paths...)
	for _, path := range paths {
		compareWithAstropy(t, path, curves[path])
	}
}
