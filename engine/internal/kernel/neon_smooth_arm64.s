//go:build !noasm && gc

// The kernels for a smooth error, which are specified in smooth_generic.go.

#include "neon_arm64.h"

#define STATE R1
#define COLUMNS R3
#define OFFSET R4 // of the pass, within a column
#define TERMS R5
#define COLUMN R6
#define MODELS R7
#define WHITENED R8
#define SUMS R9
#define PASS_OFFSET R10 // within a block
#define AHEAD_COLUMN R19
#define AHEAD_OFFSET R20

// SMOOTH is EACH with seven registers for each vector. The last four are shared.
#define SMOOTH(M) M(0, 0, 1, 2, 3, 4, 5, 6); M(16, 7, 8, 9, 10, 11, 12, 13); M(32, 14, 15, 16, 17, 18, 19, 20); M(48, 21, 22, 23, 24, 25, 26, 27)
#define FIRST 28
#define SECOND 29
#define SPARE 30
#define MARKS 31

#define START_PASS \
	MOVD smoothPass_terms(STATE), TERMS; \
	MOVD (smoothPass_terms+8)(STATE), COUNT; \
	MOVD smoothPass_whitened(STATE), WHITENED; \
	ADD  PASS_OFFSET, WHITENED; \
	MOVD smoothPass_sums(STATE), SUMS; \
	ADD  PASS_OFFSET, SUMS; \
	MOVD smoothPass_ahead(STATE), AHEAD_COLUMN; \
	MOVD smoothPass_aheadAt(STATE), AHEAD_OFFSET; \
	ADD  AHEAD_OFFSET<<BLOCK_SHIFT, PASS_OFFSET, AHEAD_OFFSET; \
	SMOOTH(CLEAR_SUMS)
#define LOOK_AHEAD MOVD.P SLICE(AHEAD_COLUMN), MODELS; ADD AHEAD_OFFSET, MODELS; PRFM (MODELS), PLDL2KEEP
#define TWO_TERMS(first, second) SPLAT(first, TERMS, FIRST); SPLAT(second, TERMS, SECOND)

#define CLEAR_SUMS(o, y, s0, s1, squares, offset, luminosity, overlap) ZERO(s0); ZERO(s1)
#define CLEAR_TOTALS(o, y, s0, s1, squares, offset, luminosity, overlap) ZERO(squares); ZERO(offset); ZERO(luminosity); ZERO(overlap)
#define PROJECT(o, y, s0, s1, squares, offset, luminosity, overlap) \
	LOAD(o, MODELS, y); \
	FMLA_2D(y, FIRST, offset); \
	FMLA_2D(y, SECOND, luminosity)
#define OVERLAP(o, y, s0, s1, squares, offset, luminosity, overlap) FMLA_2D(y, FIRST, overlap)
#define WEIGH(o, y, s0, s1, squares, offset, luminosity, overlap) COPY(y, SPARE); COPY(SECOND, y); FMLA_2D(SPARE, FIRST, y)
#define TAKE_SUMS(o, y, s0, s1, squares, offset, luminosity, overlap) FMLS_2D(s0, FIRST, y); FMLS_2D(s1, SECOND, y)
#define ADD_TO_SUMS(o, y, s0, s1, squares, offset, luminosity, overlap) FMLA_2D(y, FIRST, s0); FMLA_2D(y, SECOND, s1)
#define SQUARE(o, y, s0, s1, squares, offset, luminosity, overlap) FMLA_2D(y, y, squares); STORE(y, o, WHITENED)

// squares becomes the norm, and then chi2; y becomes the scale.
#define NORM(o, y, s0, s1, squares, offset, luminosity, overlap) \
	STORE(offset, smoothSums_offset+o, SUMS); \
	STORE(luminosity, smoothSums_luminosity+o, SUMS); \
	FMLS_2D(offset, offset, squares); \
	FMLA_2D(luminosity, luminosity, squares); \
	STORE(squares, Leaf_norm+o, DST); \
	COPY(overlap, y)
#define SCALE(o, y, s0, s1, squares, offset, luminosity, overlap) \
	FDIV_2D(overlap, squares, y); \
	COPY(FIRST, squares); \
	FMLS_2D(y, overlap, squares)

// With infinity in FIRST, zero in SECOND and the limit in SPARE.
#define STORE_FIT(o, y, s0, s1, squares, offset, luminosity, overlap) \
	STORE(y, Leaf_Scale+o, DST); \
	FMINNM_2D(squares, FIRST, squares); \
	FMAX_2D(squares, SECOND, squares); \
	STORE(squares, Leaf_Chi2+o, DST); \
	FCMGT_2D(SPARE, squares, squares); \
	LOAD(o, LANE_BITS, y); \
	BIT_16B(squares, y, MARKS)

