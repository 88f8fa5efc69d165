// Package textfile reads text as people save it, in whatever encoding and with
// whatever line ends, and presents it as UTF-8 with line feeds.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// sniffSize is how much of the text is examined for its encoding and line ends.
const sniffSize = 64 << 10

// A Reader yields UTF-8 without a byte-order mark.
type Reader struct {
	io.Reader
	legacy *legacyBytes
}

// NewReader decodes r. With a nil encoding it follows a byte-order mark,
// recognises UTF-16 without one, and otherwise takes the text as UTF-8 in which
// any invalid byte is Windows-1252. Lines that end in a bare carriage return
// are given a line feed instead.
func NewReader(r io.Reader, enc encoding.Encoding) *Reader {
	raw := bufio.NewReaderSize(r, sniffSize)
	head, _ := raw.Peek(sniffSize) // an error comes back on the first read
	if wide := wideEncoding(head); wide != nil {
		enc = wide
	}
	out := &Reader{legacy: &legacyBytes{}}
	var decoded io.Reader = &unchanged{raw: raw, legacy: out.legacy}
	if enc != nil {
		decoded = transform.NewReader(raw, enc.NewDecoder())
	}
	text := bufio.NewReaderSize(decoded, sniffSize)
	for head, _ = text.Peek(3); string(head) == "\ufeff"; head, _ = text.Peek(3) {
		_, _ = text.Discard(3)
	}
	out.Reader = text
	head, _ = text.Peek(sniffSize)
	if bytes.Count(head, []byte("\r")) > 2*bytes.Count(head, []byte("\n")) {
		out.Reader = returnsToFeeds{text}
	}
	return out
}

// Guessed reports whether some text read so far was taken to be Windows-1252.
func (r *Reader) Guessed() bool { return r.legacy.seen }

func wideEncoding(head []byte) encoding.Encoding {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	switch {
	case starts("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case starts("\xff\xfe"), mostlyZero(head, 1) && !mostlyZero(head, 0):
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case starts("\xfe\xff"), mostlyZero(head, 0) && !mostlyZero(head, 1):
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// mostlyZero looks at every second byte, which is zero for ASCII in UTF-16.
func mostlyZero(head []byte, first int) bool {
	zeros := 0
	for i := first; i < len(head); i += 2 {
		if head[i] == 0 {
			zeros++
		}
	}
	return zeros > len(head)/4
}

// unchanged spares text the copies that a Transformer makes, until a read is not whole UTF-8.
type unchanged struct {
	raw    io.Reader
	legacy *legacyBytes
	rest   io.Reader // from that read on
}

func (u *unchanged) Read(p []byte) (int, error) {
	if u.rest != nil {
		return u.rest.Read(p)
	}
	n, err := u.raw.Read(p)
	if utf8.Valid(p[:n]) || err != nil && !errors.Is(err, io.EOF) {
		return n, err
	}
	u.rest = transform.NewReader(io.MultiReader(bytes.NewReader(bytes.Clone(p[:n])), u.raw), u.legacy)
	return u.rest.Read(p)
}

// legacyBytes passes UTF-8 through and decodes other bytes as Windows-1252.
type legacyBytes struct {
	transform.NopResetter
	seen bool
}

func (l *legacyBytes) Transform(dst, src []byte, atEOF bool) (nDst, nSrc int, err error) {
	if len(src) <= len(dst) && utf8.Valid(src) {
		return copy(dst, src), len(src), nil
	}
	for nSrc < len(src) {
		if !atEOF && !utf8.FullRune(src[nSrc:]) {
			return nDst, nSrc, transform.ErrShortSrc
		}
		r, size := utf8.DecodeRune(src[nSrc:])
		if r == utf8.RuneError && size == 1 {
			r = charmap.Windows1252.DecodeByte(src[nSrc])
			l.seen = true
		}
		if nDst+utf8.RuneLen(r) > len(dst) {
			return nDst, nSrc, transform.ErrShortDst
		}
		nDst += utf8.EncodeRune(dst[nDst:], r)
		nSrc += size
	}
	return nDst, nSrc, nil
}

type returnsToFeeds struct{ io.Reader }

func (r returnsToFeeds) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	for i, b := range p[:n] {
		if b == '\r' {
			p[i] = '\n'
		}
	}
	return n, err
}
