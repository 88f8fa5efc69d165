package bridge

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// remoteCall is one call of an RPC request, and what we make of it.
type remoteCall struct {
	tds.Call
	procedure procedure // its run is nil unless it is a system procedure
	// serve is set for a function of ours, or a reset.
	serve  func(context.Context, []argument) error
	ours   bool
	hinted bool // it is relayed, though an argument mentions our functions
}

// interceptCalls returns nil if none of a request's calls concerns us.
func (ch *channel) interceptCalls(request tds.Request) (func(context.Context) error, error) {
	if ch.relay != nil && ch.runner.service == nil {
		return nil, nil
	}
	parsed, err := tds.ParseCalls(request.Body, ch.version)
	if err != nil && ch.relay == nil { // an upstream may know types that we do not
		return nil, err
	}
	calls := make([]remoteCall, len(parsed))
	for i, call := range parsed {
		calls[i] = ch.runner.classify(call)
		if serve := ch.servesByName(call, request); serve != nil {
			calls[i] = remoteCall{Call: call, serve: serve, ours: true}
		}
	}
	if !slices.ContainsFunc(calls, func(call remoteCall) bool { return call.ours || call.hinted }) {
		return nil, nil
	}
	return func(ctx context.Context) error {
		for _, call := range calls {
			if err := ch.call(ctx, call); err != nil {
				return err
			}
		}
		return nil
	}, nil
}

func (r *runner) classify(call tds.Call) remoteCall {
	p, known := systemProcedure(unqualified(call.Procedure))
	remote := remoteCall{Call: call, procedure: p}
	switch {
	case !r.relayed:
		remote.ours = true
	case known:
		remote.ours = p.concernsUs(r, leadingArguments(call, p))
	case r.isWrapper(call.Procedure):
		remote.ours = r.mentionedIn(call, math.MaxInt)
	default:
		remote.hinted = r.mentionedIn(call, longestHinted)
	}
	return remote
}

func (r *runner) isWrapper(procedure string) bool {
	return r.wrapping != nil && r.wrapping.procedures.Named(unqualified(procedure)) != nil
}

func unqualified(name string) string {
	return strings.Trim(name[strings.LastIndexByte(name, '.')+1:], `[]" `)
}

// leadingArguments decodes just enough of a call to tell whether it concerns us.
func leadingArguments(call tds.Call, p procedure) []argument {
	arguments := make([]argument, len(call.Parameters))
	for i := range call.Parameters {
		if i == max(p.text, 0)+1 && !p.describes && !tsql.HasWord(arguments[i-1].value.Text, "EXEC", "EXECUTE") {
			break
		}
		arguments[i].name = call.Parameters[i].Column.Name
		arguments[i].value, _ = call.Parameters[i].Value() // what cannot be decoded mentions nothing
	}
	return arguments
}

func decodeArguments(call tds.Call) ([]argument, error) {
	arguments := make([]argument, len(call.Parameters))
	for i := range call.Parameters {
		p := &call.Parameters[i]
		if p.Table {
			return nil, unsupportedParameter(p.Column.Name)
		}
		value, err := p.Value()
		if err != nil {
			return nil, err
		}
		arguments[i] = argument{name: p.Column.Name, value: value, output: p.Output, omitted: p.Default}
	}
	return arguments, nil
}

// call returns an error only if the calls after it must not run.
func (ch *channel) call(ctx context.Context, call remoteCall) error {
	r := &ch.response
	if call.hinted {
		if err := r.Message(ch.runner.wrapping.hint(unqualified(call.Procedure))); err != nil {
			return err
		}
	}
	if !call.ours {
		return ch.relay.Call(ctx, call.Call, r.pass)
	}
	r.inProcedure = true
	r.lastError = 0
	err := ch.runCall(ctx, call)
	done := tds.Done{Token: tds.TokenDoneProc, Command: tds.CommandExecute}
	if message, ok := errors.AsType[*sqltype.Message](err); ok && message.Class < fatalClass && ctx.Err() == nil {
		err = r.Message(message)
	}
	if err != nil {
		return err
	}
	if r.lastError != 0 {
		done.Status = tds.DoneError
	}
	return r.hold(done)
}

// runCall sends all of a call's response but its DONEPROC.
func (ch *channel) runCall(ctx context.Context, call remoteCall) error {
	r := &ch.response
	arguments, err := decodeArguments(call.Call)
	var status int32
	switch {
	case err != nil:
	case call.serve != nil:
		return call.serve(ctx, arguments)
	case call.procedure.run != nil:
		err = call.procedure.run(ch.runner, ctx, arguments, r)
	default:
		status, err = ch.execByName(ctx, call.Procedure, arguments)
	}
	if err != nil {
		return err
	}
	return r.returnOutputs(cmp.Or(status, r.lastError), call.Parameters, arguments)
}

// execByName runs a call of any other procedure as an EXEC. Only a wrapper has a status of its own.
func (ch *channel) execByName(ctx context.Context, name string, arguments []argument) (status int32, err error) {
	variables, list := asArgumentList(arguments)
	returned := &backend.Variable{Name: "@status", Value: sqltype.NewInt(0)}
	sql := "EXEC "
	if ch.runner.isWrapper(name) {
		sql += returned.Name + " = "
	}
	sql += name + " " + list
	if _, ok := protocolStatement(sql).(*tsql.Exec); !ok {
		return 0, sqltype.Errorf(sqltype.NumberUnknownProcedure, "Could not find stored procedure '%s'.", name)
	}
	err = ch.runner.interpreter.Run(ctx, sql, append(variables, returned), &ch.response)
	for i, variable := range variables {
		arguments[i].value = variable.Value
	}
	return int32(returned.Value.Int), err
}

// returnOutputs sends the return status, and the outputs in the types that the caller gave them.
func (r *response) returnOutputs(status int32, parameters []tds.Parameter, arguments []argument) error {
	r.advance()
	err := r.out.ReturnStatus(status)
	for i := 0; i < len(arguments) && err == nil; i++ {
		if !arguments[i].output {
			continue
		}
		value := arguments[i].value
		column := parameters[i].Column.AsNullable()
		switch t := column.Type(); {
		case t.Kind == sqltype.Unknown:
			column = tds.NewColumn(column.Name, value.Type)
		case t.Kind.IsString() && column.Collation == tds.Collation{}:
			column.Collation = tds.DefaultCollation
		}
		var cell []byte
		if !value.Null {
			value, err = sqltype.Convert(value, column.Type())
			if err == nil {
				cell, err = column.Encode(value)
			}
		}
		if err == nil {
			err = r.out.ReturnValue(i, column, cell)
		}
	}
	return err
}

// pass copies a token of an upstream server's response.
func (r *response) pass(token tds.Token, in *tds.Reader) error {
	if token.IsDone() {
		return r.hold(in.Done)
	}
	if token != tds.TokenRow {
		r.advance()
	}
	return r.out.Raw(in.Encoded)
}
