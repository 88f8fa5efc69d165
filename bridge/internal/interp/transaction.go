package interp

import (
	"context"

	"github.com/photozsql/photozsql/internal/sql/tsql"
	"github.com/photozsql/photozsql/tds/sqltype"
)

func (sc *scope) transaction(ctx context.Context, s *tsql.Transaction) error {
	err := sc.passDown(ctx, s)
	switch s.Action {
	case "BEGIN":
		sc.begun++
		if sc.begun == 1 {
			sc.tableWritten = false
		}
	case "COMMIT":
		sc.begun = max(sc.begun-1, 0)
	case "ROLLBACK":
		sc.rollbacks++
		// SQL Server would have kept the doomed transaction open for this ROLLBACK.
		if caught := sc.caught(); hasNumber(err, sqltype.NumberRollbackWithoutTransaction) && caught != nil && caught.rolledBack {
			sc.succeeded(0)
			return nil
		}
		if err == nil {
			return sc.warnOfLostRows()
		}
	}
	return err
}

// rollBack ends the transaction, if there is one. The back end may not have seen the error that ends it.
func (sc *scope) rollBack(ctx context.Context) error {
	if sc.DryRun() {
		return nil
	}
	sc.rollbacks++
	open, err := sc.ask(ctx, "SELECT @@TRANCOUNT")
	if err == nil && open.Int > 0 {
		err = sc.quietly(ctx, "ROLLBACK TRANSACTION")
	}
	if err != nil || open.Int == 0 && sc.begun == 0 {
		return err
	}
	return sc.warnOfLostRows()
}

func (sc *scope) warnOfLostRows() error {
	written := sc.tableWritten
	sc.begun = 0
	sc.tableWritten = false
	if !written {
		return nil
	}
	return sc.inform(sqltype.Infof("Warning: the rollback also undid this transaction's changes to table variables, " +
		"which photozsql keeps in #temp tables. SQL Server would have kept them."))
}
