package bridge

import (
	"context"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/bridge/internal/interp"
	"github.com/photozsql/photozsql/bridge/internal/plan"
	"github.com/photozsql/photozsql/internal/sql/eval"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// runner is our part of a session. It stands between the interpreter and the
// planner, to take the statements that belong to the protocol rather than to SQL.
type runner struct {
	interpreter *interp.Session
	session     backend.Session
	planner     backend.Executor // plans, or else the session
	service     *funcs.Service   // nil when nothing is intercepted, as are the next three
	plans       *plan.Executor
	wrapping    *wrapping
	functions   *funcs.Session
	relayed     bool // the back end has the system procedures itself

	prepared preparedStatements
	bulk     *bulkTarget // of the INSERT BULK that has just run
}

func (s *Server) functionsFor(login string) *funcs.Session {
	if s.options.Functions == nil {
		return nil
	}
	return s.options.Functions.service.NewSession(login)
}

func newRunner(session backend.Session, functions *funcs.Session, options Options) *runner {
	r := &runner{session: session, planner: session, functions: functions}
	if options.Functions != nil {
		r.service = options.Functions.service
		r.wrapping = &options.Functions.wrapping
	}
	_, r.relayed = session.(backend.Relay)
	r.prepared.room = options.Limits.RequestBytes
	var interpreting interp.Options
	if r.relayed {
		r.prepared.first = firstProxyHandle
		interpreting.Native = func(sql string) bool { return !r.concerns(sql) }
	}
	r.interpreter = interp.NewSession(r, interpreting)
	if functions != nil {
		r.plans = plan.NewExecutor(session, functions, plan.Options{
			DryRun: r.interpreter.DryRun, RowLimit: r.interpreter.RowLimit, IsOn: r.interpreter.IsOn, Spell: r.wrapping.spell,
		})
		r.planner = r.plans
	}
	return r
}

func (r *runner) mentions(sql string) bool { return r.service != nil && r.service.Mentions(sql) }

// concerns reports whether a batch cannot be left to an upstream server.
func (r *runner) concerns(batch string) bool {
	return r.mentions(batch) || len(r.prepared.byHandle) > 0 && tsql.HasWord(batch, "sp_execute", "sp_unprepare")
}

// Exec implements backend.Executor.
func (r *runner) Exec(ctx context.Context, statement backend.Statement, sink backend.Sink) error {
	switch node := protocolStatement(statement.SQL).(type) {
	case *tsql.InsertBulk:
		if !r.relayed {
			return r.insertBulk(node, statement.SQL, sink)
		}
	case *tsql.Exec:
		if p, arguments, ok := r.procedureOf(node, statement.Variables); ok {
			return r.execProcedure(ctx, p, node, arguments, statement, sink)
		}
	}
	if call := r.textCallIn(statement); call != nil {
		return r.execTextCall(ctx, call, sink)
	}
	return r.planner.Exec(ctx, statement, sink)
}

func isInsertBulk(sql string) bool {
	lexer := tsql.NewLexer(sql)
	first, _ := lexer.Next()
	second, _ := lexer.Next()
	return strings.EqualFold(first.Text(sql), "INSERT") && strings.EqualFold(second.Text(sql), "BULK")
}

// protocolStatement parses sql only if it begins like an INSERT BULK or a call of a system procedure.
func protocolStatement(sql string) tsql.Statement {
	lexer := tsql.NewLexer(sql)
	first, _ := lexer.Next()
	switch word := strings.ToUpper(first.Text(sql)); {
	case isInsertBulk(sql):
	case word == "EXEC" || word == "EXECUTE" || word == "SYS" || strings.HasPrefix(word, "SP_"):
	default:
		return nil
	}
	if statements, err := tsql.Parse(sql); err == nil && len(statements) == 1 {
		return statements[0]
	}
	return nil
}

func (r *runner) insertBulk(node *tsql.InsertBulk, sql string, sink backend.Sink) error {
	r.bulk = &bulkTarget{table: node.Table.Text(sql), statement: node.Text(sql)}
	for _, column := range node.Columns {
		r.bulk.columns = append(r.bulk.columns, column.Name.Name)
	}
	return sink.Done(backend.Done{})
}

func findVariable(variables []*backend.Variable, name string) *backend.Variable {
	for _, variable := range variables {
		if strings.EqualFold(variable.Name, name) {
			return variable
		}
	}
	return nil
}

func environmentOf(variables []*backend.Variable) eval.Env {
	return eval.Env{Variable: func(name string) (sqltype.Value, bool) {
		if variable := findVariable(variables, name); variable != nil {
			return variable.Value, true
		}
		return sqltype.Value{}, false
	}}
}

// assignTo stores a value in target, if that names one of the variables.
func assignTo(target tsql.Expr, value sqltype.Value, variables []*backend.Variable) (err error) {
	if reference, ok := target.(*tsql.Variable); ok && reference != nil {
		if variable := findVariable(variables, reference.Name); variable != nil {
			value, err = sqltype.Assign(value, variable.Value.Type)
			if err == nil {
				variable.Value = value
			}
		}
	}
	return err
}

// procedureOf returns the procedure that an EXEC calls, if it is for us to run.
func (r *runner) procedureOf(node *tsql.Exec, variables []*backend.Variable) (procedure, []argument, bool) {
	p, known := systemProcedure(node.Procedure.Last())
	if !known {
		return p, nil, false
	}
	arguments := make([]argument, len(node.Args))
	for i, arg := range node.Args {
		value, err := eval.Expr(arg.Value, environmentOf(variables))
		arguments[i] = argument{name: arg.Name, value: value, output: arg.Output, omitted: err != nil}
	}
	return p, arguments, !r.relayed || p.concernsUs(r, arguments)
}

func (r *runner) execProcedure(ctx context.Context, p procedure, node *tsql.Exec, arguments []argument, statement backend.Statement, sink backend.Sink) error {
	nested := &nestedSink{Sink: sink}
	if err := p.run(r, ctx, arguments, nested); err != nil {
		return err
	}
	if nested.failure != nil {
		return nested.failure
	}
	for i, arg := range arguments {
		if arg.output {
			if err := assignTo(node.Args[i].Value, arg.value, statement.Variables); err != nil {
				return err
			}
		}
	}
	if err := assignTo(node.Status, sqltype.NewInt(0), statement.Variables); err != nil {
		return err
	}
	return sink.Done(backend.Done{Command: tds.CommandExecute, RowCount: nested.rowCount})
}

// nestedSink lets a whole batch run as one statement, whose error is the batch's last.
type nestedSink struct {
	backend.Sink
	failure  *sqltype.Message
	rowCount int64
}

func (n *nestedSink) Done(done backend.Done) error {
	n.rowCount = done.RowCount
	return n.Sink.Done(done)
}

func (n *nestedSink) Failed(message *sqltype.Message) error {
	message, n.failure = n.failure, message
	if message != nil {
		return n.Message(message)
	}
	return nil
}
