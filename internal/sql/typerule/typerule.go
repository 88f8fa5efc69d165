// Package typerule gives the result types of T-SQL's functions, and the limit on
// their values. The evaluator and the translator both follow it, so an expression
// has one type wherever it is computed. Package sqltype has the rules of operators.
package typerule

import "github.com/photozsql/photozsql/tds/sqltype"

// MaxValueBytes is the largest string or binary value that an expression may build.
const MaxValueBytes = 64 << 20

// TooLarge returns the error for a value of more than MaxValueBytes.
func TooLarge() *sqltype.Message {
	return sqltype.Errorf(sqltype.NumberValueTooLarge, "Attempting to grow LOB beyond maximum allowed size of %d bytes.", MaxValueBytes)
}

// Bounded reports whether a string or binary type has a length limit.
func Bounded(t sqltype.Type) bool { return t.Length > 0 }

// Text is the type in which a string function reads an argument.
func Text(t sqltype.Type) sqltype.Type {
	const anyNumber = 41 // characters
	switch {
	case t.Kind.IsString():
		return t
	case t.Kind.IsBinary():
		return sqltype.Type{Kind: sqltype.VarChar, Length: Varying(t).Length}
	}
	return sqltype.Type{Kind: sqltype.VarChar, Length: anyNumber}
}

// Varying is the type of a string or binary value that may have been shortened, as by RTRIM.
func Varying(t sqltype.Type) sqltype.Type {
	varying := sqltype.Type{Kind: sqltype.VarChar, Length: t.Length}
	if !Bounded(t) {
		varying.Length = sqltype.Max
	}
	switch {
	case t.Kind.IsBinary():
		varying.Kind = sqltype.VarBinary
	case t.Kind.IsUnicode():
		varying.Kind = sqltype.NVarChar
	}
	return varying
}

// Part is the type of LEFT, RIGHT or SUBSTRING with a length that is written as a number.
func Part(whole sqltype.Type, length int64) sqltype.Type {
	t := Varying(whole)
	if Bounded(t) {
		t.Length = int32(max(1, min(int64(t.Length), length)))
	}
	return t
}

// Grown is the type of a string that may have been lengthened, as by REPLICATE.
func Grown(t sqltype.Type) sqltype.Type {
	t = Varying(t)
	if Bounded(t) {
		t.Length = int32(t.Kind.MaxLength())
	}
	return t
}

// Concat is the type of CONCAT.
func Concat(args []sqltype.Type) sqltype.Type {
	t := sqltype.Type{Kind: sqltype.VarChar}
	bounded := true
	for _, arg := range args {
		part := Text(arg)
		if part.Kind.IsUnicode() {
			t.Kind = sqltype.NVarChar
		}
		bounded = bounded && Bounded(part)
		t.Length += part.Length
	}
	t.Length = min(t.Length, int32(t.Kind.MaxLength()))
	if !bounded {
		t.Length = sqltype.Max
	}
	return t
}

// Position is the type of a length or an offset: a bigint within a (max) value.
func Position(within sqltype.Type) sqltype.Type {
	if within.Length == sqltype.Max {
		return sqltype.Type{Kind: sqltype.BigInt}
	}
	return sqltype.Type{Kind: sqltype.Int}
}

// Promoted is the type in which sums and powers of a number are computed.
func Promoted(t sqltype.Type) sqltype.Type {
	switch t.Kind {
	case sqltype.Unknown, sqltype.TinyInt, sqltype.SmallInt, sqltype.Int:
		return sqltype.Type{Kind: sqltype.Int}
	case sqltype.SmallMoney, sqltype.Money:
		return sqltype.Type{Kind: sqltype.Money}
	case sqltype.Decimal, sqltype.Numeric:
		t.Precision = sqltype.MaxPrecision
		return t
	case sqltype.BigInt:
		return t
	}
	return sqltype.Type{Kind: sqltype.Float}
}

// Number is the type of ABS, SIGN and ROUND.
func Number(t sqltype.Type) sqltype.Type {
	if t.Kind == sqltype.Decimal || t.Kind == sqltype.Numeric {
		return t
	}
	return Promoted(t)
}

// Whole is the type of FLOOR and CEILING.
func Whole(t sqltype.Type) sqltype.Type {
	t = Number(t)
	t.Scale = 0
	return t
}
