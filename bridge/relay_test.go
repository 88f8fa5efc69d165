package bridge_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"reflect"
	"strconv"
	"strings"
	"testing"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/sqlserver"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func randomBytes(source *rand.ChaCha8, n int) []byte {
	b := make([]byte, n)
	_, _ = source.Read(b)
	return b
}

// The server echoes random bytes, so this passes only if the proxy needs to understand nothing.
func TestOtherRequestsPassUnchanged(t *testing.T) {
	upstream := tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
		_ = p.WriteMessage(tds.PacketResponse, append([]byte{byte(m.Type), byte(m.Status)}, m.Payload...))
	})
	client := tdstest.LogIn(t, servertest.Proxy(t, upstream, withFunctions(t)).Addr)
	source := rand.NewChaCha8([32]byte{})
	headers := append([]byte{22, 0, 0, 0, 18, 0, 0, 0, 2, 0}, randomBytes(source, 12)...)
	for _, kind := range []tds.PacketType{tds.PacketBatch, tds.PacketRPC, tds.PacketTransaction, tds.PacketBulkLoad} {
		for i, size := range []int{0, 2, 4064, 4066, 4068, 3 << 20} {
			payload, reset := append(bytes.Clone(headers), randomBytes(source, size)...), []tds.Status{0, tds.StatusReset, tds.StatusResetKeepTransaction}[i%3]
			w := tds.NewWriter(client.Conn, tds.Version74)
			w.Begin(kind, reset)
			_, _ = w.Raw(payload), w.End()
			want := append([]byte{byte(kind), byte(reset | tds.StatusLast)}, payload...)
			if m := client.Receive(); m == nil || !bytes.Equal(m.Payload, want) {
				t.Fatalf("a request of type %d and %d bytes was changed", kind, size)
			}
		}
	}
}

func TestCancelBeforeBulkRowsReachesUpstream(t *testing.T) {
	var seen syncText
	client := tdstest.LogIn(t, servertest.Proxy(t, tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
		fmt.Fprint(&seen, m.Type, " ")
		p.Respond(map[tds.PacketType]uint16{tds.PacketAttention: tds.DoneAttention}[m.Type], nil)
	}), withFunctions(t)).Addr)
	client.Batch("insert bulk t (a int)")
	client.Attention()
	wantText(t, client.Read(), "done 0x20 0")
	wantText(t, client.Batch("SELECT 1"), "done 0x0 0")
	wantText(t, seen.String(), "1 6 1 ")
}

func TestTableValuedParameters(t *testing.T) {
	arrived := make(chan []byte, 1)
	upstream := tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
		arrived <- m.Payload
		p.Respond(0, nil)
	})
	type galaxy struct {
		ID   int64
		Name string
		Z    *float64
	}
	table := mssql.TVP{TypeName: "dbo.Galaxies", Value: []galaxy{{1, strings.Repeat("n", 9000), nil}, {2, "PhotoZSQL.Config.X()", new(0.5)}}}
	direct := &servertest.Server{Addr: strings.TrimSuffix(strings.TrimPrefix(upstream, "sqlserver://"), "?encrypt=disable"), User: "u"}
	proxied := servertest.Proxy(t, upstream, withFunctions(t)).Conn(t)
	servertest.Text(t, direct.Conn(t, "encrypt=disable"), "SELECT * FROM @p1", table)
	want := <-arrived
	if servertest.Text(t, proxied, "SELECT * FROM @p1", table); !bytes.Equal(<-arrived, want) {
		t.Error("the request was changed")
	}
	_, err := proxied.ExecContext(t.Context(), "SELECT "+same("ID")+" FROM @p1", table)
	wantError(t, err, "@p1", "#temp table")
}

