package sqltype

import "slices"

// MaxPrecision is the most digits that a decimal holds.
const MaxPrecision = 38

const moneyScale = 4

// MaxLength is the largest length short of Max that a string or binary kind takes.
func (k Kind) MaxLength() int {
	if k.IsUnicode() {
		return 4000
	}
	return 8000
}

// Sized returns the type of a string or binary kind that holds length characters or bytes.
func Sized(kind Kind, length int) Type {
	if length > kind.MaxLength() {
		return Type{Kind: kind, Length: Max}
	}
	return Type{Kind: kind, Length: int32(max(length, 1))}
}

// precedence lists the kinds from lowest to highest.
var precedence = []Kind{
	Unknown, Binary, VarBinary, Char, VarChar, NChar, NVarChar, UniqueIdentifier, Image, Text, NText,
	Bit, TinyInt, SmallInt, Int, BigInt, SmallMoney, Money, Decimal, Numeric, Real, Float,
	Time, Date, SmallDateTime, DateTime, DateTime2, DateTimeOffset, XML, Variant, UDT,
}

func byPrecedence(a, b Type) (high, low Type) {
	if slices.Index(precedence, a.Kind) < slices.Index(precedence, b.Kind) {
		return b, a
	}
	return a, b
}

func (k Kind) isExact() bool      { return k == Decimal || k == Numeric }
func (k Kind) isMoney() bool      { return k == SmallMoney || k == Money }
func (k Kind) isDayCount() bool   { return k == SmallDateTime || k == DateTime }
func (k Kind) isLegacyLob() bool  { return k == Text || k == NText || k == Image }
func (k Kind) hasTimeScale() bool { return k == Time || k == DateTime2 || k == DateTimeOffset }

// castable reports whether CAST takes one kind to another.
func castable(from, to Kind) bool {
	switch {
	case from == to || from == Unknown:
		return true
	case from == Variant || to == Variant:
		return !from.isLegacyLob() && !to.isLegacyLob() && from != XML && to != XML
	case from == Text || from == NText || to == Text || to == NText:
		return from.IsString() && (to.IsString() || to == XML)
	case from == Image || to == Image:
		return (from.IsBinary() || from == Char || from == VarChar) && to.IsBinary()
	case from.IsBinary():
		return !to.IsFloat()
	case from.IsString() || to.IsString() || to.IsBinary():
		return true
	case from.IsTemporal() && to.IsTemporal():
		return (from != Date || to != Time) && (from != Time || to != Date)
	}
	return (from.IsNumber() || from.isDayCount()) && (to.IsNumber() || to.isDayCount())
}

// CheckImplicit returns SQL Server's error if from does not convert to to without a CAST.
func CheckImplicit(from, to Kind) error {
	if !castable(from, to) {
		return Errorf(NumberTypeClash, "Operand type clash: %s is incompatible with %s", from, to)
	}
	needsCast := from.IsString() && to.IsBinary() && to != Image ||
		from.IsTemporal() && (to.IsNumber() || to.IsBinary()) ||
		from.IsBinary() && to.IsTemporal() && !to.isDayCount() ||
		(from == XML || from == Variant) && from != to
	if needsCast {
		return Errorf(NumberImplicitConversionNotAllowed,
			"Implicit conversion from data type %s to %s is not allowed. Use the CONVERT function to run this query.", from, to)
	}
	return nil
}

// Common returns the type that values of two types meet in, as in a comparison, CASE or UNION.
func Common(a, b Type) (Type, error) {
	high, low := byPrecedence(a, b)
	if err := CheckImplicit(low.Kind, high.Kind); err != nil {
		return Type{}, err
	}
	switch {
	case low.Kind == Unknown || high.Kind.isLegacyLob():
	case high.Kind.isExact() && low.Kind.IsNumber():
		low = asDecimal(low)
		whole := max(high.wholeDigits(), low.wholeDigits())
		scale := min(int(max(high.Scale, low.Scale)), MaxPrecision-whole)
		high.Precision = uint8(whole + scale)
		high.Scale = uint8(scale)
	case high.Kind.IsString() || high.Kind.IsBinary():
		return stringType(high, low, max(high.Length, low.Length)), nil
	case high.Kind.hasTimeScale() && low.Kind == DateTime:
		high.Scale = max(high.Scale, 3)
	case high.Kind.hasTimeScale() && low.Kind.hasTimeScale():
		high.Scale = max(high.Scale, low.Scale)
	}
	return high, nil
}

func stringType(high, low Type, length int32) Type {
	if high.Length != Max && low.Length != Max {
		return Type{Kind: high.Kind, Length: min(length, int32(high.Kind.MaxLength()))}
	}
	switch high.Kind {
	case Char:
		high.Kind = VarChar
	case NChar:
		high.Kind = NVarChar
	}
	return Type{Kind: high.Kind, Length: Max}
}

