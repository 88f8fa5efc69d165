//go:build cgo

package plan_test

import (
	"database/sql"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

func TestAConfigCallThatNoRowReachesChangesNothing(t *testing.T) {
	const (
		call    = "PhotoZSQL.Config.AddMissingValueSpecifier(-77)"
		derived = "(SELECT $call AS c) AS d"
	)
	reached := map[string]bool{
		"SELECT TOP 0 $call":                                                          false,
		"DECLARE @n int = 0; SELECT TOP (@n) $call":                                   false,
		"SELECT TOP (SELECT COUNT(*) FROM bin WHERE id < 0) $call":                    false,
		"SELECT $call WHERE 1 = 0":                                                    false,
		"SELECT TOP 0 $call FROM galaxy":                                              false,
		"SELECT TOP 0 * FROM " + derived:                                              false,
		"SELECT * FROM " + derived + " WHERE 1 = 0":                                   false,
		"SELECT * FROM " + derived + " WHERE c = 0 AND NULL = 1":                      false,
		"SELECT * FROM " + derived + " WHERE EXISTS (SELECT * FROM bin WHERE id < 0)": false,
		"SELECT COUNT(*) FROM " + derived + " HAVING 0 = 1":                           false,
		"SELECT * FROM bin LEFT JOIN " + derived + " ON 1 = 0":                        false,
		"SELECT (SELECT $call) FROM galaxy WHERE 1 = 0":                               false,
		"SELECT TOP 0 $call AS c INTO #copy":                                          false,
		"WITH w AS (SELECT $call AS c) SELECT TOP 0 * FROM w":                         false,
		"WITH w AS (SELECT $call AS c) SELECT 1":                                      false,
		"UPDATE bin SET low = (SELECT $call) WHERE 1 = 0":                             false,
		"SELECT TOP 1 $call":                                                          true,
		"SELECT * FROM " + derived + " WHERE 1 = 0 OR c = 0":                          true,
		"SELECT * FROM " + derived + " LEFT JOIN bin ON 1 = 0":                        true,
		"SELECT COUNT(*), (SELECT $call) FROM galaxy WHERE 1 = 0":                     true,
		"WITH w AS (SELECT $call AS c) SELECT TOP 0 c FROM w UNION SELECT c FROM w":   true,
	}
	eachBackend(t, func(t *testing.T, _ *servertest.Server, conn *sql.Conn) {
		for batch, want := range reached {
			mustAsk(t, conn, strings.ReplaceAll(batch, "$call", call))
			tidy(t, conn)
			if got := strings.Contains(mustAsk(t, conn, "SELECT PhotoZSQL.Admin.ConfigScript()"), "AddMissingValueSpecifier"); got != want {
				t.Errorf("%s: the configuration changed: %v", batch, got)
			}
			mustAsk(t, conn, "SELECT PhotoZSQL.Config.ClearMissingValueSpecifiers()")
		}
	})
}
