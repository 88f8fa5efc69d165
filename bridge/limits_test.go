package bridge_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

// An endlessBatch runs for hours unless it is stopped.
type endlessBatch struct {
	sql string
	// How to tell that its work has begun.
	inDatabase, answers, fits bool
}

const announce = "RAISERROR('started', 0, 1) WITH NOWAIT"

var endlessBatches = map[string]endlessBatch{
	"relayed":      {sql: "SELECT SUM(SQRT(a.value + 1.0 * b.value)) FROM " + endless + " AS a CROSS JOIN GENERATE_SERIES(1, 9999) AS b", inDatabase: true},
	"relayed rows": {sql: "SELECT value FROM " + endless, answers: true},
	"streamed":     {sql: "SELECT " + fit("value") + " FROM " + endless, fits: true},
	"staged":       {sql: "SELECT TOP 1 value FROM " + endless + " WHERE " + fit("value") + " > 9", fits: true},
	"loop":         {sql: "DECLARE @a bigint = " + same("1") + " WHILE 1 = 1 BEGIN SET @a = @a + 1 IF @a = 100 " + announce + " END", answers: true},
	"waiting":      {sql: announce + " WAITFOR DELAY '09:00'", answers: true},
}

// begin sends the batch to an idle server, and returns once it is at work.
func (b endlessBatch) begin(t *testing.T, client *tdstest.Peer, s *servertest.Server, database *spy) {
	t.Helper()
	fitted := s.Functions.Stats().Galaxies
	client.Send(tds.PacketBatch, 0, tdstest.UTF16(b.sql))
	switch {
	case b.inDatabase:
		eventually(t, "the database is at work", func() bool { return database.running.Load() > 0 })
	case b.fits:
		eventually(t, "galaxies are fitted", func() bool { return s.Functions.Stats().Galaxies > fitted })
	case b.answers:
		if _, err := client.Peek(); err != nil {
			t.Fatal(err)
		}
	}
}

// cancel stops a request, and reads up to the acknowledgement.
func cancel(t testing.TB, client *tdstest.Peer) {
	t.Helper()
	client.Attention()
	if err := client.SkipMessage(); err != nil {
		t.Fatal(err)
	}
	wantText(t, client.Read(), "done 0x20 0")
}

func idle(s *servertest.Server, database *spy) func() bool {
	return func() bool { return database.running.Load() == 0 && s.Functions.Stats().RunningStatements == 0 }
}

func TestCancelStopsEverything(t *testing.T) {
	eachSpied(t, bridge.Options{}, func(t *testing.T, s *servertest.Server, database *spy) {
		client := tdstest.LogIn(t, s.Addr)
		wantPart(t, client.Batch(configure("0.05")), "row 3;")
		for name, batch := range endlessBatches {
			batch.begin(t, client, s, database)
			cancel(t, client)
			if !idle(s, database)() {
				t.Errorf("%s: still running after the acknowledgement", name)
			}
			wantPart(t, client.Batch("SELECT 1"), "row 1;")
			wantPart(t, client.Batch("SELECT "+same("value")+" FROM GENERATE_SERIES(2, 2)"), "row 2;")
		}
	})
}

func TestDisconnectStopsEverything(t *testing.T) {
	eachSpied(t, bridge.Options{}, func(t *testing.T, s *servertest.Server, database *spy) {
		for name, batch := range endlessBatches {
			client := tdstest.LogIn(t, s.Addr)
			wantPart(t, client.Batch(configure("0.05")), "row 3;")
			batch.begin(t, client, s, database)
			client.Raw.Close()
			eventually(t, name+": the session is closed", func() bool { return database.sessions.Load() == 0 && idle(s, database)() })
		}
	})
}

func TestCancelRacesWithAQuery(t *testing.T) {
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		client := tdstest.LogIn(t, s.Addr)
		client.Attention()
		wantText(t, client.Read(), "done 0x20 0")
		for i := range 60 {
			column := []string{"value", same("value")}[i%2]
			client.Send(tds.PacketBatch, 0, tdstest.UTF16(fmt.Sprintf("SELECT %s FROM GENERATE_SERIES(1, %d)", column, 1+i*i*40)))
			time.Sleep(time.Duration(i%7) * 2 * time.Millisecond)
			cancel(t, client)
			wantPart(t, client.Batch(fmt.Sprint("SELECT -", i+1)), fmt.Sprint("row -", i+1, ";"))
		}
	})
}

