//go:build cgo

package emulate_test

import (
	"testing"

	"github.com/photozsql/photozsql/tds"
)

func (db database) collationMetadata(t *testing.T) {
	s := db.connect(t, nil)
	for name, want := range map[string]tds.Collation{
		"DATABASE_DEFAULT":             tds.DefaultCollation,
		"SQL_Latin1_General_CP1_CS_AS": {0x09, 0x04, 0xC0, 0x00, 0x33},
		"Latin1_General_CS_AS":         {0x09, 0x04, 0xC0, 0x00, 0x00},
		"Latin1_General_100_BIN2":      {0x09, 0x04, 0x00, 0x22, 0x00},
	} {
		result := run(t, s, "SELECT 'a' COLLATE "+name+" AS t INTO #c SELECT t FROM (SELECT * FROM #c) d")
		if got := result.Header[0].Collation; got != want {
			t.Errorf("%s is sent as %x, want %x", name, got, want)
		}
		run(t, s, "DROP TABLE #c")
	}
}
