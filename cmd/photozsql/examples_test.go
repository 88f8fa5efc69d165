package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
)

func TestExamplesAreListedAndPrinted(t *testing.T) {
	list, _ := mustRun(t, "examples")
	mustContain(t, list, "1-configure.sql", "2-maximum-likelihood.sql", "3-bayesian.sql")
	for _, name := range []string{"3", "Bayesian", "3-bayesian", "3-bayesian.sql"} {
		if got, _ := mustRun(t, "examples", name); got != appendix.Bayesian {
			t.Errorf("%s gives %q", name, got)
		}
	}
	if got, _ := mustRun(t, "examples", "2", "3"); got != appendix.MaximumLikelihood+"GO\n"+appendix.Bayesian {
		t.Errorf("two batches give %q", got)
	}
	mustFail(t, `no example "4"`, "examples", "1", "4")
}

func TestExamplesNeverReplaceAnEditedFile(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	mustRun(t, "examples", "-o", dir)
	mustRun(t, "examples", "-o", dir)
	for _, batch := range appendix.Batches {
		if contentOf(t, filepath.Join(dir, batch.File)) != batch.SQL {
			t.Errorf("%s differs", batch.File)
		}
	}
	edited := filepath.Join(dir, "3-bayesian.sql")
	if err := os.WriteFile(edited, []byte("mine"), 0o600); err != nil {
		t.Fatal(err)
	}
	mustFail(t, "differs", "examples", "-o", dir)
	if got := contentOf(t, edited); got != "mine" {
		t.Errorf("the edited file became %q", got)
	}
}