func TestLoginIsForwarded(t *testing.T) {
	sent := tdstest.Login()
	sent.PacketSize, sent.Language, sent.Database, sent.App, sent.Host = 8000, "Deutsch", "DR12", "notebook", "laptop"
	sent.Options, sent.NewPassword = [24]byte{12: 0xE0, 13: 0x03, 14: 0x20, 20: 0x07, 21: 0x04}, tds.NewPassword("next")
	sent.Features = []tds.Feature{{ID: 0x04, Data: []byte{1}}, {ID: tds.FeatureUTF8, Data: []byte{1}}}
	want := *sent
	want.Server, want.Features = "127.0.0.1", sent.Features[1:]
	address := tdstest.Listen(t, func(p *tdstest.Peer) {
		if got := p.ReceiveLogin(); !reflect.DeepEqual(got, &want) {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
		p.Accept(tds.EnvChange{Kind: tds.EnvPacketSize, New: "600"}, tds.EnvChange{Kind: tds.EnvMirrorPartner, New: "mirror"})
		if packet, err := p.Peek(); err != nil || len(packet) != 600 {
			t.Errorf("a packet of %d bytes, %v", len(packet), err)
		}
		p.Receive()
		p.Respond(0, nil)
	})
	client := tdstest.Connect(t, servertest.Proxy(t, tdstest.PlainURL(address), withFunctions(t)).Addr)
	wantText(t, client.SendLogin(sent), `env 4 "600" 0x0; ack 0x74000004 0; done 0x0 0`)
	client.PacketSize = 600
	wantText(t, client.Batch(strings.Repeat(" ", 1000)), "done 0x0 0")
	client.Send(tds.PacketBatch, 0, tdstest.UTF16(intercepted+"PRINT '"+strings.Repeat("x", 1000)+"'"))
	if packet, err := client.Peek(); err != nil || len(packet) != 600 {
		t.Errorf("our own packet has %d bytes, %v", len(packet), err)
	}
}

func portOf(address string) int {
	_, text, _ := net.SplitHostPort(address)
	port, _ := strconv.Atoi(text)
	return port
}

func TestRoutingIsFollowedUpstream(t *testing.T) {
	router := func(port func(*tdstest.Peer) int) *servertest.Server {
		return servertest.Proxy(t, tdstest.PlainURL(tdstest.Listen(t, func(p *tdstest.Peer) {
			p.ReceiveLogin()
			p.Accept(tds.EnvChange{Kind: tds.EnvRouting, New: `127.0.0.1\replica`, Port: uint16(port(p))})
		})), withFunctions(t))
	}
	target := plainServer(t, bridge.Options{})
	proxy := router(func(*tdstest.Peer) int { return portOf(target.Addr) })
	wantText(t, servertest.Text(t, proxy.DB(t), "SELECT "+same("value")+" FROM GENERATE_SERIES(7, 7)"), "7")
	wantError(t, router(func(p *tdstest.Peer) int { return portOf(p.Raw.LocalAddr().String()) }).DB(t).Ping(), "redirected the login more than")
}

func TestNamedInstance(t *testing.T) {
	browser, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer browser.Close()
	port := portOf(plainServer(t, bridge.Options{}).Addr)
	go func() { _ = bridge.ServeBrowser(browser, "SKY", port) }()
	options := withFunctions(t)
	options.Backend, err = sqlserver.Open(sqlserver.Options{URL: "sqlserver://127.0.0.1/sky?encrypt=disable", BrowserPort: portOf(browser.LocalAddr().String())})
	if err != nil {
		t.Fatal(err)
	}
	wantText(t, servertest.Text(t, servertest.Serve(t, options).DB(t), "SELECT 1"), "1")
}

func TestIntegratedLoginIsCarried(t *testing.T) {
	address := tdstest.Listen(t, func(p *tdstest.Peer) {
		login := p.ReceiveLogin()
		w := tds.NewWriter(p.Conn, tds.Version74)
		w.Begin(tds.PacketResponse, 0)
		_, _ = w.SSPI(append(login.SSPI, '?')), w.End()
		if m := p.Receive(); m.Type == tds.PacketSSPI && string(m.Payload) == "right" {
			p.Accept()
			return
		}
		p.Respond(tds.DoneError, func(w *tds.Writer) error { return w.Message(sqltype.Errorf(18452, "Login failed.")) })
	})
	proxy := servertest.Proxy(t, tdstest.PlainURL(address), withFunctions(t))
	for answer, want := range map[string]string{"right": "ack ", "wrong": "message 18452 Login failed. If the server requires channel binding"} {
		client := tdstest.Connect(t, proxy.Addr)
		_ = client.WriteMessage(tds.PacketLogin, (&tds.Login{Version: tds.Version74, SSPI: []byte("who")}).Encode())
		wantText(t, string(client.Receive().Payload), "\xED\x04\x00who?")
		_ = client.WriteMessage(tds.PacketSSPI, []byte(answer))
		wantPart(t, client.Read(), want)
	}
}

// Our own statements must run in the client's transaction, and after its reset.
func TestTransactionAndResetReachUpstream(t *testing.T) {
	var seen syncText
	upstream := tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
		request, _ := tds.ParseRequest(m, tds.Version74)
		sql := request.Batch()
		fmt.Fprintf(&seen, "%s in %d reset %d; ", sql, request.Transaction, m.Status&tds.StatusAnyReset)
		change, changes := map[string]tds.EnvChange{
			"BEGIN TRAN": {Kind: tds.EnvBegin, Transaction: 77}, "COMMIT": {Kind: tds.EnvCommit, Transaction: 77},
			"USE other": {Kind: tds.EnvDatabase, New: "other"}, "DECLARE @reset int": {Kind: tds.EnvResetDone},
		}[sql]
		p.Respond(0, func(w *tds.Writer) error {
			if !changes {
				return nil
			}
			return w.EnvChange(change)
		})
	})
	client := tdstest.LogIn(t, servertest.Proxy(t, upstream, withFunctions(t)).Addr)
	client.Batch("BEGIN TRAN")
	wantText(t, client.Batch(intercepted+"DROP TABLE a; COMMIT; DROP TABLE b; BEGIN TRAN; DROP TABLE c"),
		`done 0x1 0; env 9 "" 0x4d; done 0x1 0; done 0x1 0; env 8 "" 0x4d; done 0x1 0; done 0x0 0`)
	client.Send(tds.PacketBatch, tds.StatusReset, tdstest.UTF16(intercepted+"USE other"))
	wantText(t, client.Read(), `env 18 "" 0x0; env 1 "other" 0x0; done 0x0 0`)
	wantText(t, seen.String(), "BEGIN TRAN in 0 reset 0; DROP TABLE a in 77 reset 0; COMMIT in 77 reset 0; DROP TABLE b in 0 reset 0; "+
		"BEGIN TRAN in 0 reset 0; DROP TABLE c in 77 reset 0; DECLARE @reset int in 77 reset 8; USE other in 0 reset 0; ")
}

