package interp

import (
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// A batch is compiled to a flat list of steps, which makes GOTO and CATCH plain jumps.

// step is a simple statement, a test (of an IF or WHILE) or a jump.
type step struct {
	statement tsql.Statement // nil for a test or a jump
	test      tsql.Expr
	target    *place // of a jump, or of a test that is not true
	line      int
	try       *handler // the innermost TRY block around the step
	catch     *handler // the innermost CATCH block around it
}

// place is the index of a step, filled in when the compiler gets there.
type place struct{ index int }

// handler is one TRY ... CATCH.
type handler struct {
	start  place // of the CATCH block
	caught *failure
}

// region is where in the nest of loops, TRY and CATCH blocks a statement stands.
type region struct {
	loopStart, loopEnd *place
	try, catch         *handler
	block              tsql.Span // of the innermost TRY or CATCH block's statements
}

type label struct {
	place
	block tsql.Span
}

type compiler struct {
	*scope
	region
	labels map[string]*label
	gotos  map[*step]*tsql.Goto
	// offset and line are a place in the source, kept so that counting lines is linear.
	offset, line int
}

// compile fills in the scope's steps and variables. It refuses the whole batch
// for what SQL Server finds before it runs any of it.
func (sc *scope) compile(statements []tsql.Statement) error {
	c := compiler{scope: sc, line: 1}
	c.block = tsql.Span{End: len(sc.source)}
	if err := c.statements(statements); err != nil {
		return err
	}
	for _, st := range sc.steps {
		jump := c.gotos[st]
		if jump == nil {
			continue
		}
		target := c.labels[strings.ToLower(jump.Label)]
		if target == nil {
			return c.refuse(jump, sqltype.NumberUndeclaredLabel,
				"A GOTO statement references the label '%s' but the label has not been declared.", jump.Label)
		}
		if !target.block.Contains(jump.Span) {
			return c.refuse(jump, sqltype.NumberGotoIntoTry, "GOTO cannot be used to jump into a TRY or CATCH scope.")
		}
		st.target = &target.place
	}
	return nil
}

func (c *compiler) refuse(at tsql.Node, number int32, format string, args ...any) error {
	message := sqltype.Errorf(number, format, args...)
	message.Line = int32(tsql.LineOf(c.source, at.Pos().Start))
	if number != sqltype.NumberUnsupported {
		message.Class = 15
	}
	return message
}

func (c *compiler) emit(at tsql.Node, st *step) *step {
	if start := at.Pos().Start; start > c.offset {
		c.line += strings.Count(c.source[c.offset:start], "\n")
		c.offset = start
	}
	st.line = c.line
	st.try = c.try
	st.catch = c.catch
	c.steps = append(c.steps, st)
	return st
}

func (c *compiler) mark(p *place) { p.index = len(c.steps) }

func (c *compiler) statements(statements []tsql.Statement) error {
	for _, statement := range statements {
		if err := c.statement(statement); err != nil {
			return err
		}
	}
	return nil
}

// within compiles statements in an inner region.
func (c *compiler) within(inner region, statements ...tsql.Statement) error {
	outer := c.region
	c.region = inner
	err := c.statements(statements)
	c.region = outer
	return err
}

func (c *compiler) statement(statement tsql.Statement) error {
	switch s := statement.(type) {
	case *tsql.Block:
		return c.statements(s.Body)
	case *tsql.If:
		return c.ifStatement(s)
	case *tsql.While:
		return c.while(s)
	case *tsql.TryCatch:
		return c.tryCatch(s)
	case *tsql.Break:
		return c.loopJump(s, c.loopEnd, sqltype.NumberBreakOutsideLoop, "BREAK")
	case *tsql.Continue:
		return c.loopJump(s, c.loopStart, sqltype.NumberContinueOutsideLoop, "CONTINUE")
	case *tsql.Label:
		return c.label(s)
	case *tsql.Goto:
		if c.gotos == nil {
			c.gotos = map[*step]*tsql.Goto{}
		}
		c.gotos[c.emit(s, &step{})] = s
		return nil
	case *tsql.Return:
		if s.Value != nil {
			return c.refuse(s, sqltype.NumberReturnValueNotAllowed,
				"A RETURN statement with a return value cannot be used in this context.")
		}
	case *tsql.Throw:
		if s.Args == nil && c.catch == nil {
			return c.refuse(s, sqltype.NumberRethrowOutsideCatch,
				"To rethrow an error, a THROW statement must be used inside a CATCH block.")
		}
	case *tsql.Declare:
		c.emit(s, &step{statement: s})
		return c.declare(s)
	case *tsql.DeclareTable:
		c.emit(s, &step{statement: s})
		return c.declareTable(s)
	}
	c.emit(statement, &step{statement: statement})
	if isDefinition(statement) {
		return nil
	}
	return c.checkVariables(statement)
}

func (c *compiler) ifStatement(s *tsql.If) error {
	otherwise := &place{}
	end := &place{}
	c.emit(s, &step{test: s.Condition, target: otherwise})
	if err := c.checkVariables(s.Condition); err != nil {
		return err
	}
	if err := c.statement(s.Then); err != nil {
		return err
	}
	if s.Else == nil {
		c.mark(otherwise)
		return nil
	}
	c.emit(s, &step{target: end})
	c.mark(otherwise)
	defer c.mark(end)
	return c.statement(s.Else)
}

func (c *compiler) while(s *tsql.While) error {
	inner := c.region
	inner.loopStart = &place{len(c.steps)}
	inner.loopEnd = &place{}
	c.emit(s, &step{test: s.Condition, target: inner.loopEnd})
	if err := c.checkVariables(s.Condition); err != nil {
		return err
	}
	err := c.within(inner, s.Body)
	c.emit(s, &step{target: inner.loopStart})
	c.mark(inner.loopEnd)
	return err
}

func (c *compiler) loopJump(s tsql.Statement, target *place, number int32, keyword string) error {
	if target == nil {
		return c.refuse(s, number, "Cannot use a %s statement outside the scope of a WHILE statement.", keyword)
	}
	c.emit(s, &step{target: target})
	return nil
}

func (c *compiler) tryCatch(s *tsql.TryCatch) error {
	h := &handler{}
	end := &place{}
	try := c.region
	catch := c.region
	endOfTry := s.Try[len(s.Try)-1].Pos().End
	try.try = h
	try.block = tsql.Span{Start: s.Start, End: endOfTry}
	catch.catch = h
	catch.block = tsql.Span{Start: endOfTry, End: s.End}
	if err := c.within(try, s.Try...); err != nil {
		return err
	}
	c.emit(s, &step{target: end})
	c.mark(&h.start)
	defer c.mark(end)
	return c.within(catch, s.Catch...)
}

func (c *compiler) label(s *tsql.Label) error {
	key := strings.ToLower(s.Name)
	if c.labels[key] != nil {
		return c.refuse(s, sqltype.NumberDuplicateLabel,
			"The label '%s' has already been declared. Label names must be unique within a query batch or stored procedure.", s.Name)
	}
	if c.labels == nil {
		c.labels = map[string]*label{}
	}
	c.labels[key] = &label{place{len(c.steps)}, c.block}
	return nil
}

func (c *compiler) checkNew(v *tsql.Variable) error {
	if key := strings.ToLower(v.Name); c.variables[key] != nil || c.tables[key] != nil {
		return c.refuse(v, sqltype.NumberDuplicateVariable,
			"The variable name '%s' has already been declared. Variable names must be unique within a query batch or stored procedure.", v.Name)
	}
	return nil
}

// declare makes the variables now: they exist from here on, whether or not the DECLARE is reached.
func (c *compiler) declare(s *tsql.Declare) error {
	for _, d := range s.Variables {
		switch d.Type.Type.Kind {
		case sqltype.Text, sqltype.NText, sqltype.Image:
			return c.refuse(d, sqltype.NumberInvalidVariableType, "The text, ntext, and image data types are invalid for local variables.")
		case sqltype.Unknown, sqltype.Variant:
			return c.refuse(d, sqltype.NumberUnsupported, unsupportedType, d.Variable.Name, d.Type.Text(c.source))
		}
		if err := c.checkNew(d.Variable); err != nil {
			return err
		}
		if d.Value != nil {
			if err := c.checkVariables(d.Value); err != nil {
				return err
			}
		}
		c.variables[strings.ToLower(d.Variable.Name)] = &backend.Variable{Name: d.Variable.Name, Value: sqltype.NewNull(d.Type.Type)}
	}
	return nil
}

const unsupportedType = "The variable %s has the type %s, which photozsql cannot hold between statements. " +
	"Use a built-in type other than sql_variant, DECLARE ... TABLE (...) or a named cursor, " +
	"or move this part to a batch that calls no PhotoZSQL function."

func (c *compiler) checkVariables(n tsql.Node) error {
	for ref := range references(c.source, n.Pos()) {
		key := strings.ToLower(ref.name)
		switch {
		case ref.kind != variableReference, strings.HasPrefix(key, "@@"), c.variables[key] != nil, c.tables[key] != nil:
		case ref.afterTableWord:
			return c.refuse(ref, sqltype.NumberUndeclaredTableVariable, "Must declare the table variable \"%s\".", ref.name)
		default:
			return c.refuse(ref, sqltype.NumberUndeclaredVariable, "Must declare the scalar variable \"%s\".", ref.name)
		}
	}
	return nil
}

// isDefinition reports whether the variables and functions in a statement belong to the object that it defines.
func isDefinition(statement tsql.Statement) bool {
	switch s := statement.(type) {
	case *tsql.CreateTable, *tsql.AlterTable, *tsql.CreateView:
		return true
	case *tsql.RawStatement:
		action, object, _ := strings.Cut(s.Verb, " ")
		return (action == "CREATE" || action == "ALTER") &&
			(object == "PROCEDURE" || object == "FUNCTION" || object == "TRIGGER" || object == "VIEW" || object == "TABLE")
	}
	return false
}
