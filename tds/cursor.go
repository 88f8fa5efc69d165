package tds

import (
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// ErrMalformed is wrapped by every error about bytes that break the protocol.
var ErrMalformed = errors.New("malformed TDS")

var errShort = fmt.Errorf("%w: a message ends early", ErrMalformed)

var le = binary.LittleEndian

func malformed(format string, args ...any) error {
	return fmt.Errorf("%w: %s", ErrMalformed, fmt.Sprintf(format, args...))
}

// cursor reads fields from a slice. After its first failure it yields zeros,
// so a decoder checks err once.
type cursor struct {
	data []byte
	err  error
}

func (c *cursor) fail(err error) {
	if c.err == nil {
		c.err = err
	}
	c.data = nil
}

func (c *cursor) take(n int) []byte {
	if n < 0 || n > len(c.data) {
		c.fail(errShort)
		return nil
	}
	taken := c.data[:n:n]
	c.data = c.data[n:]
	return taken
}

// since returns what has been read since c.data was mark.
func (c *cursor) since(mark []byte) []byte { return mark[:len(mark)-len(c.data)] }

func (c *cursor) uint8() uint8 {
	if b := c.take(1); len(b) == 1 {
		return b[0]
	}
	return 0
}

func (c *cursor) uint16() uint16 {
	if b := c.take(2); len(b) == 2 {
		return le.Uint16(b)
	}
	return 0
}

func (c *cursor) uint32() uint32 {
	if b := c.take(4); len(b) == 4 {
		return le.Uint32(b)
	}
	return 0
}

func (c *cursor) uint64() uint64 {
	if b := c.take(8); len(b) == 8 {
		return le.Uint64(b)
	}
	return 0
}

// shortText reads a B_VARCHAR.
func (c *cursor) shortText() string { return decodeUTF16(c.take(2 * int(c.uint8()))) }

// longText reads a US_VARCHAR.
func (c *cursor) longText() string { return decodeUTF16(c.take(2 * int(c.uint16()))) }

func decodeUTF16(b []byte) string {
	var text strings.Builder
	text.Grow(len(b) / 2)
	b = copyASCII(&text, b)
	for ; len(b) >= 2; b = b[2:] {
		r := rune(le.Uint16(b))
		if r < utf8.RuneSelf {
			text.WriteByte(byte(r))
			continue
		}
		if utf16.IsSurrogate(r) && len(b) >= 4 {
			if pair := utf16.DecodeRune(r, rune(le.Uint16(b[2:]))); pair != utf8.RuneError {
				r = pair
				b = b[2:]
			}
		}
		text.WriteRune(r)
	}
	return text.String()
}

// copyASCII decodes the start of b four characters at a time, while they are ASCII, and returns the rest.
func copyASCII(text *strings.Builder, b []byte) []byte {
	const notASCII = 0xFF80_FF80_FF80_FF80
	var chunk [128]byte
	n := 0
	for ; len(b) >= 8 && le.Uint64(b)&notASCII == 0; b = b[8:] {
		if n == len(chunk) {
			text.Write(chunk[:])
			n = 0
		}
		*(*[4]byte)(chunk[n:]) = [4]byte{b[0], b[2], b[4], b[6]}
		n += 4
	}
	text.Write(chunk[:n])
	return b
}

func appendUTF16(dst []byte, text string) []byte {
	for _, r := range text {
		if r > 0xFFFF {
			high, low := utf16.EncodeRune(r)
			dst = le.AppendUint16(dst, uint16(high))
			r = low
		}
		dst = le.AppendUint16(dst, uint16(r))
	}
	return dst
}

// appendUTF16Within cuts text to limit code units, and returns how many it appended.
func appendUTF16Within(dst []byte, text string, limit int) ([]byte, int) {
	start := len(dst)
	dst = appendUTF16(dst, text)
	units := (len(dst) - start) / 2
	if units > limit {
		units = limit
		if splitsPair := le.Uint16(dst[start+2*units:])&0xFC00 == 0xDC00; splitsPair {
			units--
		}
	}
	return dst[:start+2*units], units
}

func appendShortText(dst []byte, text string) []byte {
	at := len(dst)
	dst, units := appendUTF16Within(append(dst, 0), text, 0xFF)
	dst[at] = byte(units)
	return dst
}

// maxLongText leaves room for the other fields of a token whose size is a uint16.
const maxLongText = 30000

func appendLongText(dst []byte, text string) []byte {
	at := len(dst)
	dst, units := appendUTF16Within(append(dst, 0, 0), text, maxLongText)
	le.PutUint16(dst[at:], uint16(units))
	return dst
}
