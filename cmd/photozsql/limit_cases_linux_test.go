//go:build cgo

package main

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

const (
	endlessRows  = "GENERATE_SERIES(1, 2000000000)"
	endlessWait  = "WAITFOR DELAY '09:00'"
	seriesGalaxy = "SqlArray.FloatArrayMax.Vector_3(18 + g.value % 100 / 100e0, 17.3, 16.9), SqlArray.FloatArrayMax.Vector_3(0.02, 0.02, 0.02), 1, '15|16|17', 0, 0, 0"
	seriesFit    = "PhotoZSQL.[Compute].PhotoZMinChiSqr_URL(" + seriesGalaxy + ")"
	oneFilterFix = "SELECT PhotoZSQL.Config.SetupCalibration_ID(15, 0.03, 2) "
	tooComplex   = "Msg 8631"
)

func stagedPosteriors(galaxies int) string {
	return fmt.Sprintf("SELECT SUM(p.Redshift * p.Probability) FROM GENERATE_SERIES(1, %d) AS g CROSS APPLY PhotoZSQL.[Compute].PhotoZBayesian_URL(%s) AS p",
		galaxies, seriesGalaxy)
}

// joined repeats an item, in which ? stands for its number.
func joined(count int, item, separator string) string {
	items := make([]string, count)
	for i := range items {
		items[i] = strings.ReplaceAll(item, "?", fmt.Sprint(i+1))
	}
	return strings.Join(items, separator)
}

func nested(depth int, before, core, after string) string {
	return strings.Repeat(before, depth) + core + strings.Repeat(after, depth)
}

// oneTooMany is the case of a fixed limit whose batch can be built for any size.
func oneTooMany(batch func(size int) string, want string) limitCase {
	return limitCase{exceed: func(s *cappedServer, limit int) { s.refuses(batch(limit+1), want) }}
}

// exactly also checks that a batch at the limit runs, give or take what surrounds the repeated part.
func exactly(slack int, batch func(size int) string, want string) limitCase {
	return limitCase{exceed: func(s *cappedServer, limit int) {
		s.refuses(batch(limit+1), want)
		s.accepts(batch(limit - slack))
	}}
}

// outgrows is the case of a limit on what a statement becomes, which its own size shows only roughly.
func outgrows(small, large int, batch func(size int) string) limitCase {
	return limitCase{exceed: func(s *cappedServer, _ int) {
		s.accepts(batch(small))
		s.refuses(batch(large), "The statement is too large")
	}}
}

func (c limitCase) within(memory int64) limitCase {
	c.memory = memory
	return c
}

func leaveResultUnread(s *cappedServer) {
	client := tdstest.LogInWithMARS(s.t, s.Addr)
	client.Open().Start("SELECT value FROM " + endlessRows)
	client.Open().Batch("SELECT 1")
}

func asAdministrator(*testing.T) []string { return []string{"--admin", "tester"} }

// stackedViews makes views that each read the one before, for which ? stands, and then reads the last.
func stackedViews(count int, query string) string {
	script := "CREATE VIEW PhotoZSQL.dbo.v1 AS SELECT 1 AS a\nGO\n"
	for i := 2; i <= count; i++ {
		script += fmt.Sprintf("CREATE VIEW PhotoZSQL.dbo.v%d AS %s\nGO\n", i, strings.ReplaceAll(query, "?", fmt.Sprint("PhotoZSQL.dbo.v", i-1)))
	}
	return script + fmt.Sprint("SELECT a FROM PhotoZSQL.dbo.v", count)
}

// curveHost serves curves badly, on loopback. It returns the flags that let a server fetch from it.
func curveHost(t *testing.T) []string {
	host := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/silent":
			<-r.Context().Done()
		case "/circular":
			http.Redirect(w, r, r.URL.Path, http.StatusFound)
		default:
			for err := error(nil); err == nil; {
				_, err = io.WriteString(w, strings.Repeat("4000 1\n", 1000))
			}
		}
	}))
	t.Cleanup(host.Close)
	t.Setenv("CURVE_HOST", host.URL)
	return []string{"--offline=false", "--allow-host", host.Listener.Addr().String()}
}

