package appendix_test

import (
	"os"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// There are two copies because a package can embed only the files below it.
func TestEmbeddedBatchesAreThoseInTestdata(t *testing.T) {
	files, err := os.ReadDir(testenv.Testdata(t, "appendix"))
	if err != nil || len(files) != len(appendix.Batches) {
		t.Fatalf("%d files for %d batches: %v", len(files), len(appendix.Batches), err)
	}
	for _, batch := range appendix.Batches {
		text, err := os.ReadFile(testenv.Testdata(t, "appendix", batch.File))
		if err != nil || string(text) != batch.SQL {
			t.Errorf("the two copies of %s differ: %v", batch.File, err)
		}
	}
}
