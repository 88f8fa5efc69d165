package postgres

import (
	"context"
	"errors"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds/sqltype"
)

type knownError struct {
	number int32
	text   string // PostgreSQL's own words follow any that ends in a colon
}

var invalidFloat = knownError{3623, "An invalid floating point operation occurred."}

// knownErrors give SQL Server's error for a SQLSTATE.
var knownErrors = map[string]knownError{
	"0A000": {sqltype.NumberUnsupported, "This query is not supported by the PostgreSQL back end:"},
	"21000": {512, translate.TooManyRows},
	"22001": {2628, "String or binary data would be truncated:"},
	"22003": {8115, "Arithmetic overflow error:"},
	"22007": {241, "Conversion failed when converting date and/or time from character string:"},
	"22008": {242, "The conversion to a date or time resulted in an out-of-range value:"},
	"22012": {8134, "Divide by zero error encountered."},
	"2201E": invalidFloat,
	"2201F": invalidFloat,
	"22P02": {245, "Conversion failed:"},
	"23502": {515, "Cannot insert the value NULL into a column that does not allow nulls:"},
	"23503": {547, "The statement conflicted with a FOREIGN KEY constraint:"},
	"23505": {2627, "Violation of a PRIMARY KEY or UNIQUE constraint. Cannot insert duplicate key:"},
	"23514": {547, "The statement conflicted with a CHECK constraint:"},
	"25006": {3906, "The database is read-only. Not even the #temp tables that a staged query needs can be made there:"},
	"2BP01": {3729, "The object is referenced by another:"},
	"3F000": {2760, "The schema does not exist:"},
	"40001": {3960, "The transaction conflicts with another, and has been rolled back. Run it again:"},
	"40P01": {1205, "The transaction was deadlocked with another, and has been rolled back. Run it again:"},
	"42501": {229, "Permission was denied:"},
	"42P01": {208, "Invalid object name:"},
	"42P06": {2714, "There is already a schema of that name in the database:"},
	"42P07": {2714, "There is already an object of that name in the database:"},
	"53200": {701, "There is insufficient memory to run this query:"},
	"55P03": {1222, "Lock request time out period exceeded:"},
}

func fatal(format string, args ...any) *sqltype.Message {
	message := sqltype.Errorf(sqltype.NumberGeneral, format, args...)
	message.Class = 20
	return message
}

// failure turns an error of pgconn's, or nil, into one of a session's.
func (c *conn) failure(ctx context.Context, err error) error {
	var refusal *pgconn.PgError
	switch {
	case err == nil:
		return nil
	case c.pg.IsClosed() || !errors.As(err, &refusal):
		return fatal("The connection to PostgreSQL was lost, and any open transaction rolled back: %v", err)
	case ctx.Err() != nil:
		return ctx.Err()
	}
	return messageOf(refusal)
}

func messageOf(err *pgconn.PgError) *sqltype.Message {
	if raised := translate.Raised(err.Message); raised != nil {
		return raised
	}
	known, ok := knownErrors[err.Code]
	switch {
	case !ok:
		return sqltype.Errorf(sqltype.NumberGeneral, "PostgreSQL: %s (SQLSTATE %s)", err.Message, err.Code)
	case err.Routine == "dacos" || err.Routine == "dasin":
		known = invalidFloat
	case strings.HasPrefix(err.Routine, "comparetup"):
		known = knownError{1505, "The unique index cannot be created, because a duplicate key was found:"}
	}
	if !strings.HasSuffix(known.text, ":") {
		return sqltype.Errorf(known.number, "%s", known.text)
	}
	return sqltype.Errorf(known.number, "%s %s", known.text, strings.TrimSpace(err.Message+". "+err.Detail))
}
