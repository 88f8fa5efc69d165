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

const fatalClass = 20

// reachOf follows SQL Server. Any other error of the server's ends the batch,
// since going on where it would have stopped is the greater harm.
func reachOf(message *sqltype.Message) reach {
	switch message.Number {
	case sqltype.NumberMissingParameter, sqltype.NumberWrongParameterType, sqltype.NumberIntegerOverflow,
		sqltype.NumberPermissionDenied, sqltype.NumberColumnPermissionDenied, sqltype.NumberFloatOverflow,
		sqltype.NumberDateOutOfRange, sqltype.NumberDatabasePermissionDenied, sqltype.NumberTransactionCountMismatch,
		sqltype.NumberSubqueryTooManyRows, sqltype.NumberNullNotAllowed, sqltype.NumberDateAddOverflow,
		sqltype.NumberDateDiffOverflow, sqltype.NumberInvalidLength, sqltype.NumberInvalidSubstringLength,
		sqltype.NumberIdentityInsertOff, sqltype.NumberIdentityValueRequired, sqltype.NumberConstraintConflict,
		sqltype.NumberIdentityRangeConflict, sqltype.NumberCheckOptionViolated, sqltype.NumberNotAllowedInTransaction,
		sqltype.NumberLockTimeout, sqltype.NumberDatabaseExists, sqltype.NumberDuplicateIndexKey,
		sqltype.NumberDuplicateKey, sqltype.NumberTruncatedInColumn, sqltype.NumberInvalidSubstitutionType,
		sqltype.NumberSeverityNeedsLog, sqltype.NumberSubstitutionMismatch, sqltype.NumberInvalidFormat,
		sqltype.NumberUnknownProcedure, sqltype.NumberCannotDrop, sqltype.NumberCommitWithoutTransaction,
		sqltype.NumberRollbackWithoutTransaction, sqltype.NumberCannotTruncate, sqltype.NumberUnknownSavepoint,
		sqltype.NumberFunctionFailed, sqltype.NumberArithmeticOverflow, sqltype.NumberDivideByZero,
		sqltype.NumberDuplicateArgument, sqltype.NumberTooManyArguments, sqltype.NumberUnknownParameter,
		sqltype.NumberTakesNoArguments, sqltype.NumberTruncated, sqltype.NumberNotOutputParameter,
		sqltype.NumberMissingQueryParameter, sqltype.NumberUnknownPreparedHandle, sqltype.NumberUnsupportedStyle,
		sqltype.NumberCursorAlreadyOpen, sqltype.NumberCursorExists, sqltype.NumberUnknownCursor,
		sqltype.NumberCursorNotOpen, sqltype.NumberFetchVariableCount, sqltype.NumberCursorNotAllocated,
		sqltype.NumberUnknownMessage:
		return endsStatement
	case sqltype.NumberIncorrectSyntax, sqltype.NumberUnclosedQuote, sqltype.NumberUnknownColumnPrefix,
		sqltype.NumberTooFewInsertValues, sqltype.NumberTooManyInsertValues, sqltype.NumberTooFewInsertItems,
		sqltype.NumberTooManyInsertItems, sqltype.NumberNestedAggregate, sqltype.NumberUndeclaredVariable,
		sqltype.NumberAggregateInGroupBy, sqltype.NumberMisplacedAggregate, sqltype.NumberSyntaxNearKeyword,
		sqltype.NumberWrongArgumentCount, sqltype.NumberArgumentCountOutOfRange, sqltype.NumberUnknownBuiltIn,
		sqltype.NumberUnionColumnCount, sqltype.NumberTypeClash, sqltype.NumberInvalidColumn,
		sqltype.NumberInvalidObject, sqltype.NumberAmbiguousColumn, sqltype.NumberInsertDoesNotMatchTable,
		sqltype.NumberImplicitConversionNotAllowed, sqltype.NumberIncompatibleOperands, sqltype.NumberConversionNotAllowed,
		sqltype.NumberUndeclaredTableVariable, sqltype.NumberUnboundIdentifier, sqltype.NumberUnknownFunction,
		sqltype.NumberConditionExpected, sqltype.NumberInvalidArgumentType, sqltype.NumberInvalidOperandType,
		sqltype.NumberUngroupedColumn, sqltype.NumberUngroupedOrderBy, sqltype.NumberUnnamedColumn,
		sqltype.NumberDuplicateDerivedColumn:
		return endsScope
	case sqltype.NumberNestingLevelExceeded, sqltype.NumberMoneyConversionFailed, sqltype.NumberDateConversionFailed,
		sqltype.NumberTextOverflowsSmallInteger, sqltype.NumberConversionFailed, sqltype.NumberTextOverflowsInt,
		sqltype.NumberSmallDateTimeConversionFailed, sqltype.NumberDeadlock, sqltype.NumberUniqueIndexOnDuplicates,
		sqltype.NumberObjectExists, sqltype.NumberInvalidFloatOperation, sqltype.NumberTypeConversionFailed,
		sqltype.NumberGUIDConversionFailed:
		return endsTransaction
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
	sc.rowCount = 0
	sc.errorNumber = f.message.Number
	sc.rollbacks++
	aborting := sc.settings.on("XACT_ABORT") && !f.raised && f.message.Number != sqltype.NumberCannotDrop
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
	sc.rowCount = 0
	sc.errorNumber = f.message.Number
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
