package embedded

import (
	"log/slog"
)

// Options configure the database.
type Options struct {
	// Path is the database file, which is created if need be. Empty means memory.
	Path string
	// Tables are loaded before any client connects.
	Tables []TableFile
	// ReadOnly lets clients write only to #temp tables.
	ReadOnly bool
	// MemoryLimit is in bytes; beyond it, work spills to temporary files. Zero means 80% of the machine's.
	MemoryLimit int64
	// Log hears the warnings of loading Tables. It may be nil.
	Log *slog.Logger
	// SpatialTable names the table or view that fGetNearbyObjEq and its kin search. It may be empty.
	SpatialTable string
}

// TableFile names a table, as in T-SQL, and the catalogue that fills it: a file, a directory, a pattern or
// a HATS catalogue. Entries with the same Name are parts of one table. Parquet is read in place,
// except for a single file when the database has a Path.
type TableFile struct {
	Name, Path string

	// These settle what a text file leaves open. Empty ones are detected.
	Delimiter string // one character, "tab" or "space"
	Decimal   string // "point" or "comma"
	Encoding  string // such as "windows-1251"
}
