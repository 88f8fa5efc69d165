package eval

import (
	"strings"
	"unicode"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/sql/typerule"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// asVarying converts an argument to varchar or nvarchar.
func asVarying(v sqltype.Value) (sqltype.Value, error) {
	t := typerule.Varying(typerule.Text(v.Type))
	switch v.Type.Kind {
	case sqltype.Char, sqltype.VarChar, sqltype.NChar, sqltype.NVarChar:
		v.Type = t
		return v, nil
	}
	if v.Type.Kind.IsNumber() || v.Type.Kind == sqltype.Unknown {
		return convert(v, t)
	}
	return v, ErrNeedsBackend
}

func partType(whole sqltype.Type, length tsql.Expr) sqltype.Type {
	if n, constant := integerConstant(length); constant {
		return typerule.Part(whole, n)
	}
	return whole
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

func position(n int, within sqltype.Value) sqltype.Value {
	return sqltype.Value{Type: typerule.Position(within.Type), Null: within.Null, Int: int64(n)}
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
	v.Type = typerule.Grown(v.Type)
	if typerule.Bounded(v.Type) {
		times = min(times, int(v.Type.Length)/max(len(v.Text), 1)) // whole copies only
	}
	if err := ev.reserve(int64(times) * int64(len(v.Text))); err != nil {
		return v, err
	}
	v.Text = strings.Repeat(v.Text, times)
	return v, nil
}

func concat(ev *evaluator, args []sqltype.Value) (sqltype.Value, error) {
	types := make([]sqltype.Type, len(args))
	for i, arg := range args {
		types[i] = arg.Type
	}
	result := sqltype.Value{Type: typerule.Concat(types)}
	for _, arg := range args {
		part, err := asVarying(arg)
		if err != nil {
			return part, err
		}
		part.Null = false
		result, err = ev.apply("+", result, part, result.Type)
		if err != nil {
			return result, err
		}
	}
	return ev.leaf(result), nil
}
