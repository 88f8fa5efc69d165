// Package embedded is the back end that keeps its tables in DuckDB, in this process.
//
// It calls DuckDB's C interface directly, because the database/sql driver holds
// a whole result in memory and allocates for every cell.
//
// Give the result of [Open] to package bridge. It needs cgo.
package embedded
