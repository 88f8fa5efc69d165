package interp

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/appendix"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// script is a back end and a client that write what they are sent into one trace.
// A statement that holds "fail N" fails with error N; a SELECT gives the next of answers, or NULL.
type script struct {
	trace   []string
	answers [][]sqltype.Value
	onExec  func(backend.Statement)
}

func (s *script) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	line := "> " + strings.Join(strings.Fields(statement.SQL), " ")
	for _, v := range statement.Variables {
		line += fmt.Sprintf(" {%s=%.20s}", v.Name, v.Value)
	}
	if statement.Assigns {
		line += " assigns"
	}
	if s.trace = append(s.trace, line); s.onExec != nil {
		s.onExec(statement)
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if _, after, fails := strings.Cut(statement.SQL, "fail"); fails {
		var number int32
		_, _ = fmt.Sscan(after, &number)
		return sqltype.Errorf(number, "failed")
	}
	if strings.HasPrefix(statement.SQL, "SELECT") {
		if err := s.answer(sink); err != nil {
			return err
		}
	}
	return sink.Done(backend.Done{RowCount: 7, Counted: true})
}

func (s *script) answer(sink backend.Sink) error {
	values := []sqltype.Value{sqltype.NewNull(intType)}
	if len(s.answers) > 0 {
		values, s.answers = s.answers[0], s.answers[1:]
	}
	if values == nil {
		return nil
	}
	var row tds.RowBuffer
	columns := make([]tds.Column, len(values))
	for i, v := range values {
		columns[i] = tds.NewColumn("", v.Type)
		if err := row.AppendValue(&columns[i], v); err != nil {
			return err
		}
	}
	row.EndRow()
	return errors.Join(sink.Columns(columns), sink.Row(row.Row(0, nil)))
}

func (s *script) Columns([]tds.Column) error { return nil }
func (s *script) Row(tds.Row) error          { return nil }
func (s *script) Done(backend.Done) error    { return nil }

func (s *script) Message(m *sqltype.Message) error {
	s.trace = append(s.trace, m.Text)
	return nil
}

func (s *script) Failed(m *sqltype.Message) error {
	s.trace = append(s.trace, fmt.Sprintf("error %d at %d", m.Number, m.Line))
	return nil
}

func (s *script) expect(t *testing.T, want string) {
	t.Helper()
	if got := strings.Join(s.trace, " | "); got != want {
		t.Errorf("\n got %s\nwant %s", got, want)
	}
	s.trace = nil
}

func (s *script) run(t *testing.T, session *Session, batch string) {
	t.Helper()
	if err := session.Run(t.Context(), batch, nil, s); err != nil {
		t.Fatal(err)
	}
	if session.heldBytes != 0 {
		t.Errorf("%d bytes are still held", session.heldBytes)
	}
}

func ints(values ...int32) []sqltype.Value {
	var row []sqltype.Value
	for _, v := range values {
		row = append(row, sqltype.NewInt(v))
	}
	return row
}