func TestResetClearsTheSession(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		client := tdstest.LogIn(t, s.Addr)
		const begin = "\x05\x00\x00\x00"
		for kind, body := range map[tds.PacketType][]byte{tds.PacketTransaction: []byte(begin), tds.PacketBatch: tdstest.UTF16("SELECT " + same("1"))} {
			client.Batch("CREATE TABLE #t (a int); SET NOEXEC ON")
			client.Send(kind, tds.StatusReset, body)
			wantPart(t, client.Read(), "env 18")
			wantPart(t, client.Batch("SELECT "+same("5")), "row 5")
			wantPart(t, client.Batch("SELECT * FROM #t"), "message 208")
		}
	})
}

func TestUnreachableUpstream(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := listener.Addr().String()
	listener.Close()
	proxy := servertest.Proxy(t, "sqlserver://"+address, withFunctions(t))
	for range 2 {
		wantError(t, proxy.DB(t).Ping(), "Cannot connect to the upstream SQL Server at "+address, "refused")
	}
}

func TestUpstreamThatDiesIsNamed(t *testing.T) {
	proxy := servertest.Proxy(t, tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
		if !bytes.Contains(m.Payload, tdstest.UTF16("doomed")) {
			p.Respond(0, nil)
			return
		}
		p.Raw.Close()
	}), withFunctions(t))
	db := proxy.DB(t)
	for _, batch := range []string{"SELECT * FROM doomed", intercepted + "SELECT * FROM doomed"} {
		_, err := db.Exec(batch)
		cause, _ := errors.AsType[mssql.Error](err)
		wantText(t, cause.Message, "The upstream SQL Server closed the connection.")
		servertest.Text(t, db, "SELECT 1") // the pool knows that the connection is gone
	}
}
