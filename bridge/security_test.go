package bridge_test

import (
	"bytes"
	"log/slog"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/internal/testutil/servertest"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
)

func logins(t *testing.T, file string) *bridge.Logins {
	l := &bridge.Logins{}
	if err := l.Read(strings.NewReader(file)); err != nil {
		t.Fatal(err)
	}
	return l
}

func TestTheBackEndDecidesOnLogins(t *testing.T) {
	hash, _ := bcrypt.GenerateFromPassword([]byte("hashed-word"), bcrypt.MinCost)
	var log syncText
	logger := slog.New(slog.NewTextHandler(&log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	upstream := plainServer(t, bridge.Options{Log: logger, Logins: logins(t, "\ufeff# users\r\nAda:plain:word\r\n\r\nbob:"+string(hash))})
	options := withFunctions(t)
	options.Log = logger
	proxy := servertest.Proxy(t, upstream.URL("TrustServerCertificate=true"), options)
	for _, s := range []*servertest.Server{upstream, proxy} {
		for _, good := range [][2]string{{"ada", "plain:word"}, {"bob", "hashed-word"}} {
			wantText(t, servertest.Text(t, s.As(good[0], good[1]).DB(t), "SELECT 1"), "1")
		}
		for _, bad := range [][2]string{{"ada", "wrong-word"}, {"ada", ""}, {"bob", string(hash)}, {"eve", "hashed-word"}, {"eve", ""}} {
			_, err := s.As(bad[0], bad[1]).DB(t).Exec(appendix.Configure)
			wantError(t, err, "Login failed for user '"+bad[0]+"'")
		}
	}
	if n := proxy.Functions.Stats().Statements; n != 0 {
		t.Errorf("%d statements ran for refused logins", n)
	}
	eventually(t, "refusals are logged", func() bool { return strings.Contains(log.String(), "login=eve") })
	if text := log.String(); strings.Contains(text, "word") || strings.Contains(text, string(hash)) {
		t.Errorf("a password is in the log:\n%s", text)
	}
}

func TestBadLoginFiles(t *testing.T) {
	for file, want := range map[string]string{"a:1\nA:2": `line 2: login "A" is given twice`, "hunter2": "line 1: a login must", "a:": "line 1"} {
		wantError(t, new(bridge.Logins).Read(strings.NewReader(file)), want)
	}
}

func TestNothingRunsBeforeTheLogin(t *testing.T) {
	eachSpied(t, bridge.Options{Logins: logins(t, "ada:right")}, func(t *testing.T, s *servertest.Server, database *spy) {
		early, refused := tdstest.Connect(t, s.Addr), tdstest.Connect(t, s.Addr)
		wantPart(t, early.Batch(configure("0.05")), "failed:")
		wantPart(t, refused.SendLogin(tdstest.Login()), "message 18456")
		wantPart(t, refused.Read(), "failed:")
		if database.sessions.Load() != 0 || s.Functions.Stats().Statements != 0 {
			t.Error("something ran")
		}
	})
}

// shows reports whether text crossed a tap in clear.
func shows(tap *tdstest.Tap, text []byte) bool {
	return bytes.Contains(tap.Bytes(true), text) || bytes.Contains(tap.Bytes(false), text)
}

func TestEncryptionOfEachLeg(t *testing.T) {
	certificate, file := servertest.Certificate(t)
	upstream := plainServer(t, bridge.Options{Certificate: certificate})
	modes := []string{"disable", "false", "true", "strict"}
	for i, front := range modes {
		for _, back := range []string{modes[i], modes[(i+1)%3]} {
			options := withFunctions(t)
			options.Certificate = certificate
			backTap := tdstest.NewTap(t, upstream.Addr, tdstest.Fault{})
			proxy := servertest.Proxy(t, via(upstream, backTap).URL("encrypt="+back, "certificate="+file), options)
			frontTap := tdstest.NewTap(t, proxy.Addr, tdstest.Fault{})
			conn := via(proxy, frontTap).Conn(t, "encrypt="+front, "certificate="+file, "packet size=32767")
			long := servertest.Text(t, conn, "SELECT REPLICATE(CAST(N'galaxy' AS nvarchar(max)), 20000), "+same("1"))
			wantText(t, long, strings.Repeat("galaxy", 20000)+"|1")
			for tap, mode := range map[*tdstest.Tap]string{frontTap: front, backTap: back} {
				login, data := shows(tap, tdstest.UTF16(proxy.User)), shows(tap, tdstest.UTF16("galaxy"))
				if login != (mode == "disable") || data != (mode == "disable" || mode == "false") {
					t.Errorf("%s to %s: on the %s leg, login in clear is %v and data in clear %v", front, back, mode, login, data)
				}
			}
		}
	}
}

func TestRequiredEncryption(t *testing.T) {
	strict := plainServer(t, bridge.Options{RequireEncryption: true})
	// The proxy has no such setting of its own, and must not be a way round the server's.
	for _, s := range []*servertest.Server{strict, servertest.Proxy(t, strict.URL("TrustServerCertificate=true"), withFunctions(t))} {
		wantPart(t, tdstest.Connect(t, s.Addr).SendLogin(tdstest.Login()), "requires an encrypted connection")
		if s.DB(t, "encrypt=disable").Ping() == nil {
			t.Error("a client with no TLS got in")
		}
		tap := tdstest.NewTap(t, s.Addr, tdstest.Fault{})
		wantText(t, servertest.Text(t, via(s, tap).DB(t, "encrypt=false", "TrustServerCertificate=true"), "SELECT N'galaxy'"), "galaxy")
		if shows(tap, tdstest.UTF16("galaxy")) {
			t.Error("a client that offered to encrypt only its login was left to it")
		}
	}
	wantError(t, servertest.Proxy(t, tdstest.PlainURL(strict.Addr), withFunctions(t)).DB(t).Ping(), "requires encryption")
}

func TestUpstreamCertificateIsVerified(t *testing.T) {
	certificate, file := servertest.Certificate(t)
	_, otherFile := servertest.Certificate(t)
	upstream := plainServer(t, bridge.Options{Certificate: certificate})
	for _, parameters := range [][]string{nil, {"encrypt=false"}, {"certificate=" + otherFile}, {"certificate=" + file, "hostNameInCertificate=elsewhere"}} {
		wantError(t, servertest.Proxy(t, upstream.URL(parameters...), withFunctions(t)).DB(t).Ping(), "failed to verify certificate", upstream.Addr)
	}
}

func TestNoSilentDowngrade(t *testing.T) {
	for parameter, answer := range map[string]tds.Encryption{"": tds.EncryptUnsupported, "encrypt=false": tds.EncryptUnsupported, "encrypt=true": tds.EncryptLoginOnly} {
		address := tdstest.Listen(t, func(p *tdstest.Peer) {
			p.Receive()
			_ = p.WriteMessage(tds.PacketResponse, tds.Prelogin{Encryption: answer}.Encode(false))
			if m := p.Receive(); m != nil {
				t.Errorf("%q: a message of type %d followed", parameter, m.Type)
			}
		})
		wantError(t, servertest.Proxy(t, "sqlserver://"+address+"?"+parameter, withFunctions(t)).DB(t).Ping(), "does not offer encryption")
	}
}
