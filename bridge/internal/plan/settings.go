package plan

import (
	"context"
	"fmt"
)

// liftSettings sets aside, until the user's own statement runs, the SET options that would damage a staged input.
func (r *run) liftSettings() error {
	if len(r.restorers) > 0 {
		return nil
	}
	if limit := r.options.RowLimit(); limit > 0 {
		if err := r.lift("SET ROWCOUNT 0", fmt.Sprintf("SET ROWCOUNT %d", limit)); err != nil {
			return err
		}
	}
	// A column that is made while this is off loses trailing blanks, and an array its trailing zeros.
	if r.onSQLServer && !r.options.IsOn("ANSI_PADDING") {
		return r.lift("SET ANSI_PADDING ON", "SET ANSI_PADDING OFF")
	}
	return nil
}

func (r *run) lift(set, restore string) error {
	r.restorers = append(r.restorers, restore)
	_, err := r.fetch("set", set)
	return err
}

func (r *run) restoreSettings(ctx context.Context) error {
	for len(r.restorers) > 0 {
		if _, err := r.quietly(ctx, r.restorers[0]); err != nil {
			return err
		}
		r.restorers = r.restorers[1:]
	}
	return nil
}
