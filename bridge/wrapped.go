package bridge

import (
	"context"
	"fmt"
	"slices"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/plan"
	"github.com/photozsql/photozsql/bridge/internal/wrapper"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// wrapping is what a server knows of the procedures that run their argument.
type wrapping struct {
	procedures wrapper.Procedures
	mayStage   bool
	spell      setting.Speller
}

func (w *wrapping) hint(procedure string) *sqltype.Message {
	return sqltype.Infof("An argument of %.128s mentions PhotoZSQL, and the proxy passed it on unchanged. "+
		"If the procedure runs it as a query, the proxy's administrator can name it with %s.", procedure, w.spell(setting.Wrapper.To(procedure)))
}

func (w *wrapping) noStaging() string {
	if w.mayStage {
		return ""
	}
	return fmt.Sprintf("The proxy's administrator can allow such plans with %s.", w.spell(setting.WrapperStaging.To("")))
}

// namedIn reports whether sql has the name of one of the procedures.
func (w *wrapping) namedIn(sql string) bool {
	tokens, _ := tsql.Tokens(sql) // text with an open quote names nothing
	return slices.ContainsFunc(tokens, func(t tsql.Token) bool { return t.Kind != tsql.String && w.procedures.Named(t.Text) != nil })
}

// textCall is a call of a stored procedure, with an argument that mentions our functions or views.
type textCall struct {
	*tsql.Exec
	statement backend.Statement
	arguments []wrapper.Argument
	inserted  bool // by INSERT ... EXEC, so that its rows never reach us
}

// textCallIn returns nil for any other statement.
func (r *runner) textCallIn(statement backend.Statement) *textCall {
	if r.service == nil || !tsql.BeginsWithProcedure(statement.SQL) && !tsql.HasWord(statement.SQL, "EXEC", "EXECUTE") {
		return nil
	}
	statements, err := tsql.Parse(statement.SQL)
	if err != nil || len(statements) != 1 {
		return nil
	}
	call := &textCall{statement: statement}
	switch s := statements[0].(type) {
	case *tsql.Exec:
		call.Exec = s
	case *tsql.TryCatch: // the interpreter's, around one call
		call.Exec, _ = s.Try[0].(*tsql.Exec)
	case *tsql.Insert:
		call.Exec, _ = s.Exec.(*tsql.Exec)
		call.inserted = true
	}
	if call.Exec == nil {
		return nil
	}
	for _, arg := range call.Args {
		call.arguments = append(call.arguments, wrapperArgument(arg, statement.Variables))
	}
	if !slices.ContainsFunc(call.arguments, func(a wrapper.Argument) bool { return r.mentions(a.Value.Text) }) {
		return nil
	}
	return call
}

func wrapperArgument(arg *tsql.ExecArg, variables []*backend.Variable) wrapper.Argument {
	if literal, ok := arg.Value.(*tsql.Literal); ok { // eval would leave text that is not ASCII to the server's code page
		return wrapper.Argument{Name: arg.Name, Value: literal.Value}
	}
	value, err := eval.Expr(arg.Value, environmentOf(variables))
	return wrapper.Argument{Name: arg.Name, Value: value, Default: err != nil}
}

func (r *runner) execTextCall(ctx context.Context, call *textCall, sink backend.Sink) error {
	procedure := r.wrapping.procedures.Named(call.Procedure.Last())
	if procedure == nil {
		if err := sink.Message(r.wrapping.hint(call.Procedure.Last())); err != nil {
			return err
		}
		return r.planner.Exec(ctx, call.statement, sink)
	}
	text := procedure.Text(call.arguments, r.mentions)
	switch {
	case text < 0:
		return r.planner.Exec(ctx, call.statement, sink)
	case call.inserted:
		return sqltype.Errorf(sqltype.NumberUnsupported, "INSERT ... EXEC cannot store PhotoZSQL results from %s, since they are computed "+
			"on their way to the client. Write INSERT ... SELECT.", procedure.Name)
	}
	wrapped := wrapper.Call{Planner: r.plans, Evaluator: noDatabase{}}
	wrapped.Wrapper = plan.Wrapper{Name: procedure.Name, RowLimit: procedure.RowLimit(call.arguments), NoStaging: r.wrapping.noStaging()}
	wrapped.Wrapper.Run = func(ctx context.Context, query backend.Statement, sink backend.Sink) error {
		statement := call.withText(text, query.SQL)
		statement.OwnPrefix = query.OwnPrefix
		return r.session.Exec(ctx, statement, sink)
	}
	return wrapped.Run(ctx, call.arguments[text].Value.Text, sink)
}

// withText returns the user's call, with a string in place of one argument.
func (c *textCall) withText(argument int, text string) backend.Statement {
	statement := c.statement
	span := c.Args[argument].Value.Pos()
	statement.SQL = statement.SQL[:span.Start] + " " + tsql.QuoteString(text) + statement.SQL[span.End:]
	if tsql.BeginsWithProcedure(statement.SQL) {
		statement.SQL = "EXEC " + statement.SQL
	}
	statement.Variables = nil
	for token := range tsql.Variables(statement.SQL) {
		if v := findVariable(c.statement.Variables, token.Text); v != nil && !slices.Contains(statement.Variables, v) {
			statement.Variables = append(statement.Variables, v)
		}
	}
	return statement
}

// longestHinted is in bytes. A hint is not worth reading a document for.
const longestHinted = 64 << 10

// mentionedIn reports whether a string argument of an RPC, of up to so many bytes, mentions our functions or views.
func (r *runner) mentionedIn(call tds.Call, longest int) bool {
	for i := range call.Parameters {
		p := &call.Parameters[i]
		if p.Table || !p.Column.Type().Kind.IsString() || len(p.Cell) > longest {
			continue
		}
		value, _ := p.Value() // what cannot be decoded mentions nothing
		if r.mentions(value.Text) {
			return true
		}
	}
	return false
}
