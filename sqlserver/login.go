package sqlserver

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	maxRoutes       = 3
	maxChallenges   = 10
	maxGreetingSize = 1 << 20
)

// loginAnswer is what a response during a login amounts to.
type loginAnswer struct {
	greeting  backend.Greeting
	accepted  bool
	refusals  []error
	challenge []byte
	route     *endpoint
}

// Connect implements backend.Backend. A refusal joins all the server's errors.
func (s *Server) Connect(ctx context.Context, client backend.Client) (backend.Session, error) {
	to := s.endpoint()
	for range 1 + maxRoutes {
		opened, answer, err := s.connect(ctx, to, client)
		switch {
		case err != nil && ctx.Err() != nil:
			return nil, fatalf("The upstream SQL Server at %s did not finish the login in time.", to)
		case err != nil:
			return nil, fatalf("Cannot connect to the upstream SQL Server at %s: %v.", to, err)
		case answer.accepted && answer.route == nil:
			return opened, nil
		}
		opened.Close()
		if answer.route == nil {
			return nil, errors.Join(answer.refusals...)
		}
		to = *answer.route // a client that was told of it would go round us
	}
	return nil, fatalf("The upstream SQL Server redirected the login more than %d times.", maxRoutes)
}

func fatalf(format string, args ...any) *sqltype.Message {
	message := sqltype.Errorf(sqltype.NumberGeneral, format, args...)
	message.Class = fatalClass
	return message
}

func (s *Server) connect(ctx context.Context, to endpoint, client backend.Client) (*session, loginAnswer, error) {
	raw, err := s.dial(ctx, to)
	if err != nil {
		return nil, loginAnswer{}, err
	}
	stop := closeOnDone(ctx, raw)
	conn, answer, err := s.logIn(ctx, raw, to, client)
	if !stop() {
		err = ctx.Err()
	}
	if err != nil {
		raw.Close()
		return nil, answer, err
	}
	conn.PacketSize = answer.greeting.PacketSize
	return &session{
		raw: raw, conn: conn, greeting: answer.greeting, notify: client.Notify, cancelTimeout: s.options.CancelTimeout,
		in: tds.NewReader(conn, answer.greeting.Version), out: tds.NewWriter(conn, answer.greeting.Version),
	}, answer, nil
}

func (s *Server) logIn(ctx context.Context, raw net.Conn, to endpoint, client backend.Client) (*tds.Conn, loginAnswer, error) {
	loginStream, stream, err := s.negotiate(ctx, raw, to)
	if err != nil {
		return nil, loginAnswer{}, err
	}
	login := s.forwardedLogin(client.Login, to)
	conn := tds.NewConn(stream)
	err = tds.NewConn(loginStream).WriteMessage(tds.PacketLogin, login.Encode())
	for challenges := 0; err == nil && challenges < maxChallenges; challenges++ {
		var answer loginAnswer
		answer, err = readLoginAnswer(conn, login.Version)
		if err != nil || answer.accepted || answer.refusals != nil {
			return conn, answer, err
		}
		if answer.challenge == nil {
			break
		}
		var token []byte
		token, err = client.Challenge(answer.challenge)
		if err == nil {
			err = conn.WriteMessage(tds.PacketSSPI, token)
		}
	}
	if err == nil {
		err = errors.New("it neither accepted nor refused the login")
	}
	return nil, loginAnswer{}, err
}

// forwardedLogin drops the features that change the format of results, or that
// would let a driver reconnect without the state that we hold. Drivers ask for
// them unprompted and do without.
func (s *Server) forwardedLogin(original *tds.Login, to endpoint) tds.Login {
	login := *original
	login.Server = to.name()
	login.Features = slices.DeleteFunc(slices.Clone(login.Features), func(f tds.Feature) bool {
		return f.ID != tds.FeatureUTF8 && f.ID != tds.FeatureAzureSQL && f.ID != tds.FeatureGlobalTransactions
	})
	if login.Database == "" {
		login.Database = s.config.Database
	}
	if login.Version.AtLeast(tds.Version80) && s.config.Encryption != msdsn.EncryptionStrict {
		login.Version = tds.Version74
	}
	return login
}

func readLoginAnswer(conn *tds.Conn, version tds.Version) (loginAnswer, error) {
	var answer loginAnswer
	first, err := conn.Peek()
	if err != nil {
		return answer, fmt.Errorf("no answer to the login: %w", err)
	}
	answer.greeting = backend.Greeting{PacketSize: tds.DefaultPacketSize, SPID: first.SPID()}
	var m tds.Message
	if err := conn.ReadMessage(&m, maxGreetingSize); err != nil {
		return answer, err
	}
	for in := tds.ReadTokens(m.Payload, version); ; {
		token, err := in.Next()
		if err == nil {
			err = answer.add(token, in)
		}
		// A server that speaks an older version than ours may end its refusal with a shorter DONE.
		if errors.Is(err, io.EOF) || err != nil && answer.refusals != nil && !answer.accepted {
			return answer, nil
		}
		if err != nil {
			return answer, err
		}
	}
}

func (a *loginAnswer) add(token tds.Token, in *tds.Reader) (err error) {
	switch token {
	case tds.TokenLoginAck:
		a.accepted = true
		a.greeting.Version = in.LoginAck.Version
	case tds.TokenError:
		a.refusals = append(a.refusals, in.Message)
	case tds.TokenSSPI:
		a.challenge = in.Challenge
	case tds.TokenEnvChange:
		switch in.Env.Kind {
		case tds.EnvPacketSize:
			a.greeting.PacketSize, err = in.Env.PacketSize()
		case tds.EnvRouting:
			host, instance, _ := strings.Cut(in.Env.New, `\`)
			a.route = &endpoint{host, instance, in.Env.Port}
		case tds.EnvMirrorPartner:
			return nil // a client that failed over to it would go round us
		}
	}
	a.greeting.Tokens = append(a.greeting.Tokens, in.Encoded...)
	return err
}
