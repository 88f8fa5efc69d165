package wrapper

import (
	"errors"
	"slices"

	"github.com/photozsql/photozsql/internal/sql/tsql"
)

// syntaxCheck is how SkyServer's procedure must see a syntax check begin.
const syntaxCheck = "set parseonly on "

// query is the text that the proxy can rewrite: perhaps SET PARSEONLY ON, then DECLAREs and SETs, then one SELECT.
type query struct {
	source    string
	checkOnly bool
	preamble  []tsql.Statement
	selection *tsql.SelectStatement
}

func parseQuery(source string) (*query, error) {
	statements, err := tsql.Parse(source)
	if err != nil {
		return nil, err
	}
	q := &query{source: source}
	if len(statements) > 0 && isSyntaxCheck(statements[0]) {
		q.checkOnly = true
		statements = statements[1:]
	}
	for len(statements) > 1 && setsVariables(statements[0]) {
		q.preamble = append(q.preamble, statements[0])
		statements = statements[1:]
	}
	if len(statements) == 1 {
		q.selection, _ = statements[0].(*tsql.SelectStatement)
	}
	if q.selection == nil || assigns(q.selection) {
		return nil, errors.New("it is not one SELECT, with only DECLARE and SET before it")
	}
	return q, nil
}

// maxAssignments bounds the work that the proxy does before the procedure's throttle has had its say.
const maxAssignments = 256

func (q *query) assignments() (count int) {
	for _, statement := range q.preamble {
		if declare, ok := statement.(*tsql.Declare); ok {
			count += len(declare.Variables)
		} else {
			count++
		}
	}
	return count
}

func isSyntaxCheck(statement tsql.Statement) bool {
	s, ok := statement.(*tsql.SetOption)
	return ok && slices.Equal(s.Options, []string{"PARSEONLY"}) && s.Value == "ON"
}

func setsVariables(statement tsql.Statement) bool {
	switch statement.(type) {
	case *tsql.Declare, *tsql.SetVariable:
		return true
	}
	return false
}

func assigns(s *tsql.SelectStatement) bool {
	block, ok := s.Query.Body.(*tsql.Select)
	return ok && block.Items[0].Variable != nil
}
