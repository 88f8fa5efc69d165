//go:build cgo && soak

package main

import (
	"flag"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"
)

var (
	soakTime = flag.Duration("soak", time.Minute, "run TestSoak for this long, at most 20m")
	soakSeed = flag.Uint64("soak-seed", 1, "chooses what the clients of TestSoak do")
)

const (
	soakClients = 50
	soakLogins  = 10
	// soakMemory is the cap on each server's peak, of which the database may take a quarter.
	soakMemory = 4 << 30
	// Allocators keep some of what they were given back, so memory may end a little above its start.
	heapSlack     = 16 << 20
	residentSlack = 256 << 20
)

// callFromEveryThread makes each of DuckDB's threads call into Go. The runtime keeps a goroutine
// for such a thread from its first call on, so these must be there before the first count.
var callFromEveryThread = fmt.Sprintf(`SELECT CAST(value AS varchar(max)) AS name INTO #many FROM GENERATE_SERIES(1, %d)
	SELECT MAX(LEN(REPLICATE(name, 20))) FROM #many DROP TABLE #many`, 500_000*runtime.NumCPU())

// TestSoak has half its clients on an embedded server, and half on a proxy in front of that.
func TestSoak(t *testing.T) {
	if *soakTime > 20*time.Minute {
		t.Fatal("-soak is at most 20m")
	}
	start := func(flags ...string) *cappedServer {
		return startCappedFor(t, *soakTime+5*time.Minute, soakMemory, append(flags,
			"--metrics-listen", "127.0.0.1:0", "--admin", "ops", "--lock-config", "--init", tempFile(t, "init.sql", setUpTemplates+" "+oneFilterFix),
			"--max-galaxies", "20000", "--max-staging-size", "4MiB", "--max-request-size", "1MiB", "--statement-timeout", "1m")...)
	}
	embedded := start("--memory-limit", "1GiB")
	servers := []*cappedServer{embedded, start("--upstream", "sqlserver://"+embedded.Addr+"?TrustServerCertificate=true")}
	embedded.accepts(soakTables)
	embedded.accepts(callFromEveryThread)
	answers := soakAnswers(embedded)
	soakAnswers(servers[1]) // which fills its cache

	before := []usage{servers[0].usageAtRest(nil), servers[1].usageAtRest(nil)}
	tally := &tally{counts: map[string]int{}}
	deadline := time.Now().Add(*soakTime)
	var clients sync.WaitGroup
	for i := range soakClients {
		c := &soakClient{
			t: t, server: servers[i/soakLogins%2].As(fmt.Sprint("user", i%soakLogins), "x"),
			random: rand.New(rand.NewPCG(*soakSeed, uint64(i))), answers: answers, tally: tally,
		}
		clients.Go(func() { c.runUntil(deadline) })
	}
	clients.Wait()

	for _, kind := range slices.Sorted(maps.Keys(tally.counts)) {
		t.Logf("%7d %s", tally.counts[kind], kind)
	}
	if got := embedded.answer("SELECT COUNT(*) AS uncommitted FROM scratch"); got != "\nuncommitted\n0\n\n<nil>" {
		t.Errorf("abandoned transactions left rows: %s", got)
	}
	for i, name := range []string{"embedded server", "proxy"} {
		after := servers[i].usageAtRest(&before[i])
		t.Logf("%s, peak %d MiB\n  before: %v\n  after:  %v", name, servers[i].peak()>>20, before[i], after)
		if !after.within(before[i]) {
			t.Errorf("the %s has not returned to where it began", name)
		}
		if _, failure, ok := strings.Cut(servers[i].logged(), "level=ERROR"); ok {
			t.Errorf("the %s logged%.2000s", name, failure)
		}
	}
}

type tally struct {
	mu     sync.Mutex
	counts map[string]int
}

func (t *tally) add(kind string) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.counts[kind]++
}

// usage is what a server holds.
type usage struct{ goroutines, files, tempBytes, heap, resident int64 }

func (u usage) String() string {
	return fmt.Sprintf("%d goroutines, %d open files, %d bytes of temporary files, %d MiB of live heap, %d MiB resident",
		u.goroutines, u.files, u.tempBytes, u.heap>>20, u.resident>>20)
}

func (u usage) within(start usage) bool {
	return u.goroutines <= start.goroutines && u.files <= start.files && u.tempBytes <= start.tempBytes &&
		u.heap <= start.heap+heapSlack && u.resident <= start.resident+residentSlack
}

// usageAtRest measures an idle server. Given its start, it waits for up to a minute for it to get back there.
func (s *cappedServer) usageAtRest(start *usage) usage {
	for giveUp := time.Now().Add(time.Minute); ; {
		// Only a collection shows what is live, and only garbage brings one on.
		collected := s.metrics()["go_gc_duration_seconds_count"]
		for s.metrics()["go_gc_duration_seconds_count"] < collected+3 {
			s.accepts("DECLARE @garbage varchar(max) = REPLICATE(CAST('x' AS varchar(max)), 500000) IF 1 = 0 SELECT SqlArray.IntArrayMax.Vector_1(1)")
		}
		time.Sleep(3 * time.Second) // a closed connection's timers run for two
		m := s.metrics()
		now := usage{
			goroutines: m["go_goroutines"], files: m["process_open_fds"], tempBytes: s.tempBytes(),
			heap: m["go_memstats_next_gc_bytes"] / 2, resident: m["process_resident_memory_bytes"],
		}
		if start == nil || now.within(*start) || time.Now().After(giveUp) {
			return now
		}
	}
}

var (
	monitorLine = regexp.MustCompile(`"serving metrics" address=(\S+)`)
	metricLine  = regexp.MustCompile(`(?m)^(\w+) (\S+)$`)
)

func (s *cappedServer) metrics() map[string]int64 {
	response, err := http.Get("http://" + monitorLine.FindStringSubmatch(s.logged())[1] + "/metrics")
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	if err != nil {
		s.t.Fatal(err)
	}
	metrics := map[string]int64{}
	for _, match := range metricLine.FindAllStringSubmatch(string(page), -1) {
		value, _ := strconv.ParseFloat(match[2], 64)
		metrics[match[1]] = int64(value)
	}
	for _, name := range []string{"go_gc_duration_seconds_count", "go_goroutines", "process_open_fds", "go_memstats_next_gc_bytes", "process_resident_memory_bytes"} {
		if _, ok := metrics[name]; !ok {
			s.t.Fatalf("/metrics lacks %s", name)
		}
	}
	return metrics
}

// tempBytes adds up the temporary directory, and the open files that have been unlinked from it.
func (s *cappedServer) tempBytes() (total int64) {
	_ = filepath.WalkDir(s.temp, func(path string, _ fs.DirEntry, _ error) error {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			total += info.Size()
		}
		return nil
	})
	descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", s.process.Process.Pid))
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(descriptor)
		info, err := os.Stat(descriptor)
		if unlinked, _ := filepath.Match("* (deleted)", filepath.Base(target)); unlinked && err == nil {
			total += info.Size()
		}
	}
	return total
}
