package sqlserver

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/photozsql/photozsql/tds"
)

// legacyParameter of the upstream address allows the TLS of old versions of Windows and SQL Server.
const legacyParameter = "legacytls"

var goDebugMu sync.Mutex

// enableGoDebug turns on a setting of Go's libraries for the whole process, unless the environment has
// chosen it. crypto/tls has no other way to ask, and a go.mod's settings do not reach a program that imports us.
func enableGoDebug(name string) error {
	goDebugMu.Lock()
	defer goDebugMu.Unlock()
	current := os.Getenv("GODEBUG")
	if strings.Contains(","+current, ","+name+"=") {
		return nil
	}
	return os.Setenv("GODEBUG", strings.TrimPrefix(current+","+name+"=1", ","))
}

// allowLegacyTLS widens what the handshake offers, if the address asks for that.
func (s *Server) allowLegacyTLS() (err error) {
	value, given := s.config.Parameters[legacyParameter]
	if !given {
		return nil
	}
	s.legacyTLS, err = strconv.ParseBool(value)
	if err != nil {
		return fmt.Errorf("legacyTLS is true or false, not %q", value)
	}
	config := s.config.TLSConfig
	if !s.legacyTLS || config == nil {
		return nil
	}
	for _, suite := range tls.CipherSuites() {
		config.CipherSuites = append(config.CipherSuites, suite.ID)
	}
	config.CipherSuites = append(config.CipherSuites,
		tls.TLS_RSA_WITH_AES_128_GCM_SHA256, tls.TLS_RSA_WITH_AES_256_GCM_SHA384,
		tls.TLS_RSA_WITH_AES_128_CBC_SHA, tls.TLS_RSA_WITH_AES_256_CBC_SHA, tls.TLS_RSA_WITH_AES_128_CBC_SHA256,
		tls.TLS_ECDHE_RSA_WITH_AES_128_CBC_SHA256)
	if config.MinVersion == 0 {
		config.MinVersion = tls.VersionTLS10
	}
	return enableGoDebug("tlssha1")
}

func (s *Server) handshake(ctx context.Context, raw net.Conn, to endpoint) (*tds.SecureConn, error) {
	secure, err := tds.Handshake(ctx, raw, tls.Client, s.tlsConfig(to), s.config.Encryption == msdsn.EncryptionStrict)
	_, unverified := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case err == nil:
		return secure, nil
	case unverified:
		return nil, fmt.Errorf("%w (in the upstream address, name its issuer with certificate=FILE, "+
			"pin the certificate itself with serverCertificate=FILE, or set TrustServerCertificate=true)", err)
	case s.config.Encryption == msdsn.EncryptionStrict:
		return nil, fmt.Errorf("TLS handshake: %w (encrypt=strict needs SQL Server 2022 or later)", err)
	case s.legacyTLS:
		return nil, fmt.Errorf("TLS handshake: %w", err)
	}
	// Windows hangs up with no alert, so the three causes look alike.
	return nil, fmt.Errorf("TLS handshake: %w (this happens when the server signs only with SHA-1, has only RSA key exchange "+
		"or lacks TLS 1.2; update it, or allow those with legacyTLS=true in the upstream address)", err)
}

func (s *Server) tlsConfig(to endpoint) *tls.Config {
	config := s.config.TLSConfig.Clone()
	if !s.config.HostInCertificateProvided {
		config.ServerName = to.host
	}
	if matchesPin := config.VerifyPeerCertificate; matchesPin != nil {
		config.VerifyPeerCertificate = func(certificates [][]byte, chains [][]*x509.Certificate) error {
			return asUnverified(matchesPin(certificates, chains))
		}
	}
	if config.RootCAs != nil && !config.InsecureSkipVerify {
		config.InsecureSkipVerify = true // verify takes over
		config.VerifyConnection = func(state tls.ConnectionState) error {
			return asUnverified(verify(state.PeerCertificates, config.RootCAs, config.ServerName))
		}
	}
	return config
}

func asUnverified(err error) error {
	if err == nil {
		return nil
	}
	return &tls.CertificateVerificationError{Err: err}
}

// verify checks a server against the administrator's own file. Unlike Go, and like Microsoft's drivers,
// it takes a certificate that has only a common name: if that is the host's, or the file holds this very certificate.
func verify(presented []*x509.Certificate, trusted *x509.CertPool, host string) error {
	leaf := presented[0]
	options := x509.VerifyOptions{Roots: trusted, Intermediates: x509.NewCertPool()}
	for _, intermediate := range presented[1:] {
		options.Intermediates.AddCert(intermediate)
	}
	chains, err := leaf.Verify(options)
	if err != nil {
		return err
	}
	if len(leaf.DNSNames) > 0 || len(leaf.IPAddresses) > 0 {
		return leaf.VerifyHostname(host)
	}
	pinned := len(chains[0]) == 1
	if pinned || strings.EqualFold(leaf.Subject.CommonName, host) {
		return nil
	}
	return fmt.Errorf("the certificate is for %q, not %q; hostNameInCertificate=NAME says which to expect", leaf.Subject.CommonName, host)
}
