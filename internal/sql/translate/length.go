package translate

import (
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// maxTokens bounds the memory in which a statement is planned, which DuckDB's own limit does not cover.
const maxTokens = 1_000_000

func checkLength(sql string) error {
	if len(sql) <= maxTokens {
		return nil
	}
	lexer := tsql.NewLexer(sql)
	for range maxTokens + 1 {
		if _, kind := lexer.Next(); kind == tsql.EOF {
			return nil
		}
	}
	return sqltype.Errorf(sqltype.NumberStatementTooComplex, "The statement has more than %d tokens. Split it, or load the data in bulk.", maxTokens)
}
