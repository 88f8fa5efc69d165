package web

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/testenv"
)

const searchPath = "DR17/SkyServerWS/SearchTools/SqlSearch"

// site is a front end and the server behind it.
type site struct {
	*Server
	tb  testing.TB
	tds *servertest.Server
}

func galaxies(tb testing.TB) servertest.Options {
	return servertest.Options{Tables: map[string]string{"DR12.Galaxy": testenv.Testdata(tb, "simulated", "galaxies.csv")}}
}

func serve(tb testing.TB, tds *servertest.Server, options Options) *site {
	tb.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(tb, err)
	server, err := Start(listener, tds.Server, options)
	check(tb, err)
	tb.Cleanup(func() {
		now, cancel := context.WithCancel(context.Background())
		cancel()
		check(tb, server.Shutdown(now))
	})
	return &site{server, tb, tds}
}

func embeddedSite(tb testing.TB, options Options) *site {
	return serve(tb, servertest.Start(tb, servertest.Embedded, galaxies(tb)), options)
}

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

type answer struct {
	*http.Response
	body   string
	broken error // in reading the body
}

func (s *site) request(method, format, sql string) *http.Request {
	form := url.Values{"format": {format}, "cmd": {sql}}.Encode()
	address := s.URL() + searchPath
	if method != http.MethodPost {
		address += "?" + form
		form = ""
	}
	r, err := http.NewRequestWithContext(s.tb.Context(), method, address, strings.NewReader(form))
	check(s.tb, err)
	r.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	r.SetBasicAuth(s.tds.User, s.tds.Password)
	return r
}

func (s *site) send(r *http.Request) answer {
	s.tb.Helper()
	response, err := http.DefaultClient.Do(r)
	check(s.tb, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	return answer{response, string(body), err}
}

func (s *site) get(sql string) answer  { return s.send(s.request(http.MethodGet, "csv", sql)) }
func (s *site) post(sql string) answer { return s.send(s.request(http.MethodPost, "csv", sql)) }

func (a answer) want(tb testing.TB, status int, parts ...string) answer {
	tb.Helper()
	if a.StatusCode != status || a.broken != nil {
		tb.Errorf("%.200s: status %d (%v), want %d: %.400s", a.Request.URL.Query().Get("cmd"), a.StatusCode, a.broken, status, a.body)
	}
	for _, part := range parts {
		if !strings.Contains(a.body, part) {
			tb.Errorf("no %q in %.600q", part, a.body)
		}
	}
	return a
}

func eventually(tb testing.TB, what string, holds func() bool) {
	tb.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			tb.Fatal("it never happened that " + what)
		}
	}
}

// sessions counts the connections of the site's login, besides the one that asks.
func (s *site) sessions() (count int) {
	db := s.tds.DB(s.tb)
	defer db.Close()
	check(s.tb, db.QueryRow("SELECT COUNT(*) FROM PhotoZSQL.Admin.Sessions() WHERE Program = 'photozsql HTTP'").Scan(&count))
	return count
}

type safeBuffer struct {
	sync.Mutex
	bytes.Buffer
}

func (b *safeBuffer) Write(p []byte) (int, error) {
	b.Lock()
	defer b.Unlock()
	return b.Buffer.Write(p)
}

func TestLoginsAreTheBridgesAndNoPasswordIsLogged(t *testing.T) {
	var logged safeBuffer
	log := slog.New(slog.NewTextHandler(&logged, &slog.HandlerOptions{Level: slog.LevelDebug}))
	logins := &bridge.Logins{}
	check(t, logins.Add("ann:right-secret"))
	check(t, logins.Add("guest:guest-secret"))
	tds := servertest.Start(t, servertest.Embedded, servertest.Options{Server: bridge.Options{Logins: logins, Log: log, RequireEncryption: true}})
	const whoAmI = "SELECT SUSER_SNAME() AS private_words"

	closed := serve(t, tds.As("ann", "right-secret"), Options{Log: log})
	closed.get(whoAmI).want(t, 200, "\nann\n")
	open := serve(t, tds.As("ann", "wrong-secret"), Options{Log: log, Anonymous: &Login{"guest", "guest-secret"}})
	open.get(whoAmI).want(t, 401, "Login failed for user 'ann'")

	r := closed.request(http.MethodGet, "csv", whoAmI)
	r.Header.Del("Authorization")
	if a := closed.send(r).want(t, 401, "error_message"); !strings.HasPrefix(a.Header.Get("WWW-Authenticate"), "Basic") {
		t.Error("no challenge in ", a.Header)
	}
	r = open.request(http.MethodGet, "csv", whoAmI)
	r.Header.Del("Authorization")
	open.send(r).want(t, 200, "\nguest\n")

	logged.Lock()
	defer logged.Unlock()
	if text := logged.String(); strings.Contains(text, "-secret") || strings.Contains(text, "private_words") || !strings.Contains(text, "client=127.0.0.1:") || !strings.Contains(text, "login=ann") {
		t.Errorf("the log is\n%s", text)
	}
}

