//go:build cgo

package main

import (
	"bufio"
	"context"
	"database/sql"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/photozsql/photozsql/internal/testutil/servertest"
)

const (
	// cappedTime is far above what any refusal takes, and far below what the refused work would.
	cappedTime  = 2 * time.Minute
	usualMemory = 256 << 20
)

// A cappedServer is the serve command as a process. It is killed, and fails the
// test, if its peak resident memory or its age passes a cap.
type cappedServer struct {
	*servertest.Server
	t             *testing.T
	process       *exec.Cmd
	library, temp string // directories

	mu  sync.Mutex
	log strings.Builder
}

func startCapped(t *testing.T, memory int64, flags ...string) *cappedServer {
	return startCappedFor(t, cappedTime, memory, flags...)
}

func startCappedFor(t *testing.T, life time.Duration, memory int64, flags ...string) *cappedServer {
	t.Helper()
	s := &cappedServer{t: t, library: t.TempDir(), temp: t.TempDir()}
	s.process = childCommand(t, slices.Concat([]string{"serve", "--listen", "127.0.0.1:0", "--library", s.library}, flags)...)
	s.process.Env = append(s.process.Env, "TMPDIR="+s.temp, "GOMAXPROCS=2")
	stderr, err := s.process.StderrPipe()
	if err != nil || s.process.Start() != nil {
		t.Fatal("cannot start the server: ", err)
	}
	if build, _ := debug.ReadBuildInfo(); slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		memory *= 8
	}
	var watching sync.WaitGroup
	watching.Go(func() { s.watch(life, memory) })
	listening := make(chan string, 1)
	watching.Go(func() {
		defer close(listening)
		for lines := bufio.NewScanner(stderr); lines.Scan(); {
			s.mu.Lock()
			fmt.Fprintln(&s.log, lines.Text())
			s.mu.Unlock()
			if address, ok := strings.CutPrefix(lines.Text(), "listening on "); ok {
				listening <- address
			}
		}
	})
	t.Cleanup(func() { // the test's end has killed it
		watching.Wait()
		_ = s.process.Wait()
	})
	s.Server = &servertest.Server{Addr: <-listening, User: "tester"}
	if s.Addr == "" {
		t.Fatalf("the server did not start:\n%s", s.logged())
	}
	return s
}

var peakLine = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

func (s *cappedServer) peak() int64 { return peakMemory(s.process.Process.Pid) }

// peakMemory returns the most memory that a process has had, or 0 once it has ended.
func peakMemory(pid int) int64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))
	match := peakLine.FindSubmatch(status)
	if match == nil {
		return 0
	}
	kibibytes, _ := strconv.ParseInt(string(match[1]), 10, 64)
	return kibibytes << 10
}

func (s *cappedServer) watch(life time.Duration, memory int64) {
	began := time.Now()
	for ; s.t.Context().Err() == nil; time.Sleep(5 * time.Millisecond) {
		if peak := s.peak(); peak > memory || time.Since(began) > life {
			s.t.Errorf("the server was killed after %v with %d MiB; its cap is %d MiB", time.Since(began), peak>>20, memory>>20)
			_ = s.process.Process.Kill()
			return
		}
	}
}

func (s *cappedServer) logged() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.log.String()
}

func (s *cappedServer) await(what string, holds func() bool) {
	s.t.Helper()
	for ; !holds(); time.Sleep(5 * time.Millisecond) {
		if s.peak() == 0 && !holds() {
			s.t.Fatalf("the server ended before %s:\n%s", what, s.logged())
		}
	}
}

func (s *cappedServer) awaitLog(text string) {
	s.t.Helper()
	s.await("it logged "+text, func() bool { return strings.Contains(s.logged(), text) })
}

// fillDisk makes every write past a file's first bytes fail, as on a full disk.
func (s *cappedServer) fillDisk(bytes uint64) {
	if err := unix.Prlimit(s.process.Process.Pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: bytes, Max: bytes}, nil); err != nil {
		s.t.Fatal(err)
	}
}

// answer runs a batch as the query command does, and returns its messages and its first rows.
func (s *cappedServer) answer(batch string) string {
	out, messages, err := runCommand(s.t, "query", "--format", "csv", "--server", s.URL("packet size=16383"), batch)
	return fmt.Sprintf("%.2000s\n%.200s\n%v", messages, out, err)
}

// refuses checks that a batch draws a message.
func (s *cappedServer) refuses(batch, want string) {
	s.t.Helper()
	mustContain(s.t, s.answer(batch), want)
}

func (s *cappedServer) accepts(batch string) {
	s.t.Helper()
	if got := s.answer(batch); !strings.HasSuffix(got, "<nil>") || strings.Contains(got, "-9999") {
		s.t.Errorf("%.100s gives %s", batch, got)
	}
}

// inBackground starts a batch that lasts until the test ends.
func (s *cappedServer) inBackground(conn *sql.Conn, batch string) <-chan error {
	ended := make(chan error, 1)
	ctx := context.WithoutCancel(s.t.Context()) // the server's death ends it
	go func() {
		_, err := conn.ExecContext(ctx, batch)
		ended <- err
	}()
	return ended
}

// awaitRequests waits until the login has so many other requests running.
func (s *cappedServer) awaitRequests(count int) {
	s.t.Helper()
	watcher := s.Conn(s.t)
	s.await("the requests ran", func() bool {
		sessions := servertest.Text(s.t, watcher, "SELECT * FROM PhotoZSQL.Admin.Sessions()")
		return strings.Count(sessions, "|tester|")-strings.Count(sessions, "|NULL|NULL") == count
	})
}