func TestWhatTheBackEndIsSent(t *testing.T) {
	for _, c := range []struct {
		batch, want string
		answer      []sqltype.Value
	}{
		{batch: "DECLARE @a int = 1, @b int; SELECT @A, @a FROM t", want: "> SELECT @A, @a FROM t {@a=1}"},
		{batch: "DECLARE @a int; SELECT @a = x FROM t", want: "> SELECT @a = x FROM t {@a=NULL} assigns"},
		{batch: "DECLARE @a int = 2; SET @a *= f.g() + 1; PRINT @a", answer: ints(9), want: "> SELECT @a * (f.g() + 1) {@a=2} | 9"},
		{batch: "IF 1 = 0 AND f.g() = 1 PRINT 'no'", want: "> SELECT CASE WHEN 1 = 0 AND f.g() = 1 THEN 1 ELSE 0 END"},
		{batch: "IF 'a' = 'A' PRINT 'same'", answer: ints(1), want: "> SELECT CASE WHEN 'a' = 'A' THEN 1 ELSE 0 END | same"},
		{batch: "SET ANSI_NULLS OFF IF NULL = NULL PRINT 1", want: "> SET ANSI_NULLS OFF | > SELECT CASE WHEN NULL = NULL THEN 1 ELSE 0 END"},
		{batch: "DELETE t SELECT @@ROWCOUNT", want: "> DELETE t | > SELECT @photozsql_rowcount {@photozsql_rowcount=7}"},
		{batch: "DECLARE @b int; INSERT t EXEC p @a = @b", want: "> INSERT t EXEC p @a = @b {@b=NULL}"},
		{batch: "CREATE PROC p @a int AS SELECT @a, @@ROWCOUNT", want: "> CREATE PROC p @a int AS SELECT @a, @@ROWCOUNT"},
		{batch: "DELETE t\nMERGE t USING u ON a = @missing WHEN MATCHED THEN DELETE;", want: "error 137 at 2"},
		{batch: "DELETE t\nDECLARE @g geography", want: "error 50001 at 2"},
		{batch: `SET QUOTED_IDENTIFIER OFF SELECT "it's"`, want: "> SET QUOTED_IDENTIFIER OFF | > SELECT 'it''s'"},
		{
			batch: "DECLARE @t TABLE (a int)\nDELETE @t WHERE [@t].a = fail207",
			want: "> CREATE TABLE #photozsql_variable1_ (a int) | > DELETE [#photozsql_variable1_] WHERE [#photozsql_variable1_].a = fail207 | " +
				"> SELECT OBJECT_ID(N'tempdb..[#photozsql_variable1_]') | > DROP TABLE [#photozsql_variable1_] | error 207 at 2",
			answer: ints(1),
		},
		{
			batch: "DECLARE @a int DECLARE c CURSOR LOCAL FOR SELECT 1 FETCH c INTO @a",
			want:  "> DECLARE c CURSOR GLOBAL FOR SELECT 1 | > FETCH c INTO @a {@a=NULL} assigns | > DEALLOCATE [c]",
		},
		{
			batch:  "EXEC ('SET NOCOUNT ON USE b CREATE TABLE #t (a int) CREATE TABLE ##u (a int)')",
			answer: []sqltype.Value{sqltype.NewString("a")},
			want: "> SET NOCOUNT ON | > SELECT DB_NAME() | > USE b | > CREATE TABLE #t (a int) | > CREATE TABLE ##u (a int) | " +
				"> SET NOCOUNT OFF | > DROP TABLE [#t] | > USE [a]",
		},
		{batch: "DELETE fail547 PRINT @@ERROR", want: "> DELETE fail547 | error 547 at 1 | 547"},
		{batch: "DELETE fail9999 PRINT 'no'", want: "> DELETE fail9999 | error 9999 at 1"},
		{batch: "PRINT 1 + 'a' PRINT 'no'", answer: ints(1), want: "> SELECT @@TRANCOUNT | > ROLLBACK TRANSACTION | error 245 at 1"},
		{
			batch: "SET NOEXEC ON BEGIN TRY PRINT 1 END TRY BEGIN CATCH SET NOEXEC OFF; THROW END CATCH",
			want:  "> SET NOEXEC ON | > SET NOEXEC OFF",
		},
		{batch: "DELETE t SET PARSEONLY ON DELETE t", want: "> SET PARSEONLY ON"},
		{
			batch: "SET FMTONLY ON DECLARE @a int = f.g() WHILE f.g() = 1 SELECT 1 PRINT 'no' IF 1 = 0 SET FMTONLY OFF PRINT 'yes'",
			want:  "> SET FMTONLY ON | > SELECT 1 | > SET FMTONLY OFF | yes",
		},
	} {
		s := &script{}
		if c.answer != nil {
			s.answers = append(s.answers, c.answer)
		}
		s.run(t, NewSession(s, Options{}), c.batch)
		s.expect(t, c.want)
	}
}

func TestWhatIsLeftToSQLServer(t *testing.T) {
	s := &script{}
	session := NewSession(s, Options{Native: func(sql string) bool { return !strings.Contains(sql, "ours") }})
	s.run(t, session, "EXEC ('PRINT 1') EXEC ('PRINT ''ours''') BEGIN TRY EXEC p END TRY BEGIN CATCH END CATCH")
	s.expect(t, "> EXEC ('PRINT 1') | ours | > BEGIN TRY EXEC p; END TRY BEGIN CATCH THROW; END CATCH")
	s.run(t, session, "DECLARE @s char(4) = 'ours' INSERT t EXEC ('a') INSERT t EXEC (@s)")
	s.expect(t, "> INSERT t EXEC ('a') | error 50001 at 1")
	s.run(t, session, "DECLARE @d datetime = '2020-01-02'")
	s.expect(t, "> SELECT CAST(@photozsql_value AS datetime) {@photozsql_value=2020-01-02}")
}

func TestAppendixLoopMakesNoRoundTrip(t *testing.T) {
	var list string
	s := &script{onExec: func(statement backend.Statement) {
		if strings.Contains(statement.SQL, "ParseInvariant") {
			list = statement.Variables[0].Value.Text
		}
	}}
	s.run(t, NewSession(s, Options{}), appendix.Configure)
	if len(s.trace) != 5 || strings.Count(list, ",") != 640 || !strings.HasPrefix(list, "[511,512,") || !strings.HasSuffix(list, ",1151]") {
		t.Errorf("statements %q, list %.30q", s.trace, list)
	}
}

// cancelledAtWork cancels itself once a batch is waiting on it, or has polled it as often as only a loop would.
type cancelledAtWork struct {
	context.Context
	cancel func()
	polls  int
}

