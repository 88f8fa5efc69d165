package bridge

import (
	"context"
	"fmt"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// Drivers call two kinds of thing by name that are no procedure of the back end's alone:
// our functions, and the reset of a pooled connection.

const resetProcedure = "sp_reset_connection"

// servesByName returns the work for such a call, or nil for any other. It ends the call but for its DONEPROC.
func (ch *channel) servesByName(call tds.Call, request tds.Request) func(context.Context, []argument) error {
	if strings.EqualFold(unqualified(call.Procedure), resetProcedure) {
		return func(ctx context.Context, _ []argument) error {
			if err := ch.resetByName(ctx, request); err != nil {
				return err
			}
			return ch.response.returnOutputs(0, nil, nil)
		}
	}
	function, err := ch.runner.functionNamed(call.Procedure)
	if function == nil && err == nil {
		return nil
	}
	return func(ctx context.Context, arguments []argument) error {
		if err != nil {
			return err
		}
		return ch.callFunction(ctx, function, arguments)
	}
}

// isResetBatch reports whether a batch is just a call of sp_reset_connection.
func isResetBatch(batch string) bool {
	const longest = 100
	if len(batch) > longest || !strings.Contains(batch, "_") || !tsql.HasWord(batch, resetProcedure) {
		return false
	}
	exec, ok := protocolStatement(batch).(*tsql.Exec)
	return ok && strings.EqualFold(exec.Procedure.Last(), resetProcedure)
}

// resetByName does what the reset bit of a packet does.
func (ch *channel) resetByName(ctx context.Context, request tds.Request) error {
	if ch.relay == nil {
		return ch.reset(ctx, tds.StatusReset)
	}
	ch.forget()
	request.Status = tds.StatusReset
	return ch.relay.Adopt(ctx, request)
}

// functionNamed returns nil if the name is not that of a function of ours.
func (r *runner) functionNamed(text string) (*funcs.Function, error) {
	if r.functions == nil || !strings.Contains(text, ".") {
		return nil, nil
	}
	var name tsql.Name
	tokens, _ := tsql.Tokens(text) // a broken name has no parts
	for i, token := range tokens {
		if wantsDot := i%2 == 1; token.Is(".") != wantsDot {
			return nil, nil
		}
		if !token.Is(".") {
			name.Parts = append(name.Parts, tsql.Ident{Name: token.Text})
		}
	}
	return r.functions.Lookup(&name)
}

// callFunction returns an int as the call's status, and any other type as a function's return value.
func (ch *channel) callFunction(ctx context.Context, function *funcs.Function, arguments []argument) error {
	result := &backend.Variable{Name: "@result", Value: sqltype.NewNull(function.Result)}
	variables, list := asArgumentList(arguments)
	name := "[" + strings.ReplaceAll(function.Name, ".", "].[") + "]"
	r := &ch.response
	quiet := &nestedSink{Sink: withoutCounts{r}}
	if err := ch.runner.interpreter.Run(ctx, "EXEC @result = "+name+" "+list, append(variables, result), quiet); err != nil {
		return err
	}
	if quiet.failure != nil {
		return quiet.failure
	}
	r.advance()
	if function.Result.Kind == sqltype.Int && !result.Value.Null {
		return r.out.ReturnStatus(int32(result.Value.Int))
	}
	column := tds.NewColumn("", function.Result)
	cell, err := column.Encode(result.Value)
	if err != nil {
		return err
	}
	return r.out.FunctionValue(column, cell)
}

// withoutCounts hides the row count of a statement that the client did not write.
type withoutCounts struct{ backend.Sink }

func (withoutCounts) Done(backend.Done) error { return nil }

// asArgumentList returns the arguments of an EXEC, and the variables that they name.
func asArgumentList(arguments []argument) (variables []*backend.Variable, list string) {
	variables = make([]*backend.Variable, len(arguments))
	items := make([]string, len(arguments))
	for i, arg := range arguments {
		variables[i] = &backend.Variable{Name: fmt.Sprintf("@argument%d", i+1), Value: arg.value}
		items[i] = variables[i].Name
		switch {
		case arg.omitted:
			items[i] = "DEFAULT"
		case arg.output:
			items[i] += " OUTPUT"
		}
		if arg.name != "" {
			items[i] = arg.name + " = " + items[i]
		}
	}
	return variables, strings.Join(items, ", ")
}
