//go:build cgo

package main

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// BenchmarkFairness times one login's small query on an idle server, and while another runs ten
// large fits. The server is a process of its own. Each iteration has both phases, so that they share the machine's noise.
func BenchmarkFairness(b *testing.B) {
	const (
		largeFits = 10
		samples   = 25
		pause     = 10 * time.Millisecond
		templates = "SELECT PhotoZSQL.Config.SetupTemplateList_URL('511-1151', 1, 0.001, 1.001, 0.01, 0, 11)"
	)
	summaries := func(galaxies int) string {
		return fmt.Sprintf("SELECT s.Redshift FROM GENERATE_SERIES(1, %d) AS g CROSS APPLY PhotoZSQL.[Compute].PhotoZSummary_URL(%s) AS s", galaxies, seriesGalaxy)
	}
	for _, galaxies := range []int{1, 100} {
		b.Run(fmt.Sprint("galaxies=", galaxies), func(b *testing.B) {
			_, address := startProcess(b)
			server := &servertest.Server{Addr: address}
			heavy := server.As("heavy", "x").DB(b)
			light := server.As("light", "x").Conn(b)
			servertest.Text(b, light, templates+" "+summaries(100))
			sample := func(times []time.Duration) []time.Duration {
				for range samples {
					time.Sleep(pause)
					began := time.Now()
					servertest.Text(b, light, summaries(galaxies))
					times = append(times, time.Since(began))
				}
				return times
			}
			awaitFits := func(count int) {
				const listed = "SELECT COUNT(*) FROM PhotoZSQL.Admin.Statements() WHERE GalaxiesFitted > 1000"
				for servertest.Text(b, heavy, listed) != fmt.Sprint(count) {
					time.Sleep(5 * pause)
				}
			}
			var idle, busy []time.Duration
			for b.Loop() {
				idle = sample(idle)
				ctx, cancel := context.WithCancel(b.Context())
				var fits sync.WaitGroup
				for range largeFits {
					fits.Go(func() {
						if _, err := heavy.ExecContext(ctx, summaries(900_000_000)); ctx.Err() == nil {
							b.Error("a large fit ended: ", err)
						}
					})
				}
				awaitFits(largeFits)
				busy = sample(busy)
				cancel()
				fits.Wait()
				awaitFits(0)
			}
			slices.Sort(idle)
			slices.Sort(busy)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(idle[len(idle)/2].Seconds()*1000, "idle-ms")
			b.ReportMetric(float64(busy[len(busy)/2])/float64(idle[len(idle)/2]), "median-ratio")
			b.ReportMetric(float64(busy[len(busy)*9/10])/float64(idle[len(idle)*9/10]), "p90-ratio")
		})
	}
}
