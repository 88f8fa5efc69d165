package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// asAssignment turns EXEC @status = f 1, 2, by which T-SQL can call a scalar
// function, into SELECT @status = f(1, 2). It returns any other statement as it is.
func (e *Executor) asAssignment(statement backend.Statement) (backend.Statement, error) {
	exec := parseExec(statement.SQL)
	if exec == nil {
		return statement, nil
	}
	function, err := e.functions.Lookup(exec.Procedure)
	if function == nil || err != nil {
		return statement, err
	}
	args, err := inOrder(exec.Args, function, statement.SQL)
	if err != nil {
		return statement, err
	}
	target := "@_pz_status"
	if exec.Status != nil {
		target = exec.Status.Name
	} else {
		result := &backend.Variable{Name: target, Value: sqltype.NewNull(function.Result)}
		statement.Variables = append(slices.Clip(statement.Variables), result)
	}
	statement.SQL = "SELECT " + target + " = " + exec.Procedure.Text(statement.SQL) + "(" + strings.Join(args, ", ") + ")"
	statement.Assigns = true
	return statement, nil
}

// inOrder returns the text of each argument, in the order of the function's parameters.
func inOrder(given []*tsql.ExecArg, function *funcs.Function, sql string) ([]string, error) {
	if err := function.CheckArgCount(len(given)); err != nil {
		return nil, err
	}
	args := make([]string, len(given))
	for i, arg := range given {
		at := i
		if arg.Name != "" {
			at = function.ParamIndex(arg.Name)
		}
		switch {
		case at < 0:
			return nil, sqltype.Errorf(sqltype.NumberUnknownParameter, "%s is not a parameter of %s.", arg.Name, function.Signature())
		case args[at] != "":
			return nil, sqltype.Errorf(sqltype.NumberDuplicateArgument, "Parameter '@%s' was supplied multiple times.", function.Params[at].Name)
		case arg.Output:
			return nil, sqltype.Errorf(sqltype.NumberNotOutputParameter, "%s has no OUTPUT parameter.", function.Name)
		}
		args[at] = arg.Value.Pos().Text(sql)
	}
	return args, nil
}

func parseExec(sql string) *tsql.Exec {
	lexer := tsql.NewLexer(sql)
	first, _ := lexer.Next()
	if verb := first.Text(sql); !strings.EqualFold(verb, "EXEC") && !strings.EqualFold(verb, "EXECUTE") {
		return nil
	}
	statements, err := tsql.Parse(sql)
	if err != nil || len(statements) != 1 {
		return nil
	}
	exec, _ := statements[0].(*tsql.Exec)
	return exec
}
