//go:build cgo

package embedded

import (
	"bytes"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// query opens a database, runs a statement in it, and closes it. It returns the column types and the rows.
func query(t *testing.T, options Options, sql string) (string, error) {
	t.Helper()
	db, err := Open(options)
	if err != nil {
		return "", err
	}
	defer db.Close()
	session, err := db.Connect(t.Context(), backend.Client{})
	if err != nil {
		t.Fatal(err)
	}
	defer session.Close()
	var result backend.Result
	err = session.Exec(t.Context(), backend.Statement{SQL: sql}, &result)
	var words []string
	for i := range result.Header {
		words = append(words, result.Header[i].Type().String())
	}
	for row := range result.Rows.Len() {
		for i, cell := range result.Rows.Row(row, nil) {
			v, _ := result.Header[i].Decode(cell)
			words = append(words, v.String())
		}
	}
	return strings.Join(words, " "), err
}

func expect(t *testing.T, options Options, sql, want string) {
	t.Helper()
	if got, err := query(t, options, sql); err != nil || got != want {
		t.Errorf("%s\ngives %q, %v\nwant  %q", sql, got, err, want)
	}
}

func expectError(t *testing.T, options Options, sql, words string) {
	t.Helper()
	if _, err := query(t, options, sql); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("%s: error %v, want %q", sql, err, words)
	}
}

