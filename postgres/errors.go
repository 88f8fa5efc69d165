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

var invalidFloat = knownError{sqltype.NumberInvalidFloatOperation, "An invalid floating point operation occurred."}

// knownErrors give SQL Server's error for a SQLSTATE.
var knownErrors = map[string]knownError{
	"0A000": {sqltype.NumberUnsupported, "This query is not supported by the PostgreSQL back end:"},
	"21000": {sqltype.NumberSubqueryTooManyRows, translate.TooManyRows},
	"22001": {sqltype.NumberTruncatedInColumn, "String or binary data would be truncated:"},
	"22003": {sqltype.NumberArithmeticOverflow, "Arithmetic overflow error:"},
	"22007": {sqltype.NumberDateConversionFailed, "Conversion failed when converting date and/or time from character string:"},
	"22008": {sqltype.NumberDateOutOfRange, "The conversion to a date or time resulted in an out-of-range value:"},
	"22012": {sqltype.NumberDivideByZero, "Divide by zero error encountered."},
	"2201E": invalidFloat,
	"2201F": invalidFloat,
	"22P02": {sqltype.NumberConversionFailed, "Conversion failed:"},
	"23502": {sqltype.NumberNullNotAllowed, "Cannot insert the value NULL into a column that does not allow nulls:"},
	"23503": {sqltype.NumberConstraintConflict, "The statement conflicted with a FOREIGN KEY constraint:"},
	"23505": {sqltype.NumberDuplicateKey, "Violation of a PRIMARY KEY or UNIQUE constraint. Cannot insert duplicate key:"},
	"23514": {sqltype.NumberConstraintConflict, "The statement conflicted with a CHECK constraint:"},
	"25006": {sqltype.NumberReadOnlyDatabase, "The database is read-only. Not even the #temp tables that a staged query needs can be made there:"},
	"2BP01": {sqltype.NumberObjectReferenced, "The object is referenced by another:"},
	"3F000": {sqltype.NumberUnknownSchema, "The schema does not exist:"},
	"40001": {sqltype.NumberUpdateConflict, "The transaction conflicts with another, and has been rolled back. Run it again:"},
	"40P01": {sqltype.NumberDeadlock, "The transaction was deadlocked with another, and has been rolled back. Run it again:"},
	"42501": {sqltype.NumberPermissionDenied, "Permission was denied:"},
	"42P01": {sqltype.NumberInvalidObject, "Invalid object name:"},
	"42P06": {sqltype.NumberObjectExists, "There is already a schema of that name in the database:"},
	"42P07": {sqltype.NumberObjectExists, "There is already an object of that name in the database:"},
	"53100": {sqltype.NumberDiskFull, "Could not allocate space, because PostgreSQL's disk is full:"},
	"53200": {sqltype.NumberOutOfMemory, "There is insufficient memory to run this query:"},
	"55P03": {sqltype.NumberLockTimeout, "Lock request time out period exceeded:"},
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
	if err.Routine == "chr" {
		return translate.PostgreSQL.Unsupported("Text that holds the character NUL, or half of a surrogate pair")
	}
	known, ok := knownErrors[err.Code]
	switch {
	case !ok:
		return sqltype.Errorf(sqltype.NumberGeneral, "PostgreSQL: %s (SQLSTATE %s)", err.Message, err.Code)
	case err.Routine == "dacos" || err.Routine == "dasin":
		known = invalidFloat
	case strings.HasPrefix(err.Routine, "comparetup"):
		known = knownError{sqltype.NumberUniqueIndexOnDuplicates, "The unique index cannot be created, because a duplicate key was found:"}
	}
	if !strings.HasSuffix(known.text, ":") {
		return sqltype.Errorf(known.number, "%s", known.text)
	}
	return sqltype.Errorf(known.number, "%s %s", known.text, strings.TrimSpace(err.Message+". "+err.Detail))
}
