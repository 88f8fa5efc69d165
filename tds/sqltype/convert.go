package sqltype

// Convert converts v as CAST does, under the language us_english and code page 1252.
// A value converted to sql_variant keeps its own type. An error is a *Message; its
// number is NumberUnsupported for the few conversions that SQL Server has and we lack.
func Convert(v Value, to Type) (Value, error) {
	from := v.Type.Kind
	switch {
	case !castable(from, to.Kind):
		return Value{}, Errorf(NumberConversionNotAllowed, "Explicit conversion from data type %s to %s is not allowed.", from, to.Kind)
	case v.Null:
		return NewNull(to), nil
	case to.Kind == Variant, v.Type == to && from >= XML:
		return v, nil
	case from == Variant || from == UDT || from == Unknown:
		return Value{}, unsupported(from, to.Kind)
	case to.Kind.IsInteger():
		return toInteger(v, to)
	case to.Kind.IsFloat():
		return toFloat(v, to)
	case to.Kind.IsDecimal():
		return toDecimal(v, to)
	case to.Kind.IsString():
		return toString(v, to)
	case to.Kind.IsBinary():
		return toBinary(v, to)
	case to.Kind.IsTemporal():
		return toTemporal(v, to)
	case to.Kind == UniqueIdentifier:
		return toGUID(v)
	}
	return Value{}, unsupported(from, to.Kind)
}

// Assign converts v as an assignment does, which refuses what needs a CAST.
func Assign(v Value, to Type) (Value, error) {
	if err := CheckImplicit(v.Type.Kind, to.Kind); err != nil {
		return Value{}, err
	}
	return Convert(v, to)
}

func unsupported(from, to Kind) error {
	return Errorf(NumberUnsupported, "Conversion from %s to %s is not supported here.", from, to)
}

// Overflow returns SQL Server's error for a result that does not fit its kind.
func Overflow(to Kind) error { return overflowFrom("expression", to) }

func overflowFrom(from string, to Kind) error {
	return Errorf(NumberArithmeticOverflow, "Arithmetic overflow error converting %s to data type %s.", from, messageName(to))
}

func malformedNumber(from, to Kind) error {
	return Errorf(NumberTypeConversionFailed, "Error converting data type %s to %s.", messageName(from), messageName(to))
}

// messageName is the name that SQL Server's conversion errors give a kind.
func messageName(k Kind) string {
	switch k {
	case Decimal:
		k = Numeric
	case Char:
		k = VarChar
	case NChar:
		k = NVarChar
	}
	return k.String()
}
