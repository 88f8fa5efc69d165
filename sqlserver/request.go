package sqlserver

import (
	"fmt"
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// The first column of a result that we add to a statement says what the result holds.
const (
	readBackColumn = "photozsql:read back"   // @@ROWCOUNT, then the variables that TEXTSIZE cannot cut
	longBackColumn = "photozsql:long values" // nothing, then the other variables

	readBackSQL = "SELECT @@ROWCOUNT AS [" + readBackColumn + "]"
	// liftTextSize is sent only inside sp_executesql, whose end undoes it, also after a cancel.
	liftTextSize = "SET TEXTSIZE 2147483647; "
)

// maxParameters leaves room, of SQL Server's 2,100, for sp_executesql's own.
const maxParameters = 2000

// request is the batch that runs a statement.
type request struct {
	sql string
	// declared is the DECLARE in front of the statement, if any, which shifts its lines.
	declared string
	scoped   bool // the statement runs inside sp_executesql
}

// newRequest uses sp_executesql where it can: the server then sees the variables' values when it
// plans, and reuses the plan. A #temp table, a SET or an identity would not outlive that call.
func newRequest(statement backend.Statement) (request, error) {
	body := statement.SQL
	if statement.Assigns && len(statement.Variables) > 0 || statement.Continued != nil {
		body += "\n;" + readBack(statement.Variables)
	}
	if !needsScope(statement) {
		declared, err := declarations(statement.Variables)
		return request{sql: declared + body, declared: declared}, err
	}
	r := request{scoped: true}
	var parameters parameterList
	if len(statement.Variables) > maxParameters || slices.ContainsFunc(statement.Variables, mustBeDeclared) {
		var err error
		r.declared, err = declarations(statement.Variables)
		if err != nil {
			return r, err
		}
	} else {
		for _, variable := range statement.Variables {
			parameters.add(declaration(variable), variable.Value.Literal())
		}
	}
	outside, body := passCallersValues(body, &parameters)
	r.sql = outside + parameters.call(scopedSettings(statement)+r.declared+body)
	return r, nil
}

func needsScope(statement backend.Statement) bool {
	if statement.DryRun { // the server would not look inside the call
		return false
	}
	if statement.OwnPrefix != "" {
		return true
	}
	return (statement.Own || len(statement.Variables) > 0) && leavesNothingInScope(statement.SQL)
}

// leavesNothingInScope reports whether sql is a query, UPDATE or DELETE that makes no table and no identity.
func leavesNothingInScope(sql string) bool {
	lexer := tsql.NewLexer(sql)
	first, _ := lexer.Next()
	if !slices.Contains([]string{"SELECT", "WITH", "(", "UPDATE", "DELETE"}, strings.ToUpper(first.Text(sql))) {
		return false
	}
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		if token := (tsql.Token{Kind: kind, Text: span.Text(sql)}); token.Is("INTO") || token.Is("INSERT") || token.Is("MERGE") {
			return false
		}
	}
	return true
}

func scopedSettings(statement backend.Statement) (sql string) {
	if statement.MayFail {
		sql = "SET XACT_ABORT OFF; "
	}
	if statement.Own || statement.OwnPrefix != "" {
		sql += liftTextSize
	}
	return sql
}

// parameterList holds the arguments of a call of sp_executesql.
type parameterList struct{ declarations, values []string }

func (p *parameterList) add(declaration, value string) {
	p.declarations = append(p.declarations, declaration)
	p.values = append(p.values, value)
}

func (p *parameterList) call(sql string) string {
	call := "EXEC sp_executesql N" + sqltype.Quote(sql)
	if len(p.values) == 0 {
		return call
	}
	return call + ", N" + sqltype.Quote(strings.Join(p.declarations, ", ")) + ", " + strings.Join(p.values, ", ")
}

// callersValues are the functions that would give another value inside the call.
var callersValues = []struct {
	tokens      []string
	name, typed string
}{
	{[]string{"SCOPE_IDENTITY", "(", ")"}, "@photozsql_scope_identity", " numeric(38,0)"},
	{[]string{"@@TEXTSIZE"}, "@photozsql_textsize", " int"},
}

