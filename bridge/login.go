package bridge

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// logIn takes a new connection to the point where the back end has accepted it.
func (c *connection) logIn() (*handshake, error) {
	deadline := time.Now().Add(c.server.options.Limits.LoginTime)
	ctx, cancel := context.WithDeadline(c.ctx, deadline)
	defer cancel()
	if err := c.raw.SetReadDeadline(deadline); err != nil {
		return nil, err
	}
	if err := c.raw.SetWriteDeadline(deadline.Add(parting)); err != nil {
		return nil, err
	}
	h, err := c.server.shakeHands(ctx, c.raw)
	if err != nil {
		return nil, err
	}
	c.log = c.log.With("login", h.login.User)
	c.wire = tds.NewConn(h.stream)
	c.version = agreedVersion(h.login.Version)
	if err := c.connect(ctx, h); err != nil {
		return nil, errors.Join(err, c.refuse(err, h))
	}
	if err := c.greet(h); err != nil {
		return nil, err
	}
	return h, c.raw.SetDeadline(time.Time{})
}

func agreedVersion(asked tds.Version) tds.Version {
	for _, version := range []tds.Version{tds.Version74, tds.Version73, tds.Version72} {
		if asked.AtLeast(version) {
			if version == tds.Version73 { // it has two revisions, and drivers expect their own
				return asked
			}
			return version
		}
	}
	return tds.Version71
}

func loginFailed(user, reason string) *sqltype.Message {
	message := sqltype.Errorf(sqltype.NumberLoginFailed, "Login failed for user '%s'.%s", user, reason)
	message.Class = 14
	return message
}

func (c *connection) checkLogin(ctx context.Context, h *handshake) error {
	login := h.login
	logins := c.server.options.Logins
	federated := slices.ContainsFunc(login.Features, func(f tds.Feature) bool { return f.ID == tds.FeatureFederatedLogin })
	switch {
	case !login.Version.AtLeast(tds.Version71):
		return fatalf("This server needs TDS 7.1 or later.")
	case !h.encrypted && c.inProcess() == nil && c.server.requiresEncryption(ctx):
		return loginFailed(login.User, " This server requires an encrypted connection.")
	case federated:
		return loginFailed(login.User, " Microsoft Entra ID logins are not supported. Use a SQL login.")
	case len(login.SSPI) > 0 && (c.server.upstream == nil || logins != nil):
		return loginFailed(login.User, " Integrated logins are not supported. Use a SQL login.")
	case login.NewPassword != tds.Password{} && c.server.upstream == nil:
		return loginFailed(login.User, " A password cannot be changed at login.")
	case logins != nil && !logins.accepts(login.User, login.Password.Reveal()):
		return loginFailed(login.User, "")
	}
	return nil
}

func (c *connection) connect(ctx context.Context, h *handshake) error {
	if err := c.checkLogin(ctx, h); err != nil {
		return err
	}
	spid, err := c.server.admit()
	if err != nil {
		return err
	}
	login := h.login
	if h.encrypted {
		login.PacketSize = min(login.PacketSize, tds.MaxSecurePacketSize)
	}
	c.client = backend.Client{
		User: login.User, Password: login.Password.Reveal(), Database: login.Database, Host: login.Host, App: login.App,
		ID: spid, Notify: c.environment.note, Login: login, Challenge: c.challenge,
	}
	if err := c.openSession(ctx); err != nil {
		return err
	}
	if c.relay != nil { // which is reset without a new login
		login.Password = tds.Password{}
		c.client.Login = nil
		c.client.Password = ""
	}
	return nil
}

// challenge carries one round of an integrated login.
func (c *connection) challenge(token []byte) ([]byte, error) {
	out := c.beginLoginResponse()
	var answer tds.Message
	if err := out.SSPI(token); err != nil {
		return nil, err
	}
	if err := out.End(); err != nil {
		return nil, err
	}
	if err := c.wire.ReadMessage(&answer, tds.MaxLoginSize); err != nil {
		return nil, err
	}
	if answer.Type != tds.PacketSSPI {
		return nil, errors.New("the client did not answer the challenge of its integrated login")
	}
	return answer.Payload, nil
}

func (c *connection) beginLoginResponse() *tds.Writer {
	out := tds.NewWriter(c.wire, c.version)
	out.Begin(tds.PacketResponse, 0)
	return out
}

func (c *connection) refuse(cause error, h *handshake) error {
	causes := []error{cause}
	if joined, ok := cause.(interface{ Unwrap() []error }); ok {
		causes = joined.Unwrap()
	}
	r := response{out: c.beginLoginResponse(), environment: &environment{}}
	for i, cause := range causes {
		message := *asMessage(cause)
		if integrated := len(h.login.SSPI) > 0 && c.client.ID != 0; integrated && i == len(causes)-1 {
			message.Text += " If the server requires channel binding (Extended Protection)," +
				" an integrated login cannot pass through this proxy, which ends TLS. Use a SQL login."
		}
		_ = r.Message(&message) // finish reports it
	}
	return r.finish(tds.DoneError)
}

// greet tells the client that its login is accepted.
func (c *connection) greet(h *handshake) error {
	if c.relay != nil {
		greeting := c.relay.Greeting()
		c.version = greeting.Version
		c.wire.SPID = greeting.SPID
		defer func() { c.wire.PacketSize = greeting.PacketSize }()
		c.wire.PacketSize = min(greeting.PacketSize, tds.DefaultPacketSize)
		return c.wire.WriteMessage(tds.PacketResponse, greeting.Tokens)
	}
	size := min(max(cmp.Or(int(h.login.PacketSize), tds.DefaultPacketSize), tds.MinPacketSize), tds.MaxPacketSize)
	defer func() { c.wire.PacketSize = size }()
	c.wire.SPID = c.client.ID
	c.wire.PacketSize = min(size, tds.DefaultPacketSize)
	r := response{out: c.beginLoginResponse(), environment: &c.environment}
	if c.environment.currentDatabase() == "" {
		c.environment.note(backend.Change{Kind: backend.DatabaseChanged, Database: cmp.Or(h.login.Database, "master")})
	}
	changed := sqltype.Infof("Changed database context to '%s'.", c.environment.currentDatabase())
	changed.Number = sqltype.NumberDatabaseChanged
	changed.State = 2
	return errors.Join(
		r.Message(changed),
		r.out.EnvChange(tds.EnvChange{Kind: tds.EnvCollation, Collation: tds.DefaultCollation}),
		r.out.EnvChange(tds.EnvChange{Kind: tds.EnvLanguage, New: "us_english"}),
		r.out.LoginAck(tds.LoginAck{Version: c.version, Program: "Microsoft SQL Server", ProgramVersion: programVersion}),
		r.out.EnvChange(tds.EnvChange{Kind: tds.EnvPacketSize, New: strconv.Itoa(size), Old: strconv.Itoa(tds.DefaultPacketSize)}),
		r.finish(0),
	)
}
