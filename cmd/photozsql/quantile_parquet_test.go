//go:build cgo

package main

import (
	"database/sql"
	"path/filepath"
	"testing"

	_ "github.com/duckdb/duckdb-go/v2"
)

func TestDuckDBReadsQuantilesAsAList(t *testing.T) {
	file := tempFile(t, "g.csv", "u,g,r,i,z\n20,18.5,17.6,17.2,17\n,,18,,\n21,20.5,19.6,19.2,19\n")
	results := filepath.Join(t.TempDir(), "out.parquet")
	mustRun(t, "fit", file, "--assume-error", "0.1", "--templates", "BPZ", "--quantiles", "99", "-o", results)
	db, err := sql.Open("duckdb", "")
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	const query = `SELECT string_agg(concat_ws(' ', row, typeof(z_quantiles), z_quantiles IS NULL, len(z_quantiles),
		z_quantiles[16] = z_low68 AND z_quantiles[50] = z_median AND z_quantiles[84] = z_high68), '; ' ORDER BY row) FROM read_parquet(?)`
	var got string
	if err := db.QueryRowContext(t.Context(), query, results).Scan(&got); err != nil {
		t.Fatal(err)
	}
	if want := "1 FLOAT[] false 99 true; 2 FLOAT[] true; 3 FLOAT[] false 99 true"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
