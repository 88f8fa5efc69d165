//go:build !noasm && gc

#include "neon_arm64.h"

#define STATE R0
#define BAND R1
#define PULLED R2
#define RADIUS_COLUMN R3
#define RADIUS_PLACE R4
#define COLUMN R5
#define OFFSET R6
#define AHEAD_OFFSET R7
#define POINTER R8
#define SKETCH R9

#define WEIGHT 16
#define SCALE F17
#define PER_REACH F18
#define ROUNDER F19

#define WEIGH_PLACES(o, a, b, c, d) SQRDMULH_8H(b, WEIGHT, b); ADD_8H(a, b, a)
#define SIZE(o, a, b, c, d) ABS_8H(a, a)

// It is specified by sketchReachGo.
TEXT ·sketchReachNEON(SB), NOSPLIT, $0-16
	MOVD   s+0(FP), STATE
	MOVD   ·table(SB), TABLE
	MOVD   sketchPass_bands(STATE), BAND
	MOVD   (sketchPass_bands+8)(STATE), COUNT
	MOVD   sketchPass_lane(STATE), RADIUS_PLACE
	MOVD   sketchPass_pulled(STATE), PULLED
	ADD    RADIUS_PLACE<<3, PULLED
	MOVD   sketchPass_twig(STATE), POINTER
	ADD    POINTER<<5, RADIUS_PLACE
	MOVD   sketchPass_leaf(STATE), OFFSET
	MOVD   sketchPass_aheadLeaf(STATE), AHEAD_OFFSET
	MOVD   sketchPass_radii(STATE), RADIUS_COLUMN
	MOVD   sketchPass_sketches(STATE), COLUMN
	FMOVD  sketchPass_scale(STATE), SCALE
	FMOVD  sketchPass_perReach(STATE), PER_REACH
	FMOVD  constants_rounder(TABLE), ROUNDER
	EACH(ZERO_A)
band:
	FMOVD  band_pullData(BAND), F(WEIGHT)
	FMOVD  (PULLED), F20
	FMSUBD SCALE, F(WEIGHT), F20, F(WEIGHT)
	MOVD.P SLICE(RADIUS_COLUMN), POINTER
	FMOVD  (POINTER)(RADIUS_PLACE<<3), F20
	FMULD  F20, F(WEIGHT)
	FMADDD PER_REACH, ROUNDER, F(WEIGHT), F(WEIGHT)
	DUP_8H(WEIGHT, WEIGHT)
	MOVD.P SLICE(COLUMN), POINTER
	ADD    OFFSET<<5, POINTER, SKETCH
	LOAD(0, SKETCH, 8)
	LOAD(16, SKETCH, 9)
	ADD    AHEAD_OFFSET<<5, POINTER
	PRFM   (POINTER), PLDL1KEEP
	SHLL_8B(8, 4)
	SHLL2_16B(8, 5)
	SHLL_8B(9, 6)
	SHLL2_16B(9, 7)
	EACH(WEIGH_PLACES)
	ADD    $band__size, BAND
	ADD    $BLOCK, PULLED
	REPEAT(COUNT, band)
	EACH(SIZE)
	UMAX_8H(0, 1, 0)
	UMAX_8H(2, 3, 2)
	UMAX_8H(0, 2, 0)
	UMAXV_8H(0, 0)
	FMOVD  F0, R0
	MOVD   R0, ret+8(FP)
	RET
