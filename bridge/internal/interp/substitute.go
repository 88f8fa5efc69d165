package interp

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	longestMessage = 2047
	// RAISERROR's values to substitute start at its fourth argument.
	firstSubstitution = 4
)

// specification matches %% or flags, width, precision, size and type; with no type it is invalid.
var specification = regexp.MustCompile(`%(?:%|([-+0# ]*)(\*|\d+)?(?:\.(\*|\d+))?(?:I64|[hl])?([diosuxX])?)`)

// substitute fills in the printf specifications of RAISERROR's text.
func substitute(format string, args []sqltype.Value) (string, error) {
	for i, arg := range args {
		kind := arg.Type.Kind
		printable := kind == sqltype.Unknown || kind.IsInteger() || kind.IsString() || kind.IsBinary()
		if kind == sqltype.Bit || !printable {
			return "", sqltype.Errorf(sqltype.NumberInvalidSubstitutionType,
				"Cannot specify %s data type (parameter %d) as a substitution parameter.", kind, firstSubstitution+i)
		}
	}
	format = firstCharacters(format, 2*longestMessage)
	f := formatter{args: args}
	var text strings.Builder
	for {
		at := specification.FindStringIndex(format)
		if at == nil {
			break
		}
		field, err := f.field(specification.FindStringSubmatch(format), format[at[0]:])
		if err != nil {
			return "", err
		}
		text.WriteString(format[:at[0]] + field)
		format = format[at[1]:]
	}
	whole := text.String() + format
	if firstCharacters(whole, longestMessage) != whole {
		return firstCharacters(whole, longestMessage-len("...")) + "...", nil
	}
	return whole, nil
}

type formatter struct {
	args []sqltype.Value
	used int
}

func (f *formatter) next() sqltype.Value {
	f.used++
	if f.used > len(f.args) {
		return sqltype.NewNull(sqltype.Type{})
	}
	return f.args[f.used-1]
}

// size reads a width or a precision.
func (f *formatter) size(text string) string {
	n, _ := strconv.ParseInt(text, 10, 64) // digits; too many give the largest value
	switch text {
	case "":
		return ""
	case "*":
		n = f.next().Int
	}
	return strconv.FormatInt(min(max(n, 0), longestMessage), 10)
}

func (f *formatter) field(match []string, rest string) (string, error) {
	verb := match[4]
	if match[0] == "%%" {
		return "%", nil
	}
	if verb == "" {
		return "", sqltype.Errorf(sqltype.NumberInvalidFormat, "Invalid format specification: '%.20s'.", rest)
	}
	layout := "%" + match[1] + f.size(match[2])
	if match[3] != "" {
		layout += "." + f.size(match[3])
	}
	switch v := f.next(); {
	case v.Null:
		return "(null)", nil
	case verb == "s" && v.Type.Kind.IsString():
		return fmt.Sprintf(layout+"s", firstCharacters(v.Text, longestMessage+1)), nil
	case verb == "s" || !v.Type.Kind.IsInteger():
		return "", sqltype.Errorf(sqltype.NumberSubstitutionMismatch,
			"The data type of substitution parameter %d does not match the expected type of the format specification.", f.used)
	case verb == "d" || verb == "i":
		return fmt.Sprintf(layout+"d", v.Int), nil
	case v.Type.Kind == sqltype.BigInt:
		return fmt.Sprintf(layout+strings.Replace(verb, "u", "d", 1), uint64(v.Int)), nil
	default:
		return fmt.Sprintf(layout+strings.Replace(verb, "u", "d", 1), uint32(v.Int)), nil
	}
}
