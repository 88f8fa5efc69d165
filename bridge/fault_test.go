package bridge_test

import (
	"context"
	"database/sql"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/sqlserver"
)

const (
	faultRows    = 300
	faultOffsets = 32 // for each leg, direction and kind of damage
)

// faultRig is a client, a tap, a proxy, a tap and a server.
type faultRig struct {
	t        *testing.T
	upstream *servertest.Server
	options  bridge.Options
	runs     atomic.Int32
	failures atomic.Int32
}

// run logs in and sends a relayed, a streamed and a staged statement. Each must give its whole result or an error.
func (r *faultRig) run(limit time.Duration, front, back tdstest.Fault) (frontTap, backTap *tdstest.Tap) {
	t, options := r.t, r.options
	backTap = tdstest.NewTap(t, r.upstream.Addr, back)
	options.Backend, _ = sqlserver.Open(sqlserver.Options{URL: tdstest.PlainURL(backTap.Addr), CancelTimeout: limit})
	options.Limits = bridge.Limits{LoginTime: limit, StatementTime: limit}
	proxy := servertest.Serve(t, options)
	frontTap = tdstest.NewTap(t, proxy.Addr, front)

	// Only a stall of its own leg is the client's to notice.
	patience := int(tdstest.Patience.Seconds())
	if front.Damage == tdstest.Stall {
		patience = 1
	}
	db := via(proxy, frontTap).DB(t, "encrypt=disable", "packet size=512", "disableretry=true", fmt.Sprint("connection timeout=", patience))
	defer db.Close()
	start := time.Now()
	if err := r.statements(db); err != nil {
		r.failures.Add(1)
	}
	if time.Since(start) >= tdstest.Patience {
		t.Errorf("front %+v, back %+v: the client hung", front, back)
	}
	return frontTap, backTap
}

func (r *faultRig) statements(db *sql.DB) error {
	ctx := context.Background()
	conn, err := db.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	series := fmt.Sprintf(" FROM GENERATE_SERIES(1, %d) ", faultRows)
	var want strings.Builder
	for i := range faultRows {
		fmt.Fprint(&want, i+1, " ")
	}
	run := fmt.Sprintf("%04d", r.runs.Add(1))
	for _, query := range []string{
		"SELECT value" + series + "ORDER BY value",
		"SELECT " + same("value") + series + "ORDER BY value",
		"INSERT saved SELECT " + run + ", value" + series + "WHERE " + same("value") + " > 0; SELECT n FROM saved WHERE run = " + run + " ORDER BY n",
	} {
		rows, err := servertest.Rows(ctx, conn, query)
		if got := strings.Join(append(rows, ""), " "); !strings.HasPrefix(want.String(), got) || err == nil && got != want.String() {
			r.t.Errorf("%.60s gave %d rows and error %v", query, len(rows), err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func TestFaultsAtManyOffsets(t *testing.T) {
	t.Parallel()
	database := &spy{Backend: servertest.Database(t, nil)}
	rig := &faultRig{t: t, upstream: servertest.Serve(t, bridge.Options{Backend: database}), options: withFunctions(t)}
	rig.options.Certificate, _ = servertest.Certificate(t)
	admin := rig.upstream.Conn(t)
	servertest.Text(t, admin, "CREATE TABLE saved (run int, n int)")
	front, back := rig.run(tdstest.Patience, tdstest.Fault{}, tdstest.Fault{})
	if rig.failures.Load() != 0 {
		t.Fatal("the statements fail with no fault")
	}

	var faults errgroup.Group
	faults.SetLimit(48)
	for _, damage := range []tdstest.Damage{tdstest.Cut, tdstest.Truncate, tdstest.Stall} {
		limit := tdstest.Patience
		if damage == tdstest.Stall {
			limit = 400 * time.Millisecond
		}
		for i := range 2 * faultOffsets {
			fault := func(tap *tdstest.Tap) tdstest.Fault {
				size := len(tap.Bytes(i%2 == 0))
				return tdstest.Fault{Damage: damage, ToServer: i%2 == 0, Offset: (size - 1) * (i / 2) / (faultOffsets - 1)}
			}
			faults.Go(func() error { rig.run(limit, fault(front), tdstest.Fault{}); return nil })
			faults.Go(func() error { rig.run(limit, tdstest.Fault{}, fault(back)); return nil })
		}
	}
	_ = faults.Wait()

	if failures, total := int(rig.failures.Load()), 12*faultOffsets; failures < total*9/10 {
		t.Errorf("only %d of %d faults had an effect", failures, total)
	}
	eventually(t, "every session is closed", func() bool {
		return database.sessions.Load() == 1 && rig.options.Functions.Stats().RunningStatements == 0
	})
	wantText(t, servertest.Text(t, admin, "SELECT DISTINCT COUNT(*) FROM saved GROUP BY run"), fmt.Sprint(faultRows))
}
