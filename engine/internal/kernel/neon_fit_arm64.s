//go:build !noasm && gc

// The fits of leaves, and the bounds of boxes.

#include "neon_arm64.h"

#define BANDS R1
#define BAND_COUNT R2
#define COLUMNS R3
#define OFFSET R4 // of the pass, within a column
#define BAND R5
#define COLUMN R6
#define MODELS R7

#define WEIGHT 16
#define LIFT 17
#define DATA 18
#define SHARE 19
#define INFINITY 20
#define NOUGHT 21
#define TINY 22
#define ROUNDING_REACH 23

#define FIRST_BAND MOVD BANDS, BAND; MOVD BAND_COUNT, COUNT; MOVD COLUMNS, COLUMN
#define FIND_MODELS MOVD.P SLICE(COLUMN), MODELS; ADD OFFSET, MODELS
#define NEXT_BAND(label) ADD $band__size, BAND; REPEAT(COUNT, label)

// MAGNITUDE_RESIDUAL sets y to data - weight model + lift scale.
#define MAGNITUDE_RESIDUAL(o, scale, y) \
	LOAD(o, MODELS, TEMP); \
	COPY(DATA, y); \
	FMLS_2D(TEMP, WEIGHT, y); \
	FMLA_2D(scale, LIFT, y)

// FLUX_RESIDUAL sets TEMP to weight model, and y to data - scale TEMP.
#define WEIGH_MODEL(o) LOAD(o, MODELS, TEMP); FMUL_2D(TEMP, WEIGHT, TEMP)
#define FLUX_RESIDUAL(o, scale, y) WEIGH_MODEL(o); COPY(DATA, y); FMLS_2D(scale, TEMP, y)

// In the fits, a is the scale, b is chi2 and d marks the lanes below the limit.
#define START_FIT \
	MOVD  ·table(SB), TABLE; \
	ADD   $constants_laneBits, TABLE, LANE_BITS; \
	MOVD  dst+0(FP), DST; \
	MOVD  bands_base+8(FP), BANDS; \
	MOVD  bands_len+16(FP), BAND_COUNT; \
	MOVD  columns_base+32(FP), COLUMNS; \
	MOVD  at+56(FP), OFFSET; \
	LSL   $BLOCK_SHIFT, OFFSET; \
	FMOVD limit+64(FP), F(LIMIT); \
	DUP_2D(LIMIT, LIMIT); \
	CONSTANT(constants_infinity, INFINITY); \
	EACH(ZERO_D); \
	FIRST_PASS

#define STORE_FIT(o, a, b, c, d) \
	STORE(a, Leaf_Scale+o, DST); \
	FMINNM_2D(b, INFINITY, b); \
	STORE(b, Leaf_Chi2+o, DST); \
	MARK_BELOW(o, b, c, d)

#define NEXT_FIT_PASS(label) ADD $PASS, DST; ADD $PASS, OFFSET; ADD $PASS, LANE_BITS; REPEAT(PASSES, label)

// In the bounds, a is the centre's scale and b the reach.
#define CENTRE R8
#define RADIUS_COLUMNS R9
#define RADIUS_OFFSET R10
#define RADIUS_COLUMN R19
#define RADII R20

#define START_BOUND \
	MOVD ·table(SB), TABLE; \
	MOVD dst+0(FP), DST; \
	MOVD centre+8(FP), CENTRE; \
	MOVD bands_base+16(FP), BANDS; \
	MOVD bands_len+24(FP), BAND_COUNT; \
	MOVD columns_base+40(FP), COLUMNS; \
	MOVD at+64(FP), OFFSET; \
	LSL  $BLOCK_SHIFT, OFFSET; \
	MOVD radii_base+72(FP), RADIUS_COLUMNS; \
	MOVD branch+96(FP), RADIUS_OFFSET; \
	LSL  $BLOCK_SHIFT, RADIUS_OFFSET; \
	ZERO(NOUGHT); \
	CONSTANT(constants_tiny, TINY); \
	FIRST_PASS

#define LOAD_CENTRE(o, a, b, c, d) LOAD(Leaf_Scale+o, CENTRE, a); ZERO(b); ZERO(c)
#define FIRST_BOX EACH(LOAD_CENTRE); FIRST_BAND; MOVD RADIUS_COLUMNS, RADIUS_COLUMN
#define FIND_BOX FIND_MODELS; MOVD.P SLICE(RADIUS_COLUMN), RADII; ADD RADIUS_OFFSET, RADII

#define STORE_BOUND(o, gap, denominator, chi2) \
	FMAX_2D(gap, NOUGHT, gap); \
	FMUL_2D(gap, gap, gap); \
	FDIV_2D(gap, denominator, gap); \
	AT_MOST(gap, chi2); \
	STORE(gap, o, DST)

#define NEXT_BOUND_PASS(label) \
	ADD $PASS, DST; \
	ADD $PASS, CENTRE; \
	ADD $PASS, OFFSET; \
	ADD $PASS, RADIUS_OFFSET; \
	REPEAT(PASSES, label)

#define MAGNITUDE_SCALE(o, a, b, c, d) LOAD(o, MODELS, c); FMLA_2D(c, SHARE, a)
#define MAGNITUDE_CHI2(o, a, b, c, d) MAGNITUDE_RESIDUAL(o, a, c); FMLA_2D(c, c, b)

TEXT ·fitMagnitudesNEON(SB), NOSPLIT, $0-76
	START_FIT
