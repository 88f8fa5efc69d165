// Package pgtest starts private PostgreSQL servers for tests, on loopback.
package pgtest

import (
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

// A new server has Database, which is owned by User. Every login has the same Password.
const (
	Database  = "sky"
	User      = "tester"
	Password  = "secret"
	Superuser = "admin"
)

// Server is a running server, which the test's clean-up stops and removes.
type Server struct {
	Host, Port string
	dir        string
	process    *exec.Cmd
	exited     chan struct{}
}

// program finds one of the server's programs, which Debian keeps off the path.
func program(tb testing.TB, name string) string {
	tb.Helper()
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + name); len(found) > 0 {
		return found[len(found)-1]
	}
	return testenv.Program(tb, name)
}

func newServer(tb testing.TB) *Server {
	tb.Helper()
	program(tb, "initdb")
	dir, err := os.MkdirTemp("", "pgtest-") // the server's account cannot enter tb.TempDir
	if err != nil {
		tb.Fatal(err)
	}
	s := &Server{Host: "127.0.0.1", dir: dir}
	tb.Cleanup(func() {
		s.Stop()
		os.RemoveAll(dir)
	})
	if err := giveToServer(dir); err != nil {
		tb.Fatal(err)
	}
	return s
}

// Start makes and starts a server.
func Start(tb testing.TB) *Server {
	tb.Helper()
	s := newServer(tb)
	passwordFile := filepath.Join(s.dir, "password")
	if err := os.WriteFile(passwordFile, []byte(Password), 0o644); err != nil {
		tb.Fatal(err)
	}
	s.run(tb, "initdb", "--pgdata=data", "--no-sync", "--auth=scram-sha-256", "--username="+Superuser, "--pwfile="+passwordFile,
		"--encoding=UTF8", "--locale=C.UTF-8")
	s.start(tb)
	s.execIn(tb, "postgres", Superuser, fmt.Sprintf("CREATE ROLE %s LOGIN PASSWORD '%s'", User, Password))
	s.execIn(tb, "postgres", Superuser, fmt.Sprintf("CREATE DATABASE %s OWNER %s", Database, User))
	return s
}

// Standby starts a read-only replica of the server as it is now.
func (s *Server) Standby(tb testing.TB) *Server {
	tb.Helper()
	standby := newServer(tb)
	standby.run(tb, "pg_basebackup", "--pgdata=data", "--no-sync", "--checkpoint=fast", "--write-recovery-conf", "--dbname="+s.LoginURL(Superuser))
	standby.start(tb)
	return standby
}

func (s *Server) command(tb testing.TB, name string, args ...string) *exec.Cmd {
	tb.Helper()
	command := exec.Command(program(tb, name), args...)
	command.Dir, command.Env = s.dir, []string{"PATH=" + os.Getenv("PATH"), "HOME=" + s.dir}
	if err := runAsServer(command); err != nil {
		tb.Fatal(err)
	}
	return command
}

func (s *Server) run(tb testing.TB, name string, args ...string) {
	tb.Helper()
	if output, err := s.command(tb, name, args...).CombinedOutput(); err != nil {
		tb.Fatalf("%s: %v\n%s", name, err, output)
	}
}

// start tries again if another program takes the port that it has found free.
func (s *Server) start(tb testing.TB) {
	tb.Helper()
	for range 3 {
		if s.launch(tb); s.awaitReady() {
			return
		}
		s.Stop()
	}
	log, _ := os.ReadFile(filepath.Join(s.dir, "log"))
	tb.Fatalf("PostgreSQL did not start:\n%s", log)
}

