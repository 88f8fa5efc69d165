package funcs

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/photozsql/photozsql/bridge/internal/quota"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func supervisionFunctions() []*Function {
	const schema = photoZDatabase + ".Admin."
	return slices.Concat(
		single(command(schema+"Cancel", []Param{{"id", typeBigInt}}, cancelStatement,
			"Cancels the request whose statement has this ID in Statements(), and returns 1. Its connection stays open. For administrators, and the statement's own login.")),
		single(Function{
			Name: schema + "Sessions", Class: Config, table: sessions,
			Columns: []Param{{"SPID", typeInt}, {"Login", typeText}, {"Host", typeText}, {"Program", typeText}, {"Seconds", typeFloat}, {"Text", typeText}},
			Doc: "Lists the other connections, for KILL: those of the caller's login, or all for an administrator. " +
				"Seconds is the age of a running request, and Text its latest statement unless that was relayed; both are NULL when it is idle.",
		}),
	)
}

// IsAdministrator reports whether the options name a login as one.
func (s *Service) IsAdministrator(login string) bool {
	return login != "" && slices.Contains(s.options.Administrators, login)
}

// Limit puts the session's statements under a server's quotas. Call it before the first.
func (s *Session) Limit(by *quota.Session) { s.quota = by }

// Quota returns what bounds the statement, which is nil if nothing does.
func (st *Statement) Quota() *quota.Statement { return st.quota }

// checkUnlocked refuses a change of the shared configuration, if that is for administrators.
func (s *Session) checkUnlocked() error {
	if !s.service.options.LockConfig || s.administrator || s.config != &s.service.base {
		return nil
	}
	return sqltype.Errorf(sqltype.NumberPermissionDenied,
		"The configuration is shared and locked: only an administrator may change it, and the login %q is not one. "+
			"Fit with it as it is; SELECT PhotoZSQL.Admin.ConfigScript() shows it.", s.login)
}

func cancelStatement(_ context.Context, w *Worker, args []Arg) (int, error) {
	id := args[0].Int
	caller := w.session()
	log := w.service().options.Log
	target := w.service().findStatement(id)
	if target != nil && !caller.maySee(target.session) {
		log.Warn("administration refused", "function", w.function.Name, "login", caller.login)
		return 0, sqltype.Errorf(sqltype.NumberPermissionDenied,
			"The EXECUTE permission was denied on %s: statement %d is another login's, and %q is not an administrator.", w.function.Name, id, caller.login)
	}
	if target == nil || target == w.statement || !target.quota.Cancel(caller.login) {
		return 0, w.errorf("no other running statement has the ID %d; Statements() lists them", id)
	}
	log.Info("administration", "function", w.function.Name, "login", caller.login, "owner", target.session.login)
	return 1, nil
}

func (s *Service) findStatement(id int64) *Statement {
	s.mu.Lock()
	defer s.mu.Unlock()
	for st := range s.running {
		if st.id == id {
			return st
		}
	}
	return nil
}

func sessions(_ context.Context, w *Worker, _ []Arg, out *tds.RowBuffer) error {
	for _, other := range w.session().quota.Others() {
		age := seconds(time.Since(other.Since))
		age.Null = other.Since.IsZero()
		text := sqltype.NewString(fmt.Sprintf("%.4000s", other.SQL))
		text.Null = other.SQL == ""
		err := w.appendRow(out, sqltype.NewInt(int32(other.ID)), sqltype.NewString(other.Login),
			sqltype.NewString(other.Host), sqltype.NewString(other.App), age, text)
		if err != nil {
			return err
		}
	}
	return nil
}
