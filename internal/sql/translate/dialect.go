package translate

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// Dialect holds all that differs between the databases. Most fields are
// templates, in which $1, $2, ... stand for operands.
type Dialect struct {
	Name string // of the back end, for messages
	// Quote makes a string constant of text that has no NUL.
	Quote func(text string) string

	maxNameBytes int
	holdsNUL     bool
	// strict arithmetic raises errors at division by zero and float overflow itself.
	strict bool
	// exactNumeric arithmetic has unlimited precision.
	exactNumeric bool
	// identityColumns exist; without them we draw on a sequence.
	identityColumns bool
	// plainIndexes, which enforce nothing, are worth building.
	plainIndexes bool
	// buffersLimit is set if a LIMIT gathers all its rows before giving any, unless its count is a subquery.
	buffersLimit bool
	// windowQuantiles exist, for PERCENTILE_CONT and PERCENTILE_DISC.
	windowQuantiles bool
	// rerunsLaterals is set if a LATERAL query runs for each outer row, through an index, and does not become one join.
	rerunsLaterals bool

	// vectorized is set if expressions are computed for many rows at once; see Hold.
	vectorized bool

	let      string // $3, in which the fields $1 can be read from $2
	letField string // $2 under the name $1
	// notInLet are the traits that no part of a let may have, and notInLetBody those that only its fields may.
	notInLet, notInLetBody []string

	rowID     []string // the hidden columns that identify a row
	lockTable string   // keeps rowID valid until the transaction ends
	truncate  string

	raise      string // fails with the text $1, as an expression of type $2
	unfoldable string // a value that is not NULL, and not known until the statement runs
	fold       string // lower case, ordered by code point
	exact      string // the text itself, ordered by code point
	matches    string // $1 matches the regular expression $2
	// nullSafeKey makes = take NULLs as equal, where IS NOT DISTINCT FROM can use neither a hash nor an index.
	nullSafeKey    string
	divideIntegers string
	xor            string
	round          string // the float $1 to $2 places
	scientific     string // the float $1 with $2 decimals and an exponent
	tryTimestamp   string // empty if a failed conversion cannot be caught
	formatTime     func(timestamp, strftime string) string
	epochMicros    string
	microseconds   string // an interval
	now            string // in UTC
	newID          string
	hex            string // bytes to upper-case digits
	unhex          string
	hexToBigInt    string // from 16 digits
	bigIntToHex    string // to at most 16 digits
	sliceBytes     string // $3 bytes from position $2
	mapCharacters  string // joins $2, an expression of the character _c, over the text $1
	mapBytes       string // joins $2, an expression of the byte value _b, over the bytes $1
	split          string // a table of the parts of $1 between $2
}

// DuckDB is the dialect of the embedded back end.
var DuckDB = &Dialect{
	Name:            "embedded",
	Quote:           quoteStandard,
	maxNameBytes:    512,
	holdsNUL:        true,
	windowQuantiles: true,
	buffersLimit:    true,
	vectorized:      true,

	let:          "list_transform([struct_pack($1)], lambda $2: $3)[1]",
	letField:     "$1 := $2",
	notInLetBody: []string{traitSubquery, traitWindow},

	rowID:    []string{"rowid"},
	truncate: "DELETE FROM $1",

	raise:          "CAST(error($1) AS $2)",
	unfoldable:     "0",
	fold:           "lower($1)",
	exact:          "$1",
	matches:        "regexp_matches($1, $2)",
	divideIntegers: "($1 // $2)",
	xor:            "xor($1, $2)",
	round:          "round($1, $2)",
	scientific:     "printf('%.$2e', $1)",
	tryTimestamp:   "TRY_CAST($1 AS TIMESTAMP)",
	formatTime:     func(timestamp, format string) string { return fill("strftime($1, '$2')", timestamp, format) },
	epochMicros:    "epoch_us($1)",
	microseconds:   "to_microseconds($1)",
	now:            "make_timestamp(epoch_us(now()))",
	newID:          "upper(CAST(uuid() AS TEXT))",
	hex:            "hex($1)",
	unhex:          "unhex($1)",
	hexToBigInt:    "CAST(CAST(unhex($1) AS BIT) AS BIGINT)",
	bigIntToHex:    "hex($1)",
	sliceBytes:     "array_slice($1, $2, $2 + $3 - 1)",
	mapCharacters:  "array_to_string(list_transform(regexp_extract_all($1, '(?s).'), lambda _c: $2), '')",
	mapBytes:       "array_to_string(list_transform(list_transform(regexp_extract_all(hex($1), '..'), lambda _h: CAST('0x' || _h AS INTEGER)), lambda _b: $2), '')",
	split:          "unnest(string_split($1, $2))",
}

