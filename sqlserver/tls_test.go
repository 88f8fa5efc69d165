package sqlserver_test

import (
	"bytes"
	"cmp"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/sqlserver"
	"github.com/photozsql/photozsql/tds"
)

// secureServer accepts logins under TLS, which it ends after the first packet if the client offers no more.
// Like Windows, it hangs up on a hello that it cannot serve.
func secureServer(t *testing.T, config *tls.Config, logins chan<- *tds.Login) string {
	return "sqlserver://" + tdstest.Listen(t, func(p *tdstest.Peer) {
		hello := p.Receive()
		if hello == nil {
			return
		}
		offer, _ := tds.ParsePrelogin(hello.Payload)
		_ = p.WriteMessage(tds.PacketResponse, tds.Prelogin{Encryption: offer.Encryption}.Encode(false))
		raw := &byteByByte{p.Raw}
		secure, err := tds.Handshake(t.Context(), raw, tls.Server, config, false)
		if err != nil {
			return
		}
		p.Conn = tds.NewConn(secure)
		if offer.Encryption == tds.EncryptLoginOnly {
			first, _ := p.ReadPacket()
			p.Conn = tds.NewConn(struct {
				io.Reader
				io.Writer
			}{io.MultiReader(bytes.NewReader(first), p.Raw), p.Raw})
		}
		if m := p.Receive(); m != nil {
			if login, err := tds.ParseLogin(m.Payload); err == nil && logins != nil {
				logins <- login
			}
			p.Accept()
		}
	})
}

// byteByByte keeps TLS from reading ahead.
type byteByByte struct{ net.Conn }

func (b *byteByByte) Read(p []byte) (int, error) { return b.Conn.Read(p[:min(len(p), 1)]) }

func logIn(t *testing.T, address string, login *tds.Login) error {
	server, err := sqlserver.Open(sqlserver.Options{URL: address})
	if err != nil {
		return err
	}
	session, err := server.Connect(t.Context(), backend.Client{Login: login})
	if err == nil {
		session.Close()
	}
	return err
}

// checkLogins tries each query string of the address, and wants an error with the given words, or none.
func checkLogins(t *testing.T, address string, want map[string]string) {
	t.Helper()
	for parameters, words := range want {
		t.Setenv("GODEBUG", "") // as in a program that embeds us
		err := logIn(t, address+"?"+parameters, tdstest.Login())
		if (err == nil) != (words == "") || err != nil && !strings.Contains(err.Error(), words) {
			t.Errorf("%s: got %v, want %q", parameters, err, words)
		}
	}
}

func TestTheAutomaticCertificate(t *testing.T) {
	certificate, file := servertest.AutomaticCertificate(t)
	_, other := servertest.AutomaticCertificate(t)
	checkLogins(t, secureServer(t, &tls.Config{Certificates: []tls.Certificate{*certificate}}, nil), map[string]string{
		"TrustServerCertificate=true":               "",
		"TrustServerCertificate=true&encrypt=false": "",
		"certificate=" + file:                       "",
		"serverCertificate=" + file:                 "",
		"":                                          "serverCertificate=FILE",
		"certificate=" + other:                      "serverCertificate=FILE",
		"serverCertificate=" + other:                "serverCertificate=FILE",
	})
}

func TestCertificateFilesMayHaveAnyExtension(t *testing.T) {
	certificate, pemFile := servertest.AutomaticCertificate(t)
	pemData, err := os.ReadFile(pemFile)
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]string{}
	for name, data := range map[string][]byte{"linux.crt": pemData, "windows.cer": certificate.Certificate[0]} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, data, 0o600); err != nil {
			t.Fatal(err)
		}
		want["certificate="+path] = ""
		want["serverCertificate="+path] = ""
	}
	checkLogins(t, secureServer(t, &tls.Config{Certificates: []tls.Certificate{*certificate}}, nil), want)
}

