package main

import (
	"bufio"
	"io"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

const childVariable = "PHOTOZSQL_TEST_CHILD"

// TestMain can also be the program itself, for tests that need a process.
func TestMain(m *testing.M) {
	if os.Getenv(childVariable) != "" {
		main()
		return
	}
	m.Run()
}

func startProcess(t testing.TB, flags ...string) (cmd *exec.Cmd, address string) {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs signals")
	}
	args := append(strings.Fields("serve --listen 127.0.0.1:0 --library builtin --offline"), flags...)
	cmd = exec.CommandContext(t.Context(), os.Args[0], args...)
	cmd.Env = append(os.Environ(), childVariable+"=true")
	stderr, err := cmd.StderrPipe()
	if err != nil || cmd.Start() != nil {
		t.Fatal("cannot start the server: ", err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	var said string
	for lines := bufio.NewScanner(stderr); lines.Scan(); said += lines.Text() + "\n" {
		if address, ok := strings.CutPrefix(lines.Text(), "listening on "); ok {
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			return cmd, address
		}
	}
	t.Fatalf("the server did not start:\n%s", said)
	return nil, ""
}

func TestServeDrainsOnSIGTERM(t *testing.T) {
	upstream := tdstest.Server(t, func(p *tdstest.Peer, _ *tds.Message) { p.Respond(0, nil) })
	server, address := startProcess(t, "--upstream", upstream)
	idle, busy := tdstest.LogIn(t, address), tdstest.LogIn(t, address)
	busy.Send(tds.PacketBatch, 0, tdstest.UTF16(`IF 1 = 0 SELECT SqlArray.IntArrayMax.Vector_1(1)
		RAISERROR('started', 0, 1) WITH NOWAIT WAITFOR DELAY '00:00:00.5' PRINT 'finished'`))
	if _, err := busy.Peek(); err != nil {
		t.Fatal(err)
	}
	if err := server.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	mustContain(t, idle.Read(), "failed:")
	mustContain(t, busy.Read(), "finished; done 0x0")
	if err := server.Wait(); err != nil {
		t.Error(err)
	}
}

func TestQueryThroughAProxyWhoseUpstreamIsKilled(t *testing.T) {
	servertest.Database(t, nil).Close() // skips without cgo
	table := tempFile(t, "g, 1.csv", "objID,r\n1237645879551066262,17.5\n")
	upstream, upstreamAddress := startProcess(t, "--no-intercept", "--table", "DR12.Galaxy="+table, "--read-only", "--login", "ada:a,b")
	_, address := startProcess(t, "--upstream", "sqlserver://"+upstreamAddress+"?TrustServerCertificate=true")
	query := func(password string, args ...string) []string {
		return append([]string{"query", "--format", "csv", "--server", "sqlserver://ada:" + password + "@" + address}, args...)
	}
	script := tempFile(t, "q.sql", "\ufeffSELECT objID, SqlArray.FloatArrayMax.Item_1(SqlArray.FloatArrayMax.Vector_1(r), 0) AS r\r\nFROM DR12.Galaxy\r\nGO\r\n")
	if got, _ := mustRun(t, query("a,b", "-f", script)...); got != "objID,r\n1237645879551066262,17.5\n" {
		t.Errorf("got %q", got)
	}
	mustFail(t, "Login failed", query("wrong", "SELECT 1")...)
	mustFail(t, "reported an error", query("a,b", "DELETE FROM DR12.Galaxy")...)

	conn := (&servertest.Server{Addr: address, User: "ada", Password: "a,b"}).Conn(t)
	rows, err := conn.QueryContext(t.Context(), "SELECT SqlArray.IntArrayMax.Vector_1(value) FROM GENERATE_SERIES(1, 2000000000)")
	if err != nil || !rows.Next() || upstream.Process.Kill() != nil {
		t.Fatal("no first row: ", err)
	}
	for rows.Next() {
	}
	if rows.Err() == nil {
		t.Error("a short result looks whole")
	}
	mustFail(t, "Cannot connect to the upstream SQL Server at "+upstreamAddress, query("a,b", "SELECT 1")...)
}

func TestQueryNamesAFatalError(t *testing.T) {
	_, address := startProcess(t, "--upstream", tdstest.Server(t, func(p *tdstest.Peer, _ *tds.Message) { p.Raw.Close() }))
	_, messages, err := runCommand(t, "query", "--server", address, "SELECT 1")
	if err == nil || !strings.Contains(messages, "The upstream SQL Server closed the connection.") {
		t.Errorf("got %q, %v", messages, err)
	}
}

func TestServeRefusesBadOptions(t *testing.T) {
	for flags, want := range map[string]string{
		"--table galaxies.csv":                           "SCHEMA.NAME=FILE",
		"--upstream sqlserver://127.0.0.1:1 --db f":      "--db is for the embedded database",
		"--upstream 127.0.0.1:1433":                      "sqlserver://HOST:PORT",
		"--login ada":                                    "NAME:PASSWORD",
		"--logins " + tempFile(t, "none", "# nobody"):    "lists no logins",
		"--max-request-size many":                        "--max-request-size must be a size",
		"--max-connections 0":                            "must be positive",
		"--max-galaxies 0":                               "must be positive",
		"--postgres postgres://ada:12#3@127.0.0.1:1/sky": "# as %23",
		"--tls-cert missing.pem":                         "--tls-key",
		"--listen 0.0.0.0:0":                             "not a loopback address",
	} {
		mustFail(t, want, strings.Fields("serve --listen 127.0.0.1:0 "+flags)...)
	}
}