TEXT ·fitSmoothNEON(SB), NOSPLIT, $0-60
	MOVD ·table(SB), TABLE
	ADD  $constants_laneBits, TABLE, LANE_BITS
	MOVD dst+0(FP), DST
	MOVD s+8(FP), STATE
	MOVD columns_base+16(FP), COLUMNS
	MOVD at+40(FP), OFFSET
	LSL  $BLOCK_SHIFT, OFFSET
	MOVD ZR, PASS_OFFSET
	ZERO(MARKS)
	FIRST_PASS
pass:
	START_PASS
	SMOOTH(CLEAR_TOTALS)
	MOVD COLUMNS, COLUMN
band:
	LOOK_AHEAD
	MOVD.P SLICE(COLUMN), MODELS
	ADD    OFFSET, MODELS
	TWO_TERMS(smoothTerms_offset, smoothTerms_luminosity)
	SMOOTH(PROJECT)
	SPLAT(smoothTerms_overlap, TERMS, FIRST)
	SMOOTH(OVERLAP)
	TWO_TERMS(smoothTerms_weight, smoothTerms_data)
	SMOOTH(WEIGH)
	TWO_TERMS(smoothTerms_u, smoothTerms_u+8)
	SMOOTH(TAKE_SUMS)
	TWO_TERMS(smoothTerms_w, smoothTerms_w+8)
	SMOOTH(ADD_TO_SUMS)
	SMOOTH(SQUARE)
	ADD    $smoothTerms__size, TERMS
	ADD    $BLOCK, WHITENED
	REPEAT(COUNT, band)
	SMOOTH(NORM)
	MOVD   smoothPass_signal(STATE), MODELS
	TBNZ   $63, MODELS, store
	SPLAT(smoothPass_signal, STATE, FIRST)
	SMOOTH(SCALE)
store:
	CONSTANT(constants_infinity, FIRST)
	ZERO(SECOND)
	FMOVD limit+48(FP), F(SPARE)
	DUP_2D(SPARE, SPARE)
	SMOOTH(STORE_FIT)
	ADD   $PASS, DST
	ADD   $PASS, OFFSET
	ADD   $PASS, PASS_OFFSET
	ADD   $PASS, LANE_BITS
	REPEAT(PASSES, pass)
	ADDP_2D(MARKS, MARKS, MARKS)
	FMOVD F(MARKS), R0
	MOVW  R0, ret+56(FP)
	RET

#define LOAD_TOTALS(o, y, s0, s1, squares, offset, luminosity, overlap) \
	LOAD(smoothSums_offset+o, SUMS, offset); \
	LOAD(smoothSums_luminosity+o, SUMS, luminosity)
#define LOAD_WHITENED(o, y, s0, s1, squares, offset, luminosity, overlap) LOAD(o, WHITENED, y)
#define PULL_OFFSET(o, y, s0, s1, squares, offset, luminosity, overlap) FMUL_2D(y, FIRST, y); FMLS_2D(offset, SECOND, y)
#define PULL_LUMINOSITY(o, y, s0, s1, squares, offset, luminosity, overlap) FMLA_2D(luminosity, FIRST, y); STORE(y, o, WHITENED)

TEXT ·pullSmoothNEON(SB), NOSPLIT, $0-8
	MOVD s+0(FP), STATE
	MOVD ZR, PASS_OFFSET
	FIRST_PASS
pass:
	START_PASS
	SMOOTH(LOAD_TOTALS)
	MOVD $smoothTerms__size, MODELS
	MADD COUNT, TERMS, MODELS, TERMS
	ADD  COUNT<<BLOCK_SHIFT, WHITENED
band:
	LOOK_AHEAD
	SUB $smoothTerms__size, TERMS
	SUB $BLOCK, WHITENED
	SMOOTH(LOAD_WHITENED)
	TWO_TERMS(smoothTerms_w, smoothTerms_w+8)
	SMOOTH(TAKE_SUMS)
	TWO_TERMS(smoothTerms_u, smoothTerms_u+8)
	SMOOTH(ADD_TO_SUMS)
	TWO_TERMS(smoothTerms_weight, smoothTerms_offset)
	SMOOTH(PULL_OFFSET)
	SPLAT(smoothTerms_luminosity, TERMS, FIRST)
	SMOOTH(PULL_LUMINOSITY)
	REPEAT(COUNT, band)
	ADD $PASS, PASS_OFFSET
	REPEAT(PASSES, pass)
	RET
