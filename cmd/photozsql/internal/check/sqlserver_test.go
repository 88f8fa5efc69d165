package check

import (
	"bytes"
	"fmt"
	"io"
	"net"
	"slices"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
)

// imitation starts the scripted SQL Server behind a relay that replaces text in requests, and returns its address.
func imitation(t *testing.T, replacements map[string]string) string {
	server := servertest.OnQuirks(t, servertest.Quirks{CaseSensitive: true, OtherTempCollation: true}, servertest.Options{}).Upstream
	relay := tdstest.Listen(t, func(client *tdstest.Peer) {
		conn, err := net.Dial("tcp", server.Addr)
		if err != nil {
			return
		}
		defer conn.Close()
		go func() { _, _ = io.Copy(client.Raw, conn) }()
		for {
			packet, err := client.ReadPacket()
			if err != nil {
				return
			}
			packet = bytes.ReplaceAll(packet, tdstest.UTF16("rowversion"), tdstest.UTF16("binary(8) ")) // which it takes for one
			for old, replacement := range replacements {
				packet = bytes.ReplaceAll(packet, tdstest.UTF16(old), tdstest.UTF16(fmt.Sprintf("%-*s", len(old), replacement)))
			}
			_, _ = conn.Write(packet)
		}
	})
	return "sqlserver://ada:" + password + "@" + relay + "?encrypt=disable"
}

func TestTheScriptedSQLServerPasses(t *testing.T) {
	t.Parallel()
	var names []string
	for _, c := range sqlServerChecks() {
		names = append(names, c.name)
	}
	report, err := runChecks(t, imitation(t, nil), patience, names...)
	if err != nil || !slices.Equal(rowsWith(report, skipped), []string{"scope of sp_executesql", "approximate percentile"}) {
		t.Errorf("%v\n%s", err, report)
	}
}

func TestEachFaultOfSQLServerFailsItsRow(t *testing.T) {
	for _, c := range []struct{ row, old, replacement, detail string }{
		{"paper: configuration", "TEXTSIZE 2147483647", "TEXTSIZE 16", "-9999"},
		{"plan: constant", "objID, @_pz_value", "objID,-@_pz_value", "but the engine gives"},
		{"SET TEXTSIZE", "g.m AS _pz", "g.e AS _pz", "but the engine gives"},
		{"browse mode", "dered_g AS _pz", "dered_u AS _pz", "but the engine gives"},
		{"SET STATISTICS XML", "dered_g AS _pz", "dered_u AS _pz", "but the engine gives"},
		{"collations", "COLLATE DATABASE_DEFAULT NULL", "NULL", "error 468"},
		{"names that differ in case", "g.r AS _pz", "g.R AS _pz", "but the engine gives"},
		{"two rowversions", "AS binary(8))", "AS binary(9))", "error 2738"},
		{"approximate percentile", "APPROX_PERCENTILE_CONT(0.9) WITHIN GROUP (ORDER BY", "MIN(", "the 90th percentile"},
	} {
		t.Run(c.row, func(t *testing.T) {
			t.Parallel()
			report, err := runChecks(t, imitation(t, map[string]string{c.old: c.replacement}), patience, c.row)
			expectFailure(t, report, err, c.row, c.detail)
		})
	}
}