// passCallersValues turns those functions into parameters, and returns the statements that read them first.
func passCallersValues(sql string, parameters *parameterList) (outside, inside string) {
	for _, value := range callersValues {
		replaced := replaceTokens(sql, value.tokens, " "+value.name+" ")
		if replaced != sql {
			sql = replaced
			outside += "DECLARE " + value.name + value.typed + " = " + strings.Join(value.tokens, "") + "; "
			parameters.add(value.name+value.typed, value.name)
		}
	}
	return outside, sql
}

// replaceTokens replaces each run of the given tokens that does not follow a dot.
func replaceTokens(sql string, tokens []string, replacement string) string {
	var out strings.Builder
	var copied, start, matched int
	afterDot := false
	lexer := tsql.NewLexer(sql)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		text := span.Text(sql)
		if matched == 0 || !strings.EqualFold(text, tokens[matched]) {
			matched = 0
			start = span.Start
		}
		if !afterDot && strings.EqualFold(text, tokens[matched]) {
			matched++
		}
		afterDot = text == "."
		if matched == len(tokens) {
			out.WriteString(sql[copied:start] + replacement)
			copied = span.End
			matched = 0
		}
	}
	return out.String() + sql[copied:]
}

// readBack returns the statements that fetch @@ROWCOUNT and the variables.
func readBack(variables []*backend.Variable) string {
	short, long := splitByLength(variables)
	sql := readBackSQL
	for _, variable := range short {
		sql += ", " + variable.Name
	}
	if len(long) == 0 {
		return sql
	}
	var parameters parameterList
	for _, variable := range long {
		parameters.add(declaration(variable), variable.Name)
	}
	return sql + "; " + parameters.call(liftTextSize+"SELECT 0 AS ["+longBackColumn+"], "+strings.Join(parameters.values, ", "))
}

func splitByLength(variables []*backend.Variable) (short, long []*backend.Variable) {
	for _, variable := range variables {
		if obeysTextSize(variable.Value.Type) {
			long = append(long, variable)
		} else {
			short = append(short, variable)
		}
	}
	return short, long
}

func obeysTextSize(t sqltype.Type) bool {
	return t.Length == sqltype.Max || t.Kind == sqltype.Text || t.Kind == sqltype.NText || t.Kind == sqltype.Image
}

// mustBeDeclared reports whether a variable cannot be a parameter. A sql_variant needs a
// CAST, which an argument cannot have, and Babelfish loses the length of a char or nchar.
func mustBeDeclared(variable *backend.Variable) bool {
	kind := variable.Value.Type.Kind
	return kind == sqltype.Variant || kind == sqltype.Char || kind == sqltype.NChar
}

func declaration(variable *backend.Variable) string {
	return variable.Name + " " + declarable(variable.Value.Type).String()
}

// declarations returns a DECLARE of the variables with their values.
func declarations(variables []*backend.Variable) (string, error) {
	if len(variables) == 0 {
		return "", nil
	}
	items := make([]string, len(variables))
	for i, variable := range variables {
		value := variable.Value
		items[i] = declaration(variable)
		switch {
		case value.Null:
		case value.Type.Kind == sqltype.Variant && value.Bytes != nil:
			inner, err := tds.DecodeVariant(value.Bytes)
			if err != nil {
				return "", err
			}
			items[i] += fmt.Sprintf(" = CAST(%s AS %s)", inner.Literal(), inner.Type)
		default:
			items[i] += " = " + value.Literal()
		}
	}
	return "DECLARE " + strings.Join(items, ", ") + "; ", nil
}

// declarable returns the nearest type that a variable may have.
func declarable(t sqltype.Type) sqltype.Type {
	switch t.Kind {
	case sqltype.Unknown:
		return sqltype.Type{Kind: sqltype.Int}
	case sqltype.Text:
		return sqltype.Type{Kind: sqltype.VarChar, Length: sqltype.Max}
	case sqltype.NText:
		return sqltype.Type{Kind: sqltype.NVarChar, Length: sqltype.Max}
	case sqltype.Image, sqltype.UDT:
		return sqltype.Type{Kind: sqltype.VarBinary, Length: sqltype.Max}
	}
	column := tds.NewColumn("", t)
	return column.Type()
}
