package servertest

import (
	"crypto/tls"
	"encoding/pem"
	"os"
	"path/filepath"
	"testing"

	"github.com/photozsql/photozsql/bridge"
)

// Certificate makes one for a server on loopback, and the PEM file by which a client can trust it.
func Certificate(tb testing.TB) (*tls.Certificate, string) {
	tb.Helper()
	certificate, err := bridge.SelfSignedCertificate()
	if err != nil {
		tb.Fatal(err)
	}
	path := filepath.Join(tb.TempDir(), "server.pem")
	if err := os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate.Certificate[0]}), 0o600); err != nil {
		tb.Fatal(err)
	}
	return &certificate, path
}
