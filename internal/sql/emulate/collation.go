package emulate

import (
	"strings"

	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/tds"
)

// wireCollation describes a collation as [MS-TDS] 2.2.5.1.2 does. Text is always sent in code page 1252.
func wireCollation(c translate.Collation) tds.Collation {
	const (
		ignoreCase      = 0x10 // in the third byte
		binary          = 0x01 // in the fourth
		binary2         = 0x02
		version100      = 0x20
		caseSortOrder   = 51
		noCaseSortOrder = 52
	)
	name := strings.ToUpper(c.Name())
	wire := tds.DefaultCollation
	wire[4] = 0
	switch {
	case strings.Contains(name, "_BIN2"):
		wire[2] = 0
		wire[3] = binary2
	case c.Binary():
		wire[2] = 0
		wire[3] = binary
	case c.CaseSensitive():
		wire[2] &^= ignoreCase
	}
	switch {
	case strings.Contains(name, "_100_"):
		wire[3] |= version100
	case strings.Contains(name, "_CP1_CS"):
		wire[4] = caseSortOrder
	case strings.Contains(name, "_CP1_CI"):
		wire[4] = noCaseSortOrder
	}
	return wire
}