// PostgreSQL is the dialect of PostgreSQL 14 and later.
var PostgreSQL = &Dialect{
	Name:            "PostgreSQL",
	Quote:           quoteEscaped,
	maxNameBytes:    63,
	strict:          true,
	exactNumeric:    true,
	identityColumns: true,
	plainIndexes:    true,
	rerunsLaterals:  true,

	let:      "(SELECT $3 FROM (SELECT $1 OFFSET 0) AS $2)", // the OFFSET keeps the planner from copying $1 into $3
	letField: "$2 AS $1",
	// In a subquery a window would see one row, and a random value might serve all rows.
	notInLet: []string{traitWindow, traitRandom, traitNewID},

	rowID:     []string{"tableoid", "ctid"},
	lockTable: "LOCK TABLE $1 IN SHARE ROW EXCLUSIVE MODE",
	truncate:  "TRUNCATE $1 RESTART IDENTITY",

	// Plain SQL cannot raise an error, but a failed conversion quotes its input.
	raise:          "CAST(CAST(CAST(CAST($1 AS TEXT) AS INTEGER) AS TEXT) AS $2)",
	unfoldable:     "random()",
	fold:           `(lower($1) COLLATE "C")`,
	exact:          `($1 COLLATE "C")`,
	matches:        "($1 ~ $2)",
	nullSafeKey:    "ARRAY[$1]",
	divideIntegers: "($1 / $2)",
	xor:            "($1 # $2)",
	round:          "CAST(round(CAST($1 AS NUMERIC), $2) AS DOUBLE PRECISION)",
	scientific:     "ltrim(to_char($1, '9.' || repeat('9', $2) || 'EEEE'))",
	formatTime: func(timestamp, format string) string {
		return fill("to_char($1, '$2')", timestamp, toCharFormat.Replace(format))
	},
	epochMicros:   "CAST(extract(epoch FROM $1) * 1000000 AS BIGINT)",
	microseconds:  "$1 * INTERVAL '1 microsecond'",
	now:           "(statement_timestamp() AT TIME ZONE 'UTC')",
	newID:         "upper(CAST(gen_random_uuid() AS TEXT))",
	hex:           "upper(encode($1, 'hex'))",
	unhex:         "decode($1, 'hex')",
	hexToBigInt:   "CAST(CAST('x' || $1 AS BIT(64)) AS BIGINT)",
	bigIntToHex:   "to_hex($1)",
	sliceBytes:    "substr($1, $2, $3)",
	mapCharacters: "(SELECT string_agg($2, '' ORDER BY _n) FROM unnest(string_to_array($1, NULL)) WITH ORDINALITY AS _u(_c, _n))",
	mapBytes:      "(SELECT string_agg($2, '' ORDER BY _n) FROM generate_series(0, length($1) - 1) AS _n, get_byte($1, _n) AS _b)",
	split:         "unnest(CASE WHEN $1 = '' THEN ARRAY[''] ELSE string_to_array($1, $2) END)",
}

var toCharFormat = strings.NewReplacer(
	"%Y", "YYYY", "%y", "YY", "%m", "MM", "%d", "DD", "%-d", "FMDD", "%H", "HH24", "%-I", "FMHH12", "%M", "MI",
	"%S", "SS", "%g", "MS", "%f", "US", "%p", "AM", "%b", "Mon", "%B", "FMMonth", "%A", "FMDay", "T", `"T"`)

func quoteStandard(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// quoteEscaped means the same whatever standard_conforming_strings is.
func quoteEscaped(text string) string {
	if !strings.Contains(text, `\`) {
		return quoteStandard(text)
	}
	return "E" + quoteStandard(strings.ReplaceAll(text, `\`, `\\`))
}

// TooManyRows is the text of error 512, which the databases detect themselves.
const TooManyRows = "Subquery returned more than 1 value. This is not permitted when the subquery follows =, !=, <, <= , >, >= or when the subquery is used as an expression."

// Translated SQL raises SQL Server's errors inside the database's own.
const (
	raisedPrefix = "<<tsql "
	raisedSuffix = " tsql>>"
)

var raisedPattern = regexp.MustCompile(`(?s)` + raisedPrefix + `(\d{1,5}) (.*)` + raisedSuffix)

// Raised returns the error that translated SQL raised, given the database's message, or nil.
func Raised(text string) *sqltype.Message {
	match := raisedPattern.FindStringSubmatch(text)
	if match == nil {
		return nil
	}
	number, _ := strconv.Atoi(match[1])
	return sqltype.Errorf(int32(number), "%s", match[2])
}

// Failure returns an expression of type t that fails when it is evaluated, unless
// culprit is NULL. The message shows culprit in place of any %s. Since the
// expression depends on culprit, PostgreSQL cannot evaluate it ahead of time.
func (d *Dialect) Failure(t sqltype.Type, number int32, message, culprit string) string {
	before, after, shown := strings.Cut(strings.ReplaceAll(strings.ToValidUTF8(message, "?"), "\x00", " "), "%s")
	length := "0"
	if shown {
		length = "100"
	}
	text := fill("$1 || left(CAST($2 AS TEXT), $3) || $4",
		d.Quote(fmt.Sprintf("%s%d %s", raisedPrefix, number, before)), culprit, length, d.Quote(after+raisedSuffix))
	return fill(d.raise, text, Storage(t))
}

// failIf returns result, except that it fails where condition holds.
func (b *binder) failIf(condition string, result expr, number int32, message string, culprit expr) expr {
	return typed(result.typ, "CASE WHEN $1 THEN $2 ELSE $3 END", condition, b.Failure(result.typ, number, message, culprit.sql), result.sql)
}
