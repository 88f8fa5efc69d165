//go:build !noasm && gc

// Logarithms, exponentials, and the weights that are made of them.

#include "neon_arm64.h"

#define X R1
#define LOG_PRIOR R2
#define STEPS R3
#define STEP_COUNT R4
#define STEP R5
#define BATCH R6
#define PRIOR R7

#define ONE 24
#define SQUARE 25
#define MIN_EXPONENT 27
#define MAX_EXPONENT 28
#define ROUNDER 29
#define LOG2E 30
#define LN2 31

#define LOAD_CONSTANTS \
	MOVD ·table(SB), TABLE; \
	CONSTANT(constants_one, ONE); \
	CONSTANT(constants_minExponent, MIN_EXPONENT); \
	CONSTANT(constants_maxExponent, MAX_EXPONENT); \
	CONSTANT(constants_rounder, ROUNDER); \
	CONSTANT(constants_log2e, LOG2E); \
	CONSTANT(constants_ln2, LN2)

// SERIES sets p to a polynomial of degree 8 in x. FMLA overwrites its addend, so
// the sum moves between p and TEMP.
#define TERM(series, k, x, sum, next) CONSTANT(series+k*WIDE, next); FMLA_2D(sum, x, next)
#define SERIES(series, x, p) \
	CONSTANT(series, p); \
	TERM(series, 1, x, p, TEMP); \
	TERM(series, 2, x, TEMP, p); \
	TERM(series, 3, x, p, TEMP); \
	TERM(series, 4, x, TEMP, p); \
	TERM(series, 5, x, p, TEMP); \
	TERM(series, 6, x, TEMP, p); \
	TERM(series, 7, x, p, TEMP); \
	TERM(series, 8, x, TEMP, p)

// EXP and LOG replace a, and overwrite b and c.
#define EXP(o, a, b, c, d) \
	FMAXNM_2D(a, MIN_EXPONENT, a); \
	FMINNM_2D(a, MAX_EXPONENT, a); \
	COPY(ROUNDER, c); \
	FMLA_2D(a, LOG2E, c); \
	FSUB_2D(ROUNDER, c, b); \
	FMLA_2D(b, LN2, a); \
	SERIES(constants_expSeries, a, b); \
	SHL_2D(c, const_fractionBits, c); \
	ADD_2D(b, c, a)

// WITH applies an instruction to x and a constant.
#define WITH(OP, name, x) CONSTANT(name, TEMP); OP(x, TEMP, x)
#define LOG(o, a, b, c, d) \
	WITH(ADD_2D, constants_toRootHalf, a); \
	USHR_2D(a, const_fractionBits, c); \
	WITH(ORR_16B, constants_base, c); \
	WITH(FSUB_2D, constants_exponentBias, c); \
	WITH(AND_16B, constants_fraction, a); \
	WITH(ADD_2D, constants_rootHalf, a); \
	FADD_2D(a, ONE, b); \
	FSUB_2D(a, ONE, a); \
	FDIV_2D(a, b, a); \
	FMUL_2D(a, a, SQUARE); \
	SERIES(constants_logSeries, SQUARE, b); \
	FMUL_2D(a, b, a); \
	FMLA_2D(c, LN2, a)

#define TINY 16
#define LOAD_POSITIVE(o, a, b, c, d) LOAD(o, X, a); AT_LEAST(a, TINY)

TEXT ·logNEON(SB), NOSPLIT, $0-16
	MOVD dst+0(FP), DST
	MOVD x+8(FP), X
	LOAD_CONSTANTS
	CONSTANT(constants_tiny, TINY)
	FIRST_PASS
pass:
	EACH(LOAD_POSITIVE)
	EACH(LOG)
	EACH(STORE_A)
	ADD $PASS, DST
	ADD $PASS, X
	REPEAT(PASSES, pass)
	RET

// In a loop over the steps, d is the sum.
#define SLOPE 16
#define INTERCEPT 17
#define ORIGIN 18
#define FIRST_STEP(none) EACH(ZERO_D); MOVD STEPS, STEP; MOVD STEP_COUNT, COUNT; CBZ COUNT, none
#define NEXT_STEP(label) ADD $Step__size, STEP; REPEAT(COUNT, label)
#define STORE_SUM(o, a, b, c, d) STORE(d, o, DST)

#define LOG_LIKELIHOOD(o, a, b, c, d) \
	LOAD(o, X, b); \
	FSUB_2D(b, ORIGIN, b); \
	LOAD(o, LOG_PRIOR, a); \
	FADD_2D(a, INTERCEPT, a); \
	FMLA_2D(b, SLOPE, a)
#define ADD_TO_SUM(o, a, b, c, d) FADD_2D(d, a, d)

TEXT ·likelihoodNEON(SB), NOSPLIT, $0-56
	MOVD  dst+0(FP), DST
	MOVD  chi2+8(FP), X
	MOVD  logPrior+16(FP), LOG_PRIOR
	FMOVD origin+24(FP), F(ORIGIN)
	DUP_2D(ORIGIN, ORIGIN)
	MOVD  steps_base+32(FP), STEPS
	MOVD  steps_len+40(FP), STEP_COUNT
	LOAD_CONSTANTS
	FIRST_PASS
