package sqltype

import (
	"encoding/hex"
	"strconv"
	"strings"
	"unicode/utf8"
)

// String spells v for display, with every digit that it has.
func (v Value) String() string {
	switch kind := v.Type.Kind; {
	case v.Null:
		return "NULL"
	case kind.IsInteger():
		return strconv.FormatInt(v.Int, 10)
	case kind.IsFloat():
		return formatFloat(v.Float, 8*byteSizes[kind])
	case kind.IsDecimal():
		return v.Decimal.StringFixed(int32(asDecimal(v.Type).Scale))
	case kind.IsTemporal():
		return v.timeText(" ")
	case kind.IsBinary() || kind == Variant || kind == UDT:
		return "0x" + strings.ToUpper(hex.EncodeToString(v.Bytes))
	}
	return v.Text
}

func formatFloat(f float64, bits int) string {
	if size := max(f, -f); size == 0 || size >= 1e-4 && size < 1e15 {
		return strconv.FormatFloat(f, 'f', -1, bits)
	}
	return strconv.FormatFloat(f, 'e', -1, bits)
}

func (v Value) timeText(separator string) string {
	const date = "2006-01-02"
	clock := "15:04:05"
	if v.Type.Scale > 0 {
		clock += "." + strings.Repeat("0", int(v.Type.Scale))
	}
	switch v.Type.Kind {
	case Date:
		return v.Time.Format(date)
	case Time:
		return v.Time.Format(clock)
	case DateTime:
		return roundToTick(v.Time).Format(date + separator + "15:04:05.000")
	case DateTimeOffset:
		return v.Time.Format(date + separator + clock + strings.Trim(separator, "T") + "-07:00")
	}
	return v.Time.Format(date + separator + clock)
}

// Literal returns a T-SQL constant that gives back exactly v when assigned to v's type,
// under any language. A negative number starts with its sign, so it needs
// parentheses within an expression.
func (v Value) Literal() string {
	switch kind := v.Type.Kind; {
	case v.Null:
		return "NULL"
	case kind.IsFloat():
		return strconv.FormatFloat(v.Float, 'E', -1, 64)
	case kind.IsTemporal():
		return Quote(v.timeText("T"))
	case kind.IsUnicode() || kind == XML || kind.IsString() && !IsASCII(v.Text):
		return "N" + Quote(v.Text)
	case kind.IsString() || kind == UniqueIdentifier:
		return Quote(v.Text)
	}
	return v.String()
}

// IsASCII reports whether text reads the same in every code page.
func IsASCII(text string) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
