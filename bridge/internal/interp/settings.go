package interp

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// setting is one SET option, with its value as T-SQL spells it.
type setting struct{ option, value string }

func (s setting) sql() string { return "SET " + s.option + " " + s.value }

// settings mirrors the session's SET options. A switch that it lacks is OFF.
type settings struct {
	values map[string]string
	dryRun bool
	// standard says that expressions mean what package eval takes them to mean.
	standard bool
}

const isolationLevel = "TRANSACTION ISOLATION LEVEL"

// loginSettings are those that every driver starts with.
var loginSettings = map[string]string{
	"ANSI_NULLS": "ON", "ANSI_NULL_DFLT_ON": "ON", "ANSI_PADDING": "ON", "ANSI_WARNINGS": "ON",
	"CONCAT_NULL_YIELDS_NULL": "ON", "QUOTED_IDENTIFIER": "ON", "ROWCOUNT": "0", "LOCK_TIMEOUT": "-1",
	"DEADLOCK_PRIORITY": "NORMAL", "QUERY_GOVERNOR_COST_LIMIT": "0", isolationLevel: "READ COMMITTED",
}

// ansiDefaults are the options that SET ANSI_DEFAULTS stands for.
var ansiDefaults = []string{
	"ANSI_NULLS", "ANSI_NULL_DFLT_ON", "ANSI_PADDING", "ANSI_WARNINGS", "CURSOR_CLOSE_ON_COMMIT", "IMPLICIT_TRANSACTIONS", "QUOTED_IDENTIFIER",
}

// alsoChanged lists the options that a SET of another may change.
var alsoChanged = map[string][]string{
	"LANGUAGE":           {"DATEFORMAT", "DATEFIRST"},
	"ANSI_NULL_DFLT_ON":  {"ANSI_NULL_DFLT_OFF"},
	"ANSI_NULL_DFLT_OFF": {"ANSI_NULL_DFLT_ON"},
}

func newSettings() settings { return settings{values: maps.Clone(loginSettings), standard: true} }

func (s *settings) on(option string) bool { return s.values[option] == "ON" }

func (s *settings) set(option, value string) {
	s.values[option] = value
	for _, other := range alsoChanged[option] {
		if option == "LANGUAGE" {
			delete(s.values, other) // only the server knows what it became
		} else if value == "ON" {
			s.values[other] = "OFF"
		}
	}
	s.dryRun = slices.ContainsFunc(dryRunOptions, s.on)
	s.standard = s.on("ANSI_NULLS") && s.on("ANSI_WARNINGS") && s.on("CONCAT_NULL_YIELDS_NULL") && !s.on("NUMERIC_ROUNDABORT")
}

// changes returns what a SET statement changes; under most dry-run modes that is only the mode itself.
func (s *settings) changes(statement *tsql.SetOption) []setting {
	value := statement.Value
	var changes []setting
	for _, option := range statement.Options {
		switch {
		case !s.takes(option):
		case option == "ANSI_DEFAULTS":
			for _, part := range ansiDefaults {
				changes = append(changes, setting{part, value})
			}
		case option == "LANGUAGE" && !strings.HasPrefix(value, "@"):
			changes = append(changes, setting{option, tsql.QuoteString(value)})
		default:
			changes = append(changes, setting{option, value})
		}
	}
	return changes
}

// textSize returns 0 unless we have seen a SET TEXTSIZE.
func (s *settings) textSize() int {
	const standard = 4096
	value := s.values["TEXTSIZE"]
	if value == "0" {
		return standard
	}
	size, _ := strconv.Atoi(value)
	return size
}

// IsOn reports whether a SET option, named in capitals, is ON.
func (s *Session) IsOn(option string) bool { return s.settings.on(option) }

// RowLimit returns the value of SET ROWCOUNT; 0 is no limit.
func (s *Session) RowLimit() int64 {
	limit, _ := strconv.ParseInt(s.settings.values["ROWCOUNT"], 10, 64) // no batch runs while it is unknown
	return limit
}

