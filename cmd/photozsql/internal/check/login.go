package check

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// advice is the remedies that depend on the product.
type advice struct{ network, tls, verify, login, temp string }

var adviceFor = map[Product]advice{
	SQLServer: {
		network: "Check the host and the port, that the server has TCP/IP enabled, and that no firewall is in the way.",
		tls: "The detail names the cause. In the address, certificate=FILE.pem trusts an issuer, serverCertificate=FILE.pem pins the server's own certificate, " +
			"hostNameInCertificate=NAME expects another name, TrustServerCertificate=true verifies nothing, " +
			"and legacyTLS=true allows SHA-1, RSA key exchange and TLS 1.0. A named instance needs SQL Server Browser on UDP 1434, or its port in the address.",
		verify: "Before you deploy, encrypt and verify: give certificate=FILE.pem or serverCertificate=FILE.pem in the address, and leave out encrypt, TrustServerCertificate and legacyTLS.",
		login:  "Check the user, the password and database=NAME. It must be a SQL login, on a server that allows SQL Server authentication.",
		temp:   "The login must be able to make #temp tables, and tempdb must have room.",
	},
	PostgreSQL: {
		network: "Check the host and the port, the server's listen_addresses, and that no firewall is in the way.",
		tls:     "The detail names the cause. In the address, sslrootcert=FILE trusts an issuer, sslmode=require verifies nothing, and sslmode=disable does without TLS.",
		verify:  "Before you deploy, give sslmode=verify-full and sslrootcert=FILE in the address, and leave out require_auth.",
		login:   "Check the user, the password and the database, and that pg_hba.conf asks this machine for a password.",
		temp:    "GRANT TEMPORARY ON DATABASE to the login, and use a primary server: a standby cannot make #temp tables.",
	},
}

func loginChecks(product Product) []check {
	a := adviceFor[product]
	return []check{
		{name: "network", run: (*session).reach, remedy: a.network, essential: true},
		{name: "TLS", run: (*session).handshake, remedy: a.tls, essential: true},
		{name: "login", run: (*session).identify, remedy: a.login, essential: true},
		{name: "#temp tables", run: (*session).store, remedy: a.temp, essential: true},
	}
}

func (s *session) reach(ctx context.Context) (string, error) {
	address, known := s.target.endpoint()
	if !known {
		return "", skip("the address gives no single host and port, so the next row covers this")
	}
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", address)
	if err != nil {
		return "", err
	}
	return "the port is open", conn.Close()
}

// handshake logs in. A refusal that is the server's own comes after TLS, and is left for the next row.
func (s *session) handshake(ctx context.Context) (string, error) {
	s.connection, s.refusal = connect(ctx, s.proxy, s.target)
	if s.refusal != nil {
		refusal, ok := errors.AsType[mssql.Error](s.refusal)
		if !ok || refusal.Number == sqltype.NumberGeneral {
			return "", s.refusal
		}
	}
	if warnings := s.target.database.Warnings(); len(warnings) > 0 {
		return "", &verdict{warning, s.target.secrets.hide(strings.Join(warnings, "; ")), adviceFor[s.target.product].verify}
	}
	if s.target.mayBePlain() {
		return "", skip("not required of a server on this machine")
	}
	return "encrypted, and the certificate is verified", nil
}

func (s *session) identify(ctx context.Context) (string, error) {
	if s.refusal != nil {
		return "", s.refusal
	}
	a, err := s.query(ctx, "SELECT @@VERSION")
	if err != nil {
		return "", err
	}
	version := strings.Join(a.cells(), " ")
	s.babelfish = strings.HasPrefix(version, "Babelfish")
	return s.target.secrets.hide(version), nil
}

func (s *session) store(ctx context.Context) (_ string, err error) {
	s.sample, err = newSample(ctx)
	if err != nil {
		return "", err
	}
	if err := s.prepare(ctx); err != nil {
		return "", err
	}
	return fmt.Sprintf("%d simulated galaxies stored", sampleSize), s.alive(ctx)
}

// alive fails unless the connection still has its session on the server.
func (s *session) alive(ctx context.Context) error {
	return s.expect(ctx, "SELECT COUNT(*) FROM #galaxy", fmt.Sprint(sampleSize))
}
