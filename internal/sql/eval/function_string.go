package eval

import (
	"slices"
	"strings"
	"unicode"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// asVarying converts an argument to varchar or nvarchar.
func asVarying(v sqltype.Value) (sqltype.Value, error) {
	const anyNumber = 41 // characters
	switch kind := v.Type.Kind; {
	case kind == sqltype.Char || kind == sqltype.VarChar:
		v.Type.Kind = sqltype.VarChar
	case kind == sqltype.NChar || kind == sqltype.NVarChar:
		v.Type.Kind = sqltype.NVarChar
	case kind.IsNumber() || kind == sqltype.Unknown:
		return convert(v, sqltype.Sized(sqltype.VarChar, anyNumber))
	default:
		return v, ErrNeedsBackend
	}
	return v, nil
}

// textAndCounts reads a string and the integers after it. The string is ASCII, so
// that bytes are characters under any collation, and is NULL if any argument is.
func (ev *evaluator) textAndCounts(args []sqltype.Value) (text sqltype.Value, counts []int, err error) {
	text, err = asVarying(args[0])
	if err != nil {
		return text, nil, err
	}
	if err := ev.reserve(int64(len(text.Text))); err != nil {
		return text, nil, err
	}
	if !sqltype.IsASCII(text.Text) {
		return text, nil, ErrNeedsBackend
	}
	for _, arg := range args[1:] {
		if !arg.Type.Kind.IsInteger() || !arg.Null && (arg.Int < 0 || !sqltype.Int.Holds(arg.Int)) {
			return text, nil, ErrNeedsBackend
		}
		counts = append(counts, int(arg.Int))
		if arg.Null {
			text = sqltype.NewNull(text.Type)
		}
	}
	return text, counts, nil
}

// slicing builds a function that gives a part of its first argument.
func slicing(part func(text string, counts []int) string) func(*evaluator, []sqltype.Value) (sqltype.Value, error) {
	return func(ev *evaluator, args []sqltype.Value) (sqltype.Value, error) {
		v, counts, err := ev.textAndCounts(args)
		if err == nil && !v.Null {
			v.Text = strings.Clone(part(v.Text, counts)) // so that the part does not keep the whole alive
		}
		return v, err
	}
}

var (
	left      = slicing(func(text string, n []int) string { return text[:min(n[0], len(text))] })
	right     = slicing(func(text string, n []int) string { return text[max(len(text)-n[0], 0):] })
	substring = slicing(func(text string, n []int) string {
		clamp := func(position int64) int64 { return min(max(position-1, 0), int64(len(text))) }
		return text[clamp(int64(n[0])):clamp(int64(n[0])+int64(n[1]))]
	})
)

func trimming(trim func(text, cutset string) string) func(*evaluator, []sqltype.Value) (sqltype.Value, error) {
	return slicing(func(text string, _ []int) string { return trim(text, " ") })
}

// position returns a length or an index within v: a bigint for a (max) type.
func position(n int, v sqltype.Value) sqltype.Value {
	result := sqltype.Value{Type: intType, Null: v.Null, Int: int64(n)}
	if v.Type.Length == sqltype.Max {
		result.Type.Kind = sqltype.BigInt
	}
	return result
}

func length(ev *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	v, _, err := ev.textAndCounts(args)
	return position(len(strings.TrimRight(v.Text, " ")), v), err
}

func dataLength(_ *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	switch v := args[0]; {
	case v.Type.Kind.IsBinary():
		return position(len(v.Bytes), v), nil
	case v.Type.Kind.IsUnicode():
		return position(2*sqltype.UTF16Len(v.Text), v), nil
	case v.Type.Kind.IsString() && sqltype.IsASCII(v.Text):
		return position(len(v.Text), v), nil
	}
	return sqltype.Value{}, ErrNeedsBackend
}

// charIndex looks only for marks such as a comma, which have no case.
func charIndex(ev *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	v, counts, err := ev.textAndCounts(args[1:])
	sought := args[0]
	if err != nil || !sought.Type.Kind.IsString() || !isPrintable(sought.Text+v.Text) ||
		strings.ContainsFunc(sought.Text, unicode.IsLetter) {
		return v, ErrNeedsBackend
	}
	skipped := 0
	if len(counts) > 0 {
		skipped = min(max(counts[0]-1, 0), len(v.Text))
	}
	v.Null = v.Null || sought.Null
	if index := strings.Index(v.Text[skipped:], sought.Text); index >= 0 && sought.Text != "" {
		return position(skipped+index+1, v), nil
	}
	return position(0, v), nil
}

func char(_ *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	code := args[0]
	if !code.Type.Kind.IsInteger() || code.Int < 0 || code.Int > unicode.MaxASCII {
		return code, ErrNeedsBackend
	}
	if t := sqltype.Sized(sqltype.Char, 1); !code.Null {
		return sqltype.Value{Type: t, Text: string(rune(code.Int))}, nil
	}
	return sqltype.NewNull(sqltype.Sized(sqltype.Char, 1)), nil
}

func replicate(ev *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	v, counts, err := ev.textAndCounts(args)
	if err != nil {
		return v, err
	}
	times := counts[0]
	if v.Type.Length != sqltype.Max {
		v.Type.Length = int32(v.Type.Kind.MaxLength())
		times = min(times, int(v.Type.Length)/max(len(v.Text), 1)) // whole copies only
	}
	if err := ev.reserve(int64(times) * int64(len(v.Text))); err != nil {
		return v, err
	}
	v.Text = strings.Repeat(v.Text, times)
	return v, nil
}

func concat(ev *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	result := sqltype.Value{Type: sqltype.Type{Kind: sqltype.VarChar}}
	if slices.ContainsFunc(args, func(v sqltype.Value) bool { return v.Type.Length == sqltype.Max }) {
		result.Type.Length = sqltype.Max
	}
	for _, arg := range args {
		part, err := asVarying(arg)
		if err != nil {
			return part, err
		}
		t, err := sqltype.Arithmetic("+", result.Type, part.Type)
		if err != nil {
			return part, err
		}
		part.Null = false
		result, err = ev.apply("+", result, part, t)
		if err != nil {
			return result, err
		}
	}
	return ev.leaf(result), nil
}
