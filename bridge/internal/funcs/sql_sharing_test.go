package funcs_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/engine"
)

// onePoint sets up a grid on which every fit gives z.
func onePoint(z float64) string {
	return fmt.Sprintf("SetupTemplateList_URL('440', 1, %v, %[1]v, 1, 0, 1)", z)
}

func (u *user) cacheStat(column string) float64 {
	u.t.Helper()
	return u.number("SELECT " + column + " FROM PhotoZSQL.Admin.CacheStats()")
}

func TestScopes(t *testing.T) {
	for name, want := range map[string][]float64{"global": {0.2, 0.2, 0.2}, "login": {0.1, 0.1, 0.2}, "session": {0.1, -9997, 0.2}} {
		server := start(t, bridge.FunctionOptions{Scope: bridge.Scope(name)}, nil)
		users := []*user{connect(t, server, "ana"), connect(t, server, "ana"), connect(t, server, "ben")}
		users[0].configure(onePoint(0.1))
		users[2].configure(onePoint(0.2))
		var got []float64
		for _, u := range users {
			got = append(got, u.number("SELECT "+galaxy{}.minChiSqr()))
		}
		wantClose(t, name, got, want, 0)
	}
}

func TestEqualConfigurationsSharePhotometry(t *testing.T) {
	server := start(t, bridge.FunctionOptions{Scope: bridge.ScopeSession}, nil)
	var misses []float64
	for _, login := range []string{"ana", "ben"} {
		u := connect(t, server, login)
		u.configure("RemoveInitialization()", smallSet)
		u.posterior(galaxy{})
		misses = append(misses, u.cacheStat("Misses"))
	}
	if misses[0] == 0 || misses[1] != misses[0] {
		t.Errorf("the cache's misses go %v", misses)
	}
}

// manyRows is a table t of 10^digits rows, with a column n.
func manyRows(digits int) string {
	var tables []string
	for i := range digits {
		tables = append(tables, fmt.Sprintf("(VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)) AS d%d(n)", i))
	}
	return "(SELECT d0.n FROM " + strings.Join(tables, " CROSS JOIN ") + ") AS t"
}

var varyingGalaxy = galaxy{values: vectorOf("20 + n / 100.0", "18.25", "17.3", "16.9", "16.55")}

func TestAStatementKeepsItsConfiguration(t *testing.T) {
	server := start(t, bridge.FunctionOptions{Administrators: []string{"ops"}}, nil)
	reader, ops := connect(t, server, "ana"), connect(t, server, "ops")
	ops.configure(onePoint(0.1))
	// The result is too large for the connection's buffers, so fitting waits for the reader.
	const rowCount = 100_000
	rows, err := reader.conn.QueryContext(t.Context(), "SELECT "+varyingGalaxy.minChiSqr()+", REPLICATE('x', 400) FROM "+manyRows(5))
	if err != nil {
		t.Fatal(err)
	}
	defer rows.Close()
	count, changesWhileFitting := 0, 0
	for ; rows.Next(); count++ {
		var z float64
		if err := rows.Scan(&z, new(string)); err != nil || z != 0.1 {
			t.Fatalf("row %d has the redshift %v: %v", count, z, err)
		}
		if count%10_000 == 0 {
			ops.configure("RemoveInitialization()", onePoint(0.3), "SetupCalibration_ID(14, 0.1, 2)")
			ops.rows("SELECT PhotoZSQL.Admin.CacheClear()")
			if server.Functions.Stats().Galaxies < rowCount {
				changesWhileFitting++
			}
		}
	}
	if err := rows.Err(); err != nil || count != rowCount || changesWhileFitting == 0 {
		t.Errorf("%d rows, with %d changes while fitting: %v", count, changesWhileFitting, err)
	}
	wantClose(t, "the next statement", reader.column("SELECT "+galaxy{}.minChiSqr()), []float64{0.3}, 0)
}

func TestConfigurationChangesUnderManyClients(t *testing.T) {
	server := start(t, bridge.FunctionOptions{}, nil)
	connect(t, server, "ana").configure(onePoint(0.1))
	for client := range 4 {
		t.Run(fmt.Sprint("client ", client), func(t *testing.T) {
			t.Parallel()
			u := connect(t, server, "ana")
			for round := range 10 {
				u.configure(onePoint(0.1 + float64(10*client+round)/128))
				if z := u.column("SELECT " + varyingGalaxy.minChiSqr() + " FROM " + manyRows(3)); slices.Min(z) < 0.1 || slices.Min(z) != slices.Max(z) {
					t.Fatalf("one statement gave redshifts from %v to %v", slices.Min(z), slices.Max(z))
				}
			}
		})
	}
}

