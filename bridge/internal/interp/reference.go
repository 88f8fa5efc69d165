package interp

import (
	"iter"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

type referenceKind uint8

const (
	variableReference  referenceKind = iota // @name or @@name
	functionReference                       // NAME(), with no schema
	qualifierReference                      // [@name] before a dot, which may be a table variable
)

// reference is a place where a statement may depend on the interpreter's state.
type reference struct {
	tsql.Span
	kind           referenceKind
	name           string
	afterTableWord bool
}

var tableWords = []string{"FROM", "JOIN", "INSERT", "UPDATE", "DELETE", "MERGE", "USING"}

// references works on tokens rather than on the tree, so that it also sees into syntax that is not modelled.
func references(source string, span tsql.Span) iter.Seq[reference] {
	return func(yield func(reference) bool) {
		lexer := tsql.NewLexer(span.Text(source))
		next := func() tsql.Token {
			at, kind := lexer.Next()
			at = tsql.Span{Start: span.Start + at.Start, End: span.Start + at.End}
			return tsql.Token{Span: at, Kind: kind, Text: at.Text(source)}
		}
		var previous tsql.Token
		token := next()
		second := next()
		third := next()
		inExec := false
		fetching := token.Is("FETCH")
		for ; token.Kind != tsql.EOF; previous, token, second, third = token, second, third, next() {
			ref := reference{Span: token.Span, name: token.Text}
			switch {
			case isExec(token):
				inExec = true
				continue
			case token.Kind == tsql.Var && inExec && second.Is("=") && !isExec(previous):
				continue // the name of a procedure's parameter
			case token.Kind == tsql.Var:
				ref.afterTableWord = !fetching && (previous.Is("INTO") || slices.ContainsFunc(tableWords, previous.Is))
			case token.Kind == tsql.Word && second.Is("(") && third.Is(")") && !previous.Is("."):
				ref.kind = functionReference
				ref.End = third.End
			case token.Kind == tsql.QuotedName && token.Text[1] == '@' && second.Is("."):
				ref.kind = qualifierReference
				ref.name = tsql.Unquote(token.Text, token.Kind)
			default:
				continue
			}
			if !yield(ref) {
				return
			}
		}
	}
}

func isExec(t tsql.Token) bool { return t.Is("EXEC") || t.Is("EXECUTE") }

// bind makes a statement for the back end from a part of the source. Table
// variables become their #temp tables, and state that only we know becomes variables.
func (sc *scope) bind(span tsql.Span) backend.Statement {
	statement := backend.Statement{Line: sc.step.line}
	var sql strings.Builder
	copied := span.Start
	bound := map[string]bool{}
	replace := func(ref reference, text string) {
		sql.WriteString(sc.source[copied:ref.Start])
		sql.WriteString(text)
		copied = ref.End
	}
	for ref := range references(sc.source, span) {
		key := strings.ToLower(ref.name)
		variable := sc.variables[key]
		if table := sc.tables[key]; table != nil {
			replace(ref, tsql.QuoteName(table.temporary))
			continue
		}
		if variable == nil {
			value, known := sc.systemValue(key)
			if !known {
				continue
			}
			variable = &backend.Variable{Name: "@photozsql_" + strings.TrimLeft(key, "@"), Value: value}
			replace(ref, " "+variable.Name+" ") // a word may touch the reference on either side
		}
		if ref.kind != qualifierReference && !bound[key] {
			bound[key] = true
			statement.Variables = append(statement.Variables, variable)
		}
	}
	statement.SQL = sc.source[copied:span.End]
	if copied > span.Start {
		statement.SQL = sql.String() + statement.SQL
	}
	return statement
}

// systemValue gives the functions, named in lower case, whose values the back end does not know.
func (sc *scope) systemValue(name string) (sqltype.Value, bool) {
	switch name {
	case "@@rowcount":
		return sqltype.NewInt(int32(min(sc.rowCount, 1<<31-1))), true
	case "rowcount_big":
		return sqltype.NewBigInt(sc.rowCount), true
	case "@@error":
		return sqltype.NewInt(sc.errorNumber), true
	case "@@nestlevel":
		return sqltype.NewInt(int32(sc.level)), true
	}
	if !strings.HasPrefix(name, "error_") {
		return sqltype.Value{}, false
	}
	return errorValue(name, sc.caught())
}

func errorValue(function string, caught *failure) (sqltype.Value, bool) {
	message := &sqltype.Message{}
	if caught != nil {
		message = caught.message
	}
	var v sqltype.Value
	switch function {
	case "error_number":
		v = sqltype.NewInt(message.Number)
	case "error_severity":
		v = sqltype.NewInt(int32(message.Class))
	case "error_state":
		v = sqltype.NewInt(int32(message.State))
	case "error_line":
		v = sqltype.NewInt(message.Line)
	case "error_message":
		v = nvarchar(message.Text, 4000)
	case "error_procedure":
		v = nvarchar(message.Procedure, 128)
		v.Null = message.Procedure == ""
	default:
		return v, false
	}
	v.Null = v.Null || caught == nil
	return v, true
}

func nvarchar(text string, length int) sqltype.Value {
	v, _ := sqltype.Convert(sqltype.NewString(text), sqltype.Sized(sqltype.NVarChar, length)) // cutting a string cannot fail
	return v
}
