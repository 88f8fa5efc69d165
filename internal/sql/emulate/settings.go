package emulate

import (
	"slices"
	"strconv"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/translate"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// settings are a session's SET options.
type settings struct {
	on          map[string]bool
	isolation   string
	rowLimit    int64 // SET ROWCOUNT; 0 for none
	textSize    int64
	lockTimeout int64
}

var isolationLevels = []string{"READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE", "SNAPSHOT"}

// optionBits are the options that @@OPTIONS reports.
var optionBits = map[string]int32{
	"IMPLICIT_TRANSACTIONS": 2, "CURSOR_CLOSE_ON_COMMIT": 4, "ANSI_WARNINGS": 8, "ANSI_PADDING": 16, "ANSI_NULLS": 32,
	"ARITHABORT": 64, "QUOTED_IDENTIFIER": 256, "NOCOUNT": 512, "ANSI_NULL_DFLT_ON": 1024,
	"CONCAT_NULL_YIELDS_NULL": 4096, "XACT_ABORT": 16384,
}

// fixedOptions would change what statements mean, and take only these values.
var fixedOptions = map[string][]string{
	"ANSI_NULLS": {"ON"}, "ANSI_PADDING": {"ON"}, "ANSI_DEFAULTS": {"ON"}, "CONCAT_NULL_YIELDS_NULL": {"ON"},
	"ANSI_NULL_DFLT_OFF": {"OFF"}, "NUMERIC_ROUNDABORT": {"OFF"}, "SHOWPLAN_XML": {"OFF"},
	"STATISTICS XML": {"OFF"}, "STATISTICS PROFILE": {"OFF"},
	"DATEFIRST": {"7"}, "DATEFORMAT": {"MDY", "YMD"}, "LANGUAGE": {"US_ENGLISH", "ENGLISH"},
}

func defaultSettings() settings {
	s := settings{on: map[string]bool{}, isolation: "READ COMMITTED", textSize: -1, lockTimeout: -1}
	for _, name := range strings.Fields("ANSI_WARNINGS ANSI_PADDING ANSI_NULLS ARITHABORT QUOTED_IDENTIFIER ANSI_NULL_DFLT_ON CONCAT_NULL_YIELDS_NULL") {
		s.on[name] = true
	}
	return s
}

func (s *settings) showsPlan() bool { return s.on["SHOWPLAN_ALL"] || s.on["SHOWPLAN_TEXT"] }

func (s *settings) dryRun() bool { return s.on["NOEXEC"] || s.on["FMTONLY"] || s.showsPlan() }

func (s *settings) repeatsReads() bool { return !strings.HasPrefix(s.isolation, "READ ") }

func (r *request) set(n *tsql.SetOption) (err error) {
	value := strings.ToUpper(n.Value)
	if v := r.variable(n.Value); v != nil {
		value = strings.ToUpper(v.Value.String())
	}
	for _, option := range n.Options {
		if allowed, fixed := fixedOptions[option]; fixed && !slices.Contains(allowed, value) {
			return r.unsupported("SET " + option + " " + value)
		}
	}
	for _, option := range n.Options {
		switch s := &r.settings; option {
		case "TRANSACTION ISOLATION LEVEL":
			s.isolation = value
		case "ROWCOUNT":
			s.rowLimit, err = strconv.ParseInt(value, 10, 64)
		case "TEXTSIZE":
			s.textSize, err = strconv.ParseInt(value, 10, 32)
		case "LOCK_TIMEOUT":
			s.lockTimeout, err = strconv.ParseInt(value, 10, 32)
		case "CONTEXT_INFO":
			return r.setContextInfo(n.Value)
		case "ANSI_DEFAULTS":
			s.on["IMPLICIT_TRANSACTIONS"] = true
		default:
			s.on[option] = value == "ON"
		}
		if err != nil {
			return sqltype.Errorf(sqltype.NumberInvalidOptionValue, "The value '%s' is not valid for SET %s.", value, option)
		}
	}
	return nil
}

// describe answers for a statement that is not to be run.
func (r *request) describe(st *translate.Statement, node tsql.Statement) error {
	switch {
	case r.settings.on["NOEXEC"]:
	case r.settings.showsPlan():
		return r.showPlan(st, node.Pos().Text(r.source))
	case st.Verb == translate.Select:
		if err := r.sink.Columns(wireColumns(st.Columns)); err != nil {
			return fromSink(err)
		}
		return r.counted(tds.CommandSelect, 0)
	}
	return r.finish(commands[st.Verb], nil)
}

var planColumns = declareColumns(`StmtText nvarchar(max), StmtId int, NodeId int, Parent int, PhysicalOp nvarchar(128),
	LogicalOp nvarchar(128), Argument nvarchar(max), DefinedValues nvarchar(128), EstimateRows real, EstimateIO real, EstimateCPU real,
	AvgRowSize int, TotalSubtreeCost real, OutputList nvarchar(128), Warnings nvarchar(128), Type nvarchar(64), Parallel bit,
	EstimateExecutions real`)

// showPlan gives one row, for the statement as a whole, with its translation as the Argument.
func (r *request) showPlan(st *translate.Statement, source string) error {
	estimate := 0.0
	if st.Verb == translate.Select {
		err := r.read(func() (err error) { estimate, err = r.conn.Estimate(r.ctx, st.SQL); return err })
		if err != nil {
			return err
		}
	}
	verb := [...]string{"SELECT", "SELECT", "SELECT INTO", "INSERT", "UPDATE", "DELETE", "DDL"}[st.Verb]
	row := []sqltype.Value{
		text(source), number(1), number(1), number(0), null, null, text(st.SQL), null, sqltype.NewFloat(estimate),
		null, null, null, null, null, null, text(verb), number(0), null,
	}
	if !r.settings.on["SHOWPLAN_ALL"] {
		return r.sendRows(planColumns[:1], [][]sqltype.Value{row[:1]})
	}
	return r.sendRows(planColumns, [][]sqltype.Value{row})
}

// sendRows sends a result that is made here, not in the database.
func (r *request) sendRows(columns []translate.Column, rows [][]sqltype.Value) error {
	result := backend.Result{Header: wireColumns(columns)}
	if err := conform(columns, rows); err != nil {
		return err
	}
	if err := r.sink.Columns(result.Header); err != nil {
		return fromSink(err)
	}
	for _, row := range rows {
		result.Rows.Reset()
		for i, v := range row {
			if err := result.Rows.AppendValue(&result.Header[i], v); err != nil {
				return err
			}
		}
		result.Rows.EndRow()
		if err := r.sink.Row(result.Rows.Row(0, nil)); err != nil {
			return fromSink(err)
		}
	}
	return r.counted(tds.CommandSelect, int64(len(rows)))
}
