package postgres_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

const makeGalaxies = `SELECT CAST(value AS bigint) AS objID, CAST(19.5 + value % 97 / 50e0 AS real) AS dered_u, CAST(18 + value % 89 / 80e0 AS real) AS dered_g,
	CAST(17.3 AS real) AS dered_r, CAST(16.9 - value % 83 / 400e0 AS real) AS dered_i, CAST(16.6 - value % 79 / 400e0 AS real) AS dered_z,
	CAST(0.06 AS real) AS modelMagErr_u, CAST(0.02 AS real) AS modelMagErr_g, CAST(0.01 AS real) AS modelMagErr_r,
	CAST(0.01 AS real) AS modelMagErr_i, CAST(0.02 AS real) AS modelMagErr_z INTO galaxy FROM GENERATE_SERIES(1, 1000000)`

// BenchmarkStream reads simulated rows of 11 columns with go-mssqldb, as they are and
// fitted, from PostgreSQL and from the embedded database in turn.
func BenchmarkStream(b *testing.B) {
	var conns []servertest.Querier
	for _, mode := range []servertest.Mode{servertest.Postgres, servertest.Embedded} {
		conns = append(conns, servertest.Start(b, mode, servertest.Options{}).Conn(b))
		servertest.Text(b, conns[len(conns)-1], appendix.Configure+"\n"+makeGalaxies+" SELECT COUNT(*) FROM galaxy SELECT TOP 1 "+fit+" FROM galaxy")
	}
	for _, list := range []struct{ name, sql string }{{"plain", "*"}, {"fitted", "objID, " + fit}} {
		for _, rows := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprintf("%s/%d", list.name, rows), func(b *testing.B) {
				var elapsed [2]time.Duration
				var peak [2]uint64
				for b.Loop() {
					for i, conn := range conns {
						took, heap := stream(b, conn, fmt.Sprintf("SELECT TOP %d %s FROM galaxy", rows, list.sql), rows)
						elapsed[i], peak[i] = elapsed[i]+took, max(peak[i], heap)
					}
				}
				b.ReportMetric(float64(b.N*rows)/elapsed[0].Seconds(), "postgres-rows/s")
				b.ReportMetric(float64(b.N*rows)/elapsed[1].Seconds(), "embedded-rows/s")
				b.ReportMetric(elapsed[1].Seconds()/elapsed[0].Seconds(), "postgres/embedded")
				b.ReportMetric(float64(peak[0])/1e6, "postgres-peak-heap-MB")
			})
		}
	}
}

// stream returns the time to read a result, and the largest heap, of server and client together, seen meanwhile.
func stream(b *testing.B, conn servertest.Querier, sql string, want int) (elapsed time.Duration, heap uint64) {
	runtime.GC()
	start := time.Now()
	rows, err := conn.QueryContext(b.Context(), sql)
	if err != nil {
		b.Fatal(err)
	}
	defer rows.Close()
	count := 0
	for ; rows.Next(); count++ {
		if count%20_000 == 0 {
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			heap = max(heap, stats.HeapAlloc)
		}
	}
	if rows.Err() != nil || count != want {
		b.Fatalf("%d rows, %v", count, rows.Err())
	}
	return time.Since(start), heap
}
