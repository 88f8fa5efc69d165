package main

import (
	"path/filepath"
	"strings"
	"testing"
)

func plotSVG(t *testing.T, args ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "p.svg")
	mustRun(t, append(append([]string{"plot"}, args...), "-o", path)...)
	svg := contentOf(t, path)
	if strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
		t.Errorf("plot %s has a coordinate that is not a number", args)
	}
	return svg
}

func TestGalaxyFigure(t *testing.T) {
	file := tempFile(t, "g.csv", "id,z_spec,u,u_err,g,g_err,r,r_err,i,i_err,z,z_err\n"+
		"<a&b>,0.35,99,22,20.60,0.04,18.85,0.02,18.25,0.02,17.88,0.03\nb,9.999,,,20.60,0.04,18.85,0.02,18.25,0.02,17.88,0.03\n")
	args := []string{"galaxy", file, "--filters", "SDSS", "--templates", "513-517", "--upper-limit", "99", "--limit-sigmas", "3"}
	mustContain(t, plotSVG(t, append(args, "--log")...), "&lt;a&amp;b&gt;", ">u<", ">z<", "3σ limit", "residual", "AB magnitude", "peak", "68%", "known redshift 0.350")
	svg := plotSVG(t, append(args, "--galaxy", "b")...)
	for _, absent := range []string{">u<", "limit", "known redshift"} {
		if strings.Contains(svg, absent) {
			t.Errorf("the figure shows %q", absent)
		}
	}
	path := filepath.Join(t.TempDir(), "g.pdf")
	mustRun(t, append(append([]string{"plot"}, args...), "-o", path)...)
	mustContain(t, contentOf(t, path), "%PDF-", "%%EOF")
}

func TestPlaceholdersAreNotRedshifts(t *testing.T) {
	file := tempFile(t, "r.csv", "z_spec,z_phot\n0.10,0.11\n0.20,0.19\n9.9,9.8\n99,0.4\n9.999,0.2\n9.99,0.2\n99.9,1\n0.3,99\n")
	scores, _ := mustRun(t, "score", file, "--format", "json")
	mustContain(t, scores, `"galaxies": 3`, `"failed": 1`, `"without_z_spec": 4`, `"outlier_share": 0,`)
	mustContain(t, plotSVG(t, "redshifts", file), "3 galaxies; 1 more without a fit")
}

func TestHistogramNeedsNoSpectra(t *testing.T) {
	file := tempFile(t, "r.csv", "id,z_phot\n1,0.1\n2,0.2\n3,0.9\n4,\n")
	mustContain(t, plotSVG(t, "histogram", file, "--log", "--z-max", "0.5"), "3 galaxies, 1 beyond the axes; 1 more without a fit", "median 0.200")
	mustFail(t, "no redshift to draw", "plot", "histogram", file, "--only", "id=4")
}
