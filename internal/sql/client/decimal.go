package client

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// appendShortDecimal writes what strconv would, in a fraction of its time, if v is from
// 1e-5 to under 1,000 and has at most 12 decimals, as the numbers of a text catalogue do.
// No two decimals of 15 digits give the same float64, so one that gives v is the shortest.
func appendShortDecimal(text []byte, v float64) (longer []byte, ok bool) {
	const scale = 1e12
	size := math.Abs(v)
	if !(size >= 1e-5 && size < 1000) {
		return text, false
	}
	scaled := int64(size*scale + 0.5)
	if float64(scaled)/scale != size {
		return text, false
	}
	if v < 0 {
		text = append(text, '-')
	}
	text = strconv.AppendInt(text, scaled/scale, 10)
	fraction := uint64(scaled % scale)
	if fraction == 0 {
		return text, true
	}
	text = append(text, '.')
	last := eightDigits(fraction % 1e4 * 1e4)
	first := eightDigits(fraction / 1e4)
	if last != 0 {
		return appendDigits(appendDigits(text, first, 8), last, significant(last)), true
	}
	return appendDigits(text, first, significant(first)), true
}

// eightDigits puts each decimal digit of n in a byte, the first in the lowest. It splits n in
// halves, quarters and eighths, and divides all the parts at once by multiplying.
func eightDigits(n uint64) uint64 {
	halves := n/1e4 | n%1e4<<32
	hundreds := halves * 10486 >> 20 & 0x0000007F_0000007F
	quarters := hundreds | (halves-100*hundreds)<<16
	tens := quarters * 103 >> 10 & 0x000F_000F_000F_000F
	return tens | (quarters-10*tens)<<8
}

// significant counts the digits up to the last that is not zero.
func significant(digits uint64) int { return (bits.Len64(digits) + 7) / 8 }

func appendDigits(text []byte, digits uint64, count int) []byte {
	const zeros = 0x3030303030303030
	return binary.LittleEndian.AppendUint64(text, digits|zeros)[:len(text)+count]
}
