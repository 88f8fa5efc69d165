package servertest

import (
	"bytes"
	"crypto/rand"
	"crypto/rsa"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"math/big"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
)

// Certificate makes one for a server on loopback, and the PEM file by which a client can trust it.
func Certificate(tb testing.TB) (*tls.Certificate, string) {
	tb.Helper()
	certificate, err := bridge.SelfSignedCertificate()
	if err != nil {
		tb.Fatal(err)
	}
	return &certificate, CertificateFile(tb, certificate.Certificate[0])
}

// AutomaticCertificate is like the one that SQL Server makes for itself: RSA, with only a common name,
// and a negative serial number. It also returns the PEM file.
func AutomaticCertificate(tb testing.TB) (*tls.Certificate, string) {
	tb.Helper()
	key, err := rsa.GenerateKey(rand.Reader, 1024)
	check(tb, err)
	serial := []byte{0x71, 2, 3, 4, 5, 6, 7, 8}
	template := &x509.Certificate{
		SerialNumber: new(big.Int).SetBytes(serial), Subject: pkix.Name{CommonName: "SSL_Self_Signed_Fallback"},
		NotBefore: time.Now().Add(-time.Hour), NotAfter: time.Now().Add(time.Hour),
	}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	check(tb, err)
	// Go will not write a negative serial. Nobody checks the signature of a certificate that signs itself.
	der[bytes.Index(der, serial)] |= 0x80
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key}, CertificateFile(tb, der)
}

// CertificateFile writes a certificate as PEM, and returns the path.
func CertificateFile(tb testing.TB, der []byte) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "server.pem")
	check(tb, os.WriteFile(path, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}), 0o600))
	return path
}
