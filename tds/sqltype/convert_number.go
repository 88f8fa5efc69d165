package sqltype

import (
	"errors"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"

	"github.com/shopspring/decimal"
)

// IntegerRange returns the least and greatest values of an integer kind.
func (k Kind) IntegerRange() (low, high int64) {
	switch k {
	case Bit:
		return 0, 1
	case TinyInt:
		return 0, math.MaxUint8
	case SmallInt:
		return math.MinInt16, math.MaxInt16
	case Int:
		return math.MinInt32, math.MaxInt32
	}
	return math.MinInt64, math.MaxInt64
}

// Holds reports whether n is a value of the integer kind k.
func (k Kind) Holds(n int64) bool {
	low, high := k.IntegerRange()
	return low <= n && n <= high
}

var byteSizes = [...]int{Bit: 1, TinyInt: 1, SmallInt: 2, Int: 4, BigInt: 8, Real: 4, Float: 8, SmallMoney: 4, Money: 8}

// NewBit returns a bit.
func NewBit(set bool) Value {
	if set {
		return Value{Type: Type{Kind: Bit}, Int: 1}
	}
	return Value{Type: Type{Kind: Bit}}
}

func toInteger(v Value, to Type) (Value, error) {
	n := v.Int
	err := error(nil)
	switch from := v.Type.Kind; {
	case from.IsString():
		n, err = parseInteger(v, to.Kind)
	case from.IsBinary():
		n = integerOfBytes(v.Bytes, byteSizes[to.Kind])
	case from.IsInteger():
		if to.Kind != Bit && !to.Kind.Holds(n) {
			err = integerOverflow(n, from, to.Kind)
		}
	case to.Kind == Bit:
		return NewBit(v.asFloat() != 0), nil
	case from.IsFloat():
		n, err = integerOfFloat(v.Float, to.Kind)
	case from.isDayCount():
		n, err = integerOfFloat(math.Floor(v.asFloat()+0.5), to.Kind)
	default:
		n, err = integerOfDecimal(v, to.Kind)
	}
	if to.Kind == Bit {
		return NewBit(n != 0), err
	}
	return Value{Type: to, Int: n}, err
}

func integerOverflow(n int64, from, to Kind) error {
	if from == BigInt {
		return Overflow(to)
	}
	return Errorf(NumberIntegerOverflow, "Arithmetic overflow error for data type %s, value = %d.", to, n)
}

func integerOfFloat(f float64, to Kind) (int64, error) {
	if f >= -(1<<63) && f < 1<<63 && to.Holds(int64(f)) {
		return int64(f), nil
	}
	if to == BigInt {
		return 0, Overflow(to)
	}
	return 0, floatOverflow(f, to)
}

func floatOverflow(f float64, to Kind) error {
	return Errorf(NumberFloatOverflow, "Arithmetic overflow error for type %s, value = %f.", messageName(to), f)
}

// integerOfDecimal truncates a decimal and rounds money.
func integerOfDecimal(v Value, to Kind) (int64, error) {
	d := v.Decimal
	if v.Type.Kind.isMoney() {
		d = d.Round(0)
	}
	if whole := d.BigInt(); whole.IsInt64() && to.Holds(whole.Int64()) {
		return whole.Int64(), nil
	}
	return 0, Overflow(to)
}

// integerOfBytes reads the last size bytes, most significant first; only a single byte has no sign.
func integerOfBytes(bytes []byte, size int) int64 {
	var n int64
	for _, b := range bytes[max(0, len(bytes)-size):] {
		n = n<<8 | int64(b)
	}
	if size == 1 {
		return n
	}
	unused := 64 - 8*size
	return n << unused >> unused
}

func parseInteger(v Value, to Kind) (int64, error) {
	text := strings.Trim(v.Text, " ")
	switch {
	case text == "", text == "+", text == "-", to == Bit && strings.EqualFold(text, "false"):
		return 0, nil
	case to == Bit && strings.EqualFold(text, "true"):
		return 1, nil
	case text[0] == '+' || text[0] == '-':
		text = text[:1] + strings.TrimLeft(text[1:], " ")
	}
	n, err := strconv.ParseInt(text, 10, 64)
	malformed := errors.Is(err, strconv.ErrSyntax)
	from := messageName(v.Type.Kind)
	switch {
	case malformed && to == BigInt:
		return 0, malformedNumber(v.Type.Kind, to)
	case malformed:
		return 0, Errorf(NumberConversionFailed,
			"Conversion failed when converting the %s value '%.2000s' to data type %s.", from, v.Text, to)
	case to == Bit, err == nil && to.Holds(n):
		return n, nil
	case to == BigInt:
		return 0, Overflow(to)
	case to == Int:
		return 0, Errorf(NumberTextOverflowsInt, "The conversion of the %s value '%.2000s' overflowed an int column.", from, v.Text)
	}
	return 0, Errorf(NumberTextOverflowsSmallInteger,
		"The conversion of the %s value '%.2000s' overflowed an INT%d column. Use a larger integer column.", from, v.Text, byteSizes[to])
}

