package main

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/golden"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// These tests open what the released program stored, and expect its answers. See testdata/record.

func fewGalaxies(t *testing.T) string { return testenv.Testdata(t, "simulated", "few.csv") }

func TestFitGivesTheReleasedAnswers(t *testing.T) {
	out, _ := mustRun(t, "fit", golden.Galaxies(t))
	golden.CheckCSV(t, "fit.csv", out)
}

func TestReleasedCalibration(t *testing.T) {
	out, _ := mustRun(t, "fit", fewGalaxies(t), "--calibration", testenv.Testdata(t, "stored", "calibration-1.json"))
	golden.CheckCSV(t, "calibration-1.csv", out)
}

func TestReleasedModel(t *testing.T) {
	out, _ := mustRun(t, "fit", fewGalaxies(t), "--model", testenv.Testdata(t, "stored", "model-2.json"))
	golden.CheckCSV(t, "model-2.csv", out)
}

func TestReleasedLibrary(t *testing.T) {
	dir := t.TempDir() // a copy, since opening may migrate it
	if err := os.CopyFS(dir, os.DirFS(testenv.Testdata(t, "stored", "library-1"))); err != nil {
		t.Fatal(err)
	}
	fit := func(flags ...string) string {
		out, _ := mustRun(t, append([]string{"fit", fewGalaxies(t), "--library", dir}, flags...)...)
		return out
	}
	golden.CheckCSV(t, "library-1.csv", fit("--templates", "30000", "--magnitudes", "Own/g"))
	golden.CheckCSV(t, "calibration-1.csv", fit("--calibration", "survey"))
	// A model's templates are named after it.
	golden.CheckCSV(t, "model-2.csv", strings.ReplaceAll(fit("--model", "survey"), "survey/", "model-2/"))

	list, _ := mustRun(t, "library", "list", "--library", dir)
	mustContain(t, singleSpaced(list), "20001 Own/g", "30000 Own/red")
}

func TestReleasedDatabase(t *testing.T) {
	servertest.NeedEmbedded(t)
	compressed, err := gzip.NewReader(strings.NewReader(contentOf(t, testenv.Testdata(t, "stored", "database-1.duckdb.gz"))))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(compressed)
	if err != nil {
		t.Fatal(err)
	}
	database := filepath.Join(t.TempDir(), "database.duckdb")
	if err := os.WriteFile(database, content, 0o600); err != nil {
		t.Fatal(err)
	}
	// The server starts only if it recognises the file that the table was loaded from.
	_, address := startProcess(t, "--db", database, "--table", "DR12.Galaxy="+fewGalaxies(t))
	t.Setenv("PHOTOZSQL_SERVER", "sqlserver://"+address)
	out, _ := mustRun(t, "query", "--format", "csv", "-f", testenv.Testdata(t, "stored", "read.sql"))
	if want := contentOf(t, testenv.Testdata(t, "golden", "database-1.csv")); out != want {
		t.Errorf("got\n%s\nwant\n%s", out, want)
	}
	refusal, _ := mustRun(t, "query", "BEGIN TRY INSERT dbo.Typed (name) VALUES (N'EMPTY') END TRY BEGIN CATCH SELECT ERROR_NUMBER() END CATCH")
	mustContain(t, refusal, "2627") // the unique key still holds, in any letter case
}