func TestOtherSitesAreRefused(t *testing.T) {
	s := embeddedSite(t, Options{Hosts: []string{"archive.example"}})
	proxied := serve(t, s.tds, Options{Hosts: []string{"archive.example"}, BehindProxy: true})
	own := strings.TrimSuffix(s.URL(), "/")
	for _, c := range []struct {
		site          *site
		header, value string
		status        int
	}{
		{s, "Host", "localhost:80", 200},
		{s, "Host", "[::1]:80", 200},
		{s, "Host", "Archive.Example", 200},
		{s, "Host", "other.example", 403},
		{s, "Host", "localhost.other.example", 403},
		{s, "Origin", own, 200},
		{s, "Origin", "http://127.0.0.1:1", 403},
		{s, "Origin", "https://archive.example", 403},
		{s, "Origin", "null", 403},
		{s, "Referer", own + "/", 200},
		{s, "Referer", "http://other.example/", 403},
		{s, "Sec-Fetch-Site", "none", 200},
		{s, "Sec-Fetch-Site", "same-site", 403},
		{s, "Sec-Fetch-Site", "cross-site", 403},
		{proxied, "Origin", "https://archive.example", 200},
		{proxied, "Origin", "http://archive.example", 403},
		{proxied, "Origin", "https://archive.example:8443", 403},
	} {
		for _, method := range []string{http.MethodGet, http.MethodPost} {
			r := c.site.request(method, "csv", "SELECT 1")
			r.Header.Set(c.header, c.value)
			if c.header == "Host" {
				r.Host = c.value // only the header: the connection still goes to loopback
			}
			a := c.site.send(r)
			if a.StatusCode != c.status || a.Header.Get("Content-Security-Policy") != dataPolicy {
				t.Errorf("%s with %s: %s gave %d, %v", method, c.header, c.value, a.StatusCode, a.Header)
			}
		}
	}
}

func TestPlainHTTPStaysOnLoopback(t *testing.T) {
	everywhere := &net.TCPAddr{IP: net.IPv4zero}
	certificate, _ := servertest.Certificate(t)
	if (Options{}).CheckAddress(everywhere) == nil {
		t.Error("plain HTTP is allowed everywhere")
	}
	check(t, Options{BehindProxy: true}.CheckAddress(everywhere))
	check(t, Options{Certificate: certificate}.CheckAddress(everywhere))
}

func TestBadRequestsSayWhy(t *testing.T) {
	s := embeddedSite(t, Options{})
	for query, want := range map[string]string{
		"format=csv":                             "Give the SQL",
		"cmd=SELECT+1&format=html":               "The format is",
		"cmd=SELECT+1&CMD=SELECT+2":              "given twice",
		"cmd=SELECT+7+&+3":                       "%26",
		"cmd=SELECT+'%ff'":                       "not UTF-8",
		"cmd=SELECT+1%0aFROM+nowhere&format=csv": "Invalid object name",
	} {
		r := s.request(http.MethodGet, "", "")
		r.URL.RawQuery = query
		s.send(r).want(t, 400, "error_message", want)
	}
	s.post("SELECT 1 --"+strings.Repeat("x", maxRequestBytes)).want(t, 413, "limit of 1048576 bytes")
	s.send(s.request(http.MethodPut, "csv", "SELECT 1")).want(t, 405)
	s.post("SELECT 1\nGO\n\nSELECT 1 +").want(t, 400, "at line 4")
}

func TestADroppedRequestCancelsItsStatement(t *testing.T) {
	servertest.Each(t, servertest.Options{}, func(t *testing.T, tds *servertest.Server) {
		s := serve(t, tds, Options{})
		for _, method := range []string{http.MethodGet, http.MethodPost} {
			ctx, drop := context.WithCancel(t.Context())
			go func() {
				_, _ = http.DefaultClient.Do(s.request(method, "csv", "WAITFOR DELAY '01:00'").WithContext(ctx))
			}()
			eventually(t, "the request began", func() bool { return s.sessions() == 1 })
			drop()
			eventually(t, "the request ended", func() bool { return s.sessions() == 0 })
		}
	})
}

func TestTimeAndQuotasApply(t *testing.T) {
	options := galaxies(t)
	options.Server.Limits.Galaxies = 10
	tds := servertest.Start(t, servertest.Embedded, options)
	serve(t, tds, Options{Timeout: 50 * time.Millisecond}).get("WAITFOR DELAY '01:00'").want(t, 504, "limit of 50ms")
	if a := serve(t, tds, Options{}).get(examples()[0].SQL); a.StatusCode == 200 || !strings.Contains(a.body, "10 galaxies") {
		t.Errorf("past the quota: %d %s", a.StatusCode, a.body)
	}
}
