package main

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/photoz/score"
)

func TestNzAndScoreAgreeOnBinsOfATrainedModel(t *testing.T) {
	dir := t.TempDir()
	in := func(name string) string { return filepath.Join(dir, name) }
	mustRun(t, "simulate", "-o", in("all.csv"), "-n", "280")
	mustRun(t, "train", in("all.csv"), "--templates", "BPZ", "--keep-templates", "10", "--rounds", "3", "-o", in("model.json"))
	model := []string{in("all.csv"), "--model", in("model.json")}
	mustRun(t, slices.Concat([]string{"fit", "-o", in("fits.csv")}, model)...)
	var report score.Report
	out, _ := mustRun(t, "score", in("fits.csv"), "--bins", "3", "--format", "json", "--plot", in("pit.svg"))
	if err := json.Unmarshal([]byte(out), &report); err != nil || len(report.Bins) != 3 || report.PIT == nil {
		t.Fatalf("%s: %v", out, err)
	}
	// The PIT and the quantiles describe one posterior.
	pits := fitted(t, "pit", model...)
	inside := slices.DeleteFunc(slices.Clone(pits), func(p float64) bool { return !(p >= 0.16 && p <= 0.84) })
	if share := float64(len(inside)) / float64(report.Galaxies); math.Abs(share-*report.Coverage68) > 1e-9 {
		t.Errorf("%g of the PITs are central, but the coverage is %g", share, *report.Coverage68)
	}

	var bins []struct {
		Galaxies int     `json:"galaxies"`
		Mean     float64 `json:"z_mean"`
		Shift    float64 `json:"shift"`
		HeldOut  int     `json:"held_out"`
	}
	out, _ = mustRun(t, slices.Concat([]string{"nz", "--bins", "3", "--format", "json", "--plot", in("nz.svg"), "-o", in("nz.csv")}, model)...)
	if err := json.Unmarshal([]byte(out), &bins); err != nil || len(bins) != 3 {
		t.Fatalf("%s: %v", out, err)
	}
	for i, b := range bins {
		if want := report.Bins[i]; b.Galaxies != want.Galaxies || math.Abs(b.Mean-b.Shift-want.Estimated) > 2e-5 || b.HeldOut < 20 {
			t.Errorf("nz gives %+v, and score %+v", b, want)
		}
	}
	for name, want := range map[string]string{"nz.csv": "bin,z_low,z_mid,z_high,nz,nz_error\n1,0,0.01,0.02,", "nz.svg": "mean 0.", "pit.svg": "right posteriors"} {
		if text, err := os.ReadFile(in(name)); err != nil || !strings.Contains(string(text), want) {
			t.Errorf("%s lacks %q: %v", name, want, err)
		}
	}

	blind := []string{"train", in("all.csv"), "--without-spectra", "--templates", "440,460,480", "--rounds", "2", "-o", in("blind.json")}
	_, messages := mustRun(t, blind...)
	mustContain(t, messages, "280 galaxies of unknown redshift")
	mustFail(t, "cannot be combined with --spec", append(blind, "--spec", "z_spec")...)
	_, messages = mustRun(t, "nz", in("all.csv"), "--model", in("blind.json"))
	mustContain(t, messages, "no known redshift vouches")
	_, messages = mustRun(t, "nz", in("all.csv"), "--templates", "440,460,480")
	mustContain(t, messages, "no known redshift vouches")
	mustFail(t, "no galaxy is in any bin; 280 lie outside", append([]string{"nz", "--bins", "8,9"}, model...)...)
	mustFail(t, "ascending redshifts", "nz", in("all.csv"), "--bins", "1,0.5")
	mustFail(t, "step of the histograms", append([]string{"nz", "--histogram-step", "0"}, model...)...)
	mustFail(t, "needs the column pit", "score", in("fits.csv"), "--spec", "z_ml", "--plot", in("other.svg"))
}
