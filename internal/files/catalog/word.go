package catalog

import "math/bits"

// These look at eight bytes of text at once.

const (
	// eachByte, times a byte, repeats it through a word.
	eachByte = 0x01010101_01010101
	topBits  = 0x80 * eachByte
	lowBits  = 0x7f * eachByte
)

// wordAt returns eight bytes, with the first in the lowest place.
func wordAt(text string, start int) uint64 {
	b := text[start : start+8]
	return uint64(b[0]) | uint64(b[1])<<8 | uint64(b[2])<<16 | uint64(b[3])<<24 |
		uint64(b[4])<<32 | uint64(b[5])<<40 | uint64(b[6])<<48 | uint64(b[7])<<56
}

// zeroBytes returns the top bit of each byte that is zero.
func zeroBytes(word uint64) uint64 { return ^(word&lowBits + lowBits | word) & topBits }

// pointAmongDigits returns the place of the point in a word that has just that and seven digits, or else 0.
func pointAmongDigits(word uint64) int {
	values := word ^ '0'*eachByte
	others := (values&lowBits + (0x7f-9)*eachByte | values) & topBits
	if others&(others-1) != 0 || word&(others>>7*0xff) != others>>7*'.' {
		return 0
	}
	return bits.TrailingZeros64(others) / 8 % 8
}

// sevenDigits returns the digits of such a word as an integer.
func sevenDigits(word uint64, point int) int64 {
	before := uint64(1)<<(8*point&63) - 1
	digits := (word&before<<8 | word&(^before<<8)) & (0x0f * eachByte) // a zero comes first, and the point is gone
	twos := digits * (10<<8 + 1) >> 8 & 0x00ff_00ff_00ff_00ff
	fours := twos * (100<<16 + 1) >> 16 & 0x0000ffff_0000ffff
	return int64(fours * (10000<<32 + 1) >> 32)
}
