//go:build cgo

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

// An adminServer is the serve command, running in process with the administrator ops.
type adminServer struct{ address, monitor string }

func startAdminServer(t *testing.T, flags ...string) (s adminServer) {
	t.Helper()
	logs, writer := io.Pipe()
	ended := make(chan error, 1)
	go func() {
		app := newApp()
		app.Writer, app.ErrWriter = writer, writer
		ended <- app.RunContext(t.Context(), append(strings.Fields(
			"photozsql serve --listen 127.0.0.1:0 --metrics-listen 127.0.0.1:0 --library builtin --offline --admin root,ops"), flags...))
		writer.Close()
	}()
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	for lines := bufio.NewScanner(logs); s.address == "" && lines.Scan(); {
		if _, address, ok := strings.Cut(lines.Text(), `"serving metrics" address=`); ok {
			s.monitor = "http://" + address
		} else if address, ok := strings.CutPrefix(lines.Text(), "listening on "); ok {
			s.address = address
		}
	}
	if s.address == "" {
		t.Fatal("the server did not start")
	}
	go func() { _, _ = io.Copy(io.Discard, logs) }()
	return s
}

// as returns the arguments of a command that logs in to the server.
func (s adminServer) as(login string, args ...string) []string {
	return append(args, "--server", "sqlserver://"+login+":secret@"+s.address)
}

func (s adminServer) get(t *testing.T, path string) string {
	t.Helper()
	response, err := http.Get(s.monitor + path)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatal(path, response.Status, err)
	}
	return string(body)
}

const (
	setUpTemplates = "SELECT PhotoZSQL.Config.SetupTemplateList_URL('440-445', 1, 0.001, 0.501, 0.01, 0, 3)"
	fitOneGalaxy   = "SELECT Mean, Chi2 FROM PhotoZSQL.[Compute].PhotoZSummary_URL(SqlArray.FloatArrayMax.Vector_3(18.2, 17.3, 16.9), " +
		"SqlArray.FloatArrayMax.Vector_3(0.02, 0.02, 0.02), 1, '15|16|17', 0, 0, 0) WHERE Status = 0"
)

func TestCacheCommands(t *testing.T) {
	s := startAdminServer(t, "--cache-budget", "64MiB")
	stats := func() (row struct{ Entries, BudgetBytes, GalaxiesFitted int }) {
		out, _ := mustRun(t, s.as("guest", "cache", "stats", "--format", "json")...)
		if err := json.Unmarshal([]byte(strings.Trim(out, "[]\n ")), &row); err != nil {
			t.Fatal(err, out)
		}
		return row
	}
	_, why, err := runCommand(t, s.as("ops", "cache", "warm", "14")...)
	if mustContain(t, why, "no templates are set up"); err == nil {
		t.Error("a failed request ends with success")
	}
	mustRun(t, s.as("guest", "query", setUpTemplates)...)
	if out, _ := mustRun(t, s.as("ops", "cache", "warm", "--flux", "--format", "csv", "14,15", "SDSS/r")...); out != "Warmed\n3\n" {
		t.Errorf("warm prints %q", out)
	}
	out, _ := mustRun(t, s.as("guest", "cache", "list")...)
	mustContain(t, out, "Kind", "fluxes", "14 (SDSS/u)", "16 (SDSS/r)")
	warmed := stats()

	for _, request := range [][]string{{"cache", "clear"}, {"cache", "evict", "14"}, {"cache", "warm", "14"}} {
		out, why, err = runCommand(t, s.as("guest", request...)...)
		mustContain(t, why, `"guest" is not an administrator`)
		if out != "" || err == nil || strings.Count(why, "Msg ") != 1 {
			t.Errorf("%s without rights prints %q and %q, and ends with %v", request, out, why, err)
		}
	}
	_, why, _ = runCommand(t, s.as("ops", "cache", "evict", "it's")...)
	mustContain(t, why, `no filter named "it's"`)
	mustFail(t, "usage: photozsql cache evict", s.as("ops", "cache", "evict")...)
	mustFail(t, "usage: photozsql cache clear", s.as("ops", "cache", "clear", "14")...)
	mustRun(t, s.as("ops", "cache", "evict", "SDSS/u")...)
	if after := stats(); after.Entries != warmed.Entries-1 || after.BudgetBytes != 64<<20 {
		t.Errorf("evicting one filter changes %+v to %+v", warmed, after)
	}
	mustRun(t, s.as("guest", "query", fitOneGalaxy)...)
	mustRun(t, s.as("ops", "cache", "clear")...)
	if after := stats(); after.Entries != 0 || after.GalaxiesFitted != 1 {
		t.Errorf("after clearing: %+v", after)
	}
	out, _ = mustRun(t, s.as("ops", "cache", "statements", "--format", "csv")...)
	mustContain(t, out, "ID,Login,Seconds,GalaxiesFitted")
	mustContain(t, s.get(t, "/metrics"), "\nphotozsql_galaxies_total 1\n", "\nphotozsql_cache_budget_bytes 6.7108864e+07\n", "\nphotozsql_statements_running 0\n", "go_goroutines")
	mustContain(t, s.get(t, "/healthz"), "ok")
}

