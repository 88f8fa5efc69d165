package interp

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Observe tells the session of a batch that went to the back end without it, so that
// it can follow the SET options. For any other relayed request, pass "".
func (s *Session) Observe(batch string) {
	s.relayed = true
	if !setsOption(batch) {
		return
	}
	statements, err := tsql.Parse(batch)
	certain := err == nil // that the next statement is reached
	s.doubtful = s.doubtful || !certain
	for _, statement := range statements {
		_, plain := statement.(*tsql.SetOption)
		certain = certain && plain
		tsql.Walk(statement, func(n tsql.Node) bool {
			if set, is := n.(*tsql.SetOption); is {
				s.doubtful = s.doubtful || !certain
				s.observeSet(set, !plain)
			}
			if raw, is := n.(*tsql.RawStatement); is && raw.Verb == setIdentityInsert {
				s.noteIdentityInsert(raw.Text(batch))
			}
			_, holdsStatements := n.(tsql.Statement)
			return holdsStatements
		})
	}
}

func (s *Session) observeSet(set *tsql.SetOption, conditional bool) {
	for _, change := range s.settings.changes(set) {
		// The other options can be asked for, but not this one.
		if change.option == "ROWCOUNT" && conditional && change.value != s.settings.values[change.option] {
			change.value = "unknown"
		}
		s.settings.set(change.option, change.value)
		if change.option == "TEXTSIZE" && conditional {
			delete(s.settings.values, change.option) // better to cut nothing than to cut by a guess
		}
	}
}

var setSieve = tsql.NewSieve("SET")

// setsOption is a quick test that tells SET NOCOUNT ON from SET @a = 1 and UPDATE t SET a = 1.
func setsOption(batch string) bool {
	if !setSieve.Passes(batch) {
		return false
	}
	lexer := tsql.NewLexer(batch)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		if kind != tsql.Word || !strings.EqualFold(span.Text(batch), "SET") {
			continue
		}
		if _, kind := lexer.Next(); kind == tsql.Word {
			if next, kind := lexer.Next(); kind != tsql.Symbol || batch[next.Start] == ',' || next.Text(batch) == "-" {
				return true
			}
		}
	}
	return false
}

// Continues reports whether batch starts by reading the @@ROWCOUNT or @@ERROR of a batch that
// this session ran. The back end's are different, so such a batch must be Run, not relayed.
func (s *Session) Continues(batch string) bool {
	if s.relayed || !readsCounters(batch, tsql.Span{End: len(batch)}) {
		return false
	}
	statements, err := tsql.Parse(batch)
	return err == nil && len(statements) > 0 && !isDefinition(statements[0]) && readsCounters(batch, statements[0].Pos())
}

func readsCounters(source string, span tsql.Span) bool {
	for ref := range references(source, span) {
		if slices.Contains([]string{"@@rowcount", "@@error", "rowcount_big"}, strings.ToLower(ref.name)) {
			return true
		}
	}
	return false
}

// optionBits are the bits of @@OPTIONS.
var optionBits = map[string]int64{
	"IMPLICIT_TRANSACTIONS": 2, "ANSI_WARNINGS": 8, "ANSI_PADDING": 16, "ANSI_NULLS": 32, "ARITHABORT": 64, "QUOTED_IDENTIFIER": 256,
	"NOCOUNT": 512, "CONCAT_NULL_YIELDS_NULL": 4096, "NUMERIC_ROUNDABORT": 8192, "XACT_ABORT": 16384,
}

// catchUp asks the back end for what relayed batches have left us unsure of.
func (sc *scope) catchUp(ctx context.Context, source string) error {
	if _, err := strconv.ParseInt(sc.settings.values["ROWCOUNT"], 10, 64); err != nil {
		return sqltype.Errorf(sqltype.NumberUnsupported, "An earlier batch took SET ROWCOUNT from a variable or under a condition, "+
			"so photozsql does not know the limit. Run SET ROWCOUNT 0 by itself, then set the limit in this batch.")
	}
	counters := sc.relayed && readsCounters(source, tsql.Span{End: len(source)})
	sc.relayed = false
	if !counters && !sc.doubtful {
		return nil
	}
	// PARSEONLY and the SHOWPLANs cannot be set conditionally, and would hide the answer.
	if slices.ContainsFunc(dryRunOptions[:slices.Index(dryRunOptions, "NOEXEC")], sc.settings.on) {
		return nil
	}
	var result firstRow
	if err := sc.exec.Exec(ctx, backend.Statement{SQL: "SELECT @@ROWCOUNT, @@ERROR, @@OPTIONS", Line: 1}, &result); err != nil {
		return err
	}
	sc.doubtful = false
	sc.settings.set("NOEXEC", onOrOff(result.columns == nil))
	if result.columns != nil {
		sc.settings.set("FMTONLY", onOrOff(result.values == nil))
	}
	if result.values != nil {
		sc.rowCount = result.values[0].Int
		sc.errorNumber = int32(result.values[1].Int)
		for option, bit := range optionBits {
			sc.settings.set(option, onOrOff(result.values[2].Int&bit != 0))
		}
	}
	return nil
}

func onOrOff(on bool) string {
	if on {
		return "ON"
	}
	return "OFF"
}
