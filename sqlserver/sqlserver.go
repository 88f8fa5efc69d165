package sqlserver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"sync"
	"time"

	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
)

// DefaultCancelTimeout is the default of Options.CancelTimeout.
const DefaultCancelTimeout = 30 * time.Second

// Options says how to reach the server.
type Options struct {
	// URL is sqlserver://HOST[:PORT][/INSTANCE], with go-mssqldb's parameters for
	// TLS, and legacyTLS=true for an old server. Unlike there, the default is to encrypt and to verify the certificate.
	URL string
	// CancelTimeout is how long the server may take to acknowledge a cancel
	// before its connection is dropped.
	CancelTimeout time.Duration
	// BrowserPort is where to ask for the port of a named instance, if not on 1434.
	BrowserPort int
}

// Server is a backend.Upstream.
type Server struct {
	options   Options
	config    msdsn.Config
	legacyTLS bool

	mu              sync.Mutex
	forcesTLS       bool
	forcesTLSExpiry time.Time
}

var _ backend.Upstream = (*Server)(nil)

// Open checks the options. It does not connect.
//
// SQL Server's automatic certificate often has a negative serial number, which Go refuses
// to parse. So Open adds x509negativeserial=1 to the process's GODEBUG, unless that sets it
// already; with legacyTLS=true in the address, it adds tlssha1=1 too.
func Open(options Options) (*Server, error) {
	address, err := url.Parse(options.URL)
	if err != nil || address.Scheme != "sqlserver" || address.Hostname() == "" {
		return nil, errors.New("the upstream address must look like sqlserver://HOST:PORT") // err would quote a password
	}
	if err := enableGoDebug("x509negativeserial"); err != nil {
		return nil, err
	}
	config, err := parseAddress(*address)
	if err != nil {
		return nil, fmt.Errorf("the upstream address: %w", err)
	}
	options.CancelTimeout = cmp.Or(options.CancelTimeout, DefaultCancelTimeout)
	options.BrowserPort = cmp.Or(options.BrowserPort, tds.BrowserPort)
	server := &Server{options: options, config: config}
	if err := server.allowLegacyTLS(); err != nil {
		return nil, fmt.Errorf("the upstream address: %w", err)
	}
	return server, nil
}

// Warnings lists what an administrator should know about the address.
func (s *Server) Warnings() []string {
	var warnings []string
	if s.config.User != "" || s.config.Password != "" {
		warnings = append(warnings, "the login in the upstream address is not used: each client's own is forwarded")
	}
	switch s.config.Encryption {
	case msdsn.EncryptionDisabled:
		return append(warnings, "nothing sent upstream is encrypted, passwords included")
	case msdsn.EncryptionOff:
		warnings = append(warnings, "only logins are encrypted on the way upstream, unless the server demands more")
	}
	if s.legacyTLS {
		warnings = append(warnings, "SHA-1, RSA key exchange and TLS before 1.2 are allowed upstream")
	}
	if s.config.TrustServerCertificate {
		warnings = append(warnings, "the upstream certificate is not verified")
	}
	return warnings
}

// RequiresEncryption implements backend.Upstream. A server shows that it forces
// encryption only to a client that does not offer it, so this takes a
// connection of its own, whose answer is kept for a while.
func (s *Server) RequiresEncryption(ctx context.Context) bool {
	const lifetime = 5 * time.Minute
	switch s.config.Encryption {
	case msdsn.EncryptionDisabled:
		return false
	case msdsn.EncryptionStrict:
		return true
	}
	s.mu.Lock()
	forces := s.forcesTLS
	known := time.Now().Before(s.forcesTLSExpiry)
	s.mu.Unlock()
	if known {
		return forces
	}
	answer, err := s.probe(ctx)
	if err != nil {
		return forces // the login that follows reports the cause
	}
	forces = answer == tds.EncryptRequired || answer == tds.EncryptOn
	s.mu.Lock()
	defer s.mu.Unlock()
	s.forcesTLS = forces
	s.forcesTLSExpiry = time.Now().Add(lifetime)
	return forces
}

// ChecksLogins implements backend.Authenticator.
func (*Server) ChecksLogins() bool { return true }

// Close implements backend.Backend. Sessions are closed by their users.
func (s *Server) Close() error { return nil }
