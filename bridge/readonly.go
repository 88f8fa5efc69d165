package bridge

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/inprocess"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// inProcess returns nil for a connection that came through a socket.
func (c *connection) inProcess() *inprocess.Conn {
	conn, _ := c.raw.(*inprocess.Conn)
	return conn
}

func (c *connection) isReadOnly() bool { return c.inProcess() != nil && c.inProcess().ReadOnly }

// confine makes a new session of a read-only connection unable to change what others see.
func (c *connection) confine() {
	if !c.isReadOnly() {
		return
	}
	if c.runner.functions != nil {
		c.runner.functions.MakeReader()
	}
	// The views of SQL Server and of the embedded database cannot write, but PostgreSQL's can.
	if c.relay == nil && checksLogins(c.server.options.Backend) {
		c.runner.planner = uncommitted{c.runner.planner, c}
	}
}

// uncommitted runs each statement in a transaction that nothing commits.
type uncommitted struct {
	backend.Executor
	connection *connection
}

// Exec implements backend.Executor.
func (u uncommitted) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	if !u.connection.environment.inTransaction() { // an error may have ended the last
		// The database's own transaction waits for a write or a savepoint.
		for _, sql := range []string{"BEGIN TRANSACTION", "SAVE TRANSACTION reading"} {
			if err := u.connection.session.Exec(ctx, backend.Statement{SQL: sql}, &backend.Result{}); err != nil {
				return fatalf("The request could not be made read-only: %v", err)
			}
		}
	}
	return u.Executor.Exec(ctx, statement, sink)
}

// checkReadOnly refuses a request of a read-only connection, unless it is a batch that can only read.
func (c *connection) checkReadOnly(request tds.Request) error {
	if !c.isReadOnly() {
		return nil
	}
	if request.Type != tds.PacketBatch || request.Status&tds.StatusAnyReset != 0 {
		return refuseChange("anything but a batch", 1)
	}
	batch := request.Batch()
	tokens, err := tsql.Tokens(batch)
	if err != nil {
		return err
	}
	for i, token := range tokens {
		if what := c.changeAt(tokens, i); what != "" {
			return refuseChange(what, tsql.LineOf(batch, token.Start))
		}
	}
	return checkStatementsRead(batch)
}

// noteUnusedConfig tells the front end of Config calls whose effect would be lost with the connection.
func (c *connection) noteUnusedConfig() {
	if c.isReadOnly() && c.runner.functions != nil {
		c.inProcess().UnusedConfig.Store(c.runner.functions.HasUnusedConfig())
	}
}

func refuseChange(what string, line int) error {
	message := sqltype.Errorf(sqltype.NumberReadOnlyDatabase, "A GET request may only read, so it cannot use %.128s. Send it by POST.", what)
	message.Line = int32(line)
	return message
}

// changingWords are reserved, so they are never names. They are sought among the tokens,
// since the parser skips some syntax that an upstream server would run.
var changingWords = strings.Fields(`INSERT UPDATE DELETE MERGE INTO TRUNCATE CREATE ALTER DROP EXEC EXECUTE
	GRANT DENY REVOKE COMMIT ROLLBACK SAVE KILL DBCC BACKUP RESTORE CHECKPOINT RECONFIGURE SHUTDOWN SETUSER
	WRITETEXT UPDATETEXT BULK OPENQUERY OPENROWSET OPENDATASOURCE`)

// changeAt describes the change that may begin at a token. It returns "" if there is none.
func (c *connection) changeAt(tokens []tsql.Token, i int) string {
	token := tokens[i]
	rest := tokens[i+1:]
	switch {
	case token.Is("MERGE") && len(rest) > 0 && (rest[0].Is("JOIN") || rest[0].Is("UNION")): // a hint
	case slices.ContainsFunc(changingWords, token.Is):
		return strings.ToUpper(token.Text)
	case token.Is("NEXT") && len(rest) > 1 && rest[0].Is("VALUE") && rest[1].Is("FOR"):
		return "NEXT VALUE FOR"
	case hasDoubtfulBounds(token):
		return "the unquoted " + token.Text
	case len(rest) > 2 && rest[0].Is(".") && rest[2].Is("(") && c.isForeignCommand(tokens, i):
		return token.Text + "." + rest[1].Text
	}
	return ""
}

// hasDoubtfulBounds finds the tokens that SQL Server could cut differently: it reads $ and \ as money.
func hasDoubtfulBounds(token tsql.Token) bool {
	switch token.Kind {
	case tsql.Word:
		return token.Text[0] == '$'
	case tsql.Symbol:
		return token.Text == `\` || token.Text[0] > unicode.MaxASCII
	}
	return false
}

// isForeignCommand reports whether the call whose schema is at i may reach a Photo-z-SQL that is installed upstream.
func (c *connection) isForeignCommand(tokens []tsql.Token, i int) bool {
	if !strings.EqualFold(strings.TrimSpace(tokens[i].Text), "Config") {
		return false
	}
	if c.runner.functions == nil {
		return true
	}
	name := tsql.Name{Parts: []tsql.Ident{{Name: tokens[i].Text}, {Name: tokens[i+2].Text}}}
	for ; i >= 2 && tokens[i-1].Is("."); i -= 2 {
		name.Parts = slices.Insert(name.Parts, 0, tsql.Ident{Name: tokens[i-2].Text})
	}
	function, err := c.runner.functions.Lookup(&name)
	return function == nil && err == nil // the planner reports the error
}

// checkStatementsRead refuses every kind of statement that is not known to be harmless.
func checkStatementsRead(batch string) error {
	statements, err := tsql.Parse(batch)
	for _, statement := range statements {
		tsql.Walk(statement, func(node tsql.Node) bool {
			if inner, ok := node.(tsql.Statement); ok && err == nil && !onlyReads(inner) {
				text, _, _ := strings.Cut(inner.Pos().Text(batch), "\n")
				err = refuseChange("the statement "+strings.TrimSpace(text), tsql.LineOf(batch, inner.Pos().Start))
			}
			return err == nil
		})
	}
	return err
}

func onlyReads(statement tsql.Statement) bool {
	switch s := statement.(type) {
	case *tsql.SelectStatement, *tsql.Declare, *tsql.SetVariable, *tsql.SetOption, *tsql.Use,
		*tsql.If, *tsql.While, *tsql.Block, *tsql.TryCatch, *tsql.Break, *tsql.Continue, *tsql.Goto, *tsql.Label,
		*tsql.Return, *tsql.Print, *tsql.Throw, *tsql.WaitFor:
		return true
	case *tsql.RaisError:
		return !slices.Contains(s.Options, "LOG")
	}
	return false
}