func TestCacheControl(t *testing.T) {
	server := start(t, bridge.FunctionOptions{Administrators: []string{"ops"}}, nil)
	ops := connect(t, server, "ops")
	ops.wantCode("PhotoZSQL.Admin.CacheWarm_URL('14', 0)", -9999, "no templates")
	ops.configure(smallSet)
	wantClose(t, "warmed", ops.column("SELECT PhotoZSQL.Admin.CacheWarm_ID("+sdssIDs+", 0)"), []float64{5}, 0)
	misses := ops.cacheStat("Misses")
	want := ops.posterior(galaxy{})
	if ops.cacheStat("Misses") != misses || ops.cacheStat("Hits") < 5 || ops.cacheStat("GalaxiesFitted") != 1 {
		t.Errorf("after warming and one fit: %v", ops.rows("SELECT * FROM PhotoZSQL.Admin.CacheStats()"))
	}
	wantClose(t, "listed", ops.numbers("SELECT COUNT(*), SUM(Bytes), MAX(Templates), MAX(Redshifts) FROM PhotoZSQL.Admin.CacheList()")[0],
		[]float64{ops.cacheStat("Entries"), ops.cacheStat("Bytes"), 6, 31}, 0)

	for _, login := range []string{"ana", "OPS"} {
		for _, call := range []string{"CacheClear()", "CacheEvict_URL('14')", "CacheWarm_URL('54', 0)"} {
			connect(t, server, login).wantError("SELECT PhotoZSQL.Admin."+call, "not an administrator")
		}
	}
	const filters = "SELECT COUNT(DISTINCT Filter) FROM PhotoZSQL.Admin.CacheList()"
	wantClose(t, "after refusals", ops.column(filters), []float64{5}, 0)
	wantClose(t, "evicted", ops.column("SELECT PhotoZSQL.Admin.CacheEvict_URL('SDSS/u|15')"), []float64{2}, 0)
	wantClose(t, "after evicting", ops.column(filters), []float64{3}, 0)
	ops.rows("SELECT PhotoZSQL.Admin.CacheClear()")
	wantClose(t, "cleared", []float64{ops.cacheStat("Bytes")}, []float64{0}, 0)
	wantClose(t, "filled again", ops.posterior(galaxy{}), want, 0)
	ops.configure("RemoveInitialization()")
	wantClose(t, "removed", []float64{ops.cacheStat("Bytes")}, []float64{0}, 0)
}

func TestTheCacheKeepsToItsBudget(t *testing.T) {
	const budget = 200_000
	u := connect(t, start(t, bridge.FunctionOptions{Cache: engine.NewCache(budget)}, nil), "ana")
	for i := range 20 {
		u.configure(fmt.Sprintf("SetupTemplateList_URL('440-445', 1, 0.001, %v, 0.01, 0, 1)", 1+float64(i)/10))
		u.posterior(galaxy{})
	}
	if bytes, evictions := u.cacheStat("Bytes"), u.cacheStat("Evictions"); bytes > budget || evictions == 0 || u.cacheStat("BudgetBytes") != budget {
		t.Errorf("%v bytes after %v evictions", bytes, evictions)
	}
}

func TestStatementsAreSeenByTheirLoginAndAdministrators(t *testing.T) {
	server := start(t, bridge.FunctionOptions{Administrators: []string{"ops"}}, nil)
	ana, ops := connect(t, server, "ana"), connect(t, server, "ops")
	ana.configure(smallSet)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	rows, err := connect(t, server, "ana").conn.QueryContext(ctx, "SELECT "+varyingGalaxy.minChiSqr()+" AS unfinished, REPLICATE('x', 400) FROM "+manyRows(6))
	if err != nil || !rows.Next() {
		t.Fatal(err, rows.Err())
	}
	const running = "SELECT COUNT(*) FROM PhotoZSQL.Admin.Statements() WHERE Login = 'ana' AND GalaxiesFitted > 0 AND Seconds > 0 AND Text LIKE '%AS unfinished%'"
	wantClose(t, "seen", []float64{ana.number(running), ops.number(running), connect(t, server, "ben").number(running)}, []float64{1, 1, 0}, 0)
	cancel()
	rows.Close()
	for deadline := time.Now().Add(10 * time.Second); ops.number(running) > 0; time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("a cancelled statement stays listed")
		}
	}
}

func TestConfigScriptRestoresEverySetting(t *testing.T) {
	lib, web := fetchingLibrary(t, "builtin", drawnCurves())
	server := start(t, bridge.FunctionOptions{Library: lib, Scope: bridge.ScopeSession}, nil)
	const script = "SELECT PhotoZSQL.Admin.ConfigScript()"
	for _, calls := range [][]string{
		{bpzSet, "SetupBenitezHDFPrior_ID(54, 0)", "SetupSDSSMagnitudes()", "AddMissingValueSpecifier(20.1)", "SetupExtinctionLaw_ID(511, 3.3, 0)"},
		{"SetupTemplateList_URL('441|440|" + web + "/900/30000?it''s,odd|450-451', 2, 0.01, 0.5, 1.1, 1, 3)",
			"SetupTemplateTypePrior(" + floats(1.0/3, 1e-30, 2, 0, 5) + ")", "SetupCalibration_ID(15, -0.01234567890123456e0, 1.5)"},
		{"SetupTemplateList_LuminositySpecified_URL('440', 1e-17, 0.05, 0.3, 0.05, 0, 1e-9, 1e9, 1.5, 1)", "SetupExtinctionLaw_ID(440, 3.1, 1)",
			"SetupAbsoluteMagnitudeLimitPrior_ID(16, -22, 0.7, 0.3, 0.6)", "SetupFluxZeroPoint(25)", "SetupFilterFluxZeroPoint_ID(14, 25.1)"},
	} {
		first, second := connect(t, server, "ana"), connect(t, server, "ben")
		first.configure(calls...)
		second.configure("AddMissingValueSpecifier(17.3)")
		second.rows(first.rows(script)[0][0].(string))
		if diff := cmp.Diff(first.rows(script), second.rows(script)); diff != "" {
			t.Error(diff)
		}
		for _, g := range []galaxy{{}, asFluxes(magnitudes, 3.631e-30)} {
			g.dust, g.softening = 0.05, 0.1
			query := "SELECT * FROM " + g.bayesian()
			if diff := cmp.Diff(first.rows(query), second.rows(query)); diff != "" {
				t.Errorf("%s: %s", calls[0], diff)
			}
		}
	}
	u := connect(t, server, "ana")
	u.configure(smallSet)
	u.wantError(strings.Replace(u.rows(script)[0][0].(string), "440", "no/such", 1), "SetupTemplateList_URL failed")
}
