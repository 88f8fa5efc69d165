package bridge

import (
	"context"
	"strings"

	"github.com/photozsql/photozsql/bridge/backend"
	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

var isolationLevels = [...]string{1: "READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SERIALIZABLE", "SNAPSHOT"}

// manageTransaction runs a transaction-manager request as T-SQL.
func (ch *channel) manageTransaction(ctx context.Context, body []byte) error {
	request, err := tds.ParseTransactionRequest(body)
	if err != nil {
		return err
	}
	statements, err := transactionStatements(request, ch.environment.inTransaction())
	if err != nil {
		return err
	}
	// Drivers expect a single DONE, after all the changes.
	var failure error
	for _, statement := range statements {
		err := ch.session.Exec(ctx, backend.Statement{SQL: statement, Line: 1}, &backend.Result{})
		if failure == nil {
			failure = err
		}
		if err != nil && ch.environment.inTransaction() {
			break
		}
	}
	return failure
}

func transactionStatements(request tds.TransactionRequest, open bool) ([]string, error) {
	named := func(verb, name string) string {
		if name != "" {
			name = tsql.QuoteName(name)
		}
		return strings.TrimSpace(verb + " TRANSACTION " + name)
	}
	var statements []string
	switch request.Action {
	case tds.ActionBegin:
	case tds.ActionCommit:
		statements = append(statements, named("COMMIT", ""))
	case tds.ActionRollback:
		if open { // an error may have rolled it back already
			statements = append(statements, named("ROLLBACK", request.Name))
		}
	case tds.ActionSave:
		statements = append(statements, named("SAVE", request.Name))
	default:
		return nil, sqltype.Errorf(sqltype.NumberUnsupported, "Distributed transactions are not supported.")
	}
	if int(request.Isolation) >= len(isolationLevels) {
		return nil, sqltype.Errorf(sqltype.NumberUnsupported, "Isolation level %d is not supported.", request.Isolation)
	}
	if request.Isolation != 0 {
		statements = append(statements, "SET TRANSACTION ISOLATION LEVEL "+isolationLevels[request.Isolation])
	}
	if request.Begins {
		statements = append(statements, named("BEGIN", request.NewName))
	}
	return statements, nil
}
