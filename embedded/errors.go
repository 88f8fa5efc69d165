//go:build cgo

package embedded

import (
	"strings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// knownErrors give SQL Server's error for a phrase in DuckDB's, which has no codes. The first match counts.
var knownErrors = []struct {
	phrase string
	number int32
	text   string // DuckDB's own words follow any that ends in a colon
}{
	{"NOT NULL constraint failed", 515, "Cannot insert the value NULL into a column that does not allow nulls:"},
	{"uplicate key", 2627, "Violation of a PRIMARY KEY or UNIQUE constraint. Cannot insert duplicate key:"},
	{"contains duplicates", 1505, "The unique index cannot be created, because a duplicate key was found."},
	{"More than one row returned", 512, translate.TooManyRows},
	{"cannot take ", 3623, "An invalid floating point operation occurred."},
	{"is undefined outside", 3623, "An invalid floating point operation occurred."},
	{"for numeric function", 3623, "An invalid floating point operation occurred."},
	{"field value out of range", 242, "The conversion to a date or time resulted in an out-of-range value:"},
	{"Date out of range", 289, "Cannot construct data type date, some of the arguments have values which are not valid."},
	{"verflow", 8115, "Arithmetic overflow error:"},
	{"out of range", 8115, "Arithmetic overflow error:"},
	{"Failed to cast decimal", 8115, "Arithmetic overflow error:"},
	{"Could not cast value", 8115, "Arithmetic overflow error:"},
	{"Could not convert string", 8115, "Arithmetic overflow error:"}, // translated SQL has checked its form
	{"onflict", 3960, "The statement conflicts with another session's transaction, and has been undone. Run it again:"},
	{"already exists", 2714, "There is already an object of that name in the database:"},
	{"does not exist", 208, "Invalid object name:"},
	{"depend on", 3729, "The object is referenced by another:"},
	{"Out of Memory", 701, "There is insufficient memory to run this query:"},
	{"not supported", sqltype.NumberUnsupported, "This query is not supported by the embedded back end:"},
	{"Not implemented Error", sqltype.NumberUnsupported, "This query is not supported by the embedded back end:"},
}

func messageOf(text string) *sqltype.Message {
	if raised := translate.Raised(text); raised != nil {
		return raised
	}
	text, _, _ = strings.Cut(text, "\n") // the rest quotes the translation, or gives advice in DuckDB's dialect
	for _, known := range knownErrors {
		if !strings.Contains(text, known.phrase) {
			continue
		}
		if _, detail, _ := strings.Cut(text, "Error: "); strings.HasSuffix(known.text, ":") {
			return sqltype.Errorf(known.number, "%s %s", known.text, detail)
		}
		return sqltype.Errorf(known.number, "%s", known.text)
	}
	message := sqltype.Errorf(sqltype.NumberGeneral, "DuckDB: %s", text)
	if strings.HasPrefix(text, "FATAL") {
		message.Class = 21
	}
	return message
}
