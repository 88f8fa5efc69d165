package eval

import (
	"errors"
	"math"
	"regexp"
	"strings"
	"sync"

	"github.com/shopspring/decimal"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Assign converts v as an assignment to a variable does, or returns ErrNeedsBackend.
func Assign(v sqltype.Value, to sqltype.Type) (sqltype.Value, error) {
	if err := sqltype.CheckImplicit(v.Type.Kind, to.Kind); err != nil {
		return sqltype.Value{}, err
	}
	return convert(v, to)
}

func (ev *evaluator) cast(e *tsql.Cast) (sqltype.Value, error) {
	to := e.To.Type
	if e.Style != nil || to.Kind == sqltype.Unknown || to.Kind == sqltype.Variant {
		return sqltype.Value{}, ErrNeedsBackend
	}
	v, err := ev.value(e.Operand)
	if err == nil {
		err = ev.reserve(int64(len(v.Text) + len(v.Bytes)))
	}
	if err != nil {
		return v, err
	}
	if v.Type.Kind.IsUnicode() && to.Kind.IsBinary() && !typerule.Bounded(to) && 2*sqltype.UTF16Len(v.Text) > MaxValueBytes {
		return sqltype.Value{}, TooLarge()
	}
	converted, err := convert(v, to)
	if message, failed := errors.AsType[*sqltype.Message](err); failed && e.Try && message.Number != sqltype.NumberConversionNotAllowed {
		return sqltype.NewNull(to), nil
	}
	return converted, err
}

func convert(v sqltype.Value, to sqltype.Type) (sqltype.Value, error) {
	if v.Type == to {
		return v, nil
	}
	if !v.Null && !portable(v, to) {
		return sqltype.Value{}, ErrNeedsBackend
	}
	converted, err := sqltype.Convert(v, to)
	if message, failed := errors.AsType[*sqltype.Message](err); failed && message.Number == sqltype.NumberUnsupported {
		return sqltype.Value{}, ErrNeedsBackend
	}
	return converted, err
}

func isDayCount(k sqltype.Kind) bool { return k == sqltype.DateTime || k == sqltype.SmallDateTime }
func isMoney(k sqltype.Kind) bool    { return k == sqltype.Money || k == sqltype.SmallMoney }

// portable reports whether every SQL Server converts v alike, whatever its version, collation and language.
func portable(v sqltype.Value, to sqltype.Type) bool {
	switch from := v.Type.Kind; {
	case from >= sqltype.XML || to.Kind >= sqltype.XML:
		return false
	case from.IsString():
		return portableText(v, to)
	case from.IsBinary() && to.Kind.IsString():
		return !to.Kind.IsUnicode() && sqltype.IsASCII(string(v.Bytes))
	case isDayCount(from):
		return to.Kind == sqltype.Date || isDayCount(to.Kind)
	case to.Kind.IsTemporal():
		return !from.IsNumber() || from.IsInteger()
	case from.IsFloat() && to.Kind.IsString():
		return v.Float != 0 || !math.Signbit(v.Float) // whether a negative zero shows its sign is not documented
	case from.IsFloat() && to.Kind.IsDecimal():
		// Old versions round the first 17 digits, and new ones the exact value.
		if math.IsNaN(v.Float) || math.IsInf(v.Float, 0) {
			return false
		}
		exact, err := sqltype.Convert(v, to)
		short, fits := sqltype.FitDecimal(decimal.NewFromFloat(v.Float), to)
		return fits == (err == nil) && (!fits || exact.Decimal.Equal(short.Decimal))
	case from.IsDecimal() && to.Kind.IsFloat():
		// One division rounds correctly when both its operands are exact.
		const (
			exactBits   = 53
			exactPowers = 22
		)
		return v.Decimal.Coefficient().BitLen() <= exactBits && v.Decimal.Exponent() >= -exactPowers
	}
	return true
}

var (
	// Under SET DATEFORMAT dmy, datetime reads 2020-01-02 as the first of February.
	isoDayCount = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(\d{8}( \d\d:\d\d(:\d\d(\.\d{1,3})?)?)?|\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,3})?)$`)
	})
	isoTime = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^(\d{8}|\d{4}-\d\d-\d\d([T ]\d\d:\d\d:\d\d(\.\d{1,7})?( ?[+-]\d\d:\d\d)?)?|\d\d:\d\d(:\d\d(\.\d{1,7})?)?)$`)
	})
	plainNumber = sync.OnceValue(func() *regexp.Regexp {
		return regexp.MustCompile(`^ *([+-]?(\d{1,38}\.?\d{0,38}|\.\d{1,38})([eE][+-]?\d\d?)?)? *$`)
	})
	plainWords = regexp.MustCompile(`^[ -~]*[a-cf-zA-CF-Z][ -~]*$`) // no number has these letters
)

func portableText(v sqltype.Value, to sqltype.Type) bool {
	switch {
	case isDayCount(to.Kind):
		return isoDayCount().MatchString(v.Text)
	case to.Kind.IsTemporal():
		return isoTime().MatchString(v.Text)
	case to.Kind.IsNumber():
		const longest = 38
		return len(v.Text) <= longest && plainNumber().MatchString(v.Text) || plainWords.MatchString(v.Text)
	case to.Kind.IsString() && v.Type.Kind.IsUnicode() == to.Kind.IsUnicode() && to.Length == sqltype.Max:
		return true
	case v.Type.Kind.IsUnicode() && (to.Kind.IsUnicode() || to.Kind.IsBinary()):
		return !strings.ContainsFunc(v.Text, func(r rune) bool { return r > 0xFFFF })
	}
	return sqltype.IsASCII(v.Text)
}
