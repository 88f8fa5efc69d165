package interp

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// dryRunOptions are in the order in which they can be turned off: each stops SETs of those after it.
var dryRunOptions = []string{"PARSEONLY", "SHOWPLAN_ALL", "SHOWPLAN_TEXT", "SHOWPLAN_XML", "NOEXEC", "FMTONLY"}

// DryRun reports whether SET PARSEONLY, NOEXEC, FMTONLY or a SHOWPLAN is on, so that no statement may take effect.
func (s *Session) DryRun() bool { return s.settings.dryRun }

// takes reports whether a SET of option would have an effect now.
func (s *settings) takes(option string) bool {
	strongest := slices.IndexFunc(dryRunOptions, s.on)
	if strongest < 0 || dryRunOptions[strongest] == "FMTONLY" {
		return true
	}
	return slices.Contains(dryRunOptions[:strongest+1], option) ||
		strings.HasPrefix(option, "SHOWPLAN") && strings.HasPrefix(dryRunOptions[strongest], "SHOWPLAN")
}

// applyParseOnly acts on a batch that leaves PARSEONLY on. The option is read while
// parsing, so it also stops the statements before it.
func (sc *scope) applyParseOnly(ctx context.Context) error {
	for _, st := range sc.steps {
		if s, sets := st.statement.(*tsql.SetOption); sets && slices.Contains(s.Options, "PARSEONLY") {
			sc.parseOnly = s.Value == "ON"
		}
	}
	if !sc.parseOnly {
		return nil
	}
	if err := sc.rememberSetting(ctx, "PARSEONLY"); err != nil {
		return err
	}
	return sc.changeSetting(ctx, setting{"PARSEONLY", "ON"})
}

// dryStatement lets the back end check or describe a statement; it is in the same mode as we are.
func (sc *scope) dryStatement(ctx context.Context, statement tsql.Statement) error {
	describing := !sc.settings.on("PARSEONLY") && !sc.settings.on("NOEXEC")
	if assignments, only := assignmentsOf(statement); only {
		for _, a := range assignments {
			if describing {
				_ = sc.assign(ctx, a) // only so that dynamic SQL can be described; nothing runs, so nothing fails
			}
		}
		return nil
	}
	switch s := statement.(type) {
	case nil, *tsql.DeclareTable, *tsql.Print, *tsql.Throw, *tsql.RaisError, *tsql.WaitFor, *tsql.Return, *tsql.Transaction:
		return nil
	case *tsql.SetOption:
		return sc.setOption(ctx, s)
	case *tsql.Exec, *tsql.ExecString, *tsql.Use:
		if !describing {
			return nil
		}
		return sc.statement(ctx, s)
	}
	if sc.settings.on("PARSEONLY") && !sc.native(statement.Pos().Text(sc.source)) {
		return nil // our parser has said all there is to say
	}
	return sc.passDown(ctx, statement)
}

// inEarnest runs our own housekeeping with the dry-run modes lifted.
func (sc *scope) inEarnest(ctx context.Context, work func() error) (err error) {
	for _, option := range dryRunOptions {
		if !sc.settings.on(option) {
			continue
		}
		if err := sc.changeSetting(ctx, setting{option, "OFF"}); err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, sc.changeSetting(ctx, setting{option, "ON"})) }()
	}
	return work()
}
