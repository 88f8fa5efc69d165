package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/photozsql/photozsql/internal/files/atomicfile"
	"github.com/photozsql/photozsql/internal/files/catalog"
)

var benchmarkRows = flag.Int("rows", 400_000, "the simulated rows of BenchmarkParts")

// BenchmarkParts fits the same simulated rows as 40 Parquet files and as one, and one of the 40 alone.
// The three run at once, so that they meet the same load.
func BenchmarkParts(b *testing.B) {
	const parts = 40
	b.Chdir(b.TempDir())
	must(b, childCommand(b, "simulate", "-n", fmt.Sprint(*benchmarkRows/parts), "-o", "part.parquet").Run())
	must(b, os.Mkdir("in", 0o700))
	for i := range parts {
		must(b, os.Link("part.parquet", filepath.Join("in", fmt.Sprint(i, ".parquet"))))
	}
	must(b, atomicfile.Write("whole.parquet", func(w io.Writer) error { return repeatTable(w, "part.parquet", parts) }))
	for b.Loop() {
		must(b, os.RemoveAll("out"))
		var many, whole, one cost
		var group errgroup.Group
		group.Go(func() error { return many.measure(b, "fit", "in", "-o", "out") })
		group.Go(func() error { return whole.measure(b, "fit", "whole.parquet", "-o", "whole-z.parquet") })
		group.Go(func() error { return one.measure(b, "fit", "part.parquet", "-o", "part-z.parquet") })
		must(b, group.Wait())
		b.ReportMetric(many.processor.Seconds(), "parts-cpu-s")
		b.ReportMetric(whole.processor.Seconds(), "single-cpu-s")
		b.ReportMetric(many.processor.Seconds()/whole.processor.Seconds(), "cpu-ratio")
		b.ReportMetric(many.elapsed.Seconds()/whole.elapsed.Seconds(), "elapsed-ratio")
		b.ReportMetric(many.peakMB, "parts-MB")
		b.ReportMetric(whole.peakMB, "single-MB")
		b.ReportMetric(one.peakMB, "one-part-MB")
	}
}

func repeatTable(w io.Writer, path string, times int) error {
	var out catalog.Writer
	for range times {
		in, err := catalog.Open(path, catalog.Options{})
		if err != nil {
			return err
		}
		if out == nil {
			out, err = catalog.NewWriter(w, path, in.Columns())
		}
		for left := in.Rows(); left > 0 && err == nil; left-- {
			var row []catalog.Value
			row, err = in.Next()
			if err == nil {
				err = out.Write(row)
			}
		}
		in.Close()
		if err != nil {
			return err
		}
	}
	return out.Close()
}

type cost struct {
	processor, elapsed time.Duration
	peakMB             float64
}

// measure watches the memory in /proc, since the peak in a child's rusage starts from its parent's.
func (c *cost) measure(b *testing.B, args ...string) error {
	child := childCommand(b, args...)
	began := time.Now()
	if err := child.Start(); err != nil {
		return err
	}
	for peak := peakMemory(child.Process.Pid); peak > 0; peak = peakMemory(child.Process.Pid) {
		c.peakMB = float64(peak) / 1e6
		time.Sleep(20 * time.Millisecond)
	}
	err := child.Wait()
	c.elapsed = time.Since(began)
	c.processor = child.ProcessState.UserTime() + child.ProcessState.SystemTime()
	return err
}
