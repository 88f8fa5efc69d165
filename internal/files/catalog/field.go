package catalog

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"strings"
	"unicode/utf16"
)

// A field is a column of FITS or VOTable, which share their big-endian types.
type field struct {
	name, unit, description string
	code                    byte // as in FITS's TFORM, and U for UCS-2 text
	count                   int  // elements in a cell
	variable                bool // each cell starts with its own count

	scale, zero float64 // value = zero + scale x stored
	blank       *int64  // the stored integer that means null
	blankText   string  // the text or the float that means null
}

var elementSize = [256]int{'L': 1, 'B': 1, 'A': 1, 'I': 2, 'U': 2, 'J': 4, 'E': 4, 'K': 8, 'D': 8, 'C': 8, 'P': 8, 'M': 16, 'Q': 16}

// size returns the bytes that so many elements take.
func (f *field) size(count int) int {
	if f.code == 'X' {
		return (count + 7) / 8
	}
	return count * elementSize[f.code]
}

func (f *field) isText() bool { return f.code == 'A' || f.code == 'U' }

// maxVector is the longest vector that is spread over columns; a longer one is a spectrum or an image.
const maxVector = 100

// width returns the number of columns that the field becomes: none if it cannot be read.
func (f *field) width() int {
	switch {
	case f.isText():
		return 1
	case f.variable, f.count > maxVector, strings.IndexByte("CMPQ", f.code) >= 0:
		return 0
	}
	return f.count
}

func (f *field) columnType() Type {
	unscaled := f.scale == 1 && f.zero == 0
	switch {
	case f.isText():
		return Text
	case f.code == 'L' || f.code == 'X':
		return Bool
	case f.code == 'E' && unscaled:
		return Real
	case f.code == 'E' || f.code == 'D' || f.scale != 1:
		return Float
	case f.code == 'K' && f.zero == 1<<63:
		return WideInt
	case unscaled || f.code != 'K' && f.zero == math.Trunc(f.zero) && math.Abs(f.zero) < 1<<53:
		return Int
	}
	return Float
}

func (h *header) addFields(fields []field) error {
	for _, f := range fields {
		if f.width() == 0 && f.count > 0 {
			h.warn("column %q is left out: it holds complex numbers, or arrays that vary in length or exceed %d values", f.name, maxVector)
		}
		for i := range f.width() {
			c := Column{Name: f.name, Type: f.columnType(), Unit: f.unit, Description: f.description}
			if f.width() > 1 {
				c.Name = fmt.Sprintf("%s_%d", f.name, i+1)
			}
			h.columns = append(h.columns, c)
		}
		if len(h.columns) > maxColumns {
			return fmt.Errorf("the table has more than the limit of %d columns", maxColumns)
		}
	}
	return nil
}

// decode fills the field's columns from the bytes of one cell.
func (f *field) decode(values []Value, cell []byte) {
	for i := range values {
		f.decodeElement(&values[i], cell, i)
		values[i] = f.unlessBlank(values[i])
	}
}

func (f *field) unlessBlank(v Value) Value {
	if f.blankText != "" && f.columnType().Is(v, f.blankText) {
		return null
	}
	return v
}

func (f *field) decodeText(cell []byte) string {
	if f.code == 'U' {
		units := make([]uint16, len(cell)/2)
		for i := range units {
			units[i] = binary.BigEndian.Uint16(cell[2*i:])
		}
		cell = []byte(string(utf16.Decode(units)))
	}
	cell, _, _ = bytes.Cut(cell, []byte{0})
	return strings.ToValidUTF8(strings.TrimRight(string(cell), " "), "\ufffd")
}

func textValue(text string) Value { return Value{Text: text, Null: text == ""} }

func (f *field) decodeElement(v *Value, cell []byte, i int) {
	switch f.code {
	case 'A', 'U':
		*v = textValue(f.decodeText(cell))
	case 'L':
		*v = logicalValue(cell[i])
	case 'X':
		// astropy writes a lone bit as 0x08, where the standard has 0x80.
		*v = boolValue(cell[i/8]&(0x80>>(i%8)) != 0 || f.count == 1 && cell[0] != 0)
	case 'E':
		v.setFloat(f.zero + f.scale*float64(math.Float32frombits(binary.BigEndian.Uint32(cell[4*i:]))))
	case 'D':
		v.setFloat(f.zero + f.scale*math.Float64frombits(binary.BigEndian.Uint64(cell[8*i:])))
	case 'I':
		f.setInteger(v, int64(int16(binary.BigEndian.Uint16(cell[2*i:]))))
	case 'J':
		f.setInteger(v, int64(int32(binary.BigEndian.Uint32(cell[4*i:]))))
	case 'K':
		f.setInteger(v, int64(binary.BigEndian.Uint64(cell[8*i:])))
	default:
		f.setInteger(v, int64(cell[i]))
	}
}

func logicalValue(letter byte) Value {
	if strings.IndexByte("TtFf10", letter) < 0 {
		return null
	}
	return boolValue(strings.IndexByte("Tt1", letter) >= 0)
}

func (f *field) setInteger(v *Value, stored int64) {
	switch t := f.columnType(); {
	case f.blank != nil && stored == *f.blank:
		v.setNull()
	case t == Int:
		v.setInt(stored + int64(f.zero))
	case t == WideInt:
		*v = uintValue(uint64(stored) ^ 1<<63)
	default:
		v.setFloat(f.zero + f.scale*float64(stored))
	}
}
