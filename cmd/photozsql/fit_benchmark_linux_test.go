package main

import (
	"errors"
	"io"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/urfave/cli/v2"

	"github.com/photozsql/photozsql/engine"
	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/files/catalog"
	"github.com/photozsql/photozsql/internal/survey/filefit"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// BenchmarkFitFile takes turns between `fit`, from a file to a file of the same format, and the engine
// alone on the same galaxies in memory, each on one core and on two. It compares the best times.
func BenchmarkFitFile(b *testing.B) {
	library := librarytest.PublishedDir(b)
	for _, sample := range []struct {
		name   string
		copies int
		flags  []string
	}{
		{"sdss_galaxy", 20, nil},
		{"dc2_simulated", 3, []string{"--recommended", "--filters", "LSST"}},
	} {
		for _, format := range []string{"csv", "fits", "parquet"} {
			b.Run(sample.name+"/"+format, func(b *testing.B) {
				flags := append([]string{"--offline", "--library", library}, sample.flags...)
				benchmarkFitFile(b, testenv.Data(b, "catalogs", sample.name+".csv"), sample.copies, format, flags)
			})
		}
	}
}

// benchmarkFitFile leaves start-up out, as the time for a file of one copy of the sample.
func benchmarkFitFile(b *testing.B, sample string, copies int, format string, flags []string) {
	dir := b.TempDir()
	fitCopies := func(name string, copies int) func() {
		input := filepath.Join(dir, name+"."+format)
		repeatRows(b, sample, input, copies)
		args := append([]string{"fit", input, "-o", filepath.Join(dir, name+"-fitted."+format)}, flags...)
		return func() { runInto(b, io.Discard, args...) }
	}
	fitLarge := fitCopies("large", 1+copies)
	fitSmall := fitCopies("small", 1)
	fitInMemory, rows := engineAlone(b, sample, copies, flags)
	var large, small, alone [2]timeSpent // by cores
	for b.Loop() {
		for i := range alone {
			small[i].keepBest(i+1, fitSmall)
			large[i].keepBest(i+1, fitLarge)
			alone[i].keepBest(i+1, fitInMemory)
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(alone[0].processor.Seconds()*1e6/float64(rows), "engine-µs/row")
	b.ReportMetric(float64(large[0].processor-small[0].processor)/float64(alone[0].processor), "cpu/engine")
	b.ReportMetric(float64(large[1].processor-small[1].processor)/float64(alone[1].processor), "cpu/engine-on-two")
	b.ReportMetric(float64(large[0].elapsed-small[0].elapsed)/float64(large[1].elapsed-small[1].elapsed), "speedup")
	b.ReportMetric(float64(large[0].elapsed)/float64(large[1].elapsed), "speedup-with-start")
	b.ReportMetric(float64(alone[0].elapsed)/float64(alone[1].elapsed), "speedup-of-engine")
}

func (c *timeSpent) keepBest(cores int, work func()) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	runtime.GC()
	var now timeSpent
	now.add(work)
	if c.elapsed == 0 {
		*c = now
	}
	c.elapsed = min(c.elapsed, now.elapsed)
	c.processor = min(c.processor, now.processor)
}

// repeatRows writes copies of a table in the format of the output's name.
func repeatRows(b *testing.B, input, output string, copies int) {
	err := atomicfile.Write(output, func(w io.Writer) (err error) {
		var table catalog.Writer
		for range copies {
			file, err := catalog.Open(input, catalog.Options{})
			if err != nil {
				return err
			}
			defer file.Close()
			if table == nil {
				table, err = catalog.NewWriter(w, output, file.Columns())
			}
			for err == nil {
				var row []catalog.Value
				row, err = file.Next()
				if err == nil {
					err = table.Write(row)
				}
			}
			if !errors.Is(err, io.EOF) {
				return err
			}
		}
		return table.Close()
	})
	if err != nil {
		b.Fatal(err)
	}
}

// engineAlone makes the summaries that `fit` would, with no file.
func engineAlone(b *testing.B, sample string, copies int, flags []string) (work func(), rows int) {
	var job filefit.Job
	var galaxies []engine.Observation
	load := func(given filefit.Job) error {
		job = given
		for {
			var o engine.Observation
			if _, err := job.Table.Read(&o); err != nil {
				return err
			}
			galaxies = append(galaxies, o)
		}
	}
	app := newApp()
	app.ErrWriter = io.Discard
	app.Command("fit").Action = func(c *cli.Context) error { return withJob(c, load) }
	if err := app.RunContext(b.Context(), flagsFirst(app, append([]string{"photozsql", "fit", sample}, flags...))); !errors.Is(err, io.EOF) {
		b.Fatal(err)
	}
	rows = copies * len(galaxies)
	return func() {
		ctx := b.Context()
		err := engine.NewPool(job.Setup.Config, job.Cache).Each(ctx, rows, func(f *engine.Fitter, row int) error {
			_, err := f.Summary(ctx, &galaxies[row%len(galaxies)])
			if _, noFit := errors.AsType[*engine.Failure](err); noFit {
				return nil
			}
			return err
		})
		if err != nil {
			b.Fatal(err)
		}
	}, rows
}