func (s *Server) launch(tb testing.TB) {
	tb.Helper()
	listener, err := net.Listen("tcp", s.Host+":0")
	if err != nil {
		tb.Fatal(err)
	}
	_, s.Port, _ = net.SplitHostPort(listener.Addr().String())
	listener.Close()
	log, err := os.Create(filepath.Join(s.dir, "log"))
	if err != nil {
		tb.Fatal(err)
	}
	defer log.Close()
	process := s.command(tb, "postgres", "-D", "data", "-h", s.Host, "-p", s.Port, "-k", "", "-F")
	process.Stderr = log
	if err := process.Start(); err != nil {
		tb.Fatal(err)
	}
	exited := make(chan struct{})
	s.process, s.exited = process, exited
	go func() {
		_ = process.Wait() // the log says why
		close(exited)
	}()
}

func (s *Server) awaitReady() bool {
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute)
	defer cancel()
	for ctx.Err() == nil {
		if conn, err := pgconn.Connect(ctx, s.url(Superuser, "postgres")); err == nil {
			return conn.Close(ctx) == nil
		}
		select {
		case <-s.exited:
			return false
		case <-time.After(20 * time.Millisecond):
		}
	}
	return false
}

// Stop ends the server at once, as a crash would.
func (s *Server) Stop() {
	if s.process != nil {
		_ = s.process.Process.Signal(stopSignal) // it may have ended already
		<-s.exited
	}
}

// URL returns the address of Database, with no login.
func (s *Server) URL() string { return fmt.Sprintf("postgres://%s:%s/%s", s.Host, s.Port, Database) }

// LoginURL returns the address of Database with a login.
func (s *Server) LoginURL(user string) string { return s.url(user, Database) }

func (s *Server) url(user, database string) string {
	return fmt.Sprintf("postgres://%s:%s@%s:%s/%s?sslmode=disable", user, Password, s.Host, s.Port, database)
}

// Exec runs PostgreSQL's own SQL as a user. It returns the last statement's rows,
// a line to a row, with | between the cells.
func (s *Server) Exec(tb testing.TB, user, sql string) string {
	tb.Helper()
	return s.execIn(tb, Database, user, sql)
}

func (s *Server) execIn(tb testing.TB, database, user, sql string) string {
	tb.Helper()
	conn, err := pgconn.Connect(tb.Context(), s.url(user, database))
	if err != nil {
		tb.Fatal(err)
	}
	defer conn.Close(tb.Context())
	results, err := conn.Exec(tb.Context(), sql).ReadAll()
	if err != nil {
		tb.Fatalf("%.300s: %v", sql, err)
	}
	var lines []string
	for _, row := range results[len(results)-1].Rows {
		cells := make([]string, len(row))
		for i, cell := range row {
			if cells[i] = string(cell); cell == nil {
				cells[i] = "NULL"
			}
		}
		lines = append(lines, strings.Join(cells, "|"))
	}
	return strings.Join(lines, "\n")
}

// NeedExtension ends the test, through testenv, if an extension is not installed.
func (s *Server) NeedExtension(tb testing.TB, name string) {
	tb.Helper()
	if s.Exec(tb, Superuser, "SELECT 1 FROM pg_available_extensions WHERE name = '"+name+"'") == "" {
		testenv.Missing(tb, "PostgreSQL's extension "+name+" is not installed")
	}
}

// Trust lets one user, or none, log in without a password.
func (s *Server) Trust(tb testing.TB, user string) {
	tb.Helper()
	rules := "host all all 127.0.0.1/32 scram-sha-256\nhost replication all 127.0.0.1/32 scram-sha-256\n"
	if user != "" {
		rules = "host all " + user + " 127.0.0.1/32 trust\n" + rules
	}
	if err := os.WriteFile(filepath.Join(s.dir, "data", "pg_hba.conf"), []byte(rules), 0o600); err != nil {
		tb.Fatal(err)
	}
	const loaded = "SELECT pg_conf_load_time()"
	before := s.Exec(tb, Superuser, loaded)
	s.Exec(tb, Superuser, "SELECT pg_reload_conf()")
	for s.Exec(tb, Superuser, loaded) == before {
		time.Sleep(10 * time.Millisecond)
	}
}
