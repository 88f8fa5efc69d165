package web

import (
	"errors"
	"io"
	"net/http"
	"runtime"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

// peakHeap returns the most live heap that a collection found while work ran, in MiB.
func peakHeap(work func()) float64 {
	runtime.GC()
	done := make(chan struct{})
	peak := make(chan uint64)
	go func() {
		var most uint64
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		for {
			metrics.Read(sample)
			most = max(most, sample[0].Value.Uint64())
			select {
			case <-done:
				peak <- most
				return
			case <-time.After(10 * time.Millisecond):
			}
		}
	}()
	work()
	close(done)
	return float64(<-peak) / (1 << 20)
}

// BenchmarkDownload alternates among go-mssqldb, a TDS client that drops its packets, and HTTP,
// for a million rows of eight columns. Client and server share the process.
func BenchmarkDownload(b *testing.B) {
	const rows = 1_000_000
	const query = "SELECT * FROM million"
	s := embeddedSite(b, Options{})
	s.post(`SELECT g.objID, g.ra, g.dec, CAST(g.dered_u AS real) AS u, CAST(g.dered_g AS real) AS g, CAST(g.dered_r AS real) AS r,
		CAST(g.dered_i AS real) AS i, CAST(g.dered_z AS real) AS z INTO million
		FROM DR12.Galaxy AS g CROSS JOIN DR12.Galaxy AS again CROSS JOIN (VALUES (1), (2), (3), (4)) AS copies (n)`).want(b, 200)
	db := s.tds.DB(b)
	overTDS := func() {
		result, err := db.Query(query)
		check(b, err)
		defer result.Close()
		var id int64
		var x [7]float64
		count := 0
		for ; result.Next(); count++ {
			check(b, result.Scan(&id, &x[0], &x[1], &x[2], &x[3], &x[4], &x[5], &x[6]))
		}
		if count != rows {
			b.Fatal(count, " rows: ", result.Err())
		}
	}
	peer := tdstest.LogIn(b, s.tds.Addr)
	undecoded := func() {
		out := tds.NewWriter(peer.Conn, tds.Version74)
		out.BeginRequest(tds.PacketBatch, 0, 0)
		check(b, errors.Join(out.Text(query), out.End(), peer.SkipMessage()))
	}
	timed := func(work func()) time.Duration {
		began := time.Now()
		work()
		return time.Since(began)
	}
	for _, format := range []string{"csv", "json", "votable", "fits"} {
		b.Run(format, func(b *testing.B) {
			var size int64
			overHTTP := func() {
				response, err := http.DefaultClient.Do(s.request(http.MethodGet, format, query))
				check(b, err)
				defer response.Body.Close()
				size, err = io.Copy(io.Discard, response.Body)
				if err != nil || response.StatusCode != http.StatusOK {
					b.Fatal(response.Status, err)
				}
			}
			var tdsTime, undecodedTime, httpTime time.Duration
			var heap float64
			for b.Loop() {
				tdsTime += timed(overTDS)
				undecodedTime += timed(undecoded)
				heap = max(heap, peakHeap(func() { httpTime += timed(overHTTP) }))
			}
			b.ReportMetric(tdsTime.Seconds()/httpTime.Seconds(), "rate/TDS")
			b.ReportMetric(undecodedTime.Seconds()/httpTime.Seconds(), "rate/undecoded-TDS")
			b.ReportMetric(heap, "heap-MiB")
			b.ReportMetric(float64(size)/(1<<20), "sent-MiB")
		})
	}
}
