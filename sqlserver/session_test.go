package sqlserver_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/sqlserver"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func connect(t *testing.T, options sqlserver.Options) backend.Session {
	server, err := sqlserver.Open(options)
	if err != nil {
		t.Fatal(err)
	}
	session := servertest.Session(t, server, "tester", "secret", "")
	t.Cleanup(func() { session.Close() })
	return session
}

func connectEmbedded(t *testing.T) backend.Session {
	return connect(t, sqlserver.Options{URL: tdstest.PlainURL(servertest.Serve(t, bridge.Options{Backend: servertest.Database(t, nil)}).Addr)})
}

func exec(t *testing.T, session backend.Session, statement backend.Statement) *backend.Result {
	t.Helper()
	var result backend.Result
	if err := session.Exec(t.Context(), statement, &result); err != nil {
		t.Fatalf("%s: %v", statement.SQL, err)
	}
	return &result
}

func firstCell(t *testing.T, session backend.Session, sql string) string {
	t.Helper()
	result := exec(t, session, backend.Statement{SQL: sql})
	value, err := result.Header[0].Decode(result.Rows.Row(0, nil)[0])
	if err != nil {
		t.Fatal(err)
	}
	return value.String()
}

func TestVariablesGoDownAndComeBack(t *testing.T) {
	session := connectEmbedded(t)
	const awkward = "'; DROP TABLE t --\\\n★"
	text, count := &backend.Variable{Name: "@text", Value: sqltype.NewString(awkward)}, &backend.Variable{Name: "@n", Value: sqltype.NewNull(sqltype.NewInt(0).Type)}
	variables := []*backend.Variable{text, count}
	result := exec(t, session, backend.Statement{SQL: "SELECT @n = 1, @text = @text + N'!' -- a comment", Variables: variables, Assigns: true})
	if text.Value.Text != awkward+"!" || count.Value.Int != 1 || result.Header != nil || result.End.RowCount != 1 {
		t.Errorf("got %q and %s, with %+v", text.Value.Text, count.Value, result)
	}
	err := session.Exec(t.Context(), backend.Statement{SQL: "SELECT @text FROM missing", Line: 7, Variables: variables}, result)
	if message, ok := errors.AsType[*sqltype.Message](err); !ok || message.Number != 208 || message.Line != 7 {
		t.Errorf("got %#v, want error 208 on line 7", err)
	}
}

// doneLog keeps every Done.
type doneLog struct {
	backend.Result
	dones []backend.Done
}

func (d *doneLog) Done(done backend.Done) error {
	d.dones = append(d.dones, done)
	return nil
}

// This server counts the DECLARE as a row, and leaves the INSERT's count out, as under SET NOCOUNT ON.
func TestOnlyTheStatementsCountIsPassedOn(t *testing.T) {
	session := connect(t, sqlserver.Options{URL: tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
		request, _ := tds.ParseRequest(m, tds.Version74)
		p.Respond(0, func(w *tds.Writer) error {
			if name, asked := strings.CutPrefix(request.Batch(), "SELECT @@ROWCOUNT AS "); asked {
				return errors.Join(w.Columns([]tds.Column{tds.NewColumn(strings.Trim(name, "[]"), sqltype.NewInt(0).Type)}), w.Row(tds.Row{{9, 0, 0, 0}}))
			}
			return w.Done(tds.Done{Token: tds.TokenDone, Status: tds.DoneMore | tds.DoneCount, RowCount: 1})
		})
	})})
	var log doneLog
	statement := backend.Statement{SQL: "INSERT t SELECT @a FROM u", Variables: []*backend.Variable{{Name: "@a", Value: sqltype.NewInt(1)}}}
	if err := session.Exec(t.Context(), statement, &log); err != nil || len(log.dones) != 1 || log.dones[0] != (backend.Done{RowCount: 9}) || log.Header != nil {
		t.Errorf("got %+v, %v", log, err)
	}
}

type fullSink struct{ backend.Result }

func (*fullSink) Row(tds.Row) error { return io.ErrShortWrite }

