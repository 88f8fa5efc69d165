package check

import (
	"context"
	"database/sql/driver"
	"fmt"
	"slices"
)

func poolChecks() []check {
	return []check{
		{name: "reset by a pool", run: (*session).reset, remedy: "One user's session may reach the next. Turn the clients' connection pooling off. " + reportIt},
	}
}

// reset asks for a clean session as a pool does, on a request that the proxy does not relay.
func (s *session) reset(ctx context.Context) (string, error) {
	defer s.disconnect() // #galaxy is gone
	if err := s.exec(ctx, "BEGIN TRANSACTION"); err != nil {
		return "", err
	}
	if err := s.conn.Raw(func(conn any) error { return conn.(driver.SessionResetter).ResetSession(ctx) }); err != nil {
		return "", err
	}
	if err := s.exec(ctx, "SELECT SqlArray.IntArrayMax.Vector_1(1)"); err != nil {
		return "", err
	}
	if err := s.expect(ctx, "SELECT OBJECT_ID('tempdb..#galaxy')", "NULL"); err != nil {
		return "", fmt.Errorf("a #temp table is left: %w", err)
	}
	a, err := s.query(ctx, "SELECT @@TRANCOUNT")
	switch {
	case err != nil:
		return "", err
	case slices.Equal(a.cells(), []string{"0"}):
		return "it ends the transaction and drops #temp tables", nil
	case s.babelfish:
		return "", &verdict{limited, "#temp tables are dropped, but Babelfish does not reset @@TRANCOUNT", "End each transaction before its connection returns to a pool."}
	}
	return "", fmt.Errorf("a transaction is left: @@TRANCOUNT is %v", a.cells())
}
