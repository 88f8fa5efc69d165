// Package check tests the proxy in front of someone's own server, with their
// login, and writes a report that they can publish. It writes only #temp tables.
package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"
)

// Run's errors for a report with failures. The second comes with the first.
var (
	ErrFailed  = errors.New("not every check passed")
	ErrTimeout = errors.New("a check ran out of time")
)

// A check is one row of the report.
type check struct {
	name string
	// run returns what it found. Its error is a failure, unless it is a verdict.
	run    func(*session, context.Context) (string, error)
	remedy string
	// essential marks a check without which no later one can run.
	essential bool
}

// A verdict is an outcome other than a pass or a failure.
type verdict struct {
	status status
	detail string
	remedy string
}

func (v *verdict) Error() string { return v.detail }

func skip(detail string) error { return &verdict{status: skipped, detail: detail} }

// A session is what the checks share.
type session struct {
	*connection // nil until the login, and after a check that may have spoilt it

	target    *Target
	proxy     *proxy
	sample    *sample
	refusal   error // of the first login
	babelfish bool
}

func checksFor(product Product) []check {
	checks := slices.Concat(loginChecks(product), paperChecks(), planChecks(), typeChecks())
	if product == SQLServer {
		checks = append(checks, sqlServerChecks()...)
	}
	return slices.Concat(checks, poolChecks(), cancelChecks())
}

// Run writes the report to out, a row at a time. The timeout is for each check.
func Run(ctx context.Context, target *Target, timeout time.Duration, out io.Writer) error {
	return run(ctx, target, checksFor(target.product), timeout, out)
}

func run(ctx context.Context, target *Target, checks []check, timeout time.Duration, out io.Writer) (err error) {
	s := &session{target: target}
	s.proxy, err = startProxy(ctx, target, timeout)
	if err != nil {
		return err
	}
	defer func() {
		s.disconnect()
		if stopErr := s.proxy.stop(); stopErr != nil {
			err = errors.Join(err, stopErr)
		}
	}()
	r := newReport(out, checks)
	var failure error
	for i, c := range checks {
		v, late := s.try(ctx, c, timeout)
		if ctx.Err() != nil {
			return errors.New("interrupted")
		}
		r.add(c.name, v)
		if v.status != failed {
			continue
		}
		if late {
			failure = fmt.Errorf("%w: %w", ErrFailed, ErrTimeout)
		} else if failure == nil {
			failure = ErrFailed
		}
		if c.essential {
			r.notRun = len(checks) - i - 1
			break
		}
		s.disconnect() // it may have left an option set, or a transaction open
	}
	if err := r.finish(); err != nil {
		return err
	}
	return failure
}

func (s *session) try(ctx context.Context, c check, timeout time.Duration) (v verdict, late bool) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	var detail string
	var err error
	if s.connection == nil && !c.essential {
		err = s.reconnect(ctx)
	}
	if err == nil {
		detail, err = c.run(s, ctx)
	}
	if err == nil {
		return verdict{status: passed, detail: detail}, false
	}
	if v, ok := errors.AsType[*verdict](err); ok {
		return *v, false
	}
	if deadline, _ := ctx.Deadline(); !time.Now().Before(deadline) {
		return verdict{failed, fmt.Sprintf("no answer in %v", timeout), "If the server is only slow, allow more time. " + c.remedy}, true
	}
	return verdict{failed, s.describe(err), c.remedy}, false
}

func (s *session) reconnect(ctx context.Context) (err error) {
	s.connection, err = connect(ctx, s.proxy, s.target)
	if err == nil {
		err = s.prepare(ctx)
	}
	if err != nil {
		return fmt.Errorf("connecting again: %w", err)
	}
	return nil
}

func (s *session) prepare(ctx context.Context) error {
	if err := s.sample.load(ctx, s.connection); err != nil {
		return err
	}
	return s.exec(ctx, "SELECT PhotoZSQL.Util.ShowPlan(1)")
}

func (s *session) disconnect() {
	if s.connection != nil {
		s.close()
		s.connection = nil
	}
}