func TestAnIssuersCertificateMustNameTheHost(t *testing.T) {
	key, _ := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	issuer := &x509.Certificate{Subject: pkix.Name{CommonName: "issuer"}, IsCA: true, BasicConstraintsValid: true, NotAfter: time.Now().Add(time.Hour)}
	issue := func(template *x509.Certificate) []byte {
		der, err := x509.CreateCertificate(rand.Reader, template, issuer, key.Public(), key)
		if err != nil {
			t.Fatal(err)
		}
		return der
	}
	trusting := "certificate=" + servertest.CertificateFile(t, issue(issuer))
	for accepted, alternatives := range map[string][]string{"common": nil, "alternative": {"alternative"}} {
		der := issue(&x509.Certificate{Subject: pkix.Name{CommonName: "common"}, DNSNames: alternatives, NotAfter: issuer.NotAfter})
		want := map[string]string{trusting: "verify", trusting + "&hostNameInCertificate=common": "verify"}
		want[trusting+"&hostNameInCertificate="+accepted] = ""
		checkLogins(t, secureServer(t, &tls.Config{Certificates: []tls.Certificate{{Certificate: [][]byte{der}, PrivateKey: key}}}, nil), want)
	}
}

func TestOldServersNeedLegacyTLS(t *testing.T) {
	certificate, _ := servertest.AutomaticCertificate(t)
	usual := []tls.Certificate{*certificate}
	certificate.SupportedSignatureAlgorithms = []tls.SignatureScheme{tls.PKCS1WithSHA1}
	for name, config := range map[string]*tls.Config{
		"RSA key exchange": {Certificates: usual, CipherSuites: []uint16{tls.TLS_RSA_WITH_AES_128_CBC_SHA}},
		"TLS 1.2": {GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
			return &tls.Config{Certificates: usual, MinVersion: tls.VersionTLS10, MaxVersion: tls.VersionTLS10}, nil
		}},
		"SHA-1": {GetCertificate: func(hello *tls.ClientHelloInfo) (*tls.Certificate, error) {
			if !slices.Contains(hello.SignatureSchemes, tls.PKCS1WithSHA1) {
				return nil, errors.Join(io.EOF, hello.Conn.Close())
			}
			return certificate, nil
		}},
	} {
		checkLogins(t, secureServer(t, config, nil), map[string]string{
			"TrustServerCertificate=true":                 name,
			"TrustServerCertificate=true&legacyTLS=false": "legacyTLS=true",
			"TrustServerCertificate=true&legacyTLS=true":  "",
			"legacyTLS=maybe":                             "true or false",
		})
	}
}

func ticketLogin() *tds.Login {
	login := tdstest.Login()
	login.SSPI = bytes.Repeat([]byte("ticket"), 2000)
	return login
}

// Both legs are checked at once: the ticket must reach a server that reads only one packet under TLS.
func TestOnlyTheFirstPacketOfALoginIsEncrypted(t *testing.T) {
	certificate, _ := servertest.Certificate(t)
	logins := make(chan *tds.Login, 1)
	upstream := secureServer(t, &tls.Config{Certificates: []tls.Certificate{*certificate}}, logins)
	proxy := servertest.Proxy(t, upstream+"?encrypt=false&TrustServerCertificate=true", bridge.Options{})
	for _, encrypted := range []int{tds.DefaultPacketSize, 0} { // bytes; 0 is the whole login, as some drivers send it
		client := tdstest.Connect(t, proxy.Addr)
		_ = client.WriteMessage(tds.PacketPrelogin, tds.Prelogin{Encryption: tds.EncryptLoginOnly}.Encode(true))
		client.Receive()
		secure, err := tds.Handshake(t.Context(), client.Raw, tls.Client, &tls.Config{InsecureSkipVerify: true}, false)
		if err != nil {
			t.Fatal(err)
		}
		var packets bytes.Buffer
		_ = tds.NewConn(&packets).WriteMessage(tds.PacketLogin, ticketLogin().Encode())
		_, _ = secure.Write(packets.Next(cmp.Or(encrypted, packets.Len())))
		_, _ = client.Raw.Write(packets.Bytes())
		if answer := client.Read(); !strings.Contains(answer, "ack ") {
			t.Fatalf("with %d bytes encrypted: %s", encrypted, answer)
		}
		if login := <-logins; !bytes.Equal(login.SSPI, ticketLogin().SSPI) {
			t.Errorf("the server got a ticket of %d bytes", len(login.SSPI))
		}
	}
}
