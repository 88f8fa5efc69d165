package interp

import (
	"context"
	"errors"

	"github.com/photozsql/photozsql/tds/sqltype"
)

// reach is how much an error ends when nothing catches it.
type reach uint8

const (
	endsStatement   reach = iota
	endsScope             // an error of compilation, which only an outer scope can catch
	endsBatch             // the callers' scopes too
	endsTransaction       // the batch, and the transaction is rolled back
)

const (
	fatalClass       = 20
	numberCannotDrop = 3701 // which XACT_ABORT ignores
)

// reaches follows SQL Server. Any other error of the server's ends the batch,
// since going on where it would have stopped is the greater harm.
var reaches = func() map[int32]reach {
	table := map[int32]reach{}
	for r, numbers := range map[reach][]int32{
		endsStatement: {
			201, 214, 220, 229, 230, 232, 242, 262, 266, 512, 515, 517, 535, 536, 537, 544, 545, 547, 548, 550, 574, 1222, 1801,
			2601, 2627, 2628, 2748, 2754, 2786, 2787, 2812, 3701, 3902, 3903, 4701, 6401, 6522, 8115, 8134,
			8143, 8144, 8145, 8146, 8152, 8162, 8178, 8179, 9809, 16905, 16915, 16916, 16917, 16924, 16950, 18054,
		},
		endsScope: {
			102, 105, 107, 109, 110, 120, 121, 130, 137, 144, 147, 156, 174, 189, 195, 205, 206, 207, 208, 209, 213, 257,
			402, 529, 1087, 4104, 4121, 4145, 8116, 8117, 8120, 8127, 8155, 8156,
		},
		endsTransaction: {217, 235, 241, 244, 245, 248, 295, 1205, 1505, 2714, 3623, 8114, 8169},
	} {
		for _, number := range numbers {
			table[number] = r
		}
	}
	return table
}()

func reachOf(message *sqltype.Message) reach {
	if r, listed := reaches[message.Number]; listed {
		return r
	}
	if message.Number >= sqltype.NumberGeneral && message.Number != sqltype.NumberUnsupported {
		return endsStatement
	}
	return endsBatch
}

// failure is a SQL error on its way to a CATCH block or to the client.
type failure struct {
	message *sqltype.Message
	reach   reach
	raised  bool // by RAISERROR, or otherwise known to be ignored by XACT_ABORT
	// rolledBack is set once the error has ended the transaction.
	rolledBack bool
}

func (f *failure) Error() string { return f.message.Text }

func hasNumber(err error, number int32) bool {
	message, is := errors.AsType[*sqltype.Message](err)
	return is && message.Number == number
}

// asFailure returns nil for what is not a SQL error, or is one that ends the connection.
func (sc *scope) asFailure(err error) *failure {
	f, found := errors.AsType[*failure](err)
	if !found {
		message, found := errors.AsType[*sqltype.Message](err)
		if !found || message.Class >= fatalClass {
			return nil
		}
		f = &failure{message: message, reach: reachOf(message)}
	}
	f.message = sc.located(f.message)
	return f
}

// located returns a copy of message that has a line, and names table variables as the user does.
func (sc *scope) located(message *sqltype.Message) *sqltype.Message {
	located := *message
	if located.Line == 0 {
		located.Line = int32(sc.step.line)
	}
	located.Text = sc.restoreTableNames(located.Text)
	return &located
}

// handle deals with the current step's error, and returns where to go on.
func (sc *scope) handle(ctx context.Context, err error, next int) (int, error) {
	f := sc.asFailure(err)
	if f == nil {
		return 0, err
	}
	sc.rowCount, sc.errorNumber = 0, f.message.Number
	sc.rollbacks++
	aborting := sc.settings.on("XACT_ABORT") && !f.raised && f.message.Number != numberCannotDrop
	if aborting && f.reach != endsScope {
		f.reach = endsTransaction
	}
	if aborting || f.reach == endsTransaction {
		f.rolledBack = true
		if err := sc.rollBack(ctx); err != nil {
			return 0, err
		}
	}
	switch try := sc.step.try; {
	case try != nil && f.reach != endsScope && !sc.DryRun():
		try.caught = f
		return try.start.index, nil
	case f.reach > endsStatement || sc.parent.guarded():
		return 0, f
	}
	return next, sc.report(f)
}

// guarded reports whether an error now would go to a CATCH block, here or in a caller.
func (sc *scope) guarded() bool {
	return sc != nil && !sc.DryRun() && (sc.step.try != nil || sc.parent.guarded())
}

// caught returns the error of the innermost CATCH block that is running, or nil.
func (sc *scope) caught() *failure {
	for ; sc != nil; sc = sc.parent {
		if sc.step.catch != nil {
			return sc.step.catch.caught
		}
	}
	return nil
}

func (sc *scope) report(f *failure) error {
	sc.rowCount, sc.errorNumber = 0, f.message.Number
	return sc.sink.Failed(f.message)
}

// fromCallee turns an error that ended a procedure or dynamic SQL into that of the
// calling statement: one that ends only its own scope lets the caller go on, or catch it.
func (sc *scope) fromCallee(err error) error {
	f := sc.asFailure(err)
	if f == nil {
		return err
	}
	if f.reach == endsScope {
		f.reach = endsStatement
	}
	return f
}
