package filefit

import (
	"errors"
	"io"
	"math"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/photoz/simulate"
	"github.com/photozsql/photozsql/internal/survey/photometry"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// simulatedJob has few models, so that many rows are quick.
func simulatedJob(tb testing.TB, name string, rows int, m photometry.Mapping) Job {
	ctx, lib, path := tb.Context(), librarytest.Builtin(tb), filepath.Join(tb.TempDir(), name)
	if err := atomicfile.Write(path, func(w io.Writer) error { return must(simulate.New(ctx, lib, 1)).Write(ctx, w, name, rows) }); err != nil {
		tb.Fatal(err)
	}
	file := must(catalog.Open(path, catalog.Options{}))
	tb.Cleanup(func() { file.Close() })
	table := must(photometry.Bind(ctx, file, lib, m))
	models := photometry.Models{Templates: "515,525", Redshifts: engine.Grid{From: 0.01, To: 0.4, Step: 0.05}}
	return Job{Table: table, Setup: must(photometry.NewSetup(ctx, table, lib, models)), Cache: engine.NewCache(0)}
}

func TestOrderIsKeptAcrossBatches(t *testing.T) {
	const rows = 8 * maxBatchRows
	var out strings.Builder
	report := must(simulatedJob(t, "in.csv", rows, photometry.Mapping{}).Run(t.Context(), &out, ""))
	lines := strings.Split(strings.TrimSpace(out.String()), "\n")[1:]
	if len(lines) != rows || report.Rows != rows {
		t.Fatalf("%d lines, %d rows", len(lines), report.Rows)
	}
	for i, line := range lines {
		if !strings.HasPrefix(line, strconv.Itoa(1e18+1+i)+",") {
			t.Fatalf("row %d is %s", i+1, line)
		}
	}
}

func TestMemoryDoesNotGrowWithRows(t *testing.T) {
	// With more cores, the batches that wait their turn come and go. Package inorder tests the bound on those.
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	const early, late, rows = 10_000, 195_000, 200_000
	job, live := simulatedJob(t, "in.csv", rows, photometry.Mapping{}), map[int64]int64{}
	job.Progress = func(done int64) {
		for _, mark := range []int64{early, late} {
			if done < mark || live[mark] != 0 {
				continue
			}
			var stats runtime.MemStats
			runtime.GC()
			runtime.ReadMemStats(&stats)
			live[mark] = int64(stats.HeapAlloc)
		}
	}
	must(job.Run(t.Context(), io.Discard, ""))
	if growth := live[late] - live[early]; len(live) != 2 || growth > 8*(late-early) {
		t.Errorf("live bytes after so many rows: %v", live)
	}
}

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestAWriteErrorEndsTheJob(t *testing.T) {
	if _, err := simulatedJob(t, "in.parquet", 12*maxBatchRows, photometry.Mapping{}).Run(t.Context(), &fullDisk{10_000}, ""); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("error %v", err)
	}
}

// The plotted fluxes are converted here, not by the engine, so they must give its chi2.
func TestDetailShowsWhatWasFitted(t *testing.T) {
	mapping := photometry.Mapping{FitSpace: "flux", SDSSAsinh: true, DustColumn: "extinction_z"}
	d := must(simulatedJob(t, "in.csv", 3, mapping).Detail(t.Context(), "1000000000000000002"))
	chi2 := 0.0
	for _, band := range d.Bands {
		residual := (band.Flux - band.Model) / band.Error
		chi2 += residual * residual
	}
	if want := d.Summary.Best.Chi2; !(math.Abs(chi2/want-1) < 1e-4) {
		t.Errorf("chi2 is %g, and the engine's %g", chi2, want)
	}
}
