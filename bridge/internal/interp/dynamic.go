package interp

import (
	"context"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

const (
	maxLevel = 32
	// sp_executesql counts once for itself and once for its text.
	executeSQLLevels = 2
	// treeBytesPerByte is roughly what a syntax tree takes for each byte of its text.
	treeBytesPerByte = 16
)

// runInner runs dynamic SQL in a scope of its own.
func (sc *scope) runInner(ctx context.Context, inner *scope, sql string, parameters []*backend.Variable) error {
	inner.Session = sc.Session
	inner.sink = sc.sink
	inner.parent = sc
	size := len(sql) * treeBytesPerByte
	err := sc.hold(size)
	if err == nil {
		err = sc.fromCallee(inner.run(ctx, sql, parameters))
	}
	_ = sc.hold(-size) // giving back cannot fail
	return err
}

func (sc *scope) execString(ctx context.Context, s *tsql.ExecString) error {
	sql, err := sc.joinStrings(ctx, s.Value)
	switch {
	case err != nil:
		return err
	case sc.native(sql):
		return sc.passDown(ctx, s)
	}
	return sc.runInner(ctx, &scope{level: sc.level + 1}, sql, nil)
}

// joinStrings joins the operands of EXEC (a + b), which unlike + takes NULL
// as nothing, turns numbers into text and does not cut at 8000 bytes.
func (sc *scope) joinStrings(ctx context.Context, e tsql.Expr) (string, error) {
	var operands []tsql.Expr
	tsql.Walk(e, func(n tsql.Node) bool {
		if _, sum := n.(*tsql.Binary); !sum {
			operands = append(operands, n.(tsql.Expr))
		}
		return true
	})
	var sql strings.Builder
	for _, operand := range operands {
		part, err := sc.valueAs(ctx, operand, textType)
		if err != nil {
			return "", err
		}
		if sql.Len()+len(part.Text) > eval.MaxValueBytes {
			return "", eval.TooLarge()
		}
		sql.WriteString(part.Text)
	}
	return sql.String(), nil
}

// checkInsertedSQL is for INSERT ... EXEC, which only the back end can run.
func (sc *scope) checkInsertedSQL(ctx context.Context, exec tsql.Statement) (err error) {
	if sc.options.Native == nil || !runsString(exec) {
		return nil
	}
	var sql string
	if s, is := exec.(*tsql.ExecString); is {
		sql, err = sc.joinStrings(ctx, s.Value)
	} else if args := exec.(*tsql.Exec).Args; len(args) > 0 {
		sql, err = sc.unicodeArgument(ctx, args[0], "@statement")
	}
	if err == nil && !sc.native(sql) {
		return sqltype.Errorf(sqltype.NumberUnsupported, "The text of INSERT ... EXEC cannot call a PhotoZSQL function. "+
			"Put the INSERT inside the text: EXEC ('INSERT ... SELECT ...').")
	}
	return err
}

func isExecuteSQL(name *tsql.Name) bool {
	count := len(name.Parts)
	if count > 3 || !strings.EqualFold(name.Last(), "sp_executesql") {
		return false
	}
	return count == 1 || slices.Contains([]string{"", "sys", "dbo"}, strings.ToLower(name.Parts[count-2].Name))
}

func (sc *scope) executeSQL(ctx context.Context, s *tsql.Exec) error {
	if len(s.Args) == 0 {
		return sqltype.Errorf(sqltype.NumberMissingParameter,
			"Procedure or function 'sp_executesql' expects parameter '@statement', which was not supplied.")
	}
	sql, err := sc.unicodeArgument(ctx, s.Args[0], "@statement")
	if err != nil {
		return err
	}
	// Binding first gives an error in the arguments the line of this statement.
	parameters, outputs, err := sc.bindParameters(ctx, s.Args[1:], sql)
	if (err == nil || hasNumber(err, sqltype.NumberUnsupported)) && sc.native(sql) && sc.native(s.Text(sc.source)) {
		return sc.passDown(ctx, s)
	}
	if err != nil {
		return err
	}
	inner := &scope{level: sc.level + executeSQLLevels}
	if len(s.Procedure.Parts) == 3 {
		inner.database = s.Procedure.Parts[0].Name
	}
	if err := sc.runInner(ctx, inner, sql, parameters); err != nil {
		return err
	}
	if s.Status != nil {
		outputs = append(outputs, output{&backend.Variable{Value: sqltype.NewInt(sc.errorNumber)}, s.Status})
	}
	return sc.copyOutputs(ctx, outputs)
}

func (sc *scope) unicodeArgument(ctx context.Context, argument *tsql.ExecArg, name string) (string, error) {
	v, err := sc.value(ctx, argument.Value)
	if err == nil && !v.Type.Kind.IsUnicode() && v.Type.Kind != sqltype.Unknown {
		err = sqltype.Errorf(sqltype.NumberWrongParameterType, "Procedure expects parameter '%s' of type 'ntext/nchar/nvarchar'.", name)
	}
	return v.Text, err
}

// output is a parameter whose last value goes to a variable of the caller.
type output struct {
	parameter *backend.Variable
	to        *tsql.Variable
}

func (sc *scope) copyOutputs(ctx context.Context, outputs []output) error {
	for _, out := range outputs {
		variable, err := sc.scalarVariable(out.to)
		if err == nil {
			err = sc.store(ctx, variable, out.parameter.Value)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// bindParameters takes the arguments of sp_executesql from its parameter list on.
func (sc *scope) bindParameters(ctx context.Context, args []*tsql.ExecArg, sql string) (variables []*backend.Variable, outputs []output, err error) {
	if len(args) == 0 {
		return nil, nil, nil
	}
	list, err := sc.unicodeArgument(ctx, args[0], "@params")
	if err != nil {
		return nil, nil, err
	}
	declared, err := tsql.ParseParameters(list)
	if f := sc.asFailure(err); f != nil {
		f.message.Line = int32(sc.step.line) // not that within the list
		return nil, nil, sc.fromCallee(f)
	}
	matched, err := matchArguments(declared, args[1:])
	if err != nil {
		return nil, nil, err
	}
	for i, parameter := range declared {
		e := parameter.Default
		if argument := matched[i]; argument != nil && !isDefault(argument.Value) {
			e = argument.Value
		}
		if e == nil {
			return nil, nil, sqltype.Errorf(sqltype.NumberMissingQueryParameter,
				"The parameterized query '(%.200s)%.200s' expects the parameter '%s', which was not supplied.", list, sql, parameter.Name)
		}
		variable, err := sc.newParameter(ctx, parameter, e)
		if err != nil {
			return nil, nil, err
		}
		variables = append(variables, variable)
		if matched[i] != nil && matched[i].Output {
			outputs = append(outputs, output{variable, e.(*tsql.Variable)})
		}
	}
	return variables, outputs, nil
}

func isDefault(e tsql.Expr) bool {
	_, is := e.(*tsql.Default)
	return is
}

func (sc *scope) newParameter(ctx context.Context, parameter tsql.Parameter, e tsql.Expr) (*backend.Variable, error) {
	if kind := parameter.Type.Kind; kind == sqltype.Unknown || kind == sqltype.Variant {
		return nil, sqltype.Errorf(sqltype.NumberUnsupported, unsupportedType, parameter.Name, parameter.TypeText)
	}
	var v sqltype.Value
	var err error
	if literal, constant := e.(*tsql.Literal); constant {
		v = literal.Value
	} else if e == parameter.Default { // its span is in the parameter list, so it cannot be sent down
		v, err = eval.Expr(e, eval.Env{})
		if needsBackend(err) {
			err = sqltype.Errorf(sqltype.NumberIncorrectSyntax, "The default of the parameter '%s' must be a constant.", parameter.Name)
		}
	} else {
		v, err = sc.value(ctx, e)
	}
	if err == nil {
		v, err = sc.convert(ctx, v, parameter.Type)
	}
	return &backend.Variable{Name: parameter.Name, Value: v}, err
}

// matchArguments returns the argument of each parameter, or nil where there is none.
func matchArguments(declared []tsql.Parameter, args []*tsql.ExecArg) ([]*tsql.ExecArg, error) {
	if len(args) > len(declared) {
		return nil, sqltype.Errorf(sqltype.NumberTooManyArguments, "Procedure or function sp_executesql has too many arguments specified.")
	}
	indexes := make(map[string]int, len(declared))
	for i, parameter := range declared {
		indexes[strings.ToLower(parameter.Name)] = i
	}
	matched := make([]*tsql.ExecArg, len(declared))
	for i, argument := range args {
		index, known := indexes[strings.ToLower(argument.Name)]
		switch {
		case argument.Name == "" && i > 0 && args[i-1].Name != "":
			return nil, sqltype.Errorf(sqltype.NumberPositionalAfterNamed,
				"Must pass parameter number %d and subsequent parameters as '@name = value'.", i+3)
		case argument.Name == "":
			index = i
		case !known:
			return nil, sqltype.Errorf(sqltype.NumberUnknownParameter, "%s is not a parameter for procedure sp_executesql.", argument.Name)
		}
		switch name := declared[index].Name; {
		case matched[index] != nil:
			return nil, sqltype.Errorf(sqltype.NumberDuplicateArgument, "Parameter '%s' was supplied multiple times.", name)
		case argument.Output && !declared[index].Output:
			return nil, sqltype.Errorf(sqltype.NumberNotOutputParameter,
				"The formal parameter \"%s\" was not declared as an OUTPUT parameter, but the actual parameter passed in requested output.", name)
		}
		matched[index] = argument
	}
	return matched, nil
}
