package main

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/photoz/calibration"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

// offsetCatalogue simulates galaxies without noise, on the grid of fit, with offsets added to ugriz.
func offsetCatalogue(t *testing.T, offsets []float64) string {
	lib := librarytest.Builtin(t)
	filters := librarytest.SDSS(t, lib)
	csv := "z_spec,u,u_err,g,g_err,r,r_err,i,i_err,z,z_err\n0,1,1,1,1,1,1,1,1,1,1\n0.1,-99,1,-99,1,-99,1,-99,1,18,1\n"
	for _, template := range librarytest.Templates(t, lib, "440,460,480") {
		for step := range 20 {
			z := 0.021 + 0.02*float64(step)
			csv += fmt.Sprintf("%.3f", z)
			r, _ := template.Magnitude(filters[2], z)
			for i, f := range filters {
				m, _ := template.Magnitude(f, z)
				csv += fmt.Sprintf(",%.6f,0.01", m-r+18+offsets[i])
			}
			csv += "\n"
		}
	}
	return tempFile(t, "train.csv", csv)
}

func TestCalibrateRecoversOffsetsAndFitAppliesThem(t *testing.T) {
	offsets := []float64{0.1, -0.05, 0, 0.03, -0.08}
	catalogue, dir := offsetCatalogue(t, offsets), t.TempDir()
	path := filepath.Join(dir, "zero-points.json")
	with := func(command string, flags ...string) []string {
		return append([]string{command, catalogue, "--filters", "SDSS", "--templates", "440,460,480", "--library", dir}, flags...)
	}
	out, report := mustRun(t, with("calibrate", "-o", path, "--save", "mine", "--format", "csv")...)
	mustContain(t, out, "Filter,ZeroPoint,FluxFactor,ErrorScale,Galaxies\n14 (SDSS/u),0.10000,1.09648,1.000,60\n")
	mustContain(t, report, "calibrated on 60 galaxies", "1 of the rows: left out: the known redshift", "1 of the rows: left out: fewer than two bands")
	file, err := calibration.ReadFile(path)
	if err != nil || len(file.Filters) != len(offsets) {
		t.Fatal(file, err)
	}
	for i, f := range file.Filters {
		if math.Abs(f.ZeroPoint-offsets[i]) > 1e-4 {
			t.Errorf("filter %s has the zero point %v; want %v", f.Filter, f.ZeroPoint, offsets[i])
		}
	}

	want, _ := mustRun(t, "fit", offsetCatalogue(t, make([]float64, 5)), "--filters", "SDSS", "--templates", "440,460,480")
	plain, _ := mustRun(t, with("fit")...)
	if bestRedshifts(t, plain) == bestRedshifts(t, want) {
		t.Fatal("the offsets change no redshift")
	}
	for _, name := range []string{path, "mine"} {
		if got, _ := mustRun(t, with("fit", "--calibration", name)...); bestRedshifts(t, got) != bestRedshifts(t, want) {
			t.Errorf("--calibration %s gives\n%s\nwant\n%s", name, bestRedshifts(t, got), bestRedshifts(t, want))
		}
	}

	mustFail(t, `no calibration is saved under the name "other"`, with("fit", "--calibration", "other")...)
	mustFail(t, "none of the catalogue's filters", "fit", catalogue, "--filters", "LSST", "--templates", "440", "--calibration", path)
	mustFail(t, "is a band", with("calibrate", "--spec", "z")...)
	mustFail(t, "at least two usable galaxies", with("calibrate", "--min-spec", "5")...)
	mustFail(t, "would replace the catalogue", with("calibrate", "-o", catalogue)...)
}

// bestRedshifts returns the column z_ml of what fit printed, without the first galaxy, which is nonsense.
func bestRedshifts(t *testing.T, csv string) (column string) {
	lines := strings.Split(strings.TrimSpace(csv), "\n")
	index := slices.Index(strings.Split(lines[0], ","), "z_ml")
	if index < 0 {
		t.Fatal("no z_ml in", lines[0])
	}
	for _, line := range lines[2:] {
		column += strings.Split(line, ",")[index] + " "
	}
	return column
}
