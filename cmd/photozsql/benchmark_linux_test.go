package main

import (
	"database/sql"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// timeSpent adds up elapsed time, and the processor time of this process.
type timeSpent struct{ elapsed, processor time.Duration }

func (c *timeSpent) add(work func()) {
	began := time.Now()
	before := processorTime()
	work()
	c.processor += processorTime() - before
	c.elapsed += time.Since(began)
}

func processorTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it cannot fail with these arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

func runInto(b *testing.B, stdout io.Writer, args ...string) {
	app := newApp()
	app.Writer = stdout
	app.ErrWriter = io.Discard
	if err := app.RunContext(b.Context(), flagsFirst(app, append([]string{"photozsql"}, args...))); err != nil {
		b.Fatal(err)
	}
}

// BenchmarkStartUp fits 20 rows, which takes little but loading the curves and filling the cache.
func BenchmarkStartUp(b *testing.B) {
	fit := func(b *testing.B, library string, flags ...string) {
		args := append([]string{"fit", testenv.Testdata(b, "simulated", "few.csv"), "--offline", "--library", library}, flags...)
		b.ReportAllocs()
		var total timeSpent
		for b.Loop() {
			total.add(func() { runInto(b, io.Discard, args...) })
		}
		b.ReportMetric(total.processor.Seconds()*1e3/float64(b.N), "cpu-ms/op")
	}
	b.Run("builtin", func(b *testing.B) { fit(b, "builtin") })
	b.Run("published", func(b *testing.B) { fit(b, librarytest.PublishedDir(b)) })
	b.Run("builtin/recommended", func(b *testing.B) { fit(b, "builtin", "--recommended") })
	b.Run("published/recommended", func(b *testing.B) { fit(b, librarytest.PublishedDir(b), "--recommended") })
}

// BenchmarkQueryCSV takes turns between printing the input columns of 100,000 simulated
// galaxies to a file, and discarding them with the same driver. The server is another process.
func BenchmarkQueryCSV(b *testing.B) {
	const query = `SELECT objID, dered_u, dered_g, dered_r, dered_i, dered_z,
		modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z
		FROM DR12.Galaxy CROSS JOIN GENERATE_SERIES(1, 200)`
	servertest.NeedEmbedded(b)
	_, address := startProcess(b, "--table", "DR12.Galaxy="+testenv.Testdata(b, "simulated", "galaxies.csv"))
	server := "sqlserver://photozsql@" + address
	file, err := os.Create(filepath.Join(b.TempDir(), "galaxies.csv"))
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	var printing, discarding timeSpent
	for b.Loop() {
		printing.add(func() { runInto(b, file, "query", "--server", server, "--format", "csv", query) })
		discarding.add(func() { discardRows(b, server, query) })
	}
	b.ReportMetric(float64(printing.elapsed)/float64(discarding.elapsed), "elapsed-ratio")
	b.ReportMetric(float64(printing.processor)/float64(discarding.processor), "cpu-ratio")
}

func discardRows(b *testing.B, server, query string) {
	db, err := sql.Open("sqlserver", server)
	if err != nil {
		b.Fatal(err)
	}
	defer db.Close()
	rows, err := db.QueryContext(b.Context(), query)
	if err != nil {
		b.Fatal(err)
	}
	defer rows.Close()
	count := 0
	for rows.Next() {
		count++
	}
	if rows.Err() != nil || count != 100_000 {
		b.Fatalf("%d rows, %v", count, rows.Err())
	}
}