// Servers differ in where they put the acknowledgement, and whether they flag the rows before it as incomplete.
func TestStatementTimeoutIsAnError(t *testing.T) {
	options := bridge.Options{Limits: bridge.Limits{StatementTime: 100 * time.Millisecond}}
	const want = "longer than the server's limit of 100ms"
	for _, statuses := range [][]uint16{{tds.DoneAttention}, {0, tds.DoneAttention}} {
		upstream := tdstest.Server(t, func(p *tdstest.Peer, m *tds.Message) {
			for i := 0; i < len(statuses) && m.Type == tds.PacketAttention; i++ {
				p.Respond(statuses[i], nil)
			}
		})
		options.Functions = withFunctions(t).Functions
		client := tdstest.LogIn(t, servertest.Proxy(t, upstream, options).Addr)
		for _, batch := range []string{"SELECT 1", intercepted + "DROP TABLE t", "SELECT 2"} {
			wantPart(t, client.Batch(batch), want, "done 0x2 0")
		}
	}
	eachSpied(t, options, func(t *testing.T, s *servertest.Server, database *spy) {
		conn := s.Conn(t)
		for _, batch := range endlessBatches {
			_, err := conn.ExecContext(t.Context(), batch.sql)
			wantError(t, err, want)
			eventually(t, "the work has stopped", idle(s, database))
		}
	})
}

func TestStatementTimeoutDropsAClientThatDoesNotRead(t *testing.T) {
	t.Parallel()
	dropped := make(chan error, 1)
	upstream := tdstest.Server(t, func(p *tdstest.Peer, _ *tds.Message) {
		w := tds.NewWriter(p.Conn, tds.Version74)
		for w.Begin(tds.PacketResponse, 0); w.Raw(make([]byte, 1<<20)) == nil; {
		}
		p.Raw.Close()
		dropped <- w.Err()
	})
	client := tdstest.LogIn(t, servertest.Proxy(t, upstream, bridge.Options{Limits: bridge.Limits{StatementTime: 500 * time.Millisecond}}).Addr)
	client.Send(tds.PacketBatch, 0, nil)
	if err := <-dropped; errors.Is(err, os.ErrDeadlineExceeded) || client.SkipMessage() == nil {
		t.Errorf("the server was held until %v, or the response looks whole", err)
	}
}

func TestConnectionLimit(t *testing.T) {
	eachMode(t, bridge.Options{Limits: bridge.Limits{Connections: 2}}, func(t *testing.T, s *servertest.Server) {
		first, _ := tdstest.LogIn(t, s.Addr), tdstest.LogIn(t, s.Addr)
		wantError(t, s.DB(t).Ping(), "maximum number of 2 user connections")
		first.Raw.Close()
		eventually(t, "the place is free", func() bool { return s.DB(t).Ping() == nil })
	})
}

func TestLoginTimeout(t *testing.T) {
	options := bridge.Options{Limits: bridge.Limits{LoginTime: 300 * time.Millisecond}}
	silent := tdstest.Listen(t, func(p *tdstest.Peer) { _, _ = io.Copy(io.Discard, p.Raw) })
	proxy := servertest.Proxy(t, tdstest.PlainURL(silent), options)
	if _, err := tdstest.Connect(t, proxy.Addr).Peek(); !errors.Is(err, io.EOF) {
		t.Errorf("a silent client got %v", err)
	}
	wantPart(t, tdstest.Connect(t, proxy.Addr).SendLogin(tdstest.Login()), "did not finish the login in time")
}

func TestRequestSizeLimit(t *testing.T) {
	eachMode(t, bridge.Options{Limits: bridge.Limits{RequestBytes: 10000}}, func(t *testing.T, s *servertest.Server) {
		client := tdstest.LogIn(t, s.Addr)
		for _, size := range []int{5000, 500000} {
			wantPart(t, client.Batch("SELECT 1"+strings.Repeat(" ", size)), "limit of 10000 bytes")
			wantPart(t, client.Batch("SELECT 2"), "row 2;")
		}
		var last string
		for range 6 {
			last = client.RPC(call("sp_prepare", tdstest.Output(), text(""), text("SELECT "+same("1")+strings.Repeat(" ", 2000))))
		}
		wantPart(t, last, "prepared statements have reached")
	})
}