func TestCacheCancel(t *testing.T) {
	s := startAdminServer(t, "--lock-config", "--init", tempFile(t, "init.sql", setUpTemplates))
	_, why, _ := runCommand(t, s.as("ana", "query", setUpTemplates)...)
	mustContain(t, why, "shared and locked")

	conn := (&servertest.Server{Addr: s.address, User: "ana"}).Conn(t)
	ended := make(chan error, 1)
	go func() {
		_, err := conn.ExecContext(t.Context(), "SELECT SqlArray.IntArrayMax.Vector_1(value) FROM GENERATE_SERIES(1, 2000000000)")
		ended <- err
	}()
	var running []struct{ ID json.Number }
	for len(running) == 0 && len(ended) == 0 {
		out, _ := mustRun(t, s.as("ops", "cache", "statements", "--format", "json")...)
		if err := json.Unmarshal([]byte(out), &running); err != nil {
			t.Fatal(err, out)
		}
	}
	out, _ := mustRun(t, s.as("ops", "cache", "sessions")...)
	mustContain(t, out, "SPID", "ana", "GENERATE_SERIES")
	mustFail(t, "give one ID", s.as("ops", "cache", "cancel", "1; SELECT 2")...)
	out, _ = mustRun(t, s.as("ops", "cache", "cancel", "--format", "csv", running[0].ID.String())...)
	if err := <-ended; out != "Cancelled\n1\n" || err == nil || !strings.Contains(err.Error(), `cancelled by the login "ops"`) {
		t.Errorf("cancel prints %q, and the statement ends with %v", out, err)
	}
}

func TestInitRestoresAConfigurationInEveryScope(t *testing.T) {
	first := startAdminServer(t)
	mustRun(t, first.as("ana", "query", setUpTemplates+" SELECT PhotoZSQL.Config.SetupCalibration_ID(15, 0.03, 2)")...)
	want, _ := mustRun(t, first.as("ana", "query", fitOneGalaxy)...)
	mustContain(t, want, "(1 row)")
	script, _ := mustRun(t, first.as("ana", "cache", "config")...)
	for _, scope := range []string{"global", "login", "session"} {
		s := startAdminServer(t, "--config-scope", scope, "--init", tempFile(t, "init.sql", script))
		if scope != "global" {
			mustRun(t, s.as("ana", "query", "SELECT PhotoZSQL.Config.RemoveInitialization()")...)
		}
		if got, _ := mustRun(t, s.as("ben", "query", fitOneGalaxy)...); got != want {
			t.Errorf("%s: got\n%swant\n%s", scope, got, want)
		}
	}
	broken := tempFile(t, "init.sql", strings.Replace(script, "440-445", "no/such", 1))
	mustFail(t, "SetupTemplateList_URL failed", "serve", "--listen", "127.0.0.1:0", "--init", broken)
}

func TestBadFunctionFlags(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel() // so that a server that starts by mistake also stops
	for flags, want := range map[string]string{
		"--config-scope user":      "global, login or session",
		"--cache-budget 500":       "at least 1MiB",
		"--cache-budget lots":      "at least 1MiB",
		"--upstream-sqlarray":      "needs --upstream",
		"--metrics-listen nowhere": "--metrics-listen",
	} {
		_, _, err := runCommandContext(ended, t, strings.Fields("serve --listen 127.0.0.1:0 "+flags)...)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v", flags, err)
		}
	}
}
