//go:build cgo

package embedded

import (
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/skytest"
)

func TestSpatialTableIsCheckedAtTheStart(t *testing.T) {
	const search = "SELECT objID FROM dbo.fGetNearestObjEq(10, 20, 1)"
	withFile := func(content string) Options {
		path := filepath.Join(t.TempDir(), "t.csv")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		return Options{Tables: []TableFile{{Name: "DR1.t", Path: path}}, SpatialTable: "dr1.[T]"}
	}
	expect(t, withFile("source_id,RA,DEC\n7,10.001,20\n"), search, "bigint 7")
	expectError(t, withFile("objID,alpha,dec\n7,10,20\n"), "SELECT 1", "no numeric column ra")
	expectError(t, Options{}, search, "named no spatial table")
	for _, name := range []string{"#t", "@t", "a b", "t; DROP TABLE u"} {
		expectError(t, Options{SpatialTable: name}, "SELECT 1", "must be the name of a table")
	}
	var log strings.Builder
	expectError(t, Options{SpatialTable: "later", Log: slog.New(slog.NewTextHandler(&log, nil))}, search, "'later', does not exist")
	if !strings.Contains(log.String(), "does not exist yet") {
		t.Errorf("the log has %q", &log)
	}
}

func TestSmallConesComputeFewDistances(t *testing.T) {
	db, err := Open(Options{SpatialTable: skytest.Table})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	c, err := db.(*database).connect()
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	const countCalls = "USE " + store + `; CREATE SEQUENCE calls;
		CREATE MACRO atan2(y, x) AS system.main.atan2(y, x) + 0 * nextval('calls')`
	if _, err := c.Exec(t.Context(), countCalls); err != nil {
		t.Fatal(err)
	}
	session, err := db.Connect(t.Context(), backend.Client{})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	skytest.CheckDistanceCounts(t, session, func() string {
		rows, err := c.strings(t.Context(), 1, "SELECT CAST(nextval('calls') AS TEXT)")
		if err != nil {
			t.Fatal(err)
		}
		return rows[0][0]
	})
}