func TestFailureEndsOneConnection(t *testing.T) {
	eachSpied(t, bridge.Options{}, func(t *testing.T, s *servertest.Server, database *spy) {
		bystander, panicking, garbled := tdstest.LogIn(t, s.Addr), tdstest.LogIn(t, s.Addr), tdstest.LogIn(t, s.Addr)
		wantPart(t, panicking.Batch("SELECT * FROM panic"), "internal error")
		_ = garbled.WriteMessage(tds.PacketBatch, []byte{0xFF, 0xFF, 0, 0})
		wantPart(t, garbled.Read(), "message 4002")
		wantPart(t, garbled.Read(), "failed:")
		wantPart(t, bystander.Batch("SELECT 1"), "row 1;")
		eventually(t, "only the bystander is left", func() bool { return database.sessions.Load() == 1 })
	})
}

func TestShutdownDrains(t *testing.T) {
	eachSpied(t, bridge.Options{}, func(t *testing.T, s *servertest.Server, database *spy) {
		resting, working, stuck := tdstest.LogIn(t, s.Addr), tdstest.LogIn(t, s.Addr), tdstest.LogIn(t, s.Addr)
		stuck.Send(tds.PacketBatch, 0, tdstest.UTF16(endlessBatches["relayed"].sql))
		working.Send(tds.PacketBatch, 0, tdstest.UTF16("SELECT 'gate'; SELECT 'whole'"))
		eventually(t, "both are running", func() bool { return database.running.Load() == 2 })
		ctx, impatient := context.WithCancel(t.Context())
		defer impatient()
		stopped := make(chan error)
		go func() { stopped <- s.Shutdown(ctx) }()
		wantPart(t, resting.Read(), "failed:")
		close(database.gate)
		wantPart(t, working.Read(), "row whole; done 0x10 1")
		wantPart(t, working.Read(), "failed:")
		impatient()
		wantPart(t, stuck.Read(), "The server is shutting down.")
		if err := <-stopped; !errors.Is(err, context.Canceled) {
			t.Errorf("Shutdown gave %v", err)
		}
	})
}

func TestSmallQueriesPassAHugeOne(t *testing.T) {
	eachSpied(t, bridge.Options{}, func(t *testing.T, s *servertest.Server, _ *spy) {
		huge, small := tdstest.LogIn(t, s.Addr), s.Conn(t)
		servertest.Text(t, small, configure("0.05"))
		query := "SELECT " + fit("value") + " FROM GENERATE_SERIES(1, 10)"
		want := servertest.Text(t, small, query)
		huge.Send(tds.PacketBatch, 0, tdstest.UTF16(endlessBatches["staged"].sql))
		eventually(t, "the huge query is fitting", func() bool { return s.Functions.Stats().Galaxies > 1000 })
		for range 10 {
			wantText(t, servertest.Text(t, small, query), want)
		}
		cancel(t, huge)
	})
}

// Each statement must see one configuration or the other, and never a mixture.
func TestManyClientsWhileTheConfigurationChanges(t *testing.T) {
	const clients = 200
	eachMode(t, bridge.Options{}, func(t *testing.T, s *servertest.Server) {
		admin := s.Conn(t)
		query := "SELECT " + fit("value") + " FROM GENERATE_SERIES(1, 20) ORDER BY value"
		grids, answers := []string{"0.01", "0.03"}, map[string]bool{}
		for _, grid := range grids {
			servertest.Text(t, admin, configure(grid))
			answers[servertest.Text(t, admin, query)] = true
		}
		if len(answers) != 2 {
			t.Fatalf("the grids give the same answers: %v", answers)
		}
		var running sync.WaitGroup
		var conns []servertest.Querier
		for range clients {
			conns = append(conns, s.Conn(t, "encrypt=disable"))
		}
		for i, conn := range conns {
			running.Go(func() {
				rows, err := servertest.Rows(t.Context(), conn, query+"; SELECT @p1", i)
				echo, echoErr := servertest.Rows(t.Context(), conn, "SELECT @p1", i)
				if err != nil || echoErr != nil || len(rows) != 21 || !answers[strings.Join(rows[:20], "\n")] || rows[20] != fmt.Sprint(i) || echo[0] != rows[20] {
					t.Errorf("client %d got %q and %q: %v, %v", i, rows, echo, err, echoErr)
				}
			})
		}
		done := make(chan struct{})
		go func() {
			running.Wait()
			close(done)
		}()
		for i := 0; ; i++ {
			select {
			case <-done:
				return
			case <-time.After(time.Millisecond):
				servertest.Text(t, admin, configure(grids[i%2]))
			}
		}
	})
}