pass:
	EACH(ZERO_A)
	EACH(ZERO_B)
	FIRST_BAND
scale:
	FIND_MODELS
	SPLAT(band_share, BAND, SHARE)
	EACH(MAGNITUDE_SCALE)
	NEXT_BAND(scale)
	FIRST_BAND
residual:
	FIND_MODELS
	SPLAT(band_weight, BAND, WEIGHT)
	SPLAT(band_lift, BAND, LIFT)
	SPLAT(band_data, BAND, DATA)
	EACH(MAGNITUDE_CHI2)
	NEXT_BAND(residual)
	EACH(STORE_FIT)
	NEXT_FIT_PASS(pass)
	GATHER_MARKS(R0)
	MOVW R0, ret+72(FP)
	RET

// Until FLUX_SCALE, b is the norm.
#define FLUX_BAND FIND_MODELS; SPLAT(band_weight, BAND, WEIGHT); SPLAT(band_data, BAND, DATA)
#define FLUX_SUMS(o, a, b, c, d) WEIGH_MODEL(o); FMLA_2D(TEMP, DATA, a); FMLA_2D(TEMP, TEMP, b)
#define FLUX_SCALE(o, a, b, c, d) STORE(b, Leaf_norm+o, DST); FDIV_2D(a, b, a); ZERO(b)
#define FLUX_CHI2(o, a, b, c, d) FLUX_RESIDUAL(o, a, c); FMLA_2D(c, c, b)

TEXT ·fitFluxesNEON(SB), NOSPLIT, $0-76
	START_FIT
pass:
	EACH(ZERO_A)
	EACH(ZERO_B)
	FIRST_BAND
scale:
	FLUX_BAND
	EACH(FLUX_SUMS)
	NEXT_BAND(scale)
	EACH(FLUX_SCALE)
	FIRST_BAND
residual:
	FLUX_BAND
	EACH(FLUX_CHI2)
	NEXT_BAND(residual)
	EACH(STORE_FIT)
	NEXT_FIT_PASS(pass)
	GATHER_MARKS(R0)
	MOVW R0, ret+72(FP)
	RET

#define RADIUS 27
#define CHI2 28
#define ADD_REACH(x, sum) FABS_2D(x, x); FMLA_2D(x, RADIUS, sum)

#define MAGNITUDE_REACH(o, a, b, c, d) MAGNITUDE_RESIDUAL(o, a, d); LOAD(o, RADII, RADIUS); ADD_REACH(d, b)
#define MAGNITUDE_BOUND(o, a, b, c, d) \
	STORE(b, boxCentres_reach+o, CENTRE); \
	LOAD(Leaf_Chi2+o, CENTRE, CHI2); \
	FSUB_2D(CHI2, b, b); \
	FADD_2D(CHI2, TINY, d); \
	STORE_BOUND(o, b, d, CHI2)

TEXT ·boundMagnitudesNEON(SB), NOSPLIT, $0-104
	START_BOUND
pass:
	FIRST_BOX
reach:
	FIND_BOX
	SPLAT(band_pullWeight, BAND, WEIGHT)
	SPLAT(band_pullLift, BAND, LIFT)
	SPLAT(band_pullData, BAND, DATA)
	EACH(MAGNITUDE_REACH)
	NEXT_BAND(reach)
	EACH(MAGNITUDE_BOUND)
	NEXT_BOUND_PASS(pass)
	RET

#define FLUX_REACH(o, scale, reach, shrink, pull) \
	FLUX_RESIDUAL(o, scale, pull); \
	LOAD(o, RADII, RADIUS); \
	ADD_REACH(pull, reach); \
	ADD_REACH(TEMP, shrink)

// The scale becomes the overlap, the reach that across, and the shrink the length.
#define NORM 29
#define DENOMINATOR 30
#define FLUX_BOUND(o, overlap, across, length, gap) \
	STORE(across, boxCentres_reach+o, CENTRE); \
	STORE(length, boxCentres_shrink+o, CENTRE); \
	LOAD(Leaf_Chi2+o, CENTRE, CHI2); \
	LOAD(Leaf_norm+o, CENTRE, NORM); \
	FMUL_2D(overlap, NORM, overlap); \
	FABS_2D(overlap, overlap); \
	FMLA_2D(overlap, ROUNDING_REACH, across); \
	FSUB_2D(NORM, length, length); \
	FMAXNM_2D(length, NOUGHT, length); \
	FMUL_2D(CHI2, length, gap); \
	FMUL_2D(NORM, across, TEMP); \
	COPY(TINY, DENOMINATOR); \
	FMLA_2D(TEMP, across, DENOMINATOR); \
	FMLA_2D(gap, length, DENOMINATOR); \
	FMLS_2D(overlap, across, gap); \
	STORE_BOUND(o, gap, DENOMINATOR, CHI2)

TEXT ·boundFluxesNEON(SB), NOSPLIT, $0-104
	START_BOUND
	CONSTANT(constants_roundingReach, ROUNDING_REACH)
pass:
	FIRST_BOX
reach:
	FIND_BOX
	SPLAT(band_pullWeight, BAND, WEIGHT)
	SPLAT(band_pullData, BAND, DATA)
	EACH(FLUX_REACH)
	NEXT_BAND(reach)
	EACH(FLUX_BOUND)
	NEXT_BOUND_PASS(pass)
	RET
