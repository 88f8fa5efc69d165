package tds

import (
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/traditionalchinese"
	"golang.org/x/text/encoding/unicode"
)

// Collation is a locale, comparison flags and a sort order. It decides the code
// page of char, varchar and text.
type Collation [5]byte

// DefaultCollation is SQL_Latin1_General_CP1_CI_AS.
var DefaultCollation = Collation{0x09, 0x04, 0xD0, 0x00, 0x34}

var codePageOfSortOrder = []struct {
	first, last byte
	page        encoding.Encoding
}{
	{30, 35, charmap.CodePage437}, {40, 49, charmap.CodePage850}, {55, 62, charmap.CodePage850},
	{80, 98, charmap.Windows1250}, {104, 108, charmap.Windows1251}, {112, 124, charmap.Windows1253},
	{128, 130, charmap.Windows1254}, {136, 138, charmap.Windows1255}, {144, 146, charmap.Windows1256},
	{152, 160, charmap.Windows1257}, {192, 193, japanese.ShiftJIS}, {194, 195, korean.EUCKR},
	{196, 197, traditionalchinese.Big5}, {198, 199, simplifiedchinese.GBK}, {200, 200, japanese.ShiftJIS},
	{201, 201, korean.EUCKR}, {202, 202, traditionalchinese.Big5}, {203, 203, simplifiedchinese.GBK},
	{204, 206, charmap.Windows874},
}

func (c Collation) codePage() encoding.Encoding {
	const utf8Flag = 0x04
	if c[3]&utf8Flag != 0 {
		return unicode.UTF8
	}
	order := c[4]
	if order == 0 {
		return codePageOfLocale(le.Uint16(c[:]))
	}
	for _, span := range codePageOfSortOrder {
		if order >= span.first && order <= span.last {
			return span.page
		}
	}
	return charmap.Windows1252
}

func codePageOfLocale(locale uint16) encoding.Encoding {
	switch locale { // languages that are written in more than one script
	case 0x0404, 0x0C04, 0x1404:
		return traditionalchinese.Big5
	case 0x0C1A, 0x1C1A, 0x201A, 0x082C, 0x0843:
		return charmap.Windows1251
	}
	switch language := locale & 0x3FF; language {
	case 0x04:
		return simplifiedchinese.GBK
	case 0x11:
		return japanese.ShiftJIS
	case 0x12:
		return korean.EUCKR
	case 0x1E:
		return charmap.Windows874
	case 0x05, 0x0E, 0x15, 0x18, 0x1A, 0x1B, 0x1C, 0x24, 0x42:
		return charmap.Windows1250
	case 0x02, 0x19, 0x22, 0x23, 0x2F, 0x3F, 0x40, 0x44, 0x50, 0x6D, 0x85:
		return charmap.Windows1251
	case 0x08:
		return charmap.Windows1253
	case 0x1F, 0x2C, 0x43:
		return charmap.Windows1254
	case 0x0D:
		return charmap.Windows1255
	case 0x01, 0x20, 0x29, 0x80, 0x8C:
		return charmap.Windows1256
	case 0x25, 0x26, 0x27:
		return charmap.Windows1257
	case 0x2A:
		return charmap.Windows1258
	}
	return charmap.Windows1252
}

func isASCII[T string | []byte](text T) bool {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

func (c Collation) decode(cell []byte) (string, error) {
	if isASCII(cell) {
		return string(cell), nil
	}
	text, err := c.codePage().NewDecoder().Bytes(cell)
	if err != nil {
		return "", fmt.Errorf("decoding text: %w", err)
	}
	return string(text), nil
}

// appendEncoded writes ? for a character that the code page lacks, as SQL Server does.
func (c Collation) appendEncoded(dst []byte, text string) []byte {
	if isASCII(text) {
		return append(dst, text...)
	}
	page := c.codePage()
	if table, ok := page.(*charmap.Charmap); ok {
		for _, r := range text {
			b, ok := table.EncodeRune(r)
			if !ok {
				b = '?'
			}
			dst = append(dst, b)
		}
		return dst
	}
	encoder := page.NewEncoder()
	for _, r := range text {
		encoded, err := encoder.String(string(r))
		if err != nil {
			encoded = "?"
		}
		dst = append(dst, encoded...)
	}
	return dst
}
