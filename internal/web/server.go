// Package web is the HTTP front end: SkyServer's SQL routes, and a query page.
//
// Each request is a TDS connection of its own to a bridge.Server in the same process,
// so logins, plans, quotas and logs are those of any other client.
package web

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/sql/inprocess"
)

// The limits that apply unless Options give others.
const (
	DefaultMaxRows = 10_000_000
	DefaultTimeout = 10 * time.Minute
)

const (
	maxRequestBytes = 1 << 20
	// requestTime is for a client to send its request, and parting for it to take an error.
	requestTime = 30 * time.Second
	parting     = 5 * time.Second
)

// A Login is a name and password for the back end.
type Login struct{ Name, Password string }

// Options set up a Server. The zero value is for loopback, and asks for a login.
type Options struct {
	// Anonymous, if set, is the login of requests that bring none.
	Anonymous *Login
	// Certificate, if set, makes it HTTPS.
	Certificate *tls.Certificate
	// BehindProxy says that a proxy in front has TLS.
	BehindProxy bool
	// Hosts are the names that clients may use, besides localhost, addresses and those in the certificate.
	Hosts []string
	// MaxRows bounds the rows of all a request's results, and Timeout its time.
	MaxRows int64
	Timeout time.Duration
	Log     *slog.Logger
	// Spell words a setting for the administrator.
	Spell setting.Speller
}

// ErrNeedsTLS is the refusal to take passwords and give data in the clear.
var ErrNeedsTLS = errors.New("HTTP needs TLS off loopback")

// CheckAddress returns ErrNeedsTLS if other machines could reach the address without it.
func (o Options) CheckAddress(address net.Addr) error {
	tcp, isTCP := address.(*net.TCPAddr)
	if o.Certificate != nil || o.BehindProxy || isTCP && tcp.IP.IsLoopback() {
		return nil
	}
	return ErrNeedsTLS
}

// Server answers HTTP requests.
type Server struct {
	options  Options
	sessions *inprocess.Listener
	http     *http.Server
	url      string
	served   chan error
}

// Start serves on the listener until Shutdown. The caller must make sure that
// the bridge checks logins, if other machines can reach the listener.
func Start(listener net.Listener, tds *bridge.Server, options Options) (*Server, error) {
	if err := options.CheckAddress(listener.Addr()); err != nil {
		listener.Close()
		return nil, err
	}
	options.MaxRows = cmp.Or(options.MaxRows, DefaultMaxRows)
	options.Timeout = cmp.Or(options.Timeout, DefaultTimeout)
	options.Log = cmp.Or(options.Log, slog.New(slog.DiscardHandler))
	if options.Spell == nil {
		options.Spell = setting.InWords
	}
	s := &Server{options: options, sessions: inprocess.Listen(), served: make(chan error, 2)}
	s.url = "http://" + listener.Addr().String() + "/"
	if options.Certificate != nil {
		s.url = "https://" + listener.Addr().String() + "/"
		listener = tls.NewListener(listener, &tls.Config{Certificates: []tls.Certificate{*options.Certificate}, MinVersion: tls.VersionTLS12})
	}
	s.http = &http.Server{
		Handler:        http.HandlerFunc(s.route),
		ReadTimeout:    requestTime,
		WriteTimeout:   options.Timeout + requestTime + parting,
		IdleTimeout:    time.Minute,
		MaxHeaderBytes: maxRequestBytes,
		ErrorLog:       slog.NewLogLogger(options.Log.Handler(), slog.LevelWarn),
	}
	go func() { s.served <- tds.Serve(s.sessions) }()
	go func() { s.served <- s.http.Serve(listener) }()
	return s, nil
}

// URL returns the address of the page.
func (s *Server) URL() string { return s.url }

// Shutdown lets running requests finish until ctx ends, and then breaks them off.
// It returns any error that had stopped the server earlier.
func (s *Server) Shutdown(ctx context.Context) (failure error) {
	if s.http.Shutdown(ctx) != nil {
		s.http.Close()
	}
	s.sessions.Close()
	for range cap(s.served) {
		if err := <-s.served; !errors.Is(err, http.ErrServerClosed) && !errors.Is(err, net.ErrClosed) {
			failure = errors.Join(failure, err)
		}
	}
	return failure
}

// searchRoutes give the default format for each end of a path. SkyServer
// ignores letter case, and has a data release in front.
var searchRoutes = map[string]string{
	"/tools/search/x_results.aspx": "csv",
	"/tools/search/x_sql.aspx":     "csv",
	"/tools/search/x_sql.asp":      "csv",
	"/searchtools/sqlsearch":       "json",
}

func (s *Server) route(w http.ResponseWriter, r *http.Request) {
	setSafetyHeaders(w.Header())
	if err := s.checkHost(r); err != nil {
		s.refuse(w, r, err)
		return
	}
	for suffix, defaultFormat := range searchRoutes {
		if strings.HasSuffix(strings.ToLower(r.URL.Path), suffix) {
			s.search(w, r, defaultFormat)
			return
		}
	}
	switch r.URL.Path {
	case "/page/run":
		s.runForPage(w, r)
	case "/page/galaxy":
		s.describeGalaxy(w, r)
	default:
		s.servePage(w, r)
	}
}