func (sc *scope) setOption(ctx context.Context, s *tsql.SetOption) error {
	changes := sc.settings.changes(s)
	if len(changes) == 0 || sc.parseOnly && changes[0].option == "PARSEONLY" {
		return nil
	}
	for i, change := range changes {
		if strings.HasPrefix(change.value, "@") {
			v, _ := sc.lookUp(change.value) // the compiler found it
			changes[i].value = v.Literal()
		}
		for _, option := range append(slices.Clone(alsoChanged[change.option]), change.option) {
			if err := sc.rememberSetting(ctx, option); err != nil {
				return err
			}
		}
	}
	// A cancel must not leave us unsure which mode the back end is in.
	if err := sc.passDown(context.WithoutCancel(ctx), s); err != nil {
		return err
	}
	for _, change := range changes {
		sc.settings.set(change.option, change.value)
	}
	return nil
}

// changeSetting sets an option without the client's knowing.
func (sc *scope) changeSetting(ctx context.Context, to setting) error {
	if sc.settings.values[to.option] == to.value {
		return nil
	}
	if err := sc.quietly(context.WithoutCancel(ctx), to.sql()); err != nil {
		return err
	}
	sc.settings.set(to.option, to.value)
	return nil
}

// rememberSetting comes before a SET, which in dynamic SQL lasts only to its end.
func (sc *scope) rememberSetting(ctx context.Context, option string) error {
	if sc.level == 0 || option == "CONTEXT_INFO" || slices.ContainsFunc(sc.settingsWere, func(s setting) bool { return s.option == option }) {
		return nil
	}
	if option == isolationLevel && sc.options.Native != nil && !sc.DryRun() {
		if err := sc.askIsolationLevel(ctx); err != nil {
			return err
		}
	}
	value, known := sc.settings.values[option]
	switch {
	case known:
	case option == "LANGUAGE" || option == "DATEFIRST" || option == "TEXTSIZE":
		v, err := sc.ask(ctx, "SELECT @@"+option)
		if err != nil {
			return err
		}
		value = v.Literal()
	case option == "DATEFORMAT" && sc.options.Native == nil:
		value = "mdy"
	case option == "DATEFORMAT":
		v, err := sc.ask(ctx, "SELECT date_format FROM sys.dm_exec_sessions WHERE session_id = @@SPID")
		if err != nil {
			return err
		}
		value = v.Literal()
	case option == "ERRLVL":
		return sqltype.Errorf(sqltype.NumberUnsupported, "SET %s is not supported in dynamic SQL.", option)
	default:
		value = "OFF"
	}
	sc.settingsWere = append(sc.settingsWere, setting{option, value})
	return nil
}

// askIsolationLevel learns of a level that a driver has set with its request to begin a transaction, which we relay unread.
func (sc *scope) askIsolationLevel(ctx context.Context) error {
	levels := []string{1: "READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE", "SNAPSHOT"}
	level, err := sc.ask(ctx, "SELECT transaction_isolation_level FROM sys.dm_exec_sessions WHERE session_id = @@SPID")
	if err == nil && level.Int > 0 && level.Int < int64(len(levels)) {
		sc.settings.set(isolationLevel, levels[level.Int])
	}
	return err
}

// doubleQuotedAsStrings rewrites "text" as 'text' wherever QUOTED_IDENTIFIER is OFF, so that
// nothing below needs to know the option. It takes effect in the order of the text, not of execution.
func doubleQuotedAsStrings(source string, identifiers bool) string {
	if !strings.Contains(source, `"`) {
		return source
	}
	var rewritten strings.Builder
	copied := 0
	switching := false
	lexer := tsql.NewLexer(source)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		switch token := (tsql.Token{Kind: kind, Text: span.Text(source)}); {
		case token.Is("QUOTED_IDENTIFIER"), token.Is("ANSI_DEFAULTS"):
			switching = true
		case switching && (token.Is("ON") || token.Is("OFF")):
			identifiers = token.Is("ON")
			switching = false
		case kind == tsql.QuotedName && token.Text[0] == '"' && !identifiers:
			rewritten.WriteString(source[copied:span.Start] + " " + sqltype.Quote(tsql.Unquote(token.Text, kind)) + " ")
			copied = span.End
		}
	}
	return rewritten.String() + source[copied:]
}
