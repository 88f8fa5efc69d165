package bridge

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// openQuota gives a client, whose login the back end has accepted, its place among the server's sessions.
func (s *Server) openQuota(client backend.Client, end func(cause error)) *quota.Session {
	functions := s.options.Functions
	return s.quotas.Open(quota.Client{
		ID: int(client.ID), Login: client.User, Host: client.Host, App: client.App,
		Administrator: functions != nil && functions.service.IsAdministrator(client.User),
	}, end)
}

// limit puts a runner under a session's quotas.
func (s *Server) limit(r *runner, session *quota.Session) {
	if r.functions != nil {
		r.functions.Limit(session)
	}
	r.planner = &supervisor{Executor: r.planner, server: s, runner: r, session: session}
}

// admitRequest counts a request against its login's quota, until endRequest.
func (ch *channel) admitRequest(request tds.Request) (err error) {
	ch.admitted, err = ch.quota.Begin(ch.stopRequest, func() bool { return relieves(request) })
	return err
}

func (ch *channel) endRequest() {
	ch.admitted.End()
	ch.admitted = nil
}

// reliefWords spell the requests with which a login gets back under its limit, and nothing that runs for long.
var reliefWords = strings.Fields(`KILL COMMIT ROLLBACK TRAN TRANSACTION WORK IF @@TRANCOUNT @@SPID
	SELECT FROM AS PHOTOZSQL ADMIN SESSIONS STATEMENTS CANCEL CANCELLED`)

// relieves reports whether a request only ends a transaction, or finds and stops other requests.
func relieves(request tds.Request) bool {
	const longest = 1024
	if request.Type != tds.PacketBatch || len(request.Body) > longest {
		return request.Type == tds.PacketTransaction
	}
	tokens, err := tsql.Tokens(request.Batch())
	return err == nil && !slices.ContainsFunc(tokens, func(t tsql.Token) bool {
		return t.Kind != tsql.Number && t.Kind != tsql.Symbol && !slices.Contains(reliefWords, strings.ToUpper(t.Text))
	})
}

// supervisor shows a session's statements to the others, and runs KILL for a back end whose sessions are ours.
type supervisor struct {
	backend.Executor
	server  *Server
	runner  *runner
	session *quota.Session
}

// Exec implements backend.Executor.
func (s *supervisor) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	s.session.Running(statement.SQL)
	lexer := tsql.NewLexer(statement.SQL)
	first, _ := lexer.Next()
	if s.runner.relayed || !strings.EqualFold(first.Text(statement.SQL), "KILL") {
		return s.Executor.Exec(ctx, statement, sink)
	}
	err := s.kill(ctx, statement.SQL[first.End:])
	if message, ok := errors.AsType[*sqltype.Message](err); ok {
		message.Line = int32(statement.Line)
	}
	if err != nil {
		return err
	}
	return sink.Done(backend.Done{})
}

func (s *supervisor) kill(ctx context.Context, arguments string) error {
	id, err := killedID(arguments)
	if err != nil || s.runner.interpreter.DryRun() {
		return err
	}
	victim, err := s.session.Find(id)
	if err != nil {
		s.server.log.Warn("KILL refused", "login", s.session.Login, "spid", id)
		return err
	}
	s.server.log.Info("KILL", "login", s.session.Login, "spid", id, "owner", victim.Login)
	victim.Kill(s.session)
	select { // so that the next statement does not meet its locks
	case <-victim.Closed():
	case <-time.After(2 * parting):
	case <-ctx.Done():
	}
	return ctx.Err()
}

func killedID(arguments string) (int, error) {
	tokens, err := tsql.Tokens(arguments)
	if err != nil {
		return 0, err
	}
	tokens = slices.DeleteFunc(tokens, func(t tsql.Token) bool { return t.Is(";") })
	if len(tokens) != 1 || tokens[0].Kind != tsql.Number {
		return 0, sqltype.Errorf(sqltype.NumberUnsupported,
			"KILL takes only a session's number, as in KILL 52. SELECT * FROM PhotoZSQL.Admin.Sessions() lists them.")
	}
	id, err := strconv.Atoi(tokens[0].Text)
	if err != nil || id < 1 || id > lastSPID {
		return 0, sqltype.Errorf(sqltype.NumberInvalidSessionID, "Session ID %.30s is not valid.", tokens[0].Text)
	}
	return id, nil
}
