//go:build cgo

package embedded

import (
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func writeParquet(t *testing.T, path, query string) string {
	t.Helper()
	db, err := sql.Open("duckdb", "?autoinstall_known_extensions=false")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.Exec("COPY (" + query + ") TO " + quote(path) + " (FORMAT parquet)"); err != nil {
		t.Fatal(err)
	}
	return path
}

func serving(paths ...string) (options Options) {
	for _, path := range paths {
		options.Tables = append(options.Tables, TableFile{Name: "sky.t", Path: path})
	}
	return options
}

// expectAsLoaded compares a file that is read in place with the same file in a database file, into which it is copied.
func expectAsLoaded(t *testing.T, path string, batches ...string) {
	t.Helper()
	for _, batch := range batches {
		loaded := serving(path)
		loaded.Path = filepath.Join(t.TempDir(), "db")
		want, err := query(t, loaded, batch)
		if err != nil {
			t.Fatalf("%s: %v", batch, err)
		}
		expect(t, serving(path), batch, want)
	}
}

func TestParquetInPlaceIsAsIfLoaded(t *testing.T) {
	dir := t.TempDir()
	writeParquet(t, filepath.Join(dir, "it's 1x.parquet"), "SELECT 'a neighbour that the name matches as a pattern' AS other")
	path := writeParquet(t, filepath.Join(dir, "it's [1]x.parquet"), `SELECT 1237648704585662641 + range id, [1, 2] list, x::REAL r, x, range::INT i,
		range::TINYINT small, 'é' s, repeat('x', 4001) long, 18446744073709551615::UBIGINT w, 4294967295::UINTEGER v, -12.5::DECIMAL(9, 2) d,
		7::DECIMAL(20, 0) e, DATE '1960-03-01' AS day, TIMESTAMP '2017-03-01 10:20:30.5' t, TIMESTAMPTZ '2017-03-01 10:20:30+02' tz,
		'\x01'::BLOB b, range = 1 ok, {'g': 1.5::DOUBLE, 'n': {'k': 2}} mag, NULL AS nothing
		FROM (SELECT range, (['0.1', 'nan', '-inf', 'inf'][range + 1])::DOUBLE x FROM range(4))`)
	expectAsLoaded(t, path,
		"SELECT * FROM sky.t",
		"SELECT COUNT(x), MAX(r), SUM(i + 2147483647) FROM sky.t WHERE x > 0 OR NOT x > 0 OR r IS NULL",
		"SELECT TABLE_TYPE FROM INFORMATION_SCHEMA.TABLES",
		"UPDATE sky.t SET x = 2, i = 3000000000 WHERE x IS NULL DELETE sky.t WHERE ok = 1 SELECT * FROM sky.t",
		"BEGIN TRAN INSERT sky.t (id) VALUES (1) INSERT sky.t (id) VALUES (2) ROLLBACK INSERT sky.t (id) VALUES (3) SELECT id, x FROM sky.t",
		"CREATE UNIQUE INDEX k ON sky.t (i) ALTER TABLE sky.t ADD z float SELECT * FROM sky.t",
		"ALTER TABLE sky.t DROP COLUMN long SELECT * FROM sky.t",
		"DROP TABLE sky.t SELECT COUNT(*) FROM sys.objects")
	expectAsLoaded(t, writeParquet(t, filepath.Join(dir, "odd.parquet"), "SELECT TIME '10:20:30' t, '00000000-0000-0000-0000-000000000001'::UUID u"), "SELECT * FROM sky.t")
}

func TestAddedBoundsChangeNoAnswer(t *testing.T) {
	path := writeParquet(t, filepath.Join(t.TempDir(), "t.parquet"), `SELECT x, x::REAL r, TRY_CAST(x AS INT) i, TRY_CAST(x AS UBIGINT) w
		FROM (SELECT unnest(['0', '0.1', '-0.1', '1', '2', '2.5', '3', '-3', '16777216', '16777217', '2147483647', '1e19', '1e-40', 'nan', 'inf', '-inf'])::DOUBLE x)`)
	var counts []string
	for _, column := range []string{"x", "r", "i", "w"} {
		for _, limit := range []string{"0", "0.1", "-0.1", "1e-1", "2.5", "-3", "CAST(16777216 AS real)", "2147483647", "10000000000000000000", "1e300", "NULL", "'3'", "1 + 1"} {
			for _, condition := range []string{"%s = %s", "%s > %s", "%[2]s >= %[1]s", "%s NOT BETWEEN %s AND 9", "%s BETWEEN %s AND 16777216"} {
				counts = append(counts, "(SELECT COUNT(*) FROM sky.t WHERE "+fmt.Sprintf(condition, column, limit)+")")
			}
		}
		expectAsLoaded(t, path, "SELECT "+strings.Join(counts, ", "))
		counts = nil
	}
}

func TestPartsThatAConditionRulesOutAreNotRead(t *testing.T) {
	dir := t.TempDir()
	const columns = "SELECT range id, range::INT i, range::DOUBLE ra, range::REAL r, range::UBIGINT w, 'x' s, range objID, range / 4 AS dec FROM "
	writeParquet(t, filepath.Join(dir, "a.parquet"), columns+"range(100)")
	path := writeParquet(t, filepath.Join(dir, "b.parquet"), columns+"range(100, 200)")
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	footer := len(content) - 8 - int(binary.LittleEndian.Uint32(content[len(content)-8:]))
	write(t, path, "PAR1"+strings.Repeat("\xff", footer-4)+string(content[footer:]))
	for _, condition := range []string{"id < 10", "i <= 9", "ra BETWEEN -1 AND 9.5", "s = 'X' AND 9.5e0 > r", "w < 10"} {
		expect(t, serving(dir), "SELECT SUM(ra) FROM sky.t WHERE "+condition, "float 45")
	}
	searched := serving(dir)
	searched.SpatialTable = "sky.t"
	expect(t, searched, "SELECT objID FROM dbo.fGetNearbyObjEq(8, 2, 1)", "bigint 8")
	if got, err := query(t, serving(dir), "SELECT SUM(ra) FROM sky.t"); err == nil {
		t.Errorf("the spoilt part gives %s", got)
	}
}

func TestOnlyTheServedFilesCanBeReached(t *testing.T) {
	dir := t.TempDir()
	served := writeParquet(t, filepath.Join(dir, "a.parquet"), "SELECT 1 a")
	hidden := writeParquet(t, filepath.Join(dir, "_hidden.parquet"), "SELECT 2 a")
	if err := native(t, serving(dir), "FROM read_parquet("+quote(served)+")"); err != nil {
		t.Fatal(err)
	}
	for _, sql := range []string{"FROM read_parquet(" + quote(hidden) + ")", "FROM glob(" + quote(dir+"/*") + ")",
		"COPY (SELECT 1) TO " + quote(dir+"/new.csv"), "SET allowed_paths = [" + quote(hidden) + "]"} {
		var message *sqltype.Message
		if err := native(t, serving(dir), sql); !errors.As(err, &message) || !strings.Contains(message.Text, "configuration") {
			t.Errorf("%s: error %v", sql, err)
		}
	}
	expectError(t, serving(dir), "SELECT * FROM ["+served+"]", "Invalid object name")
	expectError(t, serving(dir), "SELECT * FROM read_parquet("+quote(served)+")", "read_parquet")
	expectError(t, serving(dir), "DELETE sky.t", "view")
}

func TestTablesInParts(t *testing.T) {
	dir := t.TempDir()
	a := writeParquet(t, filepath.Join(dir, "a.parquet"), "SELECT 1::INT id, 0.5::REAL g, NULL AS z")
	b := writeParquet(t, filepath.Join(dir, "b.parquet"), "SELECT 0.25::DOUBLE z, 0.123456789012::DOUBLE g, 9007199254740993 id")
	const all = "SELECT * FROM sky.t ORDER BY id"
	const want = "bigint float float 1 0.5 NULL 9007199254740993 0.123456789012 0.25"
	for _, options := range []Options{serving(dir), serving(a, b, a), serving(dir + "/*.parquet")} {
		expect(t, options, all, want)
	}
	text := write(t, filepath.Join(t.TempDir(), "b.csv"), "id,g,z\n9007199254740993,0.123456789012,0.25\n")
	expect(t, serving(a, text), all, want)
	other := filepath.Join(t.TempDir(), "c.parquet")
	expectError(t, serving(dir, writeParquet(t, other, "SELECT 1 id, 1 g")), "", `no column "z"`)
	expectError(t, serving(dir, writeParquet(t, other, "SELECT 1.5::DOUBLE id, 1::REAL g, 1::REAL z")), "", `"id" is integer, not float`)
}

func TestADatabaseFileKeepsASingleFileButNotParts(t *testing.T) {
	dir := t.TempDir()
	path := writeParquet(t, filepath.Join(dir, "a.parquet"), "SELECT 1 a")
	bare := Options{Path: filepath.Join(t.TempDir(), "db")}
	both := Options{Path: bare.Path, Tables: []TableFile{{Name: "one", Path: path}, {Name: "parts", Path: dir}}}
	expect(t, both, "UPDATE one SET a = 5", "")
	expect(t, both, "CREATE VIEW v AS SELECT a FROM parts", "")
	writeParquet(t, filepath.Join(dir, "b.parquet"), "SELECT 2 a")
	expect(t, both, "SELECT a, (SELECT SUM(a) FROM v) FROM one", "bigint bigint 5 3")
	expect(t, bare, "SELECT a FROM one", "bigint 5")
	expectError(t, bare, "SELECT a FROM parts", "Invalid object name")
	expectError(t, Options{Path: bare.Path, Tables: []TableFile{{Name: "one", Path: dir}}}, "", "exists already")
}

func TestPublishedHATSIsServedWithoutItsMargins(t *testing.T) {
	for _, name := range []string{"small_sky_npix_as_dir", "small_sky_order1_collection", "small_sky_order1_no_pandas_meta"} {
		expect(t, serving(testenv.Data(t, "hats", name)), "SELECT COUNT(*), COUNT(DISTINCT id), MIN(id) FROM sky.t WHERE ra > 0", "int int bigint 131 131 700")
	}
}
