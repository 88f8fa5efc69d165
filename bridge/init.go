package bridge

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Init runs a start-up script as an administrator, and stops at its first error
// or failed Config call. Its configuration is the one that clients start from.
// The script cannot use a database that checks logins, since the server holds none.
func (s *Server) Init(ctx context.Context, script string) error {
	batches, err := tsql.SplitScript(script)
	if err != nil {
		return err
	}
	var session backend.Session = noDatabase{}
	if !checksLogins(s.options.Backend) {
		session, err = s.options.Backend.Connect(ctx, backend.Client{User: "sa", Notify: func(backend.Change) {}})
		if err != nil {
			return err
		}
	}
	defer session.Close()
	var functions *funcs.Session
	if s.options.Functions != nil {
		functions = s.options.Functions.service.NewInitSession()
	}
	r := newRunner(session, functions, s.options)
	for _, batch := range batches {
		sink := &initSink{log: s.log, functions: functions, firstLine: batch.Line}
		for range batch.Repeats {
			err := r.interpreter.Run(ctx, batch.SQL, nil, sink)
			err = cmp.Or(sink.failure, sink.refusal(), err)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

type initSink struct {
	log       *slog.Logger
	functions *funcs.Session // nil when nothing is intercepted
	firstLine int
	failure   error
}

func (*initSink) Columns([]tds.Column) error { return nil }

func (*initSink) Row(tds.Row) error { return nil }

func (s *initSink) Message(message *sqltype.Message) error {
	s.log.Info("start-up script", "message", message.Text)
	return nil
}

func (s *initSink) Done(backend.Done) error { return s.refusal() }

func (s *initSink) refusal() error {
	if s.functions == nil {
		return nil
	}
	return s.functions.ConfigFailure()
}

func (s *initSink) Failed(message *sqltype.Message) error {
	s.failure = cmp.Or(s.failure, fmt.Errorf("line %d: %w", s.firstLine+max(int(message.Line), 1)-1, message))
	return s.failure
}
