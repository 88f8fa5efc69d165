package plan

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/photozsql/photozsql/tds"
)

// Batches start small, so that a short query uses every core and a first row
// comes soon, and grow until handing one over costs nothing.
const (
	firstBatchRows = 8
	maxBatchRows   = 1024
	maxBatchBytes  = 1 << 20
	// maxBatchResults bounds the result rows of a batch, which for a posterior are many for each input row.
	maxBatchResults = 16384
)

// batch is some input rows and, once done is signalled, their results.
type batch struct {
	in       tds.RowBuffer
	out      []results // one for each site
	err      error
	panicked string
	done     chan struct{}
}

// pipeline evaluates rows on all cores and emits them in order, in constant
// memory. Emitting happens on the goroutine that adds rows, so a slow client
// slows the reader.
type pipeline struct {
	ctx       context.Context
	cancel    context.CancelFunc
	program   *program
	newWorker func() *evaluator
	emit      func(*batch) error

	work      chan *batch
	workers   sync.WaitGroup
	idleCores int
	open      *batch
	queue     []*batch // handed to workers, oldest first
	spare     []*batch
	batchRows int
	// satisfied is set by emit when it wants no more; later rows are then dropped unfitted.
	satisfied bool
}

func (r *run) newPipeline(p *program, columns []tds.Column, emit func(*batch) error) (*pipeline, error) {
	positions, err := p.locate(columns)
	if err != nil {
		return nil, err
	}
	cores := runtime.GOMAXPROCS(0)
	if p.serial() {
		cores = 1
	}
	ctx, cancel := context.WithCancel(r.ctx)
	return &pipeline{
		ctx: ctx, cancel: cancel, program: p, emit: emit,
		newWorker: func() *evaluator { return p.newEvaluator(ctx, r.calls, columns, positions) },
		work:      make(chan *batch, 2*cores+1), idleCores: cores, batchRows: firstBatchRows,
	}, nil
}

func (p *pipeline) add(row tds.Row) error {
	if p.satisfied {
		return nil
	}
	if p.open == nil {
		p.open = p.emptyBatch()
	}
	p.open.in.AppendRow(row)
	if p.open.in.Len() < p.batchRows && p.open.in.Size() < maxBatchBytes {
		return nil
	}
	p.submit()
	for len(p.queue) > 0 && (len(p.queue) == cap(p.work) || len(p.queue[0].done) > 0) {
		if err := p.emitOldest(); err != nil {
			return err
		}
	}
	return nil
}

func (p *pipeline) emptyBatch() *batch {
	if len(p.spare) == 0 {
		return &batch{out: make([]results, len(p.program.sites)), done: make(chan struct{}, 1)}
	}
	b := p.spare[len(p.spare)-1]
	p.spare = p.spare[:len(p.spare)-1]
	b.in.Reset()
	return b
}

func (p *pipeline) submit() {
	if p.idleCores > 0 {
		p.idleCores--
		worker := p.newWorker()
		p.workers.Go(func() {
			for b := range p.work {
				p.evaluate(worker, b)
			}
		})
	}
	p.queue = append(p.queue, p.open)
	p.work <- p.open
	p.open = nil
}

func (p *pipeline) evaluate(worker *evaluator, b *batch) {
	defer func() {
		if cause := recover(); cause != nil {
			b.panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
		}
		if p.program.serial() && (b.err != nil || b.panicked != "") {
			p.cancel() // the rows after a failure must not change the configuration
		}
		b.done <- struct{}{}
	}()
	b.err = worker.evaluate(p.ctx, &b.in, b.out)
}

func (p *pipeline) emitOldest() error {
	b := p.queue[0]
	p.queue = append(p.queue[:0], p.queue[1:]...)
	<-b.done
	p.spare = append(p.spare, b)
	switch {
	case b.panicked != "":
		panic(b.panicked) // on the connection's goroutine, where it ends that connection alone
	case p.satisfied:
		return nil
	case b.err != nil:
		return b.err
	}
	resultRows := 1
	for i := range b.out {
		resultRows += b.out[i].rows.Len()
	}
	p.batchRows = max(1, min(2*p.batchRows, maxBatchRows, maxBatchResults*b.in.Len()/resultRows))
	return p.emit(b)
}

// flush emits every row that has been added.
func (p *pipeline) flush() error {
	if p.open != nil && !p.satisfied {
		p.submit()
	}
	for len(p.queue) > 0 {
		if err := p.emitOldest(); err != nil {
			return err
		}
	}
	return nil
}

// stop ends the workers, at once if rows are left.
func (p *pipeline) stop() {
	p.cancel()
	close(p.work)
	p.workers.Wait()
}
