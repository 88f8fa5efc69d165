// Package sqlarray reads and writes the "max" arrays of the SqlArray library
// (Dobos et al. 2011), in which photo-z queries pass lists.
//
// The layout, little-endian, is a zero byte, rank<<4 | element type, two
// padding bytes, an int32 element count, an int32 length for each dimension,
// and the elements with the first index varying fastest.
package sqlarray

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Type is an element type, numbered as in the header.
type Type uint8

// The element types that photo-z queries use.
const (
	Int   Type = 3
	Real  Type = 5
	Float Type = 6
)

const (
	fixedHeaderSize = 8
	maxRank         = 15
)

// String returns the type's name in SQL.
func (t Type) String() string {
	switch t {
	case Int:
		return "int"
	case Real:
		return "real"
	case Float:
		return "float"
	}
	return fmt.Sprintf("type %d", uint8(t))
}

func (t Type) size() int {
	if t == Float {
		return 8
	}
	return 4
}

// Array is a view of encoded bytes, valid while they do not change.
type Array struct {
	Type     Type
	lengths  []byte
	elements []byte
}

// View checks the header of b against its size. It allocates only on failure.
func View(b []byte) (Array, error) {
	if len(b) < fixedHeaderSize {
		return Array{}, fmt.Errorf("%d bytes are too few for an array", len(b))
	}
	if b[0] != 0 {
		return Array{}, fmt.Errorf("the first byte is 0x%02X, but an IntArrayMax, RealArrayMax or FloatArrayMax starts with 0x00", b[0])
	}
	rank := int(b[1] >> 4)
	t := Type(b[1] & 0xF)
	if t != Int && t != Real && t != Float {
		return Array{}, fmt.Errorf("the elements are of %s, not int, real or float", t)
	}
	if rank == 0 {
		return Array{}, errors.New("the array has no dimensions")
	}
	count := int64(binary.LittleEndian.Uint32(b[4:]))
	start := fixedHeaderSize + 4*rank
	if want := int64(start) + count*int64(t.size()); want != int64(len(b)) {
		return Array{}, fmt.Errorf("an array of %d %s elements takes %d bytes, but there are %d", count, t, want, len(b))
	}
	a := Array{Type: t, lengths: b[fixedHeaderSize:start], elements: b[start:]}
	if !a.lengthsGive(count) {
		return Array{}, fmt.Errorf("the lengths of the dimensions do not give %d elements", count)
	}
	return a, nil
}

func (a Array) lengthsGive(count int64) bool {
	product := int64(1)
	for d := range a.Rank() {
		length := int64(a.Length(d))
		if length < 0 {
			return false
		}
		product = min(product*length, count+1) // saturate, so that it cannot wrap round
	}
	return product == count
}

// Rank returns the number of dimensions.
func (a Array) Rank() int { return len(a.lengths) / 4 }

// Length returns the length of dimension d.
func (a Array) Length(d int) int { return int(int32(binary.LittleEndian.Uint32(a.lengths[4*d:]))) }

// Len returns the number of elements in all dimensions.
func (a Array) Len() int { return len(a.elements) / a.Type.size() }

// At returns element i in storage order. A float64 holds every type exactly.
func (a Array) At(i int) float64 {
	switch a.Type {
	case Int:
		return float64(int32(binary.LittleEndian.Uint32(a.elements[4*i:])))
	case Real:
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(a.elements[4*i:])))
	}
	return math.Float64frombits(binary.LittleEndian.Uint64(a.elements[8*i:]))
}

// AppendTo appends the elements to dst.
func (a Array) AppendTo(dst []float64) []float64 {
	for i := range a.Len() {
		dst = append(dst, a.At(i))
	}
	return dst
}

// Vector encodes an array of one dimension. The elements must fit the type.
func Vector(t Type, elements []float64) []byte {
	return encode(t, []int{len(elements)}, elements)
}

func encode(t Type, lengths []int, elements []float64) []byte {
	b := slices.Grow([]byte(nil), fixedHeaderSize+4*len(lengths)+t.size()*len(elements))
	b = append(b, 0, byte(len(lengths))<<4|byte(t), 0, 0)
	b = binary.LittleEndian.AppendUint32(b, uint32(len(elements)))
	for _, length := range lengths {
		b = binary.LittleEndian.AppendUint32(b, uint32(length))
	}
	for _, v := range elements {
		switch t {
		case Int:
			b = binary.LittleEndian.AppendUint32(b, uint32(int32(v)))
		case Real:
			b = binary.LittleEndian.AppendUint32(b, math.Float32bits(float32(v)))
		default:
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(v))
		}
	}
	return b
}