func fetchFilter(path string) string {
	return "SELECT PhotoZSQL.Config.SetupCalibration_URL('" + os.Getenv("CURVE_HOST") + path + "', 0, 1)"
}

const wideGalaxyBytes = 128 + 32*1000

// addWideGalaxies adds galaxies of 1,000 bands, which fill the room for calibration fastest.
func addWideGalaxies(bytes int) string {
	vector := func(item string) string { return "SqlArray.FloatArrayMax.Vector_1000(" + joined(1000, item, ",") + ")" }
	return fmt.Sprintf("DECLARE @m varbinary(max) = %s, @e varbinary(max) = %s, @f varchar(max) = '%s' "+
		"SELECT SUM(PhotoZSQL.Config.AddCalibrationGalaxy_URL(@m, @e, 1, @f, 0, 0, 0, 0.1 + 0 * value)) FROM GENERATE_SERIES(1, %d)",
		vector("18"), vector("0.1"), joined(500, "15|16", "|"), bytes/wideGalaxyBytes)
}

// saveCalibrations fills the library with copies of one that the server has saved.
func saveCalibrations(s *cappedServer, count int) {
	s.accepts(oneFilterFix + "SELECT PhotoZSQL.Config.SaveCalibration('n0')")
	file := func(i int) string {
		return filepath.Join(s.library, "calibrations", fmt.Sprintf("calibration-n%d.json", i))
	}
	for i := 1; i < count; i++ {
		if err := os.Link(file(0), file(i)); err != nil {
			s.t.Fatal(err)
		}
	}
}

