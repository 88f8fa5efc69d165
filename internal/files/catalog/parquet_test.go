//go:build cgo

package catalog

import (
	"bytes"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"
)

func openDuckDB(t *testing.T) *sql.DB {
	db, err := sql.Open("duckdb", "?autoinstall_known_extensions=false")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	return db
}

func writeWithDuckDB(t *testing.T, query string) string {
	path := filepath.Join(t.TempDir(), "t.parquet")
	if _, err := openDuckDB(t).Exec("COPY (" + query + ") TO '" + path + "' (ROW_GROUP_SIZE 2048)"); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestParquetTypesFromDuckDB(t *testing.T) {
	path := writeWithDuckDB(t, `SELECT 1237648704585662641 id, [1, 2] list, 19.655::REAL u, 'nan'::DOUBLE x, NULL::INT n, 'é' s,
		18446744073709551615::UBIGINT w, 4294967295::UINTEGER v, -12.5::DECIMAL(9, 2) d, -18446744073709551615::DECIMAL(20, 0) e,
		DATE '1960-03-01' AS day, TIMESTAMP '2017-03-01 10:20:30.5' t, '\x01'::BLOB b, true ok`)
	check(t, path, Options{}, "id:integer u:real x:float n:integer s:text w:wide integer v:integer d:float e:wide integer day:date t:timestamp b:binary ok:boolean\n"+
		"1237648704585662641|19.655|||é|18446744073709551615|4294967295|-12.5|-18446744073709551615|1960-03-01|2017-03-01 10:20:30.5|0x01|true", `"list" is left out`)
}

func TestParquetRowGroupsKeepTheirOrder(t *testing.T) {
	var want strings.Builder
	for i := range 7000 {
		fmt.Fprintf(&want, "\n%d|row %[1]d", i)
	}
	check(t, writeWithDuckDB(t, "SELECT range i, 'row ' || range s FROM range(7000)"), Options{}, "i:integer s:text"+want.String(), "")
}

func TestDuckDBReadsOurParquet(t *testing.T) {
	var file bytes.Buffer
	w := newParquetWriter(&file, []Column{{Name: "z", Type: Int}, {Name: "a", Type: Float}})
	if err := errors.Join(w.Write([]Value{intValue(1<<62 + 1), null}), w.Close()); err != nil {
		t.Fatal(err)
	}
	var z int64
	var a sql.NullFloat64
	if err := openDuckDB(t).QueryRow("FROM read_parquet(?)", save(t, file.String())).Scan(&z, &a); err != nil || z != 1<<62+1 || a.Valid {
		t.Errorf("read %d, %v, %v", z, a, err)
	}
}
