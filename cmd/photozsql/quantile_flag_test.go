package main

import (
	"path/filepath"
	"slices"
	"testing"
)

func TestQuantilesEndTheSummaryAndAgreeWithIt(t *testing.T) {
	file := tempFile(t, "g.csv", "u,g,r,i,z\n20,18.5,17.6,17.2,17\n,,18,,\n21,20.5,19.6,19.2,19\n")
	out, _ := mustRun(t, "fit", file, "--assume-error", "0.1", "--templates", "BPZ", "--quantiles", "0.025, 0.5,0.84")
	mustContain(t, out, ",z_quantiles_1,z_quantiles_2,z_quantiles_3\n")
	for quantile, summary := range map[string]string{"z_quantiles_1": "z_low95", "z_quantiles_2": "z_median", "z_quantiles_3": "z_high68"} {
		got := csvColumn(t, out, quantile)
		if !slices.Equal(got, csvColumn(t, out, summary)) || got[0] == "" || got[1] != "" {
			t.Errorf("%s is %q, and %s %q", quantile, got, summary, csvColumn(t, out, summary))
		}
	}
}

func TestQuantilesThatMakeNoSenseAreRefused(t *testing.T) {
	file := exactGalaxies(t, "id,z_spec"+perBand("*,err_*"), plainMagnitudes)
	for _, levels := range []string{"", "0", "1000", "-3", "16,50,84", "0.5,0.5", "0.8,0.2", "0,0.5", "0.5,1", "nan", "many"} {
		mustFail(t, "--quantiles takes a count", "fit", file, "--templates", "BPZ", "--quantiles="+levels)
	}
	ensemble := filepath.Join(t.TempDir(), "qp.fits")
	mustFail(t, "name the output .fits", "fit", file, "--templates", "BPZ", "--posteriors", "--quantiles", "9")
	mustFail(t, "at least 2", "fit", file, "--templates", "BPZ", "--posteriors", "--quantiles", "1", "-o", ensemble)
	mustFail(t, "at least 2", "fit", file, "--templates", "BPZ", "--posteriors", "--z-min", "0.1", "--z-max", "0.1", "-o", ensemble)
}
