package plan

import (
	"slices"
	"strings"

	"github.com/photozsql/photozsql/bridge/internal/funcs"
	"github.com/photozsql/photozsql/internal/setting"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// mention is a call of one of our functions as the lexer sees it. Unlike the
// parser, the lexer also sees into syntax that we do not model.
type mention struct {
	start    int
	function *funcs.Function
}

func findMentions(sql string, functions *funcs.Session) ([]mention, error) {
	var mentions []mention
	var name tsql.Name
	afterDot := false
	lexer := tsql.NewLexer(sql)
	for span, kind := lexer.Next(); kind != tsql.EOF; span, kind = lexer.Next() {
		text := span.Text(sql)
		switch {
		case kind == tsql.Word || kind == tsql.QuotedName:
			if !afterDot || len(name.Parts) == 0 {
				name.Start = span.Start
				name.Parts = name.Parts[:0]
			}
			name.End = span.End
			name.Parts = append(name.Parts, tsql.Ident{Span: span, Name: tsql.Unquote(text, kind), Quoted: kind == tsql.QuotedName})
		case text == ".":
			if afterDot {
				name.Parts = append(name.Parts, tsql.Ident{})
			}
		case text == "(" && len(name.Parts) > 1 && !afterDot:
			function, err := functions.Lookup(&name)
			if err != nil {
				return nil, err
			}
			if function != nil {
				mentions = append(mentions, mention{name.Start, function})
			}
			fallthrough
		default:
			name.Parts = name.Parts[:0]
		}
		afterDot = text == "."
	}
	return mentions, nil
}

// refuseUnseen explains why a call that is not in a query of ours cannot run.
func (q *query) refuseUnseen(mentions []mention, function *funcs.Function) error {
	message := explainUnseen(q.statement, function)
	if !slices.ContainsFunc(mentions, func(m mention) bool { return !m.function.IsSqlArray() }) {
		message.Text += " If a SQL Server behind the proxy has the SqlArray library, the proxy's administrator can pass these calls on with " +
			q.run.options.Spell(setting.UpstreamSqlArray.To("")) + "."
	}
	return message
}

func explainUnseen(statement tsql.Statement, function *funcs.Function) *sqltype.Message {
	const store = "Compute the results first, with SELECT ... INTO a table, and use that table"
	verb := ""
	switch s := statement.(type) {
	case *tsql.CreateView:
		verb = "CREATE VIEW"
	case *tsql.CreateTable:
		verb = "CREATE TABLE"
	case *tsql.AlterTable:
		verb = "ALTER TABLE"
	case *tsql.RawStatement:
		verb = s.Verb
	}
	words := strings.Fields(verb)
	switch {
	case slices.Contains(words, "VIEW") || slices.Contains(words, "FUNCTION"):
		return sqltype.Errorf(sqltype.NumberUnsupported, "%s cannot be used in %s: the database would call it later, where the proxy cannot see. "+
			"An administrator can have the proxy hold a view or an inline table function, by naming it PhotoZSQL.dbo.Name. %s otherwise.",
			function.Name, verb, store)
	case slices.Contains(words, "CREATE") || slices.Contains(words, "ALTER"):
		return sqltype.Errorf(sqltype.NumberUnsupported, "%s cannot be used in %s: the database would call it later, where the proxy cannot see. "+
			"%s, or send the query from the client.", function.Name, verb, store)
	case verb != "":
		return sqltype.Errorf(sqltype.NumberUnsupported, "%s cannot be used in %s. %s.", function.Name, verb, store)
	}
	return sqltype.Errorf(sqltype.NumberUnsupported, "%s stands in a clause that the proxy does not plan, such as OUTPUT, PIVOT or the argument of a procedure. %s.",
		function.Name, store)
}
