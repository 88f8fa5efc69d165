//go:build cgo

package embedded

import (
	"context"
	"errors"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func TestWorkThatIgnoresItsCancelIsLeftBehind(t *testing.T) {
	db, err := Open(Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	for _, next := range []string{"goes on", "closes"} {
		c, err := db.(*database).connect()
		if err != nil {
			t.Fatal(err)
		}
		if _, err := c.Exec(t.Context(), "BEGIN; CREATE TEMP TABLE undone (n int)"); err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithCancel(t.Context())
		planned := make(chan struct{})
		released := make(chan struct{})
		err = c.interruptible(ctx, 0, func() { cancel(); <-planned }, func() { close(released) })
		if !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		// None of these may wait for the work, which ends only afterwards.
		if err := c.Rollback(t.Context()); err != nil {
			t.Error(err)
		}
		if next == "closes" {
			c.Close()
		} else if _, err := c.Exec(t.Context(), "SELECT 1"); err == nil {
			t.Error("a statement ran beside the one that was left behind")
		}
		close(planned)
		<-released
		<-c.leftover
		if next == "goes on" {
			if _, err := c.Exec(t.Context(), "CREATE TEMP TABLE undone (n int)"); err != nil {
				t.Error(err)
			}
			c.Close()
		}
	}
}

func TestWorkLeftBehindCountsAgainstItsLogin(t *testing.T) {
	db, err := Open(Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	connect := func(login string) (run func(sql string) error) {
		session, err := db.Connect(t.Context(), backend.Client{User: login})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { session.Close() })
		return func(sql string) error {
			return session.Exec(t.Context(), backend.Statement{SQL: sql}, &backend.Result{})
		}
	}
	accepts := func(run func(string) error, sql string) {
		t.Helper()
		if err := run(sql); err != nil {
			t.Errorf("%s: %v", sql, err)
		}
	}
	earlier := connect("ann")
	accepts(earlier, "BEGIN TRAN CREATE TABLE #t (n int)")
	planned := make(chan struct{})
	var leftovers []chan struct{}
	for range maxAbandoned {
		accepts(earlier, "SELECT 1")
		c, err := db.(*database).connect()
		if err != nil {
			t.Fatal(err)
		}
		c.login = "ann"
		ctx, cancel := context.WithCancel(t.Context())
		if err := c.interruptible(ctx, 0, func() { cancel(); <-planned }, func() {}); !errors.Is(err, context.Canceled) {
			t.Fatal(err)
		}
		c.Close()
		leftovers = append(leftovers, c.leftover)
	}
	for _, run := range []func(string) error{earlier, connect("ANN ")} {
		if message, ok := errors.AsType[*sqltype.Message](run("SELECT 1")); !ok || message.Number != sqltype.NumberRequestLimit {
			t.Errorf("past the limit, a statement gives %v", message)
		}
	}
	accepts(earlier, "DROP TABLE #t COMMIT")
	accepts(connect("bob"), "SELECT 1")
	close(planned)
	for _, leftover := range leftovers {
		<-leftover
	}
	accepts(earlier, "SELECT 1")
}