func (t Type) wholeDigits() int { return int(t.Precision) - int(t.Scale) }

// asDecimal returns the decimal that holds every value of an integer or money type.
func asDecimal(t Type) Type {
	digits := [...]uint8{Bit: 1, TinyInt: 3, SmallInt: 5, Int: 10, BigInt: 19, SmallMoney: 10, Money: 19}
	switch {
	case t.Kind.IsInteger():
		return Type{Kind: Numeric, Precision: digits[t.Kind]}
	case t.Kind.isMoney():
		return Type{Kind: Numeric, Precision: digits[t.Kind], Scale: moneyScale}
	}
	return t
}

// ConstantType returns the type that the integer constant n has beside a value of
// type other. Beside a decimal it counts only its own digits: 1 / 3.0 is a numeric(8,6).
func ConstantType(n int64, other Type) Type {
	if !other.Kind.isExact() {
		return Type{Kind: Int}
	}
	digits := uint8(1)
	for n /= 10; n != 0; n /= 10 {
		digits++
	}
	return Type{Kind: other.Kind, Precision: digits}
}

var operatorNames = map[string]string{"+": "add", "-": "subtract", "*": "multiply", "/": "divide", "%": "modulo"}

// Arithmetic returns the type of a op b, for the operators + - * / % & | ^.
func Arithmetic(op string, a, b Type) (Type, error) {
	high, low := byPrecedence(a, b)
	switch {
	case high.Kind == Unknown:
		return Type{Kind: Int}, nil
	case low.Kind == Unknown && (high.Kind.IsString() || high.Kind.IsBinary()) && op == "+":
		low = Type{Kind: high.Kind, Length: 1}
	case low.Kind == Unknown && high.Kind == Bit:
		return Type{Kind: Int}, nil
	}
	if !takesOperator(op, high.Kind, low.Kind) {
		return Type{}, operatorError(op, a.Kind, b.Kind)
	}
	if err := CheckImplicit(low.Kind, high.Kind); err != nil {
		return Type{}, err
	}
	switch {
	case high.Kind.IsString() || high.Kind.IsBinary():
		return stringType(high, low, high.Length+low.Length), nil
	case !high.Kind.isExact():
		return high, nil
	case !low.Kind.IsNumber():
		a = high
		b = high
	}
	precision, scale := decimalResult(op, asDecimal(a), asDecimal(b))
	return Type{Kind: high.Kind, Precision: uint8(precision), Scale: uint8(scale)}, nil
}

func takesOperator(op string, high, low Kind) bool {
	switch {
	case op == "&" || op == "|" || op == "^":
		return high.IsInteger()
	case high.IsString():
		return op == "+" && !high.isLegacyLob() && low.IsString()
	case high.IsBinary():
		return op == "+" && high != Image
	case high.isDayCount():
		return (op == "+" || op == "-") && low != Date && low != Time
	}
	return high.IsNumber() && high != Bit && (op != "%" || !high.IsFloat())
}

func operatorError(op string, a, b Kind) error {
	name, named := operatorNames[op]
	if !named {
		name = "'" + op + "'"
	}
	switch {
	case a == b && named && op != "%":
		return Errorf(NumberInvalidOperandType, "Operand data type %s is invalid for %s operator.", a, name)
	case !castable(a, b) && !castable(b, a):
		return CheckImplicit(a, b)
	}
	return Errorf(NumberIncompatibleOperands, "The data types %s and %s are incompatible in the %s operator.", a, b, name)
}

// decimalResult follows Microsoft's "Precision, scale, and length (Transact-SQL)".
func decimalResult(op string, a, b Type) (precision, scale int) {
	const keptScale = 6
	var whole int
	switch op {
	case "*":
		whole = a.wholeDigits() + b.wholeDigits() + 1
		scale = int(a.Scale + b.Scale)
	case "/":
		whole = a.wholeDigits() + int(b.Scale)
		scale = max(keptScale, int(a.Scale+b.Precision)+1)
	case "%":
		whole = min(a.wholeDigits(), b.wholeDigits())
		scale = int(max(a.Scale, b.Scale))
	default:
		whole = max(a.wholeDigits(), b.wholeDigits())
		scale = min(int(max(a.Scale, b.Scale)), MaxPrecision-whole)
		return min(whole+scale+1, MaxPrecision), scale
	}
	if whole+scale <= MaxPrecision {
		return whole + scale, scale
	}
	return MaxPrecision, min(scale, max(MaxPrecision-whole, keptScale))
}
