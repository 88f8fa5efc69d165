package sqlarray

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Parse encodes text such as "[1,2.5,3]" or "[[1,0],[0,1]]". The decimal mark
// is always a point. The innermost brackets hold the first dimension.
func Parse(t Type, text string) ([]byte, error) {
	p := parser{elementType: t, rest: strings.TrimSpace(text)}
	rank := strings.Count(p.rest[:len(p.rest)-len(strings.TrimLeft(p.rest, "[ \t\r\n"))], "[")
	if rank == 0 {
		return nil, errors.New("an array is written in square brackets, as in '[1,2,3]'")
	}
	if rank > maxRank {
		return nil, fmt.Errorf("an array has at most %d dimensions", maxRank)
	}
	p.lengths = slices.Repeat([]int{-1}, rank)
	if err := p.list(rank - 1); err != nil {
		return nil, err
	}
	if p.rest != "" {
		return nil, fmt.Errorf("%.20q follows the closing bracket", p.rest)
	}
	return encode(t, p.lengths, p.elements), nil
}

type parser struct {
	elementType Type
	rest        string
	lengths     []int // -1 until a list of that dimension has been read
	elements    []float64
}

func (p *parser) accept(mark string) (ok bool) {
	p.rest, ok = strings.CutPrefix(strings.TrimSpace(p.rest), mark)
	return ok
}

func (p *parser) list(dimension int) error {
	if !p.accept("[") {
		return fmt.Errorf("'[' is missing after item %d", len(p.elements))
	}
	if len(p.lengths) == 1 && p.accept("]") {
		p.lengths[0] = 0
		return nil
	}
	length := 0
	for more := true; more; more = p.accept(",") {
		if err := p.member(dimension); err != nil {
			return err
		}
		length++
	}
	if !p.accept("]") {
		return fmt.Errorf("']' is missing after item %d", len(p.elements))
	}
	if earlier := p.lengths[dimension]; earlier >= 0 && earlier != length {
		return fmt.Errorf("the rows differ in length: %d and %d", earlier, length)
	}
	p.lengths[dimension] = length
	return nil
}

func (p *parser) member(dimension int) error {
	if dimension > 0 {
		return p.list(dimension - 1)
	}
	end := strings.IndexAny(p.rest, ",]")
	if end < 0 {
		end = len(p.rest)
	}
	item := strings.TrimSpace(p.rest[:end])
	p.rest = p.rest[end:]
	v, err := parseElement(p.elementType, item)
	if err != nil {
		return fmt.Errorf("item %d, %.40q, is not a valid %s", len(p.elements)+1, item, p.elementType)
	}
	p.elements = append(p.elements, v)
	return nil
}

func parseElement(t Type, item string) (float64, error) {
	if t == Int {
		v, err := strconv.ParseInt(item, 10, 32)
		return float64(v), err
	}
	if strings.ContainsAny(item, "xX_") { // Go's own number forms
		return 0, strconv.ErrSyntax
	}
	return strconv.ParseFloat(item, 8*t.size())
}

// String returns the text that Parse turns back into the same elements.
func (a Array) String() string {
	if a.Len() == 0 {
		return "[]"
	}
	return string(a.appendList(nil, a.Rank()-1, 0, a.Len()))
}

func (a Array) appendList(b []byte, dimension, first, count int) []byte {
	stride := count / a.Length(dimension)
	b = append(b, '[')
	for i := first; i < first+count; i += stride {
		if i > first {
			b = append(b, ',')
		}
		if dimension > 0 {
			b = a.appendList(b, dimension-1, i, stride)
		} else {
			b = appendElement(b, a.Type, a.At(i))
		}
	}
	return append(b, ']')
}

func appendElement(b []byte, t Type, v float64) []byte {
	switch size := math.Abs(v); {
	case t == Int:
		return strconv.AppendInt(b, int64(v), 10)
	case math.IsInf(v, 1):
		return append(b, "Infinity"...)
	case math.IsInf(v, -1):
		return append(b, "-Infinity"...)
	case size != 0 && (size < 1e-4 || size >= 1e15):
		return strconv.AppendFloat(b, v, 'E', -1, 8*t.size())
	}
	return strconv.AppendFloat(b, v, 'f', -1, 8*t.size())
}