func TestASinkCanStopAStatement(t *testing.T) {
	session := connectEmbedded(t)
	for _, rows := range []string{"1", "2000000000"} {
		err := session.Exec(t.Context(), backend.Statement{SQL: "SELECT value FROM GENERATE_SERIES(1, " + rows + ")"}, &fullSink{})
		if got := firstCell(t, session, "SELECT 5"); !errors.Is(err, io.ErrShortWrite) || got != "5" {
			t.Errorf("%s rows: got %v, and then %s", rows, err, got)
		}
	}
}

func TestAnIgnoredCancelDropsTheConnection(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	session := connect(t, sqlserver.Options{URL: tdstest.Server(t, func(*tdstest.Peer, *tds.Message) { cancel() }), CancelTimeout: 50 * time.Millisecond})
	for _, ctx := range []context.Context{ctx, t.Context()} {
		err := session.Exec(ctx, backend.Statement{SQL: "SELECT 1"}, &backend.Result{})
		if message, ok := errors.AsType[*sqltype.Message](err); !ok || message.Class < 20 || !strings.Contains(message.Text, "did not acknowledge a cancel") {
			t.Errorf("got %v", err)
		}
	}
}

func TestBulkLoadIsWholeOrNothing(t *testing.T) {
	session := connectEmbedded(t)
	exec(t, session, backend.Statement{SQL: "CREATE TABLE t (other int, [a]]b] bigint NOT NULL)"})
	columns := []tds.Column{tds.NewColumn("a]b", sqltype.NewInt(0).Type)}
	load := func(ctx context.Context, end func() error) (int64, error) {
		sent := 0
		return session.BulkLoad(ctx, "t", columns, func() (tds.Row, error) {
			if sent++; sent > 10000 {
				return tds.Row{{2, 0, 0, 0}}, end()
			}
			return tds.Row{{2, 0, 0, 0}}, nil
		})
	}
	if _, err := load(t.Context(), func() error { return io.ErrNoProgress }); !errors.Is(err, io.ErrNoProgress) {
		t.Errorf("a source that fails gave %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := load(ctx, func() error { cancel(); return nil }); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancel gave %v", err)
	}
	count, err := load(t.Context(), func() error { return io.EOF })
	if sum := firstCell(t, session, "SELECT SUM([a]]b]) FROM t"); err != nil || count != 10000 || sum != "20000" {
		t.Errorf("loaded %d rows with a sum of %s: %v", count, sum, err)
	}
}

func TestAbandonedStagingSendsNoAttention(t *testing.T) {
	tap := tdstest.NewTap(t, servertest.Serve(t, bridge.Options{Backend: servertest.Database(t, nil)}).Addr, tdstest.Fault{})
	session := connect(t, sqlserver.Options{URL: tdstest.PlainURL(tap.Addr)})
	exec(t, session, backend.Statement{SQL: "CREATE TABLE #t (a int)"})
	_, err := session.BulkLoad(t.Context(), "#t", []tds.Column{tds.NewColumn("a", sqltype.NewInt(0).Type)}, func() (tds.Row, error) { return nil, io.ErrNoProgress })
	exec(t, session, backend.Statement{SQL: "DROP TABLE #t"})
	if attention := []byte{byte(tds.PacketAttention), 1, 0, 8}; !errors.Is(err, io.ErrNoProgress) || bytes.Contains(tap.Bytes(true), attention) {
		t.Errorf("got %v, after %x", err, tap.Bytes(true))
	}
}

func TestAddresses(t *testing.T) {
	for _, address := range []string{"", "host:1433", "postgres://u:hunter2@host", "sqlserver://u:hunter2@host:port", "sqlserver://u:hunter2@host?encrypt=maybe"} {
		if _, err := sqlserver.Open(sqlserver.Options{URL: address}); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%q gave %v", address, err)
		}
	}
	for address, want := range map[string]string{
		"sqlserver://host": "", "sqlserver://u:p@host": "is not used", "sqlserver://host?encrypt=disable": "passwords included",
		"sqlserver://host?TrustServerCertificate=true": "not verified", "sqlserver://host?Encrypt=false": "only logins",
	} {
		server, err := sqlserver.Open(sqlserver.Options{URL: address})
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(server.Warnings(), "; "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: warned of %q", address, got)
		}
	}
}