// limitCases has a case for each row of the table in docs/deployment.md, under the row's first cell.
var limitCases = map[string]limitCase{
	"Connections": {lowered: "3", exceed: func(s *cappedServer, limit int) {
		for range limit {
			defer tdstest.LogIn(s.t, s.Addr).Raw.Close()
		}
		s.refuses("SELECT 1", "maximum number of 3 user connections")
	}},
	"Time to log in": {lowered: "1s", exceed: func(s *cappedServer, _ int) {
		if _, err := tdstest.Connect(s.t, s.Addr).Peek(); !errors.Is(err, io.EOF) {
			s.t.Errorf("a silent client got %v", err)
		}
	}},
	"Size of a request": {lowered: "1MiB", exceed: func(s *cappedServer, _ int) {
		client := tdstest.LogIn(s.t, s.Addr)
		client.Send(tds.PacketBatch, 0, make([]byte, usualMemory/2))
		mustContain(s.t, client.Read(), "limit of 1048576 bytes")
	}},
	"Time for a request": {lowered: "300ms", exceed: func(s *cappedServer, _ int) {
		s.refuses("WHILE 1 = 1 IF 1 = 0 PRINT 1", "limit of 300ms")
		s.refuses("SELECT SUM(SQRT(a.value + 1e0 * b.value)) FROM "+endlessRows+" AS a, GENERATE_SERIES(1, 9999) AS b", "limit of 300ms")
	}},
	"Time for an HTTP request": overHTTP("300ms", "csv", endlessWait, "limit of 300ms"),
	"Rows of an HTTP request":  overHTTP("100000", "fits", "SELECT value FROM "+endlessRows, "limit of 100000"),
	"Time for the upstream to acknowledge a cancel": {
		lowered: "200ms", leavesUnusable: true,
		flags: func(t *testing.T) []string {
			return []string{"--statement-timeout", "1s", "--upstream", tdstest.Server(t, func(*tdstest.Peer, *tds.Message) {})}
		},
		exceed: func(s *cappedServer, _ int) { s.refuses("SELECT 1", "did not acknowledge a cancel within 200ms") },
	},
	"Time to finish at shutdown": {lowered: "200ms", leavesUnusable: true, exceed: func(s *cappedServer, _ int) {
		ended := s.inBackground(s.Conn(s.t), endlessWait)
		s.awaitRequests(1)
		_ = s.process.Process.Signal(syscall.SIGTERM)
		if err := <-ended; err == nil {
			s.t.Error("the request succeeded")
		}
		s.await("it ended", func() bool { return s.peak() == 0 })
	}},
	"Running statements of a login": {lowered: "3", exceed: func(s *cappedServer, limit int) {
		for range limit {
			s.inBackground(s.Conn(s.t), endlessWait)
		}
		s.awaitRequests(limit)
		s.refuses("SELECT 'one more'", "limit of 3 running statements")
		s.Server = s.As("other", "")
	}},
	"Cancelled statements of a login that are still being planned": {
		flags: func(*testing.T) []string { return []string{"--statement-timeout", "2s"} },
		exceed: func(s *cappedServer, limit int) {
			// Each level doubles the time to plan, and those within a view are not counted.
			grouped := func(table string) string {
				return nested(16, "SELECT DISTINCT a FROM (", "SELECT a FROM "+table, ") AS t")
			}
			s.accepts("SELECT 1 AS a INTO one\nGO\nCREATE VIEW deep AS " + grouped("one"))
			var requests []<-chan error
			for range limit {
				requests = append(requests, s.inBackground(s.Conn(s.t), grouped("deep")))
			}
			for _, ended := range requests {
				mustContain(s.t, fmt.Sprint(<-ended), "limit of 2s")
			}
			s.refuses("SELECT 'one more'", fmt.Sprintf("limit of %d cancelled statements", limit))
			s.Server = s.As("other", "")
		},
	},
	"Galaxies fitted by a statement": {lowered: "5000", exceed: func(s *cappedServer, _ int) {
		s.refuses(setUpTemplates+" SELECT "+seriesFit+" FROM "+endlessRows+" AS g", "limit of 5000 galaxies")
	}},
	"Staging space of a statement": {lowered: "8MiB", memory: 512 << 20, exceed: func(s *cappedServer, _ int) {
		const want = "8.0 MiB of staging space for one statement"
		s.refuses(setUpTemplates+stagedPosteriors(50000), want)
		s.refuses(strings.Replace(stagedPosteriors(2000000000), " AS g ", " AS g CROSS JOIN GENERATE_SERIES(1, 9999) AS h ", 1), want)
		// Copied whole, this gigabyte of text would pass the cap.
		s.refuses("SELECT MAX(name), MAX("+seriesFit+") FROM (SELECT value, CONCAT(value, REPLICATE('x', 7000)) AS name FROM GENERATE_SERIES(1, 150000)) AS g", want)
		s.accepts(stagedPosteriors(1000))
	}},
	"Staging space of all statements": {lowered: "8MiB", exceed: func(s *cappedServer, _ int) {
		const want = "together need more than the server's limit of 8.0 MiB"
		s.accepts(setUpTemplates + stagedPosteriors(4000))
		holder := tdstest.LogIn(s.t, s.Addr) // which keeps its space by not reading
		holder.Send(tds.PacketBatch, 0, tdstest.UTF16(strings.Replace(stagedPosteriors(4000), "SUM(p.Redshift * p.Probability)",
			"ROW_NUMBER() OVER (ORDER BY p.Probability), REPLICATE('x', 4000)", 1)))
		if _, err := holder.Peek(); err != nil {
			s.t.Fatal(err)
		}
		s.refuses(stagedPosteriors(4000), want)
		s.accepts(stagedPosteriors(10))
		holder.Raw.Close()
		s.await("the space was free", func() bool { return !strings.Contains(s.answer(stagedPosteriors(4000)), want) })
	}, memory: 1 << 30},
	"Unread results of a MARS connection": {lowered: "1MiB", exceed: func(s *cappedServer, _ int) {
		leaveResultUnread(s)
		s.awaitLog("more results unread than the spool limit allows")
	}},
	"Sessions of a MARS connection": {exceed: func(s *cappedServer, limit int) {
		client := tdstest.LogInWithMARS(s.t, s.Addr)
		for range limit - 1 {
			client.Open()
		}
		mustContain(s.t, client.Open().Batch("SELECT 7"), "row 7;")
		client.Open()
		s.awaitLog("too many MARS sessions")
	}},
	"Memory of the embedded database": {lowered: "64MiB", exceed: func(s *cappedServer, _ int) {
		s.refuses("SELECT LEN(STRING_AGG(CAST(value AS varchar(max)), ',')) FROM "+endlessRows, "Msg 701")
	}},
	"Cache of synthetic photometry": {lowered: "1MiB", exceed: func(s *cappedServer, _ int) {
		s.refuses("SELECT PhotoZSQL.Config.SetupTemplateList_URL('511-541', 1, 0.001, 9, 0.00001, 0, 3)", "the memory budget is 1.0 MiB")
	}},

	"Tokens in a batch": {memory: 450 << 20, exceed: func(s *cappedServer, limit int) {
		const row = "(1237645879551066262, 17.51234), "
		client := tdstest.LogIn(s.t, s.Addr)
		client.Send(tds.PacketBatch, 0, tdstest.UTF16("INSERT t VALUES "+strings.Repeat(row, 50e6/len(row))+"(1, 1)")) // 100 MB
		mustContain(s.t, client.Read(), fmt.Sprintf("more than %d tokens", limit))
	}},
	"Nesting of parentheses, queries and statements": exactly(3, func(n int) string { return "PRINT " + nested(n, "(", "1", ")") }, "Msg 191"),
	"Operators, joins and `UNION`s in a statement": {exceed: func(s *cappedServer, limit int) {
		s.refuses("PRINT 1"+strings.Repeat("+1", limit+1), fmt.Sprintf("more than %d operators", limit))
	}},
	"Nesting of dynamic SQL": {exceed: func(s *cappedServer, limit int) {
		s.refuses("DECLARE @s nvarchar(99) = 'EXEC sp_executesql @s, N''@s nvarchar(99)'', @s' EXEC sp_executesql @s, N'@s nvarchar(99)', @s",
			fmt.Sprintf("nesting level exceeded (limit %d)", limit))
	}},
	"One string or binary value": exactly(0, func(n int) string {
		return fmt.Sprintf("DECLARE @s varchar(max) = REPLICATE(CAST('x' AS varchar(max)), %d)", n)
	}, "Msg 7119").within(400 << 20),
	"Variables of a batch": exactly(16<<20, func(n int) string {
		const each = 8 << 20
		return "DECLARE " + joined(n/each+1, fmt.Sprintf("@v? varchar(max) = REPLICATE(CAST('x' AS varchar(max)), %d)", each), ", ")
	}, "Msg 701").within(900 << 20),
	"Planning steps of a statement": {exceed: func(s *cappedServer, limit int) {
		const block = "SELECT SqlArray.IntArrayMax.Vector_1(a) FROM #t"
		s.refuses("SELECT 1 AS a INTO #t "+joined(limit+1, block, " UNION ALL "), fmt.Sprintf("more than %d planning steps", limit))
	}},
	"Nesting of the proxy's views": {flags: asAdministrator, exceed: func(s *cappedServer, limit int) {
		s.refuses(stackedViews(limit+1, "SELECT a FROM ?"), fmt.Sprintf("view nesting level exceeded (limit %d)", limit))
	}},
	"Text that the proxy's views add to a statement": {flags: asAdministrator, exceed: func(s *cappedServer, limit int) {
		s.refuses(stackedViews(9, "SELECT a FROM ? UNION ALL SELECT a FROM ? WHERE '"+strings.Repeat("x", limit/200)+"' = ''"), fmt.Sprintf("add more than %d bytes", limit))
	}},
	"Text given to a wrapper, with its variables written out": {exceed: func(s *cappedServer, limit int) {
		const each = 8000
		text := fmt.Sprintf("DECLARE @s varchar(max) = REPLICATE('x', %d) SELECT SqlArray.IntArrayMax.Vector_1(value) FROM GENERATE_SERIES(1, 2) WHERE 'a' IN (%s)",
			each, joined(100*limit/each, "@s", ","))
		s.refuses("EXEC spExecuteSQL "+tsql.QuoteString(text), fmt.Sprintf("longer than %d bytes", limit))
	}},
	"Variables declared or set in that text": {exceed: func(s *cappedServer, limit int) {
		s.refuses("EXEC spExecuteSQL 'DECLARE "+joined(limit+1, "@v? int", ",")+" SELECT SqlArray.IntArrayMax.Vector_1(1)'", fmt.Sprintf("variables more than %d times", limit))
	}},

	"Tokens in a translated statement": {memory: 500 << 20, exceed: func(s *cappedServer, limit int) {
		s.refuses("CREATE TABLE t (a int) INSERT t VALUES "+joined(limit/4, "(?)", ","), fmt.Sprintf("statement has more than %d tokens", limit))
	}},
	"Levels of operators in a translated expression": exactly(5, func(n int) string {
		return "SELECT a" + strings.Repeat(" + a", n) + " FROM (VALUES (1e0)) AS t (a)"
	}, tooComplex),
	"Terms joined by `AND` or `OR`, translated": exactly(0, func(n int) string {
		return "SELECT a FROM (VALUES (1)) AS t (a) WHERE " + joined(n, "a = ?", " OR ")
	}, tooComplex),
	"`SELECT`s in a translated statement": {exceed: func(s *cappedServer, limit int) {
		s.refuses(joined(limit+1, "SELECT ?", " UNION ALL "), fmt.Sprintf("more than %d SELECTs", limit))
	}},
	"Keys of a translated `GROUP BY` or `ORDER BY`": {exceed: func(s *cappedServer, limit int) {
		for _, clause := range []string{"GROUP BY", "ORDER BY"} {
			s.refuses("SELECT 1 FROM (VALUES (1)) AS t (a) "+clause+" "+joined(limit+1, "a + ?", ","), fmt.Sprintf("%s has more than %d expressions", clause, limit))
		}
	}},
	"Tables in a translated `FROM`": {exceed: func(s *cappedServer, limit int) {
		s.refuses("SELECT 1 FROM "+joined(limit+1, "(VALUES (1)) AS t? (a)", ","), fmt.Sprintf("more than %d tables", limit))
	}},
	"Nested groupings, translated": {exceed: func(s *cappedServer, limit int) {
		s.refuses(nested(limit+1, "SELECT DISTINCT a FROM (", "SELECT 1 AS a", ") AS t"), fmt.Sprintf("More than %d levels", limit))
	}},
	"Text and bytes that an embedded statement builds for 2,048 rows": {memory: 1 << 30, exceed: func(s *cappedServer, limit int) {
		const query = "SELECT MAX(LEN(REPLICATE(CAST(value %% 10 AS varchar(max)), %d))) FROM GENERATE_SERIES(1, 10000)"
		s.refuses(fmt.Sprintf(query, limit/2048+1), "Msg 7119")
		s.refuses(fmt.Sprintf(query, 1000000), "Msg 7119")
		s.accepts(fmt.Sprintf(query, 1000))
	}},
	"SQL of a translated statement": outgrows(10, 20000, func(n int) string {
		return "SELECT 1 FROM (VALUES ('1')) AS t (s) WHERE 1 IN (" + joined(n, "s", ",") + ")" // each with its conversion
	}),
	"Copies of one operand, translated": outgrows(2, 14, func(n int) string {
		return "CREATE TABLE #t (a int DEFAULT " + nested(n, "NULLIF(", "RAND()", ", 0)") + ")"
	}),
	"Copies of subqueries, translated": outgrows(2, 12, func(n int) string {
		return "SELECT " + nested(n, "(SELECT MAX(value) FROM GENERATE_SERIES(", "1", ", 1))")
	}),

	"Points of a redshift grid": oneTooMany(func(n int) string {
		return fmt.Sprintf("SELECT PhotoZSQL.Config.SetupTemplateList_URL('511', 1, 0, 1, 1e0 / %d, 0, 3)", n)
	}, "1000000"),
	"Curves in a list": {exceed: func(s *cappedServer, limit int) {
		s.refuses("SELECT PhotoZSQL.Config.SetupTemplateList_URL('"+joined(limit+1, "511", "|")+"', 1, 0, 1, 0.1, 0, 3)", fmt.Sprintf("more than %d items", limit))
	}},
	"Missing values": exactly(0, func(n int) string {
		return fmt.Sprintf("SELECT MIN(PhotoZSQL.Config.AddMissingValueSpecifier(value)) FROM GENERATE_SERIES(1, %d)", n)
	}, "missing values"),
	"Calibration galaxies of a connection": exactly(wideGalaxyBytes, func(n int) string {
		return setUpTemplates + " " + addWideGalaxies(n+wideGalaxyBytes-1)
	}, "no room for more").within(400 << 20),
	"Calibration galaxies of all connections": {memory: 1200 << 20, exceed: func(s *cappedServer, limit int) {
		const shares = 10
		s.accepts(setUpTemplates)
		for range shares {
			servertest.Text(s.t, s.Conn(s.t), addWideGalaxies(limit/shares))
		}
		s.refuses(addWideGalaxies(1<<20), "no room for more")
	}},
	"Saved calibrations of a login": {exceed: func(s *cappedServer, limit int) {
		saveCalibrations(s, limit-1)
		s.accepts("SELECT PhotoZSQL.Config.SaveCalibration('last')")
		s.refuses("SELECT PhotoZSQL.Config.SaveCalibration('more')", fmt.Sprintf("its limit of %d saved", limit))
	}},
	"Saved calibrations": {exceed: func(s *cappedServer, limit int) {
		saveCalibrations(s, limit-1)
		s.Server = s.As("other", "")
		s.accepts("SELECT PhotoZSQL.Config.SaveCalibration('last')")
		s.refuses("SELECT PhotoZSQL.Config.SaveCalibration('more')", fmt.Sprintf("the limit of %d saved", limit))
	}},

	"Time to fetch a curve": {lowered: "200ms", flags: curveHost, exceed: func(s *cappedServer, _ int) {
		s.refuses(fetchFilter("/silent"), "cannot be fetched")
	}},
	"Size of a fetched curve": {lowered: "100000", flags: curveHost, exceed: func(s *cappedServer, _ int) {
		s.refuses(fetchFilter("/endless"), "100000")
	}},
	"Redirects of a fetch": {flags: curveHost, exceed: func(s *cappedServer, limit int) {
		s.refuses(fetchFilter("/circular"), fmt.Sprintf("more than %d redirects", limit))
	}},
	"All fetched curves": {flags: curveHost, exceed: func(s *cappedServer, limit int) {
		sparse := filepath.Join(s.library, "fetched", "filter-0.json")
		if err := errors.Join(os.MkdirAll(filepath.Dir(sparse), 0o755), os.WriteFile(sparse, nil, 0o600), os.Truncate(sparse, int64(limit)+1)); err != nil {
			s.t.Fatal(err)
		}
		s.refuses(fetchFilter("/endless"), fmt.Sprintf("already take the limit of %d MiB", limit>>20))
	}},
}
