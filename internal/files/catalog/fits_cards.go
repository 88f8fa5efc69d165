package catalog

import (
	"bytes"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

var fitsKeyword = regexp.MustCompile(`^[\w-]{1,8}$`)

// cards builds a FITS header.
type cards struct{ written []byte }

func (c *cards) add(card string) { c.written = fmt.Appendf(c.written, "%-*s", fitsCard, card) }

func (c *cards) literal(keyword, value string) { c.add(fmt.Sprintf("%-8s= %20s", keyword, value)) }

func (c *cards) integer(keyword string, n int64) { c.literal(keyword, strconv.FormatInt(n, 10)) }

// text adds a string unless it is empty, over CONTINUE cards if it is long.
func (c *cards) text(keyword, value string) {
	const room = fitsCard - len("KEYWORD8= '&'")
	start := fmt.Sprintf("%-8s= ", keyword)
	for rest := printableASCII(value); rest != ""; start = "CONTINUE  " {
		part := ""
		for rest != "" && len(part)+2 <= room {
			part += strings.ReplaceAll(rest[:1], "'", "''")
			rest = rest[1:]
		}
		if rest != "" {
			part += "&"
		}
		c.add(fmt.Sprintf("%s'%-8s'", start, part))
	}
}

// printableASCII escapes what a header cannot hold, as in \u00e9.
func printableASCII(text string) string {
	var ascii strings.Builder
	for _, r := range strings.ReplaceAll(text, "±", "+-") {
		if r >= ' ' && r <= '~' {
			ascii.WriteRune(r)
		} else {
			ascii.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return ascii.String()
}

func (c *cards) end() []byte {
	c.add("END")
	return append(c.written, bytes.Repeat([]byte(" "), padding(int64(len(c.written))))...)
}

// padding returns the bytes that fill the last block.
func padding(size int64) int { return int((fitsBlock - size%fitsBlock) % fitsBlock) }

func primaryHeader() []byte {
	var h cards
	h.literal("SIMPLE", "T")
	h.integer("BITPIX", 8)
	h.integer("NAXIS", 0)
	h.literal("EXTEND", "T")
	return h.end()
}
