//go:build !noasm && gc

// Sums and comparisons of blocks.

#include "neon_arm64.h"

#define X R1
#define Y R2
#define WEIGHTS R3
#define OFFSET R4
#define COLUMNS R5
#define COLUMN R6
#define ROWS R7
#define ROW_LENGTH R8
#define OUTPUTS R9

// A weighted sum keeps its whole block in registers 0 to 15.
#define WEIGHT 16
#define ZERO_PASS(o, a, b, c, d) ZERO(a); ZERO(b); ZERO(c); ZERO(d)
#define ADD_PASS(a, b, c, d) \
	VLD1.P PASS(X), [V20.D2, V21.D2, V22.D2, V23.D2]; \
	FMLA_2D(20, WEIGHT, a); \
	FMLA_2D(21, WEIGHT, b); \
	FMLA_2D(22, WEIGHT, c); \
	FMLA_2D(23, WEIGHT, d)

// ADD_BLOCK adds the block at X times the number at WEIGHTS, and moves past both.
#define ADD_BLOCK \
	SPLAT(0, WEIGHTS, WEIGHT); \
	ADD $8, WEIGHTS; \
	ADD_PASS(0, 1, 2, 3); \
	ADD_PASS(4, 5, 6, 7); \
	ADD_PASS(8, 9, 10, 11); \
	ADD_PASS(12, 13, 14, 15)

#define STORE_BLOCK \
	VST1.P [V0.D2, V1.D2, V2.D2, V3.D2], PASS(DST); \
	VST1.P [V4.D2, V5.D2, V6.D2, V7.D2], PASS(DST); \
	VST1.P [V8.D2, V9.D2, V10.D2, V11.D2], PASS(DST); \
	VST1   [V12.D2, V13.D2, V14.D2, V15.D2], (DST)

TEXT ·weightedSumNEON(SB), NOSPLIT, $0-56
	MOVD dst+0(FP), DST
	MOVD rows_base+8(FP), X
	MOVD weights_base+32(FP), WEIGHTS
	MOVD weights_len+40(FP), COUNT
	EACH(ZERO_PASS)
	CBZ  COUNT, done
row:
	ADD_BLOCK
	REPEAT(COUNT, row)
done:
	STORE_BLOCK
	RET

TEXT ·triangularNEON(SB), NOSPLIT, $0-80
	MOVD dst_base+0(FP), OUTPUTS
	MOVD columns_base+24(FP), COLUMNS
	MOVD columns_len+32(FP), ROWS
	MOVD at+48(FP), OFFSET
	LSL  $BLOCK_SHIFT, OFFSET
	MOVD matrix_base+56(FP), WEIGHTS
	MOVD $1, ROW_LENGTH
row:
	MOVD COLUMNS, COLUMN
	MOVD ROW_LENGTH, COUNT
	EACH(ZERO_PASS)
element:
	MOVD.P SLICE(COLUMN), X
	ADD    OFFSET, X
	ADD_BLOCK
	REPEAT(COUNT, element)
	MOVD.P SLICE(OUTPUTS), DST
	STORE_BLOCK
	ADD    $1, ROW_LENGTH
	REPEAT(ROWS, row)
	RET

#define FACTOR 16
#define ADDEND 17
#define ADD_SCALED(o, a, b, c, d) \
	LOAD(o, X, a); \
	LOAD(o, Y, b); \
	FADD_2D(a, ADDEND, a); \
	FMLA_2D(b, FACTOR, a); \
	STORE(a, o, DST)

TEXT ·addScaledNEON(SB), NOSPLIT, $0-40
	MOVD  dst+0(FP), DST
	MOVD  x+8(FP), X
	MOVD  y+16(FP), Y
	FMOVD factor+24(FP), F(FACTOR)
	FMOVD offset+32(FP), F(ADDEND)
	DUP_2D(FACTOR, FACTOR)
	DUP_2D(ADDEND, ADDEND)
	FIRST_PASS
pass:
	EACH(ADD_SCALED)
	ADD $PASS, DST
	ADD $PASS, X
	ADD $PASS, Y
	REPEAT(PASSES, pass)
	RET

#define BELOW(o, a, b, c, d) LOAD(o, X, a); MARK_BELOW(o, a, b, d)

TEXT ·belowNEON(SB), NOSPLIT, $0-20
	MOVD  ·table(SB), TABLE
	ADD   $constants_laneBits, TABLE, LANE_BITS
	MOVD  x+0(FP), X
	FMOVD limit+8(FP), F(LIMIT)
	DUP_2D(LIMIT, LIMIT)
	EACH(ZERO_D)
	FIRST_PASS
pass:
	EACH(BELOW)
	ADD $PASS, X
	ADD $PASS, LANE_BITS
	REPEAT(PASSES, pass)
	GATHER_MARKS(R0)
	MOVW R0, ret+16(FP)
	RET

// The keys are described with the constants. a is the least so far.
#define LANES_OUTSIDE 16
#define OUTSIDE_BIT 17
#define NO_KEY(o, a, b, c, d) CONSTANT(constants_infinity, a)
#define LEAST_KEY(o, a, b, c, d) \
	LOAD(o, X, b); \
	USHR_2D(b, 8, b); \
	SHL_2D(b, 5, b); \
	CONSTANT(constants_laneKeys+o, c); \
	ORR_16B(b, c, b); \
	CONSTANT(constants_laneShifts+o, c); \
	USHL_2D(LANES_OUTSIDE, c, c); \
	BIT_16B(c, OUTSIDE_BIT, b); \
	FMIN_2D(a, b, a)

TEXT ·leastNEON(SB), NOSPLIT, $0-24
	MOVD  ·table(SB), TABLE
	MOVD  x+0(FP), X
	MOVWU set+8(FP), R0
	MVN   R0, R0
	FMOVD R0, F(LANES_OUTSIDE)
	DUP_2D(LANES_OUTSIDE, LANES_OUTSIDE)
	CONSTANT(constants_outside, OUTSIDE_BIT)
	EACH(NO_KEY)
	FIRST_PASS
pass:
	EACH(LEAST_KEY)
	ADD $PASS, X
	ADD $PASS, TABLE
	REPEAT(PASSES, pass)
	FMIN_2D(0, 1, 0)
	FMIN_2D(2, 3, 2)
	FMIN_2D(0, 2, 0)
	FMINP_2D(0, 0, 0)
	FMOVD F0, R0
	AND   $(const_Lanes-1), R0
	MOVD  R0, ret+16(FP)
	RET

TEXT ·prefetch(SB), NOSPLIT, $0-32
	MOVD columns_base+0(FP), COLUMN
	MOVD columns_len+8(FP), COUNT
	MOVD at+24(FP), OFFSET
	LSL  $BLOCK_SHIFT, OFFSET
column:
	MOVD.P SLICE(COLUMN), X
	ADD    OFFSET, X
	PRFM   (X), PLDL1KEEP
	PRFM   64(X), PLDL1KEEP
	PRFM   128(X), PLDL1KEEP
	PRFM   192(X), PLDL1KEEP
	REPEAT(COUNT, column)
	RET

TEXT ·prefetchLabels(SB), NOSPLIT, $0-8
	MOVD labels+0(FP), X
	PRFM (X), PLDL1KEEP
	PRFM 64(X), PLDL1KEEP
	RET
