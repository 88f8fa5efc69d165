package bridge_test

import (
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
)

func TestMARSSessionsTakeTurns(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		client := tdstest.LogInWithMARS(t, s.Addr)
		first, second := client.Open(), client.Open()
		second.Batch("CREATE TABLE #shared (a int); INSERT #shared VALUES (5)")
		for _, column := range []string{"value", same("value")} {
			query := "SELECT " + column + ", REPLICATE('x', 500) FROM GENERATE_SERIES(1, 3000) ORDER BY value"
			want := first.Batch(query)
			wantPart(t, want, "row 3000|x")
			first.Start(query)
			wantPart(t, second.Batch("SELECT a FROM #shared"), "row 5;")
			wantText(t, first.Read(), want)
		}

		first.Start(endlessBatches["relayed rows"].sql)
		cancel(t, first.Peer)
		first.Start(endlessBatches["relayed rows"].sql)
		first.End()
		wantPart(t, second.Batch("SELECT a FROM #shared"), "row 5;")
	})
}

func TestMARSSpoolLimit(t *testing.T) {
	eachSpied(t, bridge.Options{Limits: bridge.Limits{SpoolBytes: 1 << 20}}, func(t *testing.T, s *servertest.Server, database *spy) {
		client := tdstest.LogInWithMARS(t, s.Addr)
		first, second := client.Open(), client.Open()
		first.Start(endlessBatches["relayed rows"].sql)
		second.Batch("SELECT 1")
		if got := first.Read(); !strings.Contains(got, "failed:") {
			t.Errorf("the result ends with %q", got[max(len(got)-100, 0):])
		}
		eventually(t, "the session is closed", func() bool { return database.sessions.Load() == 0 })
	})
}
