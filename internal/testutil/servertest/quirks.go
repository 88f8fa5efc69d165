package servertest

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge"
	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/internal/testutil/tdstest"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Quirks is our own imitation of SQL Server, from its documentation, where the embedded database behind it differs.
//
// It always obeys SET TEXTSIZE, NO_BROWSETABLE, STATISTICS XML and PROFILE, ANSI_PADDING and IDENTITY_INSERT, and EXECUTE AS
// (see USER_NAME()); refuses CREATE INDEX in a SNAPSHOT transaction, and a table of over 1,024 columns or two rowversions;
// and has the aggregate dbo.MyAvg and the scalar function dbo.MyAbs. A column whose name starts with "version" is a rowversion,
// and one named shape has a CLR type that tempdb lacks.
type Quirks struct {
	// CaseSensitive makes R another name than r. The database behind knows it as r_capital.
	CaseSensitive bool
	// OtherTempCollation makes a query fail that compares a #temp table's text, unless that was declared with a collation.
	OtherTempCollation bool
	// Denied is a column of the table galaxy that a login named "guest" may not read.
	Denied string
}

// OnQuirks starts a proxy, with the photo-z functions, in front of a server with the quirks.
func OnQuirks(tb testing.TB, quirks Quirks, options Options) *Server {
	tb.Helper()
	upstream := Serve(tb, bridge.Options{Backend: quirkyBackend{Database(tb, options.Tables), quirks}})
	options.Server.Functions = Functions(tb, options.Functions)
	proxy := Proxy(tb, tdstest.PlainURL(upstream.Addr), options.Server)
	proxy.Upstream = upstream
	return proxy
}

type quirkyBackend struct {
	backend.Backend
	quirks Quirks
}

func (b quirkyBackend) Connect(ctx context.Context, client backend.Client) (backend.Session, error) {
	session, err := b.Backend.Connect(ctx, client)
	return &quirkySession{Session: session, Quirks: b.quirks, users: []string{client.User}, options: map[string]string{}}, err
}

type quirkySession struct {
	backend.Session
	Quirks
	options       map[string]string
	users         []string // the login, then those that it impersonates
	identityTable string
	clashing      []string // #temp tables with text in tempdb's collation
}

// The errors that only this server gives.
const (
	numberCollationConflict = 468
	numberTooManyColumns    = 1702
	numberTwoRowVersions    = 2738
	numberDDLInSnapshot     = 3964
	numberUnknownTempType   = 6220
	numberIdentityInsertOn  = 8107
)

func (s *quirkySession) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	parsed, err := tsql.Parse(statement.SQL)
	if err != nil {
		return err
	}
	if handled, err := s.changeState(parsed[0], statement.SQL); handled || err != nil {
		return errors.Join(err, sink.Done(backend.Done{}))
	}
	if err := s.refusal(ctx, statement); err != nil {
		return err
	}
	readsTables := readsTable.MatchString(statement.SQL)
	out := &quirkySink{Sink: sink, browsing: readsTables && s.options["NO_BROWSETABLE"] == "ON", caseSensitive: s.CaseSensitive}
	if !statement.Own { // the server's own variables are never cut
		out.textSize, _ = strconv.Atoi(s.options["TEXTSIZE"])
	}
	for _, match := range rowVersionAlias.FindAllStringSubmatch(statement.SQL, -1) {
		out.rowVersions = append(out.rowVersions, match[1])
	}
	if match := shapeAlias.FindStringSubmatch(statement.SQL); match != nil {
		out.shape = match[1]
	}
	statement.SQL = s.rewrite(statement.SQL)
	if err := s.Session.Exec(ctx, statement, out); err != nil {
		return err
	}
	if readsTables && statement.Plans != nil {
		s.addPlans(statement.Plans)
	}
	return nil
}

