package catalog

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
