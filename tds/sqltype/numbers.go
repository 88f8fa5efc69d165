package sqltype

// The values of Message.Number. Each is named for what SQL Server's message of
// that number means, and code refers to it by that name alone.

// Messages that SQL Server has no equivalent for.
const (
	NumberGeneral     = 50000
	NumberUnsupported = 50001 // valid T-SQL that we cannot run faithfully
)

// Syntax.
const (
	NumberIncorrectSyntax          = 102
	NumberIdentifierTooLong        = 103
	NumberUnclosedQuote            = 105
	NumberNotFirstInBatch          = 111
	NumberUnclosedComment          = 113
	NumberInvalidWaitTime          = 148
	NumberInvalidMoneyLiteral      = 151
	NumberSyntaxNearKeyword        = 156
	NumberFloatLiteralOutOfRange   = 168
	NumberNestedTooDeeply          = 191
	NumberUnterminatedBeforeWith   = 319
	NumberDecimalLiteralOutOfRange = 1007
	NumberEmptyName                = 1038
	NumberInvalidOptionValue       = 1080
	NumberConditionExpected        = 4145
	NumberStatementTooComplex      = 8631
	NumberUnterminatedMerge        = 10713
)

// Variables, control flow and RAISERROR.
const (
	NumberDuplicateLabel          = 132
	NumberUndeclaredLabel         = 133
	NumberDuplicateVariable       = 134
	NumberBreakOutsideLoop        = 135
	NumberContinueOutsideLoop     = 136
	NumberUndeclaredVariable      = 137
	NumberReturnValueNotAllowed   = 178
	NumberNestingLevelExceeded    = 217
	NumberGotoIntoTry             = 1026
	NumberUndeclaredTableVariable = 1087
	NumberInvalidVariableType     = 2739
	NumberInvalidSubstitutionType = 2748
	NumberSeverityNeedsLog        = 2754
	NumberSubstitutionMismatch    = 2786
	NumberInvalidFormat           = 2787
	NumberRethrowOutsideCatch     = 10704
	NumberUnknownMessage          = 18054
	NumberThrowOutOfRange         = 35100
)

// Names.
const (
	NumberUnknownColumnPrefix  = 107
	NumberUnknownBuiltIn       = 195
	NumberInvalidColumn        = 207
	NumberInvalidObject        = 208
	NumberAmbiguousColumn      = 209
	NumberUnknownType          = 243
	NumberUnknownDatabase      = 911
	NumberDuplicateExposedName = 1013
	NumberUnknownSchema        = 2760
	NumberUnknownProcedure     = 2812
	NumberUnboundIdentifier    = 4104
	NumberUnknownFunction      = 4121
	NumberViewBindingFailed    = 4413
	NumberAmbiguousTable       = 8154
)

// Calls of functions and procedures.
const (
	NumberPositionalAfterNamed    = 119
	NumberUnknownFunctionOption   = 155
	NumberWrongArgumentCount      = 174
	NumberConstantAsOutput        = 179
	NumberArgumentCountOutOfRange = 189
	NumberMissingParameter        = 201
	NumberWrongParameterType      = 214
	NumberTooFewArguments         = 313
	NumberFunctionFailed          = 6522
	NumberInvalidArgumentType     = 8116
	NumberDuplicateArgument       = 8143
	NumberTooManyArguments        = 8144
	NumberUnknownParameter        = 8145
	NumberTakesNoArguments        = 8146
	NumberNotOutputParameter      = 8162
	NumberMissingQueryParameter   = 8178
	NumberUnknownPreparedHandle   = 8179
)

// The shape of a query.
const (
	NumberOrderByNotInUnion         = 104
	NumberOrderByPositionOutOfRange = 108
	NumberSubqueryTooManyColumns    = 116
	NumberAssignmentWithRetrieval   = 141
	NumberOrderByNotInDistinct      = 145
	NumberUnionColumnCount          = 205
	NumberDuplicateCTE              = 239
	NumberRecursiveTypeMismatch     = 240
	NumberRecursionWithoutUnionAll  = 252
	NumberStarWithoutTable          = 263
	NumberConstantInOrderBy         = 408
	NumberSubqueryTooManyRows       = 512
	NumberRecursionExhausted        = 530
	NumberInvalidTop                = 1014
	NumberPercentOutOfRange         = 1031
	NumberOrderByInSubquery         = 1033
	NumberSelectListTooLong         = 1056
	NumberTopNotInteger             = 1060
	NumberTiesWithoutOrderBy        = 1062
	NumberUnnamedColumn             = 8155
	NumberDuplicateDerivedColumn    = 8156
	NumberTooFewColumnAliases       = 8158
	NumberTooManyColumnAliases      = 8159
	NumberUnevenValuesRows          = 10709
	NumberTopWithOffset             = 10741
)

// Aggregates and windows.
const (
	NumberNestedAggregate      = 130
	NumberAggregateInGroupBy   = 144
	NumberMisplacedAggregate   = 147
	NumberGroupByWithoutColumn = 164
	NumberMisplacedWindow      = 4108
	NumberWindowNeedsOrderBy   = 4112
	NumberNotWindowFunction    = 4113
	NumberUngroupedColumn      = 8120
	NumberUngroupedOrderBy     = 8127
	NumberInvalidPercentile    = 8727
	NumberInvalidSeparator     = 8733
	NumberNeedsWithinGroup     = 10751
	NumberDistinctWithOver     = 10759
)