// changeState reports whether the statement is one that the database behind need not see.
func (s *quirkySession) changeState(statement tsql.Statement, sql string) (handled bool, err error) {
	if set, ok := statement.(*tsql.SetOption); ok {
		for _, option := range set.Options {
			s.options[option] = set.Value
		}
		return set.Options[0] == "ANSI_PADDING" || strings.HasPrefix(set.Options[0], "STATISTICS"), nil
	}
	raw, ok := statement.(*tsql.RawStatement)
	if !ok {
		return false, nil
	}
	words := strings.Fields(sql)
	last := words[len(words)-1]
	switch {
	case raw.Verb == "EXECUTE AS":
		s.users = append(s.users, strings.Trim(last, "'"))
	case raw.Verb == "REVERT":
		s.users = s.users[:max(len(s.users)-1, 1)]
	case raw.Verb != "SET IDENTITY_INSERT":
		return false, nil
	case last == "OFF":
		s.identityTable = ""
	case s.identityTable != "" && s.identityTable != words[2]:
		return true, sqltype.Errorf(numberIdentityInsertOn, "IDENTITY_INSERT is already ON for table '%s'.", s.identityTable)
	default:
		s.identityTable = words[2]
	}
	return true, nil
}

var (
	readsTable      = regexp.MustCompile(`\bFROM\b`)
	selectsInto     = regexp.MustCompile(`\bINTO #`)
	declaresText    = regexp.MustCompile(`^CREATE TABLE (#\w+) .*char\(\w+\)( NULL|,|\))`)
	rowVersionAlias = regexp.MustCompile(`\[version\w*\] AS (\w+)`)
	shapeAlias      = regexp.MustCompile(`\[shape\] AS (\w+)`)
	stagedColumn    = regexp.MustCompile(` AS _pz_[ac]\d+`)
	paddedArgument  = regexp.MustCompile(`(\S+\.\[label\]) AS _pz`)
	capitalR        = regexp.MustCompile(`\bR\b`)
)

func (s *quirkySession) refusal(ctx context.Context, statement backend.Statement) error {
	sql := statement.SQL
	if match := declaresText.FindStringSubmatch(sql); match != nil && s.OtherTempCollation {
		s.clashing = append(s.clashing, match[1])
	}
	into := selectsInto.MatchString(sql)
	switch {
	case s.Denied != "" && s.users[0] == "guest" && (strings.Contains(sql, "* FROM galaxy") || s.readsDenied(sql)):
		return s.permissionDenied(ctx)
	case strings.HasPrefix(sql, "CREATE INDEX") && s.options["TRANSACTION ISOLATION LEVEL"] == "SNAPSHOT" && s.inTransaction(ctx):
		return sqltype.Errorf(numberDDLInSnapshot, "This DDL statement is not allowed inside a snapshot isolation transaction.")
	case strings.Contains(sql, " JOIN ") && slices.ContainsFunc(s.clashing, func(table string) bool { return strings.Contains(sql, table) }):
		return sqltype.Errorf(numberCollationConflict, "Cannot resolve the collation conflict in the equal to operation.")
	case into && len(stagedColumn.FindAllString(sql, -1)) >= 1024:
		return sqltype.Errorf(numberTooManyColumns, "CREATE TABLE failed because a column exceeds the maximum of 1024 columns.")
	case into && len(rowVersionAlias.FindAllString(sql, -1))-strings.Count(sql, "AS binary(8))") > 1:
		return sqltype.Errorf(numberTwoRowVersions, "A table can only have one timestamp column.")
	case into && shapeAlias.MatchString(sql) && !strings.Contains(sql, "AS varbinary(max))"):
		return sqltype.Errorf(numberUnknownTempType, "The CLR type Shape does not exist in the target database tempdb.")
	}
	return nil
}

func (s *quirkySession) readsDenied(sql string) bool {
	return strings.Contains(sql, ".["+s.Denied+"]") || strings.Contains(sql, "g."+s.Denied)
}

func (s *quirkySession) permissionDenied(ctx context.Context) error {
	if s.options["XACT_ABORT"] == "ON" && s.inTransaction(ctx) {
		if err := s.Session.Exec(ctx, backend.Statement{SQL: "ROLLBACK"}, &backend.Result{}); err != nil {
			return err
		}
	}
	return sqltype.Errorf(sqltype.NumberColumnPermissionDenied, "The SELECT permission was denied on the column '%s'.", s.Denied)
}

