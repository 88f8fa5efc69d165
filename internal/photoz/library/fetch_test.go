package library_test

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/photozsql/photozsql/internal/photoz/library"
	"github.com/photozsql/photozsql/internal/testutil/librarytest"
)

const triangle = "4000 0\n5000 1\n6000 0\n"

// A service is a loopback server that counts its requests.
type service struct {
	url, host string
	requests  atomic.Int32
}

func serve(t *testing.T, handler http.HandlerFunc) *service {
	s := &service{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.requests.Add(1)
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	s.url, s.host = server.URL, server.Listener.Addr().String()
	return s
}

func answerTriangle(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, triangle) }

func (s *service) options() library.Options {
	return library.Options{AllowedHosts: []string{s.host}, VOService: s.url}
}

func TestFetchedOnceAndKept(t *testing.T) {
	s, dir := serve(t, answerTriangle), t.TempDir()
	lib := must(library.Open(dir, s.options()))
	ref := library.ParseRef(s.url + "/getdata.php?id=A/B.c")
	var wg sync.WaitGroup
	for range 20 {
		wg.Go(func() { must(lib.Filter(t.Context(), ref)) })
	}
	wg.Wait()
	kept := must(librarytest.Open(t, dir).Filter(t.Context(), ref))
	if s.requests.Load() != 1 || kept.Source != library.SourceFetched || kept.Filter.Key() != must(lib.Filter(t.Context(), ref)).Filter.Key() {
		t.Errorf("%d requests; kept %+v", s.requests.Load(), kept.Entry)
	}
	if first := must(lib.List())[0]; first != kept.Entry {
		t.Errorf("listed %+v", first)
	}
}

func TestUnknownIDsAreAskedOfTheVOService(t *testing.T) {
	s := serve(t, func(w http.ResponseWriter, r *http.Request) {
		if q := r.URL.Query(); q.Get("FilterID") != "99" && q.Get("id") != "ivo://jhu/templates#7" {
			http.NotFound(w, r)
			return
		}
		answerTriangle(w, r)
	})
	lib := must(library.Open(library.Builtin, s.options()))
	if f, tpl := must(lib.Filter(t.Context(), library.ByID(99))), must(lib.Template(t.Context(), library.ByID(7))); f.ID != 99 || tpl.ID != 7 {
		t.Errorf("got %+v and %+v", f.Entry, tpl.Entry)
	}
	for range 5 {
		_, err := lib.Filter(t.Context(), library.ByID(98))
		wantError(t, err, "404 Not Found")
	}
	if n := s.requests.Load(); n != 3 {
		t.Errorf("%d requests, want 3: a failure is remembered for a while", n)
	}
}

func TestFetchRefusals(t *testing.T) {
	unlisted := serve(t, answerTriangle)
	own := filepath.Join(t.TempDir(), "curve.dat")
	if err := os.WriteFile(own, []byte(triangle), 0o600); err != nil {
		t.Fatal(err)
	}
	s := serve(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/away":
			http.Redirect(w, r, unlisted.url, http.StatusFound)
		case "/loop":
			http.Redirect(w, r, "/loop", http.StatusFound)
		case "/large":
			_, _ = io.WriteString(w, strings.Repeat(triangle, 1000))
		case "/slow":
			<-r.Context().Done()
		case "/cut":
			w.Header().Set("Content-Length", "500")
			answerTriangle(w, r)
		case "/page":
			_, _ = io.WriteString(w, "<html>No such filter</html>")
		}
	})
	opts, dir := s.options(), t.TempDir()
	opts.MaxBytes, opts.Timeout = 1000, time.Second
	lib := must(library.Open(dir, opts))
	for address, want := range map[string]string{
		unlisted.url:                "is not allowed",
		s.url + "/away":             "it redirects, and the host",
		s.url + "/loop":             "more than 5 redirects",
		s.url + "/large":            "larger than the limit of 1000 bytes",
		s.url + "/slow":             "Timeout",
		s.url + "/cut":              "unexpected EOF",
		s.url + "/page":             "found no curve",
		"http://someone@" + s.host:  "must not hold a login",
		"ftp://" + s.host:           "only http and https",
		"file://" + own:             "only http and https",
		filepath.Base(own) + "/../": "no filter named",
	} {
		_, err := lib.Filter(t.Context(), library.ParseRef(address))
		wantError(t, err, want)
	}
	opts.AllowedHosts = []string{"127.0.0.1"} // the usual ports only
	_, err := must(library.Open(dir, opts)).Filter(t.Context(), library.ParseRef(unlisted.url))
	wantError(t, err, "is not allowed")
	if files := must(os.ReadDir(dir)); unlisted.requests.Load() != 0 || len(files) != 0 {
		t.Errorf("%d requests to an unlisted host; kept %v", unlisted.requests.Load(), files)
	}
}

func TestCancelIsNotRemembered(t *testing.T) {
	s := serve(t, answerTriangle)
	lib := must(library.Open(library.Builtin, s.options()))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := lib.Filter(cancelled, library.ByID(99)); !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
	if _, err := lib.Filter(t.Context(), library.ByID(99)); err != nil {
		t.Error(err)
	}
}
