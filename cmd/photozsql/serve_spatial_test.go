package main

import (
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func TestServeSearchesItsSpatialTable(t *testing.T) {
	servertest.NeedEmbedded(t)
	table := tempFile(t, "g.csv", "objID,ra,dec\n1237645879551066262,359.999,1\n2,0.1,1\n")
	_, address := startProcess(t, "--table", "DR12.Galaxy="+table, "--spatial-table", "DR12.Galaxy", "--read-only")
	got, _ := mustRun(t, "query", "--format", "csv", "--server", address, "SELECT objID FROM dbo.fGetNearbyObjEq(0, 1, 1)")
	if got != "objID\n1237645879551066262\n" {
		t.Errorf("got %q", got)
	}
	for flags, want := range map[string]string{
		"--upstream sqlserver://127.0.0.1:1 --spatial-table t":     "not for a SQL Server",
		"--postgres postgres://127.0.0.1:1/sky --spatial-table #t": "the spatial table must be",
	} {
		mustFail(t, want, strings.Fields("serve --offline --listen 127.0.0.1:0 "+flags)...)
	}
}
