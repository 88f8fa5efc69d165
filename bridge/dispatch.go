package bridge

import (
	"context"
	"errors"
	"fmt"

	"github.com/photozsql/photozsql/tds"
	"github.com/photozsql/photozsql/tds/sqltype"
)

// dispatch reads and runs a request. ended says that its response is complete, as a relayed one is.
func (ch *channel) dispatch(ctx context.Context, kind tds.PacketType) (ended bool, err error) {
	defer ch.survivePanic(&err)
	if kind == tds.PacketBulkLoad {
		return ch.bulkLoad(ctx)
	}
	request, refusal, err := ch.readRequest()
	if err != nil {
		return false, err
	}
	ch.watch()
	if err := ch.takeTurn(ctx); err != nil {
		return false, err
	}
	if request.Status&tds.StatusAnyReset != 0 && ch.relay != nil {
		ch.forget()
	}
	if refusal == nil {
		refusal = ch.admitRequest(request)
	}
	if refusal == nil {
		refusal = ch.checkReadOnly(request)
	}
	run := func(context.Context) error { return refusal }
	if refusal == nil {
		run, err = ch.intercept(request)
		if err != nil {
			return false, err
		}
	}
	switch {
	case run == nil:
		if request.Type != tds.PacketBatch {
			ch.runner.interpreter.Observe("")
		}
		if ch.spool != nil {
			request.MarkAlone()
		}
		err = ch.relay.Forward(ctx, request, ch.out)
		return err == nil, err
	case ch.relay != nil:
		err = ch.relay.Adopt(ctx, request)
	case request.Status&tds.StatusAnyReset != 0:
		err = ch.reset(ctx, request.Status)
	}
	if err != nil {
		return false, err
	}
	defer ch.noteUnusedConfig()
	return false, run(ctx)
}

func (ch *channel) takeTurn(ctx context.Context) error {
	err := ch.turn.acquire(ctx, ch)
	if err == nil {
		ch.response.environment = &ch.environment
	}
	return err
}

// readRequest returns a refusal for a request that must not run, but whose reset bits still count.
func (ch *channel) readRequest() (request tds.Request, refusal, err error) {
	m := &ch.message
	limit := ch.server.options.Limits.RequestBytes
	err = ch.in.ReadMessage(m, limit)
	if errors.Is(err, tds.ErrTooLarge) {
		refusal = tooLarge("The request", limit)
		err = nil
		if m.Status&tds.StatusLast == 0 {
			err = ch.in.SkipMessage()
		}
	}
	if err != nil {
		return request, nil, readFailure(err)
	}
	if m.Status&tds.StatusIgnore != 0 {
		refusal = tds.ErrWithdrawn
	}
	request, err = tds.ParseRequest(m, ch.version)
	if refusal != nil {
		err = nil
	}
	return request, refusal, err
}

func tooLarge(what string, limit int) error {
	return sqltype.Errorf(sqltype.NumberGeneral, "%s is larger than the server's limit of %d bytes.", what, limit)
}

func readFailure(err error) error {
	if err == nil || errors.Is(err, tds.ErrMalformed) || errors.Is(err, tds.ErrWithdrawn) {
		return err
	}
	return fmt.Errorf("%w: %w", errClientGone, err)
}

// intercept returns the work that we do for a request, or nil if it is to be relayed.
func (ch *channel) intercept(request tds.Request) (func(context.Context) error, error) {
	r := ch.runner
	r.bulk = nil
	switch request.Type {
	case tds.PacketBatch:
		batch := request.Batch()
		if isResetBatch(batch) {
			return func(ctx context.Context) error { return ch.resetByName(ctx, request) }, nil
		}
		if ch.relay != nil && !r.concerns(batch) && !r.interpreter.Continues(batch) {
			r.interpreter.Observe(batch)
			ch.owesBulk = isInsertBulk(batch)
			return nil, nil
		}
		return func(ctx context.Context) error { return ch.runner.interpreter.Run(ctx, batch, nil, &ch.response) }, nil
	case tds.PacketRPC:
		return ch.interceptCalls(request)
	case tds.PacketTransaction:
		if ch.relay != nil {
			return nil, nil
		}
		return func(ctx context.Context) error { return ch.manageTransaction(ctx, request.Body) }, nil
	}
	return nil, fmt.Errorf("%w: a request of packet type %d", tds.ErrMalformed, request.Type)
}