func write(t *testing.T, path, content string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// native runs DuckDB's own SQL on a database, behind the translator's back.
func native(t *testing.T, options Options, sql string) error {
	t.Helper()
	db, err := Open(options)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	c, err := db.(*database).connect()
	if err != nil {
		t.Fatal(err)
	}
	defer c.Close()
	_, err = c.Exec(t.Context(), "USE "+store+"; "+sql)
	return err
}

func TestTableFromFile(t *testing.T) {
	path := write(t, filepath.Join(t.TempDir(), "it's.csv"), "objID,specObjID,r,class,night\n"+
		"1237648720693755919,18446744073709551615,17.5,GALAXY,2020-01-02\n1237648720693755918,1,inf,Süd,\n")
	var log bytes.Buffer
	options := Options{Tables: []TableFile{{Name: "DR12.Galaxy", Path: path}, {Name: "[plain name]", Path: path}}, Log: slog.New(slog.NewTextHandler(&log, nil))}
	expect(t, options, "SELECT * FROM dr12.galaxy", "bigint numeric(38,0) float nvarchar(4000) date "+
		"1237648720693755919 18446744073709551615 17.5 GALAXY 2020-01-02 1237648720693755918 1 NULL Süd NULL")
	expect(t, options, "SELECT COUNT(*) FROM dbo.[plain name]", "int 2")
	if !strings.Contains(log.String(), "1 infinite values were read as NULL") {
		t.Errorf("the log is %q", log.String())
	}
	for name, words := range map[string]string{"a.b.c": "not a table name", "#t": "not a table name", "t; SELECT 1": "not a table name", "sys.objects": "exists already"} {
		expectError(t, Options{Tables: []TableFile{{Name: name, Path: path}}}, "", words)
	}
	expectError(t, Options{Tables: []TableFile{{Name: "t", Path: path + ".gone"}}}, "", "it's.csv.gone")
}

func TestFileKeepsTablesAndTypes(t *testing.T) {
	file := Options{Path: filepath.Join(t.TempDir(), "mydb.duckdb")} // named like a schema
	expect(t, file, `CREATE TABLE mydb.t (id int IDENTITY, b bit, s char(2) UNIQUE, at datetime) INSERT mydb.t VALUES (1, 'a', '2020-01-02')`, "")
	expect(t, file, "CREATE VIEW v AS SELECT b FROM mydb.t", "")
	expect(t, file, "INSERT mydb.t (b) VALUES (0) BEGIN TRAN DELETE mydb.t", "")
	expect(t, file, "SELECT * FROM mydb.t ORDER BY id", "int bit char(2) datetime 1 1 a  2020-01-02 00:00:00.000 2 0 NULL NULL")
	expect(t, file, "SELECT TOP 1 * FROM v", "bit 1")
	expectError(t, file, "INSERT mydb.t (s) VALUES ('A')", "duplicate key")

	file.ReadOnly = true
	expect(t, file, "SELECT id INTO #t FROM mydb.t DELETE #t WHERE id = 1 SELECT * FROM #t", "int 2")
	for _, sql := range []string{"DELETE mydb.t", "DROP TABLE mydb.t", "SELECT 1 AS a INTO u", "CREATE SCHEMA s", "TRUNCATE TABLE mydb.t"} {
		expectError(t, file, sql, "read-only")
	}
	expectError(t, Options{ReadOnly: true}, "SELECT 1 AS a INTO u", "read-only")
}

func TestLoadingAgainOverwritesNothing(t *testing.T) {
	dir := t.TempDir()
	source := write(t, filepath.Join(dir, "g.csv"), "id,r\n1,17.5\n")
	options := Options{Path: filepath.Join(dir, "db"), Tables: []TableFile{{Name: "DR12.Galaxy", Path: source}}}
	expect(t, options, "ALTER TABLE DR12.Galaxy ADD z float UPDATE DR12.Galaxy SET z = 0.1", "")
	expect(t, options, "SELECT z FROM DR12.Galaxy", "float 0.1")
	write(t, source, "id,r\n2,18\n")
	expectError(t, options, "", "exists already")
	expect(t, Options{Path: options.Path}, "SELECT id FROM DR12.Galaxy", "bigint 1")
}

func TestFilesThatCannotBeOpened(t *testing.T) {
	dir := t.TempDir()
	newer := Options{Path: filepath.Join(dir, "newer")}
	if err := native(t, newer, "UPDATE photozsql_format.version SET version = 2"); err != nil {
		t.Fatal(err)
	}
	expectError(t, newer, "", "use a newer photozsql")

	const content = "id,r\n1,17.5\n"
	text := write(t, filepath.Join(dir, "g.csv"), content)
	expectError(t, Options{Path: text}, "", "g.csv")
	if after, _ := os.ReadFile(text); string(after) != content {
		t.Error("the file was changed")
	}
	expectError(t, Options{Path: filepath.Join(dir, "absent"), ReadOnly: true}, "", "does not exist")
}

func TestTablesOfOtherPrograms(t *testing.T) {
	file := Options{Path: filepath.Join(t.TempDir(), "db")}
	if err := native(t, file, "CREATE TABLE t AS SELECT true AS a, 18446744073709551615::UBIGINT AS b, [1, 2] AS c, 1.5 AS d"); err != nil {
		t.Fatal(err)
	}
	expect(t, file, "UPDATE t SET a = 0, b = b - 1 SELECT * FROM t", "bit numeric(20,0) nvarchar(max) numeric(2,1) 0 18446744073709551614 [1, 2] 1.5")
}

func TestDuckDBItselfIsLockedDown(t *testing.T) {
	dir := t.TempDir()
	own := quote(write(t, filepath.Join(dir, "own.csv"), "a\n1\n"))
	for _, sql := range []string{
		"SELECT * FROM read_csv(" + own + ")", "COPY (SELECT 1) TO " + own, "ATTACH " + quote(filepath.Join(dir, "db")),
		"LOAD " + own, "SET enable_external_access = true", "SET threads = 1",
	} {
		var message *sqltype.Message
		if err := native(t, Options{}, sql); !errors.As(err, &message) || !strings.Contains(message.Text, "configuration") {
			t.Errorf("%s: error %v", sql, err)
		}
	}
}

func TestOversizedExpressionsAreRefused(t *testing.T) {
	const from = " FROM (SELECT 1 AS a) t"
	expect(t, Options{}, "SELECT a"+strings.Repeat(" + a", 199)+from+" WHERE a = 1"+strings.Repeat(" OR a = 2", 199), "int 200")
	expectError(t, Options{}, "SELECT a"+strings.Repeat(" + a", 90000)+from, "levels of operators")
	expect(t, Options{}, "SELECT a"+strings.Repeat(" / a", 40)+from, "int 1")
	expectError(t, Options{}, "SELECT a"+strings.Repeat(" / a", 500)+from, "nested too deeply")
	expectError(t, Options{}, "SELECT 1"+strings.Repeat(", STR(a, 30, 16)", 4000)+from, "too large")
	expectError(t, Options{}, "CREATE TABLE d (n int DEFAULT 1"+strings.Repeat(" / ABS(1)", 40)+")", "nested too deeply")
	expectError(t, Options{}, "SELECT a"+from+" WHERE a = 1"+strings.Repeat(" OR a = 2", 40000), "Use IN")
}

func TestQueriesThatWouldPlanForMinutesAreRefused(t *testing.T) {
	// numbered repeats a format with the numbers from 1, and with each one's predecessor.
	numbered := func(format string, count int) string {
		var text strings.Builder
		for i := range count {
			text.WriteString(strings.NewReplacer("#", strconv.Itoa(i+1), "~", strconv.Itoa(i)).Replace(format))
		}
		return text.String()
	}
	const one = "(SELECT 1 AS a)"
	expect(t, Options{}, "SELECT 0"+numbered(" EXCEPT SELECT #", 100), "int 0")
	expect(t, Options{}, "SELECT 0"+strings.Repeat(" INTERSECT SELECT 0", 100), "int 0")
	expect(t, Options{}, "SELECT 0"+strings.Repeat(" + (SELECT MAX(a) FROM "+one+" t)", 40), "int 40") // side by side, not nested
	for _, c := range [][2]string{
		{"SELECT 0" + numbered(" UNION SELECT # EXCEPT SELECT ~", 20), "levels of GROUP BY"},
		{strings.Repeat("SELECT DISTINCT a FROM (", 30) + "SELECT 1 AS a" + strings.Repeat(") t", 30), "levels of GROUP BY"},
		{"WITH c0 AS " + one + numbered(", c# AS (SELECT a FROM c~ GROUP BY a)", 30) + " SELECT a FROM c30", "levels of GROUP BY"},
		{"SELECT 1" + strings.Repeat(" UNION ALL SELECT 1", 20_000), "4096 SELECTs"},
		{"SELECT 1 FROM " + one + " t0" + numbered(" JOIN "+one+" t# ON t#.a = t0.a", 300), "128 tables"},
		{"SELECT 1 FROM " + one + " t0" + numbered(", "+one+" t#", 300), "128 tables"},
		{"SELECT 1 FROM " + one + " t GROUP BY a" + numbered(", a + #", 20_000), "GROUP BY has more"},
		{"SELECT 1 FROM " + one + " t ORDER BY a" + numbered(", a + #", 20_000), "ORDER BY has more"},
	} {
		expectError(t, Options{}, c[0], c[1])
	}
}
