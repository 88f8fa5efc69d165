package interp

import (
	"context"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// The verbs of the statements, other than SET options and USE, whose effect ends with the dynamic SQL that holds them.
const (
	executeAs         = "EXECUTE AS"
	revert            = "REVERT"
	setIdentityInsert = "SET IDENTITY_INSERT"
)

// undoing is a statement to run when a scope ends, in the database where its cause ran.
type undoing struct{ database, sql string }

// rawStatement runs a statement that the parser does not model.
func (sc *scope) rawStatement(ctx context.Context, s *tsql.RawStatement) error {
	switch {
	case s.Verb == setIdentityInsert:
		return sc.switchIdentityInsert(ctx, s)
	case sc.level == 0:
	case s.Verb == executeAs:
		return sc.impersonate(ctx, s)
	case s.Verb == revert:
		return sc.endImpersonation(ctx, s)
	case s.Verb == "SETUSER":
		return sqltype.Errorf(sqltype.NumberUnsupported, "SETUSER is not supported in dynamic SQL. Use EXECUTE AS.")
	case s.Verb == "SET":
		return sqltype.Errorf(sqltype.NumberUnsupported, "In dynamic SQL, give each option that takes a value a SET statement of its own.")
	}
	return sc.passDown(ctx, s)
}

func (sc *scope) impersonate(ctx context.Context, s *tsql.RawStatement) error {
	if tsql.HasWord(s.Text(sc.source), "WITH") {
		return sqltype.Errorf(sqltype.NumberUnsupported, "EXECUTE AS cannot have NO REVERT or a cookie in dynamic SQL, whose end reverts it.")
	}
	return sc.passDownUndoable(ctx, s, revert)
}

// endImpersonation runs a REVERT, which cannot reach an EXECUTE AS of the scope's callers.
func (sc *scope) endImpersonation(ctx context.Context, s *tsql.RawStatement) error {
	for i, u := range slices.Backward(sc.undoings) {
		if u.sql != revert {
			continue
		}
		err := sc.passDown(context.WithoutCancel(ctx), s)
		if err == nil {
			sc.undoings = slices.Delete(sc.undoings, i, i+1)
		}
		return err
	}
	sc.succeeded(0)
	return nil
}

func (sc *scope) switchIdentityInsert(ctx context.Context, s *tsql.RawStatement) error {
	table, on := identityInsertOf(s.Text(sc.source))
	wasOn := sameTable(sc.identityInsert, table)
	var err error
	if sc.level == 0 || on == wasOn {
		err = sc.passDown(ctx, s)
	} else {
		err = sc.passDownUndoable(ctx, s, setIdentityInsert+" "+table+" "+onOrOff(wasOn))
	}
	if err == nil {
		sc.noteIdentityInsert(s.Text(sc.source))
	}
	return err
}

// noteIdentityInsert follows a SET IDENTITY_INSERT, which can be on for one table at a time.
func (s *Session) noteIdentityInsert(statement string) {
	table, on := identityInsertOf(statement)
	if on {
		s.identityInsert = table
	} else if sameTable(s.identityInsert, table) {
		s.identityInsert = ""
	}
}

func identityInsertOf(statement string) (table string, on bool) {
	tokens, _ := tsql.Tokens(statement) // it has been parsed
	last := len(tokens) - 1
	return statement[tokens[2].Start:tokens[last-1].End], tokens[last].Is("ON")
}

// sameTable compares the last parts of two names.
func sameTable(a, b string) bool {
	last := func(name string) string { return strings.Trim(name[strings.LastIndexByte(name, '.')+1:], `[]" `) }
	return strings.EqualFold(last(a), last(b))
}

func (sc *scope) passDownUndoable(ctx context.Context, s tsql.Statement, undo string) error {
	database, err := sc.ask(ctx, "SELECT DB_NAME()")
	if err != nil {
		return err
	}
	// A cancel must not leave us unsure whether there is something to undo.
	if err := sc.passDown(context.WithoutCancel(ctx), s); err != nil {
		return err
	}
	sc.undoings = append(sc.undoings, undoing{database.Text, undo})
	return nil
}

func (sc *scope) undo(ctx context.Context, u undoing) error {
	var err error
	if sc.databaseWas != "" {
		err = sc.quietly(ctx, "USE "+tsql.QuoteName(u.database))
	}
	if err == nil {
		err = sc.quietly(ctx, u.sql)
	}
	if u.sql != revert {
		sc.noteIdentityInsert(u.sql)
		return err
	}
	if f := sc.asFailure(err); f != nil { // the connection must not go on as someone else
		f.message.Class = fatalClass
		return f.message
	}
	return err
}
