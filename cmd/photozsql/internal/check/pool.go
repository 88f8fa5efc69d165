package check

import (
	"context"
	"database/sql/driver"
	"fmt"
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
	if err := s.expect(ctx, "SELECT @@TRANCOUNT, OBJECT_ID('tempdb..#galaxy')", "0", "NULL"); err != nil {
		return "", fmt.Errorf("a transaction or a #temp table is left: %w", err)
	}
	return "it ends the transaction and drops #temp tables", nil
}
