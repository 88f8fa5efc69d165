package main

import (
	"encoding/csv"
	"slices"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/golden"
)

func TestSimulateMakesTheCatalogueInTestdata(t *testing.T) {
	out, notice := mustRun(t, "simulate", "--galaxies", "500", "--seed", "1")
	mustContain(t, notice, "500 SIMULATED")
	got, gotErr := csv.NewReader(strings.NewReader(out)).ReadAll()
	want, wantErr := csv.NewReader(strings.NewReader(contentOf(t, golden.Galaxies(t)))).ReadAll()
	sameRow := func(a, b []string) bool { return slices.EqualFunc(a, b, golden.SameCell) }
	if gotErr != nil || wantErr != nil || !slices.EqualFunc(got, want, sameRow) {
		t.Errorf("the command in testdata/README.md gives other galaxies (%v, %v):\n%.600s", gotErr, wantErr, out)
	}
}

func TestSimulateReplacesAFileOnlyWhenAsked(t *testing.T) {
	path := tempFile(t, "galaxies.csv", "real data")
	mustFail(t, "--replace", "simulate", "-o", path)
	mustFail(t, "at least 1", "simulate", "-o", path, "--replace", "-n", "0")
	mustFail(t, "give -o", "simulate", path)
	if got := contentOf(t, path); got != "real data" {
		t.Errorf("the file became %.80q", got)
	}
	mustRun(t, "simulate", "-o", path, "--replace", "-n", "3")
	if got := csvColumn(t, contentOf(t, path), "simulated"); !slices.Equal(got, []string{"true", "true", "true"}) {
		t.Errorf("the rows are marked %q", got)
	}
}
