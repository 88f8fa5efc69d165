//go:build cgo

package plan_test

import (
	"database/sql"
	"fmt"
	"runtime"
	"runtime/metrics"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

const inputColumns = "objID, dered_u, dered_g, dered_r, dered_i, dered_z, modelMagErr_u, modelMagErr_g, modelMagErr_r, modelMagErr_i, modelMagErr_z"

func startSDSS(b *testing.B, mode servertest.Mode, table string, libraryDir string) (*servertest.Server, *sql.Conn) {
	server := servertest.Start(b, mode, servertest.Options{
		Tables:    map[string]string{table: testenv.Data(b, "catalogs", "sdss_galaxy.csv")},
		Functions: bridge.FunctionOptions{Library: bridge.LibraryOptions{Dir: libraryDir}},
	})
	return server, server.Conn(b, "encrypt=disable")
}

// survey serves the 10,000 real galaxies, repeated with slightly shifted colours so that all rows differ.
func survey(b *testing.B, mode servertest.Mode, rows int) (*servertest.Server, *sql.Conn) {
	server, conn := startSDSS(b, mode, "DR12.Seed", librarytest.PublishedDir(b))
	columns := strings.Split(inputColumns, ", ")
	columns[0] = "objID + 10000 * (value - 1) AS objID"
	for i := 1; i <= 5; i++ {
		columns[i] = fmt.Sprintf("CAST(%s + %d * 1e-5 * value AS real) AS %[1]s", columns[i], i*i%7)
	}
	mustAsk(b, conn, fmt.Sprintf("SELECT %s INTO DR12.Galaxy FROM GENERATE_SERIES(1, %d) CROSS JOIN DR12.Seed", strings.Join(columns, ", "), rows/10000))
	mustAsk(b, conn, appendix.Configure)
	mustAsk(b, conn, appendix.MaximumLikelihood) // fills the cache
	return server, conn
}

// drain reads a batch's rows, and returns the seconds taken and the most live
// heap, in MB, of proxy and client together. DuckDB's memory is not on that heap.
func drain(b *testing.B, conn *sql.Conn, batch string, wantRows int) (seconds, heapMB float64) {
	runtime.GC()
	stop, peak := make(chan struct{}), make(chan uint64)
	go func() {
		sample, most := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, uint64(0)
		for {
			metrics.Read(sample)
			most = max(most, sample[0].Value.Uint64())
			select {
			case <-stop:
				peak <- most
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	began, count := time.Now(), 0
	rows := must(conn.QueryContext(b.Context(), batch))
	for rows.Next() {
		count++
	}
	seconds = time.Since(began).Seconds()
	close(stop)
	if err := rows.Close(); err != nil || count != wantRows {
		b.Fatalf("%d rows, want %d: %v, %v", count, wantRows, rows.Err(), err)
	}
	return seconds, float64(<-peak) / 1e6
}

// BenchmarkPlans runs the paper's second batch without TOP, streamed and staged,
// against a plain SELECT of its input columns.
func BenchmarkPlans(b *testing.B) {
	streamed := strings.Replace(appendix.MaximumLikelihood, "TOP 100", "", 1)
	staged := strings.Replace(streamed, ") AS zphot", ") + 0 AS zphot", 1)
	for _, mode := range []servertest.Mode{servertest.Embedded, servertest.Proxied} {
		for _, rows := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", mode, rows), func(b *testing.B) {
				_, conn := survey(b, mode, rows)
				var plainTime, streamTime, stageTime, streamHeap, stageHeap float64
				for b.Loop() {
					seconds, _ := drain(b, conn, "SELECT "+inputColumns+" FROM DR12.Galaxy", rows)
					plainTime += seconds
					seconds, heap := drain(b, conn, streamed, rows)
					streamTime, streamHeap = streamTime+seconds, max(streamHeap, heap)
					seconds, heap = drain(b, conn, staged, rows)
					stageTime, stageHeap = stageTime+seconds, max(stageHeap, heap)
				}
				b.ReportMetric(streamTime/plainTime, "stream/select")
				b.ReportMetric(stageTime/streamTime, "staged/stream")
				b.ReportMetric(1e6*streamTime/float64(b.N*rows), "stream-us/row")
				b.ReportMetric(1e6*stageTime/float64(b.N*rows), "staged-us/row")
				b.ReportMetric(streamHeap, "stream-heap-MB")
				b.ReportMetric(stageHeap, "staged-heap-MB")
			})
		}
	}
}

// BenchmarkTopWithFilter counts the fits of TOP 10 ... WHERE call > 0.1 on ten million rows.
func BenchmarkTopWithFilter(b *testing.B) {
	server, conn := survey(b, servertest.Embedded, 10_000_000)
	head, call, _ := strings.Cut(appendix.MaximumLikelihood, "SELECT TOP 100 gal.objID,")
	call, _, _ = strings.Cut(call, " AS zphot")
	before := server.Functions.Stats().Galaxies
	for b.Loop() {
		drain(b, conn, head+"SELECT TOP 10 gal.objID FROM DR12.Galaxy AS gal WHERE "+call+" > 0.1", 10)
	}
	b.ReportMetric(float64(server.Functions.Stats().Galaxies-before)/float64(b.N), "fits")
}

// BenchmarkColdStart runs the paper's first two batches on a server that has read no curve yet.
func BenchmarkColdStart(b *testing.B) {
	installed := librarytest.PublishedDir(b)
	for b.Loop() {
		b.StopTimer()
		_, conn := startSDSS(b, servertest.Embedded, "DR12.Galaxy", installed)
		b.StartTimer()
		mustAsk(b, conn, appendix.Configure)
		mustAsk(b, conn, appendix.MaximumLikelihood)
	}
}
