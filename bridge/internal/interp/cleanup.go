package interp

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// leftovers are what a scope has done on the back end that must end with it.
type leftovers struct {
	temporaries  map[string]temporary // by lower-case name, as are cursors
	cursors      map[string]string
	settingsWere []setting
	databaseWas  string
	undoings     []undoing
	begun        int  // transactions that the scope has begun and not ended
	tableWritten bool // a table variable has changed since the first of them
}

// temporary is a #temp table to drop.
type temporary struct {
	name      string
	rollbacks int // the session's count when it was made
}

// cleanUpTime bounds the clean-up, which also runs after a cancel.
const cleanUpTime = 30 * time.Second

// cleanUp ends the scope and returns its error, which is cause unless the back end broke meanwhile.
func (sc *scope) cleanUp(ctx context.Context, cause error) error {
	sc.heldBytes -= sc.held
	aborting := ctx.Err() != nil && sc.settings.on("XACT_ABORT")
	if !aborting && len(sc.temporaries)+len(sc.cursors)+len(sc.settingsWere)+len(sc.undoings) == 0 && sc.databaseWas == "" {
		return cause
	}
	if ctx.Err() != nil {
		sc.rollbacks++
	}
	ctx, stop := context.WithTimeout(context.WithoutCancel(ctx), cleanUpTime)
	defer stop()
	var broken error
	// A SQL error here means that the thing is gone already.
	attempt := func(err error) {
		if sc.asFailure(err) == nil {
			broken = cmp.Or(broken, err)
		}
	}
	if aborting {
		attempt(sc.rollBack(ctx))
	}
	for _, was := range slices.Backward(sc.settingsWere) {
		attempt(sc.changeSetting(ctx, was))
	}
	attempt(sc.inEarnest(ctx, func() error {
		for _, u := range slices.Backward(sc.undoings) {
			attempt(sc.undo(ctx, u))
		}
		for _, key := range slices.Sorted(maps.Keys(sc.cursors)) {
			attempt(sc.quietly(ctx, "DEALLOCATE "+tsql.QuoteName(sc.cursors[key])))
		}
		for _, key := range slices.Sorted(maps.Keys(sc.temporaries)) {
			attempt(sc.dropTemporary(ctx, sc.temporaries[key]))
		}
		if sc.databaseWas == "" {
			return nil
		}
		return sc.quietly(ctx, "USE "+tsql.QuoteName(sc.databaseWas))
	}))
	if cause != nil && sc.asFailure(cause) == nil {
		return cause
	}
	return cmp.Or(broken, cause)
}

func (sc *scope) dropTemporary(ctx context.Context, table temporary) error {
	name := tsql.QuoteName(table.name)
	// A rollback may have taken the table, and on some back ends a failed DROP ends the next transaction.
	if table.rollbacks != sc.rollbacks {
		if id, err := sc.ask(ctx, "SELECT OBJECT_ID("+tsql.QuoteString("tempdb.."+name)+")"); err == nil && id.Null {
			return nil
		}
	}
	return sc.quietly(ctx, "DROP TABLE "+name)
}

// rememberDatabase comes before a USE, which in dynamic SQL lasts only to its end.
func (sc *scope) rememberDatabase(ctx context.Context) error {
	if sc.level == 0 || sc.databaseWas != "" {
		return nil
	}
	return sc.inEarnest(ctx, func() error {
		name, err := sc.ask(ctx, "SELECT DB_NAME()")
		sc.databaseWas = name.Text
		return err
	})
}

// enterDatabase is for db..sp_executesql.
func (sc *scope) enterDatabase(ctx context.Context) error {
	if err := sc.rememberDatabase(ctx); err != nil {
		return err
	}
	return sc.quietly(ctx, "USE "+tsql.QuoteName(sc.database))
}

// cursorStatement runs DECLARE CURSOR or DEALLOCATE. A LOCAL cursor would vanish as
// soon as its statement ended, so it is made GLOBAL and deallocated with the scope.
func (sc *scope) cursorStatement(ctx context.Context, s *tsql.RawStatement) error {
	statement := sc.bind(s.Span)
	tokens, err := tsql.Tokens(statement.SQL)
	if err != nil {
		return err
	}
	if s.Verb == "DEALLOCATE" {
		delete(sc.cursors, strings.ToLower(tokens[len(tokens)-1].Text))
		return sc.send(ctx, statement)
	}
	name := tokens[1].Text
	options := tokens[2:]
	options = options[:slices.IndexFunc(options, func(t tsql.Token) bool { return t.Is("FOR") })]
	local := slices.IndexFunc(options, func(t tsql.Token) bool { return t.Is("LOCAL") })
	if local >= 0 {
		statement = withText(statement, options[local].Span, "GLOBAL")
	}
	if err := sc.send(ctx, statement); err != nil || local < 0 {
		return err
	}
	if sc.cursors == nil {
		sc.cursors = map[string]string{}
	}
	sc.cursors[strings.ToLower(name)] = name
	return nil
}

func withText(statement backend.Statement, at tsql.Span, text string) backend.Statement {
	statement.SQL = statement.SQL[:at.Start] + text + statement.SQL[at.End:]
	return statement
}