func (c *cancelledAtWork) Done() <-chan struct{} {
	go c.cancel()
	return c.Context.Done()
}

func (c *cancelledAtWork) Err() error {
	c.polls++
	if c.polls == 1000 {
		c.cancel()
	}
	return c.Context.Err()
}

func TestCancelStopsTheBatchAndDropsItsTables(t *testing.T) {
	for _, endless := range []string{"WHILE 1 = 1 CONTINUE", "again: GOTO again", "WAITFOR DELAY '23:00'", "EXEC ('WHILE 1 = 1 CONTINUE')"} {
		ctx := &cancelledAtWork{}
		ctx.Context, ctx.cancel = context.WithCancel(t.Context())
		s := &script{answers: [][]sqltype.Value{ints(1)}}
		batch := "DECLARE @t TABLE (a int) BEGIN TRY " + endless + " END TRY BEGIN CATCH PRINT 'caught' END CATCH"
		if err := NewSession(s, Options{}).Run(ctx, batch, nil, s); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: %v", endless, err)
		}
		if len(s.trace) != 3 || s.trace[2] != "> DROP TABLE [#photozsql_variable1_]" {
			t.Errorf("%s: %q", endless, s.trace)
		}
	}
}

func TestMemoryLimits(t *testing.T) {
	const doubling = "DECLARE @s varchar(max) = 'x'\nWHILE 1 = 1 SET @s += @s"
	s := &script{}
	s.run(t, NewSession(s, Options{}), doubling)
	s.expect(t, "error 7119 at 2")
	small := NewSession(s, Options{MaxVariableBytes: 1000})
	s.run(t, small, doubling)
	s.expect(t, "error 701 at 2")
	s.run(t, small, "DECLARE @a char(600) = '' PRINT 'one' DECLARE @b char(600) = ''")
	s.expect(t, "one | error 701 at 1")
	s.onExec = func(statement backend.Statement) { statement.Variables[0].Value.Text = strings.Repeat("x", 2000) }
	s.run(t, small, "DECLARE @s varchar(max) = 'a' BEGIN TRY SELECT @s = x FROM t END TRY BEGIN CATCH PRINT @s END CATCH")
	s.expect(t, "> SELECT @s = x FROM t {@s=a} assigns | a")
}

func TestParametersAreInAndOut(t *testing.T) {
	s := &script{}
	session, parameter := NewSession(s, Options{}), &backend.Variable{Name: "@P", Value: sqltype.NewInt(20)}
	if err := session.RunScoped(t.Context(), "SET ROWCOUNT @p SET @p += 1.9", []*backend.Variable{parameter}, s); err != nil {
		t.Fatal(err)
	}
	s.expect(t, "> SET ROWCOUNT @p {@P=20} | > SET ROWCOUNT 0")
	if parameter.Value.Int != 21 || session.RowLimit() != 0 {
		t.Errorf("parameter %v, row limit %d", parameter.Value, session.RowLimit())
	}
}

func TestObserve(t *testing.T) {
	s := &script{}
	session := NewSession(s, Options{})
	session.Observe("set rowcount 5 SET NOEXEC ON -- SET NOEXEC OFF")
	if !session.DryRun() || session.RowLimit() != 5 {
		t.Errorf("dry run %v, row limit %d", session.DryRun(), session.RowLimit())
	}
	session.Observe("SET NOEXEC OFF")
	s.run(t, session, "PRINT 'live'")
	s.expect(t, "live")
	session.Observe("IF @@SPID = 1 SET ROWCOUNT 0")
	s.run(t, session, "PRINT 'with an unknown limit'")
	s.expect(t, "error 50001 at 1")

	// Only the server knows whether a conditional SET was reached.
	const usualOptions = 5496
	for want, answer := range map[string][]sqltype.Value{" | 3": ints(3, 0, usualOptions), "": nil} {
		session = NewSession(s, Options{})
		session.Observe("IF @@SPID = 1 SET NOEXEC ON")
		s.answers = append(s.answers, answer)
		s.run(t, session, "PRINT @@ROWCOUNT")
		s.expect(t, "> SELECT @@ROWCOUNT, @@ERROR, @@OPTIONS"+want)
	}
	if !session.Continues("SELECT @@rowcount") || session.Continues("DELETE t SELECT @@ROWCOUNT") {
		t.Error("only a batch that starts with @@ROWCOUNT continues the last one")
	}
}

func BenchmarkRun(b *testing.B) {
	for name, batch := range map[string]string{"plain": "DELETE FROM t WHERE objID = 1237648720693755918", "appendix1": appendix.Configure} {
		b.Run(name, func(b *testing.B) {
			s := &script{}
			session := NewSession(s, Options{})
			for b.Loop() {
				s.trace = s.trace[:0]
				if err := session.Run(b.Context(), batch, nil, s); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
