//go:build cgo

package emulate_test

import (
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
)

// BenchmarkScan reads a million rows of a bigint and ten reals into a sink that drops them.
func BenchmarkScan(b *testing.B) {
	const rows = 1_000_000
	for _, db := range []database{openEmbedded(b), openPostgres(b)} {
		s := db.connect(b, nil)
		run(b, s, "SELECT * INTO wide FROM (SELECT CAST(value AS bigint)"+strings.Repeat(", CAST(value AS real)", 10)+
			" FROM GENERATE_SERIES(1, 1000000)) t(id, a, b, c, d, e, f, g, h, i, j)")
		b.Run(db.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				sink := &stopper{stop: func() error { return nil }}
				if err := s.Exec(b.Context(), backend.Statement{SQL: "SELECT * FROM wide"}, sink); err != nil || sink.End.RowCount != rows {
					b.Fatal(sink.End.RowCount, err)
				}
			}
			b.ReportMetric(float64(b.N)*rows/b.Elapsed().Seconds(), "rows/s")
		})
	}
}
