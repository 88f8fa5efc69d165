package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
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
	args := make([]string, len(exec.Args))
	for i, arg := range exec.Args {
		if arg.Name != "" || arg.Output {
			return statement, unsupported("%s takes its arguments by position. Write SELECT %[1]s(...).", function.Name)
		}
		args[i] = arg.Value.Pos().Text(statement.SQL)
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
