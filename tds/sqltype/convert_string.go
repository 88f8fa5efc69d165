package sqltype

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/shopspring/decimal"
	"golang.org/x/text/encoding/charmap"
)

// UTF16Len returns the length of text as nvarchar counts it.
func UTF16Len(text string) int {
	n := 0
	for _, r := range text {
		n += utf16.RuneLen(r)
	}
	return n
}

// capacity is the most characters or bytes that a string or binary type holds.
func (t Type) capacity() int {
	if t.Length <= 0 {
		return math.MaxInt
	}
	return int(t.Length)
}

func toString(v Value, to Type) (Value, error) {
	text := v.Text
	from := v.Type.Kind
	switch {
	case from.IsString():
		if from.IsUnicode() && !to.Kind.IsUnicode() && !IsASCII(text) {
			text = decodeText(encodeText(text, false), false)
		}
	case from.IsBinary():
		text = decodeText(v.Bytes, to.Kind.IsUnicode())
	case from.isDayCount():
		text = v.Time.Format("Jan _2 2006 ") + fmt.Sprintf("%7s", v.Time.Format("3:04PM"))
	case from.IsFloat():
		text = sixDigits(v.Float)
	case from.isMoney():
		text = v.Decimal.StringFixed(2)
	default:
		text = v.String()
	}
	if len(text) > to.capacity() && !from.IsString() && !from.IsBinary() && !from.IsTemporal() {
		if !from.IsInteger() || from == BigInt || to.Kind.IsUnicode() {
			return Value{}, tooShort(v, to.Kind)
		}
		text = "*"
	}
	return Value{Type: to, Text: fitText(text, to)}, nil
}

// sixDigits is style 0 of a float: C's %g, with three digits in an exponent.
func sixDigits(f float64) string {
	if f != 0 && !math.IsNaN(f) && !math.IsInf(f, 0) { // Go would round a tie to even
		exact := decimal.RequireFromString(strconv.FormatFloat(f, 'e', 16, 64))
		f = exact.Round(-exact.Exponent() - 11).InexactFloat64()
	}
	text := strconv.FormatFloat(f, 'g', 6, 64)
	if n := len(text); n > 4 && text[n-4] == 'e' {
		return text[:n-2] + "0" + text[n-2:]
	}
	return text
}

func tooShort(v Value, to Kind) error {
	switch from := v.Type.Kind; {
	case from == XML:
		return Errorf(NumberNoRoomForXML, "Target string size is too small to represent the XML instance")
	case to.IsUnicode() || from == BigInt:
		return Overflow(to)
	case from == UniqueIdentifier:
		return Errorf(NumberNoRoomForGUID, "Insufficient result space to convert uniqueidentifier value to char.")
	case from.IsFloat():
		return floatOverflow(v.Float, to)
	case from.isMoney():
		return Errorf(NumberNoRoomForMoney, "There is insufficient result space to convert a money value to varchar.")
	}
	return overflowFrom("numeric", to)
}

// fitText cuts text to the type's length, and pads it for char and nchar.
func fitText(text string, to Type) string {
	fixed := to.Kind == Char || to.Kind == NChar
	room := to.capacity()
	if len(text) <= room && !fixed {
		return text
	}
	for i, r := range text {
		if utf16.RuneLen(r) > room {
			text = text[:i]
			break
		}
		room -= utf16.RuneLen(r)
	}
	if fixed && to.Length > 0 {
		text += strings.Repeat(" ", room)
	}
	return text
}

func encodeText(text string, unicode bool) []byte {
	bytes := make([]byte, 0, len(text))
	for _, unit := range utf16.Encode([]rune(text)) {
		if unicode {
			bytes = binary.LittleEndian.AppendUint16(bytes, unit)
		} else if b, known := charmap.Windows1252.EncodeRune(rune(unit)); known {
			bytes = append(bytes, b)
		} else {
			bytes = append(bytes, '?')
		}
	}
	return bytes
}

func decodeText(bytes []byte, unicode bool) string {
	units := make([]uint16, 0, len(bytes))
	for i, b := range bytes {
		switch {
		case !unicode:
			units = append(units, uint16(charmap.Windows1252.DecodeByte(b)))
		case i%2 == 0:
			units = append(units, uint16(b))
		default:
			units[i/2] |= uint16(b) << 8
		}
	}
	return string(utf16.Decode(units))
}

func toBinary(v Value, to Type) (Value, error) {
	bytes := v.Bytes
	from := v.Type.Kind
	switch {
	case from.IsBinary():
	case from.IsString():
		bytes = encodeText(v.Text, from.IsUnicode())
	case from == UniqueIdentifier:
		bytes, _ = hex.DecodeString(strings.ReplaceAll(v.Text, "-", "")) // a Value holds a well-formed one
		bytes = swapGUID(bytes)
	case from.IsNumber() && !from.isExact():
		return Value{Type: to, Bytes: numberBytes(v, to)}, nil
	default:
		return Value{}, unsupported(from, to.Kind)
	}
	bytes = slices.Clip(bytes[:min(len(bytes), to.capacity())])
	if to.Kind == Binary && to.Length > 0 {
		bytes = append(bytes, make([]byte, to.capacity()-len(bytes))...)
	}
	return Value{Type: to, Bytes: bytes}, nil
}

// numberBytes pads and cuts on the left, where other conversions to binary do so on the right.
func numberBytes(v Value, to Type) []byte {
	bits := uint64(v.Int)
	switch v.Type.Kind {
	case Real:
		bits = uint64(math.Float32bits(float32(v.Float)))
	case Float:
		bits = math.Float64bits(v.Float)
	case SmallMoney, Money:
		bits = uint64(v.Decimal.Shift(moneyScale).IntPart())
	}
	bytes := binary.BigEndian.AppendUint64(nil, bits)[8-min(byteSizes[v.Type.Kind], to.capacity()):]
	if to.Kind == Binary && to.Length > 0 {
		return append(make([]byte, to.capacity()-len(bytes)), bytes...)
	}
	return bytes
}

// swapGUID turns the bytes of a uniqueidentifier from the order of its text to that of its storage, or back.
func swapGUID(bytes []byte) []byte {
	swapped := make([]byte, 16)
	copy(swapped, bytes)
	slices.Reverse(swapped[:4])
	slices.Reverse(swapped[4:6])
	slices.Reverse(swapped[6:8])
	return swapped
}

var guidSyntax = regexp.MustCompile(`^\{?([[:xdigit:]]{8}(-[[:xdigit:]]{4}){3}-[[:xdigit:]]{12})`)

func toGUID(v Value) (Value, error) {
	guid := Value{Type: Type{Kind: UniqueIdentifier}}
	if v.Type.Kind.IsBinary() {
		b := swapGUID(v.Bytes)
		guid.Text = fmt.Sprintf("%X-%X-%X-%X-%X", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
		return guid, nil
	}
	match := guidSyntax.FindStringSubmatch(v.Text)
	if match == nil {
		return Value{}, Errorf(NumberGUIDConversionFailed, "Conversion failed when converting from a character string to uniqueidentifier.")
	}
	guid.Text = strings.ToUpper(match[1])
	return guid, nil
}
