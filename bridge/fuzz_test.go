package bridge_test

import (
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

// FuzzRequest sends a server one request of any kind, which must get a well-formed response.
func FuzzRequest(f *testing.F) {
	const rpc, transaction, bulk = 0, 1, 2
	query := text("SELECT " + same("@a"))
	f.Add(uint8(rpc), call("sp_prepexec", tdstest.Output(), text("@a int OUTPUT"), query, tdstest.Output()))
	f.Add(uint8(rpc), call("sp_executesql", query, text("@a int"), number(1)))
	f.Add(uint8(rpc), call("sp_describe_first_result_set", query, text("@a int")))
	f.Add(uint8(rpc), call("sp_datatype_info", number(12)))
	f.Add(uint8(transaction), []byte("\x07\x00\x00\x01\x02\x00"))
	f.Add(uint8(bulk), []byte("\x81\x01\x00\x00\x00\x00\x00\x01\x00\x26\x04\x00\xD1\x04\x07\x00\x00\x00"))
	var log syncText
	s := servertest.Start(f, servertest.Embedded, servertest.Options{Server: bridge.Options{
		Limits: bridge.Limits{StatementTime: 2 * time.Second},
		Log:    slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelError})),
	}})
	f.Fuzz(func(t *testing.T, kind uint8, body []byte) {
		client := tdstest.LogIn(t, s.Addr)
		switch kind % 3 {
		case rpc:
			client.Send(tds.PacketRPC, 0, body)
		case transaction:
			client.Send(tds.PacketTransaction, 0, body)
		case bulk:
			client.Batch("CREATE TABLE #t (a int) INSERT BULK #t (a int)")
			_ = client.WriteMessage(tds.PacketBulkLoad, body)
		}
		response := client.Read()
		if last := response[strings.LastIndex(response, "; ")+1:]; !strings.HasPrefix(strings.TrimSpace(last), "done") || log.String() != "" {
			t.Errorf("%s\n%s", response, log.String())
		}
	})
}
