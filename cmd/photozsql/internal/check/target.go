package check

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/postgres"
	"github.com/photozsql/photozsql/sqlserver"
)

// A Product is a kind of server. Its value is the scheme of its addresses.
type Product string

// The servers that a proxy can stand in front of.
const (
	SQLServer  Product = "sqlserver"
	PostgreSQL Product = "postgres"
)

// A Target is a server to check, with the login to use.
type Target struct {
	product  Product
	address  *url.URL // without the login
	user     string
	password string
	secrets  secrets
	database database
}

type database interface {
	backend.Backend
	Warnings() []string
}

// Open takes the address that a proxy would be given, with a login added. It does
// not connect. Its errors quote no part of the address that could be a password.
func Open(product Product, text string) (*Target, error) {
	address, err := parseAddress(product, text)
	if err != nil {
		return nil, err
	}
	t := &Target{product: product, address: address, secrets: secretsOf(address)}
	t.takeLogin()
	if t.user == "" || t.password == "" {
		return nil, fmt.Errorf("the address needs a user and a password, as in %s", product.example())
	}
	if product == SQLServer {
		t.database, err = sqlserver.Open(sqlserver.Options{URL: address.String()})
	} else {
		t.database, err = postgres.Open(postgres.Options{URL: address.String()})
	}
	if err != nil {
		return nil, errors.New(t.secrets.hide(err.Error()))
	}
	return t, nil
}

// Close releases the back end.
func (t *Target) Close() error { return t.database.Close() }

func (p Product) example() string {
	if p == PostgreSQL {
		return "postgres://USER:PASSWORD@HOST:PORT/DATABASE"
	}
	return "sqlserver://USER:PASSWORD@HOST:PORT"
}

func parseAddress(product Product, text string) (*url.URL, error) {
	malformed := fmt.Errorf("the address must look like %s?NAME=VALUE&NAME=VALUE; in a password or a value, "+
		"write # as %%23, / as %%2F, ? as %%3F, @ as %%40, ; as %%3B, %% as %%25 and a space as %%20", product.example())
	address, err := url.Parse(text)
	if err != nil || address.Opaque != "" {
		return nil, malformed
	}
	if address.Scheme == "postgresql" {
		address.Scheme = string(PostgreSQL)
	}
	// A bare #, / or ? ends the authority early, so that the start of a password is taken for a port.
	cutShort := strings.Contains(text, "#") || strings.Contains(address.Path+address.RawQuery, "@")
	_, err = url.ParseQuery(address.RawQuery)
	if err != nil || cutShort || address.Scheme != string(product) {
		return nil, malformed
	}
	return address, nil
}

// takeLogin moves the login out of the address, from either place where drivers take one.
func (t *Target) takeLogin() {
	t.user = t.address.User.Username()
	t.password, _ = t.address.User.Password()
	t.address.User = nil
	query := t.address.Query()
	for name := range query {
		switch strings.ToLower(name) {
		case "user", "user id", "uid":
			t.user = query.Get(name)
			query.Del(name)
		case "password", "pwd":
			t.password = query.Get(name)
			query.Del(name)
		}
	}
	t.address.RawQuery = query.Encode()
}

// endpoint returns HOST:PORT, unless it takes the back end to find that out.
func (t *Target) endpoint() (address string, known bool) {
	host := t.address.Hostname()
	port := t.address.Port()
	for name := range t.address.Query() {
		if slices.Contains([]string{"host", "port", "server", "service"}, strings.ToLower(name)) {
			return "", false
		}
	}
	if t.product == PostgreSQL {
		return net.JoinHostPort(host, cmp.Or(port, os.Getenv("PGPORT"), "5432")), host != "" && !strings.Contains(t.address.Host, ",")
	}
	namedInstance := strings.Trim(t.address.Path, "/") != ""
	return net.JoinHostPort(host, cmp.Or(port, "1433")), port != "" || !namedInstance
}

// mayBePlain reports whether PostgreSQL is reached without the proxy's demand for TLS, which it drops on the same host.
func (t *Target) mayBePlain() bool {
	query := t.address.Query()
	host := cmp.Or(query.Get("host"), t.address.Hostname(), os.Getenv("PGHOST"), "/")
	socket := strings.HasPrefix(host, "/")
	local := host == "localhost" || net.ParseIP(host).IsLoopback()
	verified := cmp.Or(query.Get("sslmode"), os.Getenv("PGSSLMODE")) == "verify-full"
	return t.product == PostgreSQL && (socket || local && !verified)
}
