package bridge

import (
	"context"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/interp"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// argument is one of a procedure's. An output's value is replaced.
type argument struct {
	name    string
	value   sqltype.Value
	output  bool
	omitted bool // DEFAULT
}

// procedure is a system procedure through which drivers send SQL, or ask about it.
type procedure struct {
	text int // the place of the argument that holds SQL, or byHandle
	run  func(r *runner, ctx context.Context, arguments []argument, sink interp.Sink) error
	// describes is set for the procedures that take their arguments by name, in any order.
	describes bool
	prepares  bool
}

const byHandle = -1

func systemProcedure(name string) (procedure, bool) {
	switch strings.ToLower(name) {
	case "sp_executesql":
		return procedure{text: 0, run: (*runner).executeSQL}, true
	case "sp_prepare":
		return procedure{text: 2, run: (*runner).prepare, prepares: true}, true
	case "sp_prepexec":
		return procedure{text: 2, run: (*runner).prepareAndExecute, prepares: true}, true
	case "sp_execute":
		return procedure{text: byHandle, run: (*runner).execute}, true
	case "sp_unprepare":
		return procedure{text: byHandle, run: (*runner).unprepare}, true
	case "sp_describe_first_result_set":
		return procedure{text: 0, run: (*runner).describeResult, describes: true}, true
	case "sp_describe_undeclared_parameters":
		return procedure{text: 0, run: (*runner).describeParameters, describes: true}, true
	case "sp_tablecollations_90", "sp_tablecollations_100":
		return procedure{text: 0, run: (*runner).tableCollations}, true
	case "sp_cursoropen":
		return procedure{text: 1, run: (*runner).refuseCursor}, true
	case "sp_cursorprepare":
		return procedure{text: 2, run: (*runner).refuseCursor}, true
	case "sp_cursorprepexec":
		return procedure{text: 3, run: (*runner).refuseCursor}, true
	}
	return procedure{}, false
}

// concernsUs reports whether a call cannot be left to an upstream server.
func (p procedure) concernsUs(r *runner, arguments []argument) bool {
	if p.text == byHandle {
		return len(arguments) > 0 && r.prepared.has(arguments[0].value)
	}
	sql := textAt(arguments, p.text)
	if i := slices.IndexFunc(arguments, func(a argument) bool { return strings.EqualFold(a.name, "@tsql") }); i > 0 && p.describes {
		sql = arguments[i].value.Text
	}
	switch {
	case r.mentions(sql):
		return true
	case !tsql.HasWord(sql, "EXEC", "EXECUTE"):
		return false
	case p.prepares && r.wrapping != nil && r.wrapping.namedIn(sql):
		return true // any later execution may bring a query of ours
	}
	// The SQL that it runs may be a parameter.
	return slices.ContainsFunc(after(arguments, p.text+1), func(a argument) bool { return r.mentions(a.value.Text) })
}

func textAt(arguments []argument, i int) string {
	if i >= len(arguments) {
		return ""
	}
	return arguments[i].value.Text
}

func after(arguments []argument, n int) []argument { return arguments[min(n, len(arguments)):] }

func (r *runner) refuseCursor(context.Context, []argument, interp.Sink) error {
	return sqltype.Errorf(sqltype.NumberUnsupported, "A server cursor cannot be opened on this statement. "+
		"Use the driver's default forward-only, read-only result set.")
}

// parameterised is a batch with the parameters that it declares.
type parameterised struct {
	sql        string
	parameters []tsql.Parameter
}

func parameterise(sql, declarations string) (parameterised, error) {
	parameters, err := tsql.ParseParameters(declarations)
	for _, p := range parameters {
		if p.Type.Kind == sqltype.Unknown && err == nil {
			err = unsupportedParameter(p.Name + " " + p.TypeText)
		}
	}
	return parameterised{sql, parameters}, err
}

func unsupportedParameter(description string) error {
	return sqltype.Errorf(sqltype.NumberUnsupported, "Parameter %s has a table or user-defined type, which this statement cannot take. "+
		"Copy its rows to a #temp table first.", description)
}

func (r *runner) executeSQL(ctx context.Context, arguments []argument, sink interp.Sink) error {
	if len(arguments) == 0 || !arguments[0].value.Null && !arguments[0].value.Type.Kind.IsString() {
		return sqltype.Errorf(sqltype.NumberWrongParameterType, "Procedure expects parameter '@statement' of type 'ntext/nchar/nvarchar'.")
	}
	batch, err := parameterise(textAt(arguments, 0), textAt(arguments, 1))
	if err != nil {
		return err
	}
	return r.runParameterised(ctx, batch, after(arguments, 2), sink)
}

func (r *runner) runParameterised(ctx context.Context, batch parameterised, arguments []argument, sink interp.Sink) error {
	variables, bound, err := batch.bind(arguments)
	if err != nil {
		return err
	}
	if err := r.interpreter.RunScoped(ctx, batch.sql, variables, sink); err != nil {
		return err
	}
	for i, arg := range bound {
		if arg != nil && arg.output {
			arg.value = variables[i].Value
		}
	}
	return nil
}

// bind returns a variable for each parameter, and the argument that gave its value, if one did.
func (b parameterised) bind(arguments []argument) ([]*backend.Variable, []*argument, error) {
	bound := make([]*argument, len(b.parameters))
	for i := range arguments {
		arg := &arguments[i]
		at := i
		if arg.name != "" {
			at = slices.IndexFunc(b.parameters, func(p tsql.Parameter) bool { return strings.EqualFold(p.Name, arg.name) })
		}
		switch {
		case at < 0:
			return nil, nil, sqltype.Errorf(sqltype.NumberUnknownParameter, "%s is not a parameter of the statement.", arg.name)
		case at >= len(bound):
			return nil, nil, sqltype.Errorf(sqltype.NumberTooManyArguments, "The statement has too many arguments specified.")
		case bound[at] != nil:
			return nil, nil, sqltype.Errorf(sqltype.NumberDuplicateArgument,
				"Parameter '%s' was supplied multiple times.", b.parameters[at].Name)
		case arg.output && !b.parameters[at].Output:
			return nil, nil, sqltype.Errorf(sqltype.NumberNotOutputParameter,
				"The formal parameter \"%s\" was not declared as an OUTPUT parameter, "+
					"but the actual parameter passed in requested output.", b.parameters[at].Name)
		}
		bound[at] = arg
	}
	variables := make([]*backend.Variable, len(bound))
	for i, p := range b.parameters {
		value, err := initialValue(p, bound[i])
		if err != nil {
			return nil, nil, err
		}
		variables[i] = &backend.Variable{Name: p.Name, Value: value}
	}
	return variables, bound, nil
}

func initialValue(p tsql.Parameter, arg *argument) (value sqltype.Value, err error) {
	switch {
	case arg != nil && !arg.omitted:
		value = arg.value
	case p.Default != nil:
		value, err = eval.Expr(p.Default, eval.Env{})
		if err != nil {
			return value, err
		}
	default:
		return value, sqltype.Errorf(sqltype.NumberMissingQueryParameter,
			"The parameterized query expects the parameter '%s', which was not supplied.", p.Name)
	}
	if value.Null {
		return sqltype.NewNull(p.Type), nil
	}
	return sqltype.Convert(value, p.Type)
}

// unbound returns a NULL for each parameter.
func (b parameterised) unbound() []*backend.Variable {
	variables := make([]*backend.Variable, len(b.parameters))
	for i, p := range b.parameters {
		variables[i] = &backend.Variable{Name: p.Name, Value: sqltype.NewNull(p.Type)}
	}
	return variables
}
