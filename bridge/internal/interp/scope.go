package interp

import (
	"cmp"
	"context"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// scope is one running batch, or one piece of dynamic SQL within it.
type scope struct {
	*Session
	sink     Sink
	parent   *scope
	level    int    // @@NESTLEVEL; above 0, what the scope changes is undone at its end
	database string // to run in, if not the caller's

	source    string
	steps     []*step
	step      *step                        // the one that is running
	variables map[string]*backend.Variable // by lower-case name, as are tables
	tables    map[string]*tableVariable
	held      int  // this scope's share of heldBytes
	parseOnly bool // the batch ends under SET PARSEONLY ON, so none of it runs

	leftovers
}

// run returns a *failure for an error that the scope's own TRY blocks do not catch and that ends it.
func (sc *scope) run(ctx context.Context, source string, parameters []*backend.Variable) (err error) {
	sc.step = &step{line: 1}
	outer := sc.nesting
	sc.nesting = sc.level
	defer func() {
		err = sc.cleanUp(ctx, err)
		sc.nesting = outer
	}()
	if err := sc.prepare(ctx, source, parameters); err != nil {
		if f := sc.asFailure(err); f != nil {
			f.reach = max(f.reach, endsScope)
			return f
		}
		return err
	}
	for next := 0; next < len(sc.steps); {
		if err := ctx.Err(); err != nil {
			return err
		}
		sc.step = sc.steps[next]
		next, err = sc.advance(ctx, next)
		if err != nil {
			return err
		}
	}
	return nil
}

func (sc *scope) prepare(ctx context.Context, source string, parameters []*backend.Variable) error {
	if sc.level > maxLevel {
		return sqltype.Errorf(sqltype.NumberNestingLevelExceeded,
			"Maximum stored procedure, function, trigger, or view nesting level exceeded (limit %d).", maxLevel)
	}
	if err := sc.catchUp(ctx, source); err != nil {
		return err
	}
	sc.source = doubleQuotedAsStrings(source, sc.settings.on("QUOTED_IDENTIFIER"))
	statements, err := tsql.Parse(sc.source)
	if err != nil {
		return err
	}
	sc.variables = make(map[string]*backend.Variable, len(parameters))
	for _, parameter := range parameters {
		sc.variables[strings.ToLower(parameter.Name)] = parameter
	}
	if err := cmp.Or(sc.hold(sizeOf(parameters...)), sc.compile(statements)); err != nil {
		return err
	}
	if sc.database != "" {
		if err := sc.enterDatabase(ctx); err != nil {
			return err
		}
	}
	if err := sc.applyParseOnly(ctx); err != nil {
		return err
	}
	return sc.createTables(ctx)
}

// advance runs the step at index and returns the index of the next one.
func (sc *scope) advance(ctx context.Context, index int) (int, error) {
	st := sc.step
	next := index + 1
	var err error
	switch _, returning := st.statement.(*tsql.Return); {
	case sc.DryRun(): // as in SQL Server, every branch is visited once
		err = sc.dryStatement(ctx, st.statement)
	case returning:
		next = len(sc.steps)
	case st.statement != nil:
		err = sc.statement(ctx, st.statement)
	case st.test == nil:
		next = st.target.index
	default:
		var holds bool
		holds, err = sc.test(ctx, st.test)
		if !holds {
			next = st.target.index
		}
	}
	if err != nil {
		return sc.handle(ctx, err, next)
	}
	return next, nil
}

func (sc *scope) statement(ctx context.Context, statement tsql.Statement) error {
	switch s := statement.(type) {
	case *tsql.DeclareTable:
		return nil
	case *tsql.Declare, *tsql.SetVariable, *tsql.SelectStatement:
		if assignments, only := assignmentsOf(s); only {
			return sc.assignAll(ctx, assignments)
		}
	case *tsql.Print:
		return sc.print(ctx, s)
	case *tsql.Throw:
		return sc.throw(ctx, s)
	case *tsql.RaisError:
		return sc.raisError(ctx, s)
	case *tsql.WaitFor:
		return sc.waitFor(ctx, s)
	case *tsql.SetOption:
		return sc.setOption(ctx, s)
	case *tsql.ExecString:
		return sc.execString(ctx, s)
	case *tsql.Exec:
		if isExecuteSQL(s.Procedure) {
			return sc.executeSQL(ctx, s)
		}
	case *tsql.Insert:
		if err := sc.checkInsertedSQL(ctx, s.Exec); err != nil {
			return err
		}
	case *tsql.Transaction:
		return sc.transaction(ctx, s)
	case *tsql.Use:
		if err := sc.rememberDatabase(ctx); err != nil {
			return err
		}
	case *tsql.RawStatement:
		if s.Verb == "DECLARE CURSOR" || s.Verb == "DEALLOCATE" {
			return sc.cursorStatement(ctx, s)
		}
		return sc.rawStatement(ctx, s)
	}
	return sc.passDown(ctx, statement)
}

// succeeded sets @@ROWCOUNT and @@ERROR after a statement.
func (s *Session) succeeded(rows int64) {
	s.rowCount = rows
	s.errorNumber = 0
}

// hold accounts for memory that the scope takes or, when negative, gives back.
func (sc *scope) hold(bytes int) error {
	sc.held += bytes
	sc.heldBytes += bytes
	if bytes > 0 && sc.heldBytes > sc.options.MaxVariableBytes {
		return sqltype.Errorf(sqltype.NumberOutOfMemory,
			"The batch's variables and dynamic SQL need more than the limit of %d bytes.", sc.options.MaxVariableBytes)
	}
	return nil
}

func sizeOf(variables ...*backend.Variable) int {
	size := 0
	for _, v := range variables {
		size += len(v.Value.Text) + len(v.Value.Bytes)
	}
	return size
}
