package main

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/files/catalog"
)

func TestOutputsRecordWhatMadeThem(t *testing.T) {
	file := exactGalaxies(t, "objID,z_spec"+perBand("*,err_*"), plainMagnitudes)
	for _, name := range []string{"r.fits", "r.ecsv", "r.vot", "r.parquet"} {
		output := filepath.Join(t.TempDir(), name)
		mustRun(t, "fit", file, "--templates", "513-517", "--missing", "-7", "--interpolate", "-o", output)
		table, err := catalog.Open(output, catalog.Options{})
		if err != nil {
			t.Fatal(err)
		}
		mustContain(t, table.Keyword("creator"), "photozsql")
		mustContain(t, table.Keyword("command"), "photozsql fit", "--templates 513-517", "--missing -7", "--interpolate")
		mustContain(t, table.Keyword("defaults"), "--softening 0.01")
		mustContain(t, table.Keyword("band5"), "SDSS/z (ID 18, stand-in) sha256:")
		mustContain(t, table.Keyword("sed5"), "ID 517")
		if err := table.Close(); err != nil {
			t.Fatal(err)
		}
		scores, _ := mustRun(t, "score", output, "--format", "json")
		mustContain(t, scores, `"galaxies": 3`)
	}
}

func TestChosenTableIsNotOverwritten(t *testing.T) {
	file := tempFile(t, "two.csv", "#Table1\na,b\n1,2\n#Table2\nz_spec,z_phot\n0.1,0.1\n")
	scores, _ := mustRun(t, "score", file+"#2")
	if !strings.HasPrefix(scores, "galaxies") {
		t.Errorf("scores: %s", scores)
	}
	mustFail(t, "would replace", "fit", file+"#2", "-o", file)
}