// Types.
const (
	NumberTypeSizeTooLarge             = 131
	NumberScaleExceedsPrecision        = 192
	NumberTypeClash                    = 206
	NumberImplicitConversionNotAllowed = 257
	NumberIncompatibleOperands         = 402
	NumberInvalidCollateType           = 447
	NumberCollationConflict            = 468
	NumberConversionNotAllowed         = 529
	NumberInvalidLengthOrPrecision     = 1001
	NumberInvalidScale                 = 1002
	NumberPrecisionTooLarge            = 2750
	NumberInvalidOperandType           = 8117
)

// Conversion of values.
const (
	NumberNoRoomForMoney                = 234
	NumberMoneyConversionFailed         = 235
	NumberDateConversionFailed          = 241
	NumberDateOutOfRange                = 242
	NumberTextOverflowsSmallInteger     = 244
	NumberConversionFailed              = 245
	NumberTextOverflowsInt              = 248
	NumberSmallDateTimeConversionFailed = 295
	NumberNoRoomForXML                  = 6354
	NumberTypeConversionFailed          = 8114
	NumberGUIDConversionFailed          = 8169
	NumberNoRoomForGUID                 = 8170
	NumberUnsupportedStyle              = 9809
)

// Arithmetic, dates and strings.
const (
	NumberIntegerOverflow        = 220
	NumberFloatOverflow          = 232
	NumberInvalidDateParts       = 289
	NumberInvalidEscape          = 506
	NumberDateAddOverflow        = 517
	NumberDateDiffOverflow       = 535
	NumberInvalidLength          = 536
	NumberInvalidSubstringLength = 537
	NumberInvalidFloatOperation  = 3623
	NumberValueTooLarge          = 7119
	NumberArithmeticOverflow     = 8115
	NumberDivideByZero           = 8134
	NumberAggregatedTextTooLong  = 9829
	NumberUnsupportedDatePart    = 9810
)

// Writing rows.
const (
	NumberTooFewInsertValues      = 109
	NumberTooManyInsertValues     = 110
	NumberTooFewInsertItems       = 120
	NumberTooManyInsertItems      = 121
	NumberInsertDoesNotMatchTable = 213
	NumberCatalogUpdate           = 259
	NumberColumnAssignedTwice     = 264
	NumberNullNotAllowed          = 515
	NumberIdentityInsertOff       = 544
	NumberIdentityValueRequired   = 545
	NumberConstraintConflict      = 547
	NumberIdentityRangeConflict   = 548
	NumberCheckOptionViolated     = 550
	NumberDuplicateIndexKey       = 2601
	NumberDuplicateKey            = 2627
	NumberTruncatedInColumn       = 2628
	NumberBulkDataUnexpected      = 4022
	NumberBulkDataMalformed       = 4804
	NumberBulkColumnMismatch      = 4816
	NumberIdentityUpdate          = 8102
	NumberNoIdentityColumn        = 8106
	NumberIdentityInsertAlreadyOn = 8107
	NumberTruncated               = 8152
)

// Creating and dropping objects.
const (
	NumberUniqueIndexOnDuplicates = 1505
	NumberDatabaseExists          = 1801
	NumberUnknownTargetColumn     = 1911
	NumberDuplicateTableColumn    = 2705
	NumberObjectExists            = 2714
	NumberMultipleIdentityColumns = 2744
	NumberCannotDrop              = 3701
	NumberWrongDropKind           = 3705
	NumberObjectReferenced        = 3729
	NumberTemporaryView           = 4103
	NumberCannotTruncate          = 4701
	NumberColumnHasDependents     = 5074
	NumberCannotDropSchema        = 15150
)

// Transactions and locks.
const (
	NumberTransactionCountMismatch   = 266
	NumberNotAllowedInTransaction    = 574
	NumberSaveWithoutTransaction     = 628
	NumberDeadlock                   = 1205
	NumberLockTimeout                = 1222
	NumberCommitWithoutTransaction   = 3902
	NumberRollbackWithoutTransaction = 3903
	NumberUncommittableTransaction   = 3930
	NumberUpdateConflict             = 3960
	NumberUnknownSavepoint           = 6401
)

// Cursors.
const (
	NumberCursorAlreadyOpen  = 16905
	NumberCursorExists       = 16915
	NumberUnknownCursor      = 16916
	NumberCursorNotOpen      = 16917
	NumberFetchVariableCount = 16924
	NumberCursorNotAllocated = 16950
)

// Connections, permissions and resources.
const (
	NumberPermissionDenied         = 229
	NumberColumnPermissionDenied   = 230
	NumberDatabasePermissionDenied = 262
	NumberSessionKilled            = 596
	NumberInvalidSessionID         = 6101
	NumberKillDenied               = 6102
	NumberKillOwnProcess           = 6104
	NumberInactiveProcess          = 6106
	NumberRequestLimit             = 10928
	NumberOutOfMemory              = 701
	NumberDiskFull                 = 1105
	NumberReadOnlyDatabase         = 3906
	NumberProtocolError            = 4002
	NumberCannotOpenDatabase       = 4060
	NumberTooManyConnections       = 17809
	NumberLoginFailed              = 18456
)

// Information, not errors.
const (
	NumberStatementTerminated = 3621
	NumberDatabaseChanged     = 5701
)