pass:
	FIRST_STEP(summed)
step:
	SPLAT(Step_Slope, STEP, SLOPE)
	SPLAT(Step_Intercept, STEP, INTERCEPT)
	EACH(LOG_LIKELIHOOD)
	EACH(EXP)
	EACH(ADD_TO_SUM)
	NEXT_STEP(step)
summed:
	EACH(STORE_SUM)
	ADD $PASS, DST
	ADD $PASS, X
	ADD $PASS, LOG_PRIOR
	REPEAT(PASSES, pass)
	RET

// The stages of the HDF prior take turns with registers 16 to 19.
#define NOUGHT 20
#define MAX_DEPTH 21
#define GROWTH 22
#define POWER 23

#define RATE 16
#define DECLINE(o, a, b, c, d) LOAD(HDFBatch_Depth+o, BATCH, a); FMUL_2D(a, RATE, a)
#define DECLINED(k) \
	SPLAT(HDFParameters_Declines+8*k, PRIOR, RATE); \
	FNEG_2D(RATE, RATE); \
	ADD $(HDFBatch_declined+BLOCK*k), BATCH, DST; \
	EACH(DECLINE); \
	EACH(EXP); \
	EACH(STORE_A)

#define FAINTER 16
#define SCALE 17
#define TYPICAL_REDSHIFT(o, a, b, c, d) \
	LOAD(HDFBatch_Depth+o, BATCH, b); \
	FADD_2D(b, FAINTER, b); \
	FMAXNM_2D(b, NOUGHT, b); \
	AT_MOST(b, MAX_DEPTH); \
	COPY(SCALE, a); \
	FMLA_2D(b, GROWTH, a)

#define LOG_CUTOFF(o, a, b, c, d) \
	LOAD(HDFBatch_LogPower+o, BATCH, b); \
	FMLS_2D(a, POWER, b); \
	COPY(b, a)

#define LOG_SHAPE(o, a, b, c, d) \
	LOAD(HDFBatch_Excess+o, BATCH, c); \
	COPY(INTERCEPT, b); \
	FMLA_2D(c, SLOPE, b); \
	LOAD(HDFBatch_LogPower+o, BATCH, c); \
	FADD_2D(b, c, b); \
	FSUB_2D(b, a, a)

#define GAIN_0 16
#define GAIN_1 17
#define FLOOR_0 18
#define FLOOR_1 19
#define ADD_SHARE(o, k, gain, floor, share, c) \
	LOAD(HDFBatch_declined+BLOCK*k+o, BATCH, c); \
	FMUL_2D(c, gain, c); \
	AT_LEAST(c, floor); \
	FMINNM_2D(c, ONE, c); \
	LOAD(HDFBatch_Shares+BLOCK*k+o, BATCH, TEMP); \
	FMLA_2D(c, TEMP, share)
#define ADD_WEIGHT(o, a, b, c, d) \
	LOAD(HDFBatch_Base+o, BATCH, b); \
	ADD_SHARE(o, 0, GAIN_0, FLOOR_0, b, c); \
	ADD_SHARE(o, 1, GAIN_1, FLOOR_1, b, c); \
	FMLA_2D(b, a, d)

TEXT ·hdfNEON(SB), NOSPLIT, $0-40
	MOVD b+0(FP), BATCH
	MOVD p+8(FP), PRIOR
	MOVD steps_base+16(FP), STEPS
	MOVD steps_len+24(FP), STEP_COUNT
	LOAD_CONSTANTS
	ZERO(NOUGHT)
	SPLAT(HDFParameters_MaxDepth, PRIOR, MAX_DEPTH)
	SPLAT(HDFParameters_Growth, PRIOR, GROWTH)
	SPLAT(HDFParameters_Power, PRIOR, POWER)
	FIRST_PASS
pass:
	DECLINED(0)
	DECLINED(1)
	FIRST_STEP(summed)
step:
	SPLAT(Step_Fainter, STEP, FAINTER)
	SPLAT(HDFParameters_Scale, PRIOR, SCALE)
	EACH(TYPICAL_REDSHIFT)
	EACH(LOG)
	EACH(LOG_CUTOFF)
	EACH(EXP)
	SPLAT(Step_Slope, STEP, SLOPE)
	SPLAT(Step_Intercept, STEP, INTERCEPT)
	EACH(LOG_SHAPE)
	EACH(EXP)
	SPLAT(Step_ShareGains, STEP, GAIN_0)
	SPLAT(Step_ShareGains+8, STEP, GAIN_1)
	SPLAT(HDFParameters_Floors, PRIOR, FLOOR_0)
	SPLAT(HDFParameters_Floors+8, PRIOR, FLOOR_1)
	EACH(ADD_WEIGHT)
	NEXT_STEP(step)
summed:
	ADD $HDFBatch_Weight, BATCH, DST
	EACH(STORE_SUM)
	ADD $PASS, BATCH
	REPEAT(PASSES, pass)
	RET
