//go:build cgo

package emulate_test

import (
	"errors"
	"io"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
)

// sourceOf yields a result's rows, and then end.
func sourceOf(result *backend.Result, end error) backend.RowSource {
	next := 0
	return func() (tds.Row, error) {
		if next == result.Rows.Len() {
			return nil, end
		}
		next++
		return result.Rows.Row(next-1, nil), nil
	}
}

func (db database) bulkLoad(t *testing.T) {
	s := db.connect(t, nil)
	const everyType = `SELECT CAST(value % 2 AS bit) a, CAST(value % 256 AS tinyint) b, CAST(-value AS smallint) c, NULLIF(value, 7) d,
		value * CAST(1e15 AS bigint) e, CAST(value AS real) / 7 f, value / 7e0 g, CAST(-value / 7.0 AS decimal(9,3)) h,
		-value * 18446744073709551615 i, CAST(value / 3.0 AS money) j, N'é\' + CHAR(9) + CHAR(10) + REPLICATE('x', value % 20) k,
		CAST(LEFT('ab', value % 3) AS char(2)) l, SUBSTRING(0x00FF5C0A00FF5C0A00FF5C0A00FF5C0A, 1, value % 17) m,
		DATEADD(day, value, CAST('1965-01-01' AS date)) n, DATEADD(ms, value * 997, CAST('1965-01-01' AS datetime)) o,
		DATEADD(ms, value * 997, CAST('23:30' AS time(3))) p, CAST('6f9619ff-8b86-d011-b42d-00c04fc964ff' AS uniqueidentifier) q, value r`
	rows := run(t, s, everyType+" FROM GENERATE_SERIES(1, 5000)")
	run(t, s, everyType+" INTO #loaded FROM GENERATE_SERIES(1, 1) WHERE 1 = 0")
	if count, err := s.BulkLoad(t.Context(), "[#Loaded]", rows.Header, sourceOf(rows, io.EOF)); err != nil || count != 5000 {
		t.Fatalf("loaded %d rows: %v", count, err)
	}
	if rowsOf(t, run(t, s, "SELECT * FROM #loaded ORDER BY r")) != rowsOf(t, rows) {
		t.Error("the rows came back changed")
	}

	run(t, s, "CREATE TABLE filled (id int IDENTITY, x float, s varchar(3), other int DEFAULT 5)")
	rows = run(t, s, "SELECT N'abc  ' AS S, 2 AS x UNION ALL SELECT NULL, NULL")
	if _, err := s.BulkLoad(t.Context(), "dbo.filled", rows.Header, sourceOf(rows, io.EOF)); err != nil {
		t.Fatal(err)
	}
	expect(t, s, "SELECT * FROM filled ORDER BY id", "1|2|abc|5 / 2|NULL|NULL|5")
}

func (db database) bulkLoadFailures(t *testing.T) {
	s := db.connect(t, nil)
	run(t, s, "CREATE TABLE #strict (n int PRIMARY KEY, s varchar(3))")
	broken := errors.New("the source's own")
	for _, c := range []struct {
		rows   string
		end    error
		number int32
	}{
		{"SELECT value AS n", broken, 0},
		{"SELECT value % 4999 AS n", io.EOF, 2627},
		{"SELECT NULLIF(value, 4999) AS n", io.EOF, 515},
		{"SELECT value AS n, CAST(value AS varchar) AS s", io.EOF, 2628},
		{"SELECT value * 1e6 AS n", io.EOF, 232},
		{"SELECT value AS nope", io.EOF, 207},
	} {
		rows := run(t, s, c.rows+" FROM GENERATE_SERIES(1, 5000)")
		_, err := s.BulkLoad(t.Context(), "#strict", rows.Header, sourceOf(rows, c.end))
		if errorNumber(err) != c.number || c.number == 0 && !errors.Is(err, broken) {
			t.Errorf("%s: error %d (%v), want %d", c.rows, errorNumber(err), err, c.number)
		}
		expect(t, s, "SELECT COUNT(*) FROM #strict", "0")
	}
}

// announcedLoad sends the rows of a query as a client does, after an INSERT BULK.
func announcedLoad(t *testing.T, s backend.Session, table, options, query string) {
	t.Helper()
	rows := run(t, s, query)
	run(t, s, "INSERT BULK "+table+" (unread int) "+options)
	if count, err := s.BulkLoad(t.Context(), table, rows.Header, sourceOf(rows, io.EOF)); err != nil || count != int64(rows.Rows.Len()) {
		t.Fatalf("loaded %d rows: %v", count, err)
	}
}

func (db database) bulkLoadDefaults(t *testing.T) {
	s := db.connect(t, nil)
	for _, table := range []string{"defaulted", "#defaulted"} {
		run(t, s, "CREATE TABLE "+table+" (n int, s varchar(5) DEFAULT 'it''s', g uniqueidentifier DEFAULT NEWID(), plain int)")
		const rows = "SELECT * FROM (VALUES (1, 'a', NEWID(), 1), (2, NULL, NULL, NULL), (3, 'c', NULL, 3)) v(n, s, g, plain)"
		announcedLoad(t, s, table, "WITH (TABLOCK)", rows)
		expect(t, s, "SELECT n, s, plain FROM "+table+" ORDER BY n", "1|a|1 / 2|it's|NULL / 3|c|3")
		expect(t, s, "SELECT COUNT(DISTINCT g) FROM "+table, "3")
		run(t, s, "DELETE "+table)
		announcedLoad(t, s, table, "WITH (TABLOCK, keep_nulls)", rows)
		expect(t, s, "SELECT COUNT(s), COUNT(g) FROM "+table, "2|1")
	}
}

func (db database) bulkLoadIdentity(t *testing.T) {
	s := db.connect(t, nil)
	for _, table := range []string{"numbered", "#numbered"} {
		run(t, s, "CREATE TABLE "+table+" (id int IDENTITY(10, 5) PRIMARY KEY, n int)")
		for i, column := range run(t, s, "SELECT *, id + 0, FLOOR(id) FROM "+table).Header {
			if flagged := column.Flags&tds.FlagIdentity != 0; flagged != (i == 0) {
				t.Errorf("column %d has the flags %x", i+1, column.Flags)
			}
		}
		announcedLoad(t, s, table, "", "SELECT 1 AS n")
		announcedLoad(t, s, table, "", "SELECT 100 AS id, 2 AS n")
		announcedLoad(t, s, table, "", "SELECT 3 AS n")
		announcedLoad(t, s, table, "", "SELECT 7 AS id, 4 AS n")
		run(t, s, "INSERT "+table+" VALUES (5)")
		expect(t, s, "SELECT id FROM "+table+" ORDER BY n", "10 / 100 / 105 / 7 / 110")
	}
}
