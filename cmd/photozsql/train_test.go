package main

import (
	"encoding/csv"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// fitted runs fit, and returns one column of numbers, with NaN for an empty cell.
func fitted(t *testing.T, column string, args ...string) (values []float64) {
	t.Helper()
	out, _ := mustRun(t, append([]string{"fit"}, args...)...)
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || !slices.Contains(rows[0], column) {
		t.Fatalf("no column %s in %.300s: %v", column, out, err)
	}
	for _, row := range rows[1:] {
		v, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
		if err != nil {
			v = math.NaN()
		}
		values = append(values, v)
	}
	return values
}

func TestTrainSavesAModelThatFitSelects(t *testing.T) {
	catalogue, dir := offsetCatalogue(t, []float64{0.2, -0.1, 0, 0.05, -0.15}), t.TempDir()
	path, common := filepath.Join(dir, "model.json"), []string{catalogue, "--filters", "SDSS", "--library", dir}
	with := func(flags ...string) []string { return slices.Concat(common, flags) }
	out, messages := mustRun(t, append([]string{"train"}, with("--templates", "440,460,480", "--save", "Mine", "-o", path)...)...)
	mustContain(t, out+messages, "SDSS/u", "trained 3 templates on 60 galaxies", "fewer than two bands", "held out")
	known := fitted(t, "z_spec", with("--model", "mine")...)[2:]
	miss := func(flags ...string) (total float64) {
		for i, z := range fitted(t, "z_phot", with(flags...)...)[2:] {
			total += math.Abs(z - known[i])
		}
		return total
	}
	if plain, byName, byPath := miss("--templates", "440,460,480"), miss("--model", "mine"), miss("--model", path); !(byName < plain/3) || byName != byPath {
		t.Errorf("the redshifts miss by %g, and with the model by %g or %g", plain, byName, byPath)
	}
	if peaks := fitted(t, "z_phot", with("--model", "mine", "--z-max", "0.201")...); slices.Max(peaks[2:]) > 0.2011 {
		t.Errorf("--z-max is ignored: %g", peaks)
	}
	_, messages = mustRun(t, "fit", catalogue, "--filters", "LSST", "--model", path, "--softening", "0.1")
	mustContain(t, messages, "not trained with this curve of filter 10001 (LSST/u)", "trained with --softening 0.01")
	mustFail(t, "cannot be combined with --templates", "fit", catalogue, "--filters", "SDSS", "--model", path, "--templates", "BPZ")
	mustFail(t, "no model is saved", append([]string{"fit"}, with("--model", "other")...)...)
	mustFail(t, "--output or --save", "train", catalogue)
	mustFail(t, "give --library a directory", "train", catalogue, "--save", "mine")
}

func TestRefinementFlags(t *testing.T) {
	dropout := tempFile(t, "dropout.csv", "u,u_err,g,g_err,r,r_err,i,i_err,z,z_err\n-99,27,25,0.1,24.2,0.1,24.1,0.1,24.1,0.1\n")
	mean := func(flags ...string) float64 {
		return fitted(t, "z_mean", append([]string{dropout, "--filters", "SDSS", "--templates", "480,500,510", "--z-max", "5", "--z-step", "0.05"}, flags...)...)[0]
	}
	if missing, limited := mean("--igm", "inoue"), mean("--igm", "inoue", "--upper-limit", "-99"); math.Abs(limited-3.3) > 0.4 || math.Abs(missing-limited) < 0.1 {
		t.Errorf("a u dropout is at z = %g, and without its limit at %g", limited, missing)
	}
	if preset, spelt := mean("--recommended"), mean("--prior", "general", "--igm", "inoue", "--template-error", "--error-scale", "1.2", "--interpolate"); preset != spelt || preset == mean() {
		t.Errorf("--recommended gives %g, its parts %g, and no flag %g", preset, spelt, mean())
	}
	for _, flag := range []string{"--smooth-error=0.2", "--widen"} {
		if mean(flag) == mean() || mean(flag, "--recommended") == mean("--recommended") {
			t.Errorf("%s changes nothing", flag)
		}
	}
	out, _ := mustRun(t, "fit", dropout, "--filters", "SDSS", "--recommended")
	plainer, _ := mustRun(t, "fit", dropout, "--filters", "SDSS", "--recommended", "--widen=false", "--smooth-error", "0")
	if mustContain(t, out, " corrected,"); out == plainer {
		t.Error("flags do not override the preset")
	}
	mustFail(t, "smooth error must be 0 to 10", "fit", dropout, "--filters", "SDSS", "--smooth-error", "-1")
	args := []string{offsetCatalogue(t, make([]float64, 5)), "--filters", "SDSS", "--templates", "440,460,480", "--magnitudes", "SDSS/r"}
	if model, absolute := fitted(t, "model_SDSS/r", args...), fitted(t, "abs_SDSS/r", args...); !math.IsNaN(model[1]) || math.Abs(model[2]-18) > 1e-3 || math.Abs(absolute[2]+16.8) > 0.05 {
		t.Errorf("r = 18 at z = 0.021, where the distance modulus is 34.8, gives %g and %g", model[:3], absolute[:3])
	}
	mustFail(t, "none, madau or inoue", "fit", dropout, "--filters", "SDSS", "--igm", "fog")
	mustFail(t, "needs --upper-limit", "fit", dropout, "--filters", "SDSS", "--limit-sigmas", "3")
}
