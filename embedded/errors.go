//go:build cgo

package embedded

import (
	"regexp"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

type knownError struct {
	phrase string
	number int32
	text   string // DuckDB's own words follow any that ends in a colon
}

const inUse = "The file is open in another process, such as a second server. Stop that one, or use another file:"

// noRoom finds the system's reason for refusing a write. After a fatal error, it is not on the first line.
var noRoom = regexp.MustCompile(`Could not (write|fsync|truncate) .*(No space left on device|Disk quota exceeded|File too large|not enough space on the disk)`)

// knownErrors give SQL Server's error for a phrase in DuckDB's, which has no codes. The first match counts.
var knownErrors = []knownError{
	{heldTooMuch, sqltype.NumberValueTooLarge, "Attempting to grow LOB beyond maximum allowed size: the statement builds too much text or binary " +
		"data at once. Build smaller values, or work on fewer rows at a time."},
	{"Max expression depth", sqltype.NumberStatementTooComplex, "An expression is nested too deeply. Compute its parts in a derived table or with CROSS APPLY."},
	{"Could not set lock on file", sqltype.NumberCannotOpenDatabase, inUse},
	{"File is already open in", sqltype.NumberCannotOpenDatabase, inUse},
	{"being used by another process", sqltype.NumberCannotOpenDatabase, inUse},
	{"failed to offload data block", sqltype.NumberDiskFull, "Could not allocate space, because the disk of the temporary directory is full."},
	{"NOT NULL constraint failed", sqltype.NumberNullNotAllowed, "Cannot insert the value NULL into a column that does not allow nulls:"},
	{"uplicate key", sqltype.NumberDuplicateKey, "Violation of a PRIMARY KEY or UNIQUE constraint. Cannot insert duplicate key:"},
	{"contains duplicates", sqltype.NumberUniqueIndexOnDuplicates, "The unique index cannot be created, because a duplicate key was found."},
	{"More than one row returned", sqltype.NumberSubqueryTooManyRows, translate.TooManyRows},
	{"cannot take ", sqltype.NumberInvalidFloatOperation, "An invalid floating point operation occurred."},
	{"is undefined outside", sqltype.NumberInvalidFloatOperation, "An invalid floating point operation occurred."},
	{"for numeric function", sqltype.NumberInvalidFloatOperation, "An invalid floating point operation occurred."},
	{"field value out of range", sqltype.NumberDateOutOfRange, "The conversion to a date or time resulted in an out-of-range value:"},
	{"Date out of range", sqltype.NumberInvalidDateParts, "Cannot construct data type date, some of the arguments have values which are not valid."},
	{"verflow", sqltype.NumberArithmeticOverflow, "Arithmetic overflow error:"},
	{"out of range", sqltype.NumberArithmeticOverflow, "Arithmetic overflow error:"},
	{"Failed to cast decimal", sqltype.NumberArithmeticOverflow, "Arithmetic overflow error:"},
	{"Could not cast value", sqltype.NumberArithmeticOverflow, "Arithmetic overflow error:"},
	{"Could not convert string", sqltype.NumberArithmeticOverflow, "Arithmetic overflow error:"}, // translated SQL has checked its form
	{"onflict", sqltype.NumberUpdateConflict, "The statement conflicts with another session's transaction, and has been undone. Run it again:"},
	{"already exists", sqltype.NumberObjectExists, "There is already an object of that name in the database:"},
	{"does not exist", sqltype.NumberInvalidObject, "Invalid object name:"},
	{"depend on", sqltype.NumberObjectReferenced, "The object is referenced by another:"},
	{"Out of Memory", sqltype.NumberOutOfMemory, "There is insufficient memory to run this query:"},
	{"not supported", sqltype.NumberUnsupported, "This query is not supported by the embedded back end:"},
	{"Not implemented Error", sqltype.NumberUnsupported, "This query is not supported by the embedded back end:"},
}

func messageOf(text string) *sqltype.Message {
	if raised := translate.Raised(text); raised != nil {
		return raised
	}
	message := explained(text)
	if strings.HasPrefix(text, "FATAL") {
		message.Class = 21
	}
	return message
}

func explained(text string) *sqltype.Message {
	if reason := noRoom.FindString(text); reason != "" {
		return sqltype.Errorf(sqltype.NumberDiskFull, "Could not allocate space, because the database's disk is full: %s.", reason)
	}
	text, _, _ = strings.Cut(text, "\n") // the rest quotes the translation, or gives advice in DuckDB's dialect
	for _, known := range knownErrors {
		if !strings.Contains(text, known.phrase) {
			continue
		}
		if _, detail, _ := strings.Cut(text, "Error: "); strings.HasSuffix(known.text, ":") {
			detail, _, _ = strings.Cut(detail, " See also https://")
			return sqltype.Errorf(known.number, "%s %s", known.text, detail)
		}
		return sqltype.Errorf(known.number, "%s", known.text)
	}
	return sqltype.Errorf(sqltype.NumberGeneral, "DuckDB: %s", text)
}