// asFloat is for numbers, datetime and smalldatetime.
func (v Value) asFloat() float64 {
	switch kind := v.Type.Kind; {
	case kind.IsInteger():
		return float64(v.Int)
	case kind.IsDecimal():
		return v.Decimal.InexactFloat64()
	case kind.IsTemporal():
		return dayCount(v.Time)
	}
	return v.Float
}

var (
	floatSyntax   = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)
	decimalSyntax = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)$`)
	fortranPowers = strings.NewReplacer("d", "e", "D", "e")
	moneyMarks    = strings.NewReplacer("$", "", ",", "")
)

func toFloat(v Value, to Type) (Value, error) {
	f := v.asFloat()
	if text := strings.Trim(v.Text, " "); v.Type.Kind.IsString() && text != "" {
		text = fortranPowers.Replace(text)
		if !floatSyntax.MatchString(text) {
			return Value{}, malformedNumber(v.Type.Kind, to.Kind)
		}
		var err error
		f, err = strconv.ParseFloat(text, 64)
		if err != nil {
			return Value{}, Overflow(to.Kind)
		}
	}
	if to.Kind == Real {
		if math.Abs(f) > math.MaxFloat32 && math.IsInf(float64(float32(f)), 0) {
			return Value{}, floatOverflow(f, Real)
		}
		f = float64(float32(f))
	}
	return Value{Type: to, Float: f}, nil
}

func toDecimal(v Value, to Type) (Value, error) {
	d := v.Decimal
	from := v.Type.Kind
	switch {
	case from.IsInteger():
		d = decimal.NewFromInt(v.Int)
	case from.IsString():
		var err error
		d, err = parseDecimal(v, to.Kind)
		if err != nil {
			return Value{}, err
		}
	case from.IsBinary() && to.Kind.isMoney():
		d = decimal.New(integerOfBytes(v.Bytes, byteSizes[to.Kind]), -moneyScale)
	case from.IsBinary():
		return Value{}, unsupported(from, to.Kind)
	case !from.IsDecimal():
		exact := new(big.Rat).SetFloat64(v.asFloat())
		if exact == nil {
			return Value{}, overflowFrom(from.String(), to.Kind)
		}
		d = decimal.NewFromBigRat(exact, int32(asDecimal(to).Scale))
	}
	result, fits := FitDecimal(d, to)
	if !fits {
		return Value{}, overflowFrom(messageName(from), to.Kind)
	}
	return result, nil
}

// FitDecimal rounds d to a decimal or money type, and reports whether it fits.
func FitDecimal(d decimal.Decimal, to Type) (Value, bool) {
	shape := asDecimal(to)
	v := Value{Type: to, Decimal: d.Round(int32(shape.Scale))}
	if !to.Kind.isMoney() {
		return v, v.Decimal.Abs().LessThan(decimal.New(1, int32(shape.wholeDigits())))
	}
	units := v.Decimal.Shift(moneyScale).BigInt()
	return v, units.IsInt64() && (to.Kind == Money || Int.Holds(units.Int64()))
}

func parseDecimal(v Value, to Kind) (decimal.Decimal, error) {
	const longest = 1000 // keeps the work on a huge string small
	text := strings.Trim(v.Text, " ")
	if to.isMoney() {
		text = moneyMarks.Replace(text)
		if strings.Trim(text, "+-.") == "" && len(text) < 2 {
			return decimal.Zero, nil
		}
	}
	switch {
	case len(text) <= longest && decimalSyntax.MatchString(text):
		return decimal.NewFromString(text)
	case to.isMoney():
		return decimal.Zero, Errorf(NumberMoneyConversionFailed,
			"Cannot convert a char value to money. The char value has incorrect syntax.")
	}
	return decimal.Zero, malformedNumber(v.Type.Kind, to)
}