func (s *quirkySession) inTransaction(ctx context.Context) bool {
	var result backend.Result
	err := s.Session.Exec(ctx, backend.Statement{SQL: "SELECT 1 WHERE @@TRANCOUNT > 0"}, &result)
	return err == nil && result.Rows.Len() > 0
}

func (s *quirkySession) rewrite(sql string) string {
	if s.CaseSensitive {
		sql = strings.ReplaceAll(capitalR.ReplaceAllString(sql, "r_capital"), "N'a' = N'A'", "1 = 0")
	}
	if s.options["ANSI_PADDING"] == "OFF" && selectsInto.MatchString(sql) {
		sql = paddedArgument.ReplaceAllString(sql, "RTRIM($1) AS _pz")
	}
	return strings.NewReplacer(
		"OBJECT_ID(N'dbo.MyAvg', 'AF')", "1", "OBJECT_ID(N'dbo.MyAbs', 'FN')", "1",
		"dbo.MyAvg(", "AVG(", "dbo.MyAbs(", "ABS(", "dbo.Unlisted(", "AVG(", "APPROX_PERCENTILE_CONT(0.5) WITHIN GROUP (ORDER BY ", "MAX(",
		"[dbo].[Shape]", "varbinary(max)", "USER_NAME()", tsql.QuoteString(s.users[len(s.users)-1]),
	).Replace(sql)
}

func (s *quirkySession) addPlans(add func(*backend.Result)) {
	for option, names := range map[string][]string{
		"STATISTICS XML":     {"Microsoft SQL Server 2005 XML Showplan"},
		"STATISTICS PROFILE": {"Rows", "Executes", "StmtText", "StmtId"},
	} {
		if s.options[option] != "ON" {
			continue
		}
		plan := &backend.Result{}
		for _, name := range names {
			plan.Header = append(plan.Header, tds.NewColumn(name, sqltype.NewString("plan").Type))
			plan.Rows.AppendCell(tdstest.UTF16("plan"))
		}
		plan.Rows.EndRow()
		add(plan)
	}
}

// quirkySink changes results on their way out.
type quirkySink struct {
	backend.Sink
	textSize      int
	browsing      bool
	caseSensitive bool
	rowVersions   []string
	shape         string
	columns       []tds.Column
}

func (q *quirkySink) Columns(columns []tds.Column) error {
	const rowVersionType = 80
	q.columns = slices.Clone(columns)
	for i := range q.columns {
		column := &q.columns[i]
		if q.caseSensitive && column.Name == "r_capital" {
			column.Name = "R"
		}
		if q.shape != "" && column.Name == q.shape {
			*column = shapeColumn(column.Name)
		}
		if slices.Contains(q.rowVersions, column.Name) {
			column.UserType = rowVersionType
		}
	}
	if q.browsing {
		key := tds.NewColumn("key", sqltype.NewInt(0).Type)
		key.Flags |= tds.FlagHidden
		q.columns = append(q.columns, key)
	}
	return q.Sink.Columns(q.columns)
}

// shapeColumn decodes a column of the CLR type dbo.Shape, since nothing else can make one.
func shapeColumn(name string) tds.Column {
	const typeUDT = 0xF0
	text := func(s string) []byte { return append([]byte{byte(len(s))}, tdstest.UTF16(s)...) }
	header := []byte{byte(tds.TokenColumns), 1, 0, 0, 0, 0, 0, byte(tds.FlagNullable), 0, typeUDT, 0xFF, 0xFF}
	noAssembly := []byte{0, 0}
	in := tds.ReadTokens(slices.Concat(header, text("sky"), text("dbo"), text("Shape"), noAssembly, text(name)), tds.Version74)
	if _, err := in.Next(); err != nil {
		panic(err)
	}
	return in.Columns[0]
}

func (q *quirkySink) Row(row tds.Row) error {
	row = slices.Clone(row)
	for i, cell := range row {
		if q.textSize > 0 && q.columns[i].Size() < 0 && len(cell) > q.textSize {
			row[i] = cell[:q.textSize]
		}
	}
	if q.browsing {
		row = append(row, []byte{7, 0, 0, 0})
	}
	return q.Sink.Row(row)
}
