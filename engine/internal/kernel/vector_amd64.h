// The kernels for vectors of W bytes, in registers V0 to V15. Each is specified
// by the function of the same name in generic.go.
//
// A block is handled in passes of four vectors; R8 is the offset of the pass.
// EACH applies a macro to the four, and gives each three registers of its own.
// V12 to V15 are shared. R13 points to the constants.

#include "go_asm.h"
#include "textflag.h"

#define BLOCK 256
#define SLICE 24
#define K(name) name(R13)

#define EACH(F) F(0, V0, V4, V8); F(W, V1, V5, V9); F(2*W, V2, V6, V10); F(3*W, V3, V7, V11)
#define AT(o, base) (o)(base)(R8*1)
#define NEXT_PASS(label) ADDQ $(4*W), R8; CMPQ R8, $BLOCK; JLT label

#define ZERO_A(o, a, b, c) VXORPD a, a, a
#define ZERO_B(o, a, b, c) VXORPD b, b, b
#define STORE_A(o, a, b, c) VMOVUPD a, AT(o, DI)
#define ACCUMULATE(o, a, b, c) VFMADD231PD (o)(BX), V15, a

// MASK sets AX to the lanes of the block at DI that are below V15.
#define MASK_PART(o, a, b, c) LESS(AT(o, DI), BX); ORL BX, AX; RORL $(W/8), AX
#define MASK \
	XORL AX, AX; XORQ R8, R8; \
mask: \
	EACH(MASK_PART); \
	NEXT_PASS(mask)

// A loop over the bands keeps the band in SI and its column in DX, and needs the
// first band in R10, their number in R11, the columns in R12 and the offset of the
// block in R9. COLUMN points BX at the pass within that block.
#define FIRST_BAND MOVQ R10, SI; MOVQ R11, CX; MOVQ R12, DX
#define COLUMN LEAQ (R9)(R8*1), BX; ADDQ (DX), BX
#define NEXT_BAND(label) ADDQ $band__size, SI; ADDQ $SLICE, DX; DECQ CX; JNZ label

// SERIES sets p to a polynomial of degree 8 in x.
#define SERIES(series, x, p) \
	VMOVUPD K(series), p; \
	VFMADD213PD K((series+64)), x, p; \
	VFMADD213PD K((series+128)), x, p; \
	VFMADD213PD K((series+192)), x, p; \
	VFMADD213PD K((series+256)), x, p; \
	VFMADD213PD K((series+320)), x, p; \
	VFMADD213PD K((series+384)), x, p; \
	VFMADD213PD K((series+448)), x, p; \
	VFMADD213PD K((series+512)), x, p

// EXP and LOG replace a, and overwrite b and c. LOG also overwrites V15.
#define EXP(o, a, b, c) \
	VMAXPD K(constants_minExponent), a, a; \
	VMINPD K(constants_maxExponent), a, a; \
	VMOVUPD K(constants_rounder), c; \
	VFMADD231PD K(constants_log2e), a, c; \
	VSUBPD K(constants_rounder), c, b; \
	VFNMADD231PD K(constants_ln2), b, a; \
	SERIES(constants_expSeries, a, b); \
	VPSLLQ $52, c, c; \
	VPADDQ c, b, a

#define LOG(o, a, b, c) \
	VPADDQ K(constants_toRootHalf), a, a; \
	VPSRLQ $52, a, c; \
	VORPD K(constants_base), c, c; \
	VSUBPD K(constants_exponentBias), c, c; \
	VANDPD K(constants_fraction), a, a; \
	VPADDQ K(constants_rootHalf), a, a; \
	VADDPD K(constants_one), a, b; \
	VSUBPD K(constants_one), a, a; \
	VDIVPD b, a, a; \
	VMULPD a, a, V15; \
	SERIES(constants_logSeries, V15, b); \
	VMULPD b, a, a; \
	VFMADD231PD K(constants_ln2), c, a

TEXT WEIGHTED_SUM_FUNC(SB), NOSPLIT, $0-56
	MOVQ dst+0(FP), DI
	XORQ R8, R8
pass:
	MOVQ rows_base+8(FP), BX
	ADDQ R8, BX
	MOVQ weights_base+32(FP), SI
	MOVQ weights_len+40(FP), CX
	EACH(ZERO_A)
	JMP  test
row:
	VBROADCASTSD (SI), V15
	EACH(ACCUMULATE)
	ADDQ $8, SI
	ADDQ $BLOCK, BX
test:
	DECQ CX
	JGE  row
	EACH(STORE_A)
	NEXT_PASS(pass)
	VZEROUPPER
	RET

// Rows are taken three at a time, in a, b and c, with their elements in V13 to V15.
// That loads each block a third as often, and hides the latency of the sums.
#define ZERO_ROWS(o, a, b, c) VXORPD a, a, a; VXORPD b, b, b; VXORPD c, c, c
#define LAST_ROW(o, a, b, c) VFMADD231PD (o)(BX), V15, c
#define LAST_TWO_ROWS(o, a, b, c) VMOVUPD (o)(BX), V12; VFMADD231PD V12, V14, b; VFMADD231PD V12, V15, c
#define THREE_ROWS(o, a, b, c) LAST_TWO_ROWS(o, a, b, c); VFMADD231PD V12, V13, a
#define STORE_B(o, a, b, c) VMOVUPD b, AT(o, DI)
#define STORE_C(o, a, b, c) VMOVUPD c, AT(o, DI)

TEXT TRIANGULAR_FUNC(SB), NOSPLIT, $0-80
	MOVQ at+48(FP), R9
	SHLQ $8, R9
	XORQ R8, R8
pass:
	MOVQ dst_base+0(FP), R10
	MOVQ matrix_base+56(FP), SI
	MOVQ $1, R11 // the length of the row
	// The shortest rows go singly, until a multiple of three is left.
	MOVQ columns_len+32(FP), R12
remainder:
	SUBQ $3, R12
	JGE  remainder
	ADDQ $3, R12
	JZ   rows
row:
	MOVQ columns_base+24(FP), DX
	MOVQ R11, CX
	EACH(ZERO_A)
element:
	COLUMN
	VBROADCASTSD (SI), V15
	EACH(ACCUMULATE)
	ADDQ $8, SI
	ADDQ $SLICE, DX
	DECQ CX
	JNZ  element
	MOVQ (R10), DI
	EACH(STORE_A)
	ADDQ $SLICE, R10
	INCQ R11
	DECQ R12
	JNZ  row
	JMP  test
rows:
	MOVQ columns_base+24(FP), DX
	MOVQ R11, CX
	LEAQ (SI)(R11*8), AX   // the second row
	LEAQ 8(AX)(R11*8), R12 // the third
	EACH(ZERO_ROWS)
elements:
	COLUMN
	VBROADCASTSD (SI), V13
	VBROADCASTSD (AX), V14
	VBROADCASTSD (R12), V15
	EACH(THREE_ROWS)
	ADDQ $8, SI
	ADDQ $8, AX
	ADDQ $8, R12
	ADDQ $SLICE, DX
	DECQ CX
	JNZ  elements
	COLUMN
	VBROADCASTSD (AX), V14
	VBROADCASTSD (R12), V15
	EACH(LAST_TWO_ROWS)
	ADDQ $SLICE, DX
	COLUMN
	VBROADCASTSD 8(R12), V15
	EACH(LAST_ROW)
	MOVQ (R10), DI
	EACH(STORE_A)
	MOVQ SLICE(R10), DI
	EACH(STORE_B)
	MOVQ (2*SLICE)(R10), DI
	EACH(STORE_C)
	LEAQ 16(R12), SI
	ADDQ $(3*SLICE), R10
	ADDQ $3, R11
test:
	CMPQ R11, columns_len+32(FP)
	JLE  rows
	NEXT_PASS(pass)
	VZEROUPPER
	RET

#define FIT_ARGUMENTS \
	MOVQ ·table(SB), R13; \
	MOVQ dst+0(FP), DI; \
	MOVQ bands_base+8(FP), R10; \
	MOVQ bands_len+16(FP), R11; \
	MOVQ columns_base+32(FP), R12; \
	MOVQ at+56(FP), R9; \
	SHLQ $8, R9; \
	XORQ R8, R8

// In the fits, a is the scale and b is chi2.
#define STORE_FIT(o, a, b, c) \
	VMOVUPD a, AT(Leaf_Scale+o, DI); \
	VMINPD K(constants_infinity), b, b; \
	VMOVUPD b, AT(o, DI)

#define FIT_RESULT \
	VBROADCASTSD limit+64(FP), V15; \
	MASK; \
	MOVL AX, ret+72(FP); \
	VZEROUPPER

// With weight in V13, lift in V14 and data in V15.
#define MAGNITUDE_RESIDUAL(o, a, c) \
	VMOVUPD (o)(BX), c; \
	VFNMADD213PD V15, V13, c; \
	VFMADD231PD V14, a, c

#define MAGNITUDE_CHI2(o, a, b, c) MAGNITUDE_RESIDUAL(o, a, c); VFMADD231PD c, c, b

TEXT FIT_MAGNITUDES_FUNC(SB), NOSPLIT, $0-76
	FIT_ARGUMENTS
pass:
	EACH(ZERO_A)
	EACH(ZERO_B)
	FIRST_BAND
scale:
	COLUMN
	VBROADCASTSD band_share(SI), V15
	EACH(ACCUMULATE)
	NEXT_BAND(scale)
	FIRST_BAND
residual:
	COLUMN
	VBROADCASTSD band_weight(SI), V13
	VBROADCASTSD band_lift(SI), V14
	VBROADCASTSD band_data(SI), V15
	EACH(MAGNITUDE_CHI2)
	NEXT_BAND(residual)
	EACH(STORE_FIT)
	NEXT_PASS(pass)
	FIT_RESULT
	RET

// With weight in V14 and data in V15.
#define FLUX_SUMS(o, a, b, c) VMULPD (o)(BX), V14, c; VFMADD231PD V15, c, a; VFMADD231PD c, c, b
#define FLUX_SCALE(o, a, b, c) VMOVUPD b, AT(Leaf_norm+o, DI); VDIVPD b, a, a; VXORPD b, b, b
#define FLUX_CHI2(o, a, b, c) VMULPD (o)(BX), V14, c; VFNMADD213PD V15, a, c; VFMADD231PD c, c, b
#define FLUX_BAND COLUMN; VBROADCASTSD band_weight(SI), V14; VBROADCASTSD band_data(SI), V15

TEXT FIT_FLUXES_FUNC(SB), NOSPLIT, $0-76
	FIT_ARGUMENTS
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
	NEXT_PASS(pass)
	FIT_RESULT
	RET

// In the bounds, R10 is the centre's fit, R11 the offset of the branch, R12 the
// band's radii and AX the pass within them. a is the scale and b the reach.
#define BOUND_ARGUMENTS \
	MOVQ ·table(SB), R13; \
	MOVQ dst+0(FP), DI; \
	MOVQ centre+8(FP), R10; \
	MOVQ at+64(FP), R9; \
	SHLQ $8, R9; \
	MOVQ branch+96(FP), R11; \
	SHLQ $8, R11; \
	XORQ R8, R8

#define START_BOUND(o, a, b, c) VMOVUPD AT(Leaf_Scale+o, R10), a; VXORPD b, b, b; VXORPD c, c, c
#define FIRST_BOX \
	EACH(START_BOUND); \
	MOVQ bands_base+16(FP), SI; \
	MOVQ bands_len+24(FP), CX; \
	MOVQ columns_base+40(FP), DX; \
	MOVQ radii_base+72(FP), R12
#define BOX COLUMN; LEAQ (R11)(R8*1), AX; ADDQ (R12), AX; ADDQ $SLICE, R12

#define ADD_REACH(o, x, sum) VANDPD K(constants_absMask), x, x; VFMADD231PD (o)(AX), x, sum

// STORE_BOUND takes the gap in b and the denominator in c.
#define STORE_BOUND(o, a, b, c) \
	VXORPD a, a, a; \
	VMAXPD b, a, b; \
	VMULPD b, b, b; \
	VDIVPD c, b, b; \
	VMINPD AT(o, R10), b, b; \
	VMOVUPD b, AT(o, DI)

#define MAGNITUDE_REACH(o, a, b, c) MAGNITUDE_RESIDUAL(o, a, c); ADD_REACH(o, c, b)
#define MAGNITUDE_BOUND(o, a, b, c) \
	VMOVUPD b, AT(boxCentres_reach+o, R10); \
	VMOVUPD AT(o, R10), c; \
	VSUBPD b, c, b; \
	VADDPD K(constants_tiny), c, c; \
	STORE_BOUND(o, a, b, c)

TEXT BOUND_MAGNITUDES_FUNC(SB), NOSPLIT, $0-104
	BOUND_ARGUMENTS
pass:
	FIRST_BOX
reach:
	BOX
	VBROADCASTSD band_pullWeight(SI), V13
	VBROADCASTSD band_pullLift(SI), V14
	VBROADCASTSD band_pullData(SI), V15
	EACH(MAGNITUDE_REACH)
	NEXT_BAND(reach)
	EACH(MAGNITUDE_BOUND)
	NEXT_PASS(pass)
	VZEROUPPER
	RET

// Here c is the shrink.
#define FLUX_REACH(o, a, b, c) \
	VMULPD (o)(BX), V14, V12; \
	VMOVAPD V15, V13; \
	VFNMADD231PD V12, a, V13; \
	ADD_REACH(o, V13, b); \
	ADD_REACH(o, V12, c)

// V12 is the norm, V13 the length and V14 the reach across; a becomes the overlap.
#define FLUX_BOUND(o, a, b, c) \
	VMOVUPD b, AT(boxCentres_reach+o, R10); \
	VMOVUPD c, AT(boxCentres_shrink+o, R10); \
	VMOVUPD AT(Leaf_norm+o, R10), V12; \
	VMULPD V12, a, a; \
	VANDPD K(constants_absMask), a, a; \
	VMOVAPD b, V14; \
	VFMADD231PD K(constants_roundingReach), a, V14; \
	VSUBPD c, V12, V13; \
	VMAXPD K(constants_zero), V13, V13; \
	VMULPD AT(o, R10), V13, b; \
	VMULPD V14, V12, c; \
	VFMADD213PD K(constants_tiny), V14, c; \
	VFMADD231PD V13, b, c; \
	VFNMADD231PD V14, a, b; \
	STORE_BOUND(o, a, b, c)

TEXT BOUND_FLUXES_FUNC(SB), NOSPLIT, $0-104
	BOUND_ARGUMENTS
pass:
	FIRST_BOX
reach:
	BOX
	VBROADCASTSD band_pullWeight(SI), V14
	VBROADCASTSD band_pullData(SI), V15
	EACH(FLUX_REACH)
	NEXT_BAND(reach)
	EACH(FLUX_BOUND)
	NEXT_PASS(pass)
	VZEROUPPER
	RET

TEXT BELOW_FUNC(SB), NOSPLIT, $0-20
	MOVQ x+0(FP), DI
	VBROADCASTSD limit+8(FP), V15
	MASK
	MOVL AX, ret+16(FP)
	VZEROUPPER
	RET

// The keys are described with the constants. V15 holds the lanes outside the set.
#define LEAST_KEY(o, a, b, c) \
	VMOVUPD AT(o, DI), b; \
	VPSRLQ $8, b, b; \
	VPSLLQ $5, b, b; \
	VORPD AT(constants_laneKeys+o, R13), b, b; \
	VPSLLVQ AT(constants_laneShifts+o, R13), V15, c; \
	VANDPD K(constants_outside), c, c; \
	VORPD c, b, b; \
	VMINPD b, a, a
#define NO_KEY(o, a, b, c) VMOVUPD K(constants_infinity), a

TEXT LEAST_FUNC(SB), NOSPLIT, $0-24
	MOVQ ·table(SB), R13
	MOVQ x+0(FP), DI
	MOVL set+8(FP), AX
	NOTL AX
	VMOVQ AX, X15
	VPBROADCASTQ X15, V15
	EACH(NO_KEY)
	XORQ R8, R8
pass:
	EACH(LEAST_KEY)
	NEXT_PASS(pass)
	VMINPD V1, V0, V0
	VMINPD V3, V2, V2
	VMINPD V2, V0, V0
	FOLD
	VEXTRACTF128 $1, Y0, X1
	VMINPD X1, X0, X0
	VPERMILPD $1, X0, X1
	VMINPD X1, X0, X0
	VMOVQ X0, AX
	ANDL $(const_Lanes-1), AX
	MOVQ AX, ret+16(FP)
	VZEROUPPER
	RET

#define ADD_SCALED(o, a, b, c) VADDPD AT(o, SI), V15, a; VFMADD231PD AT(o, DX), V14, a; STORE_A(o, a, b, c)

TEXT ADD_SCALED_FUNC(SB), NOSPLIT, $0-40
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	MOVQ y+16(FP), DX
	VBROADCASTSD factor+24(FP), V14
	VBROADCASTSD offset+32(FP), V15
	XORQ R8, R8
pass:
	EACH(ADD_SCALED)
	NEXT_PASS(pass)
	VZEROUPPER
	RET

#define LOAD_POSITIVE(o, a, b, c) VMOVUPD AT(o, SI), a; VMAXPD K(constants_tiny), a, a

TEXT LOG_FUNC(SB), NOSPLIT, $0-16
	MOVQ ·table(SB), R13
	MOVQ dst+0(FP), DI
	MOVQ x+8(FP), SI
	XORQ R8, R8
pass:
	EACH(LOAD_POSITIVE)
	EACH(LOG)
	EACH(STORE_A)
	NEXT_PASS(pass)
	VZEROUPPER
	RET

// With the origin in V13, the slope in V14 and the intercept in V15.
#define LOG_LIKELIHOOD(o, a, b, c) \
	VMOVUPD AT(o, AX), b; \
	VSUBPD V13, b, b; \
	VADDPD AT(o, DX), V15, a; \
	VFMADD231PD V14, b, a
#define ADD_TO_DST(o, a, b, c) VADDPD AT(o, DI), a, a; STORE_A(o, a, b, c)

TEXT LIKELIHOOD_FUNC(SB), NOSPLIT, $0-56
	MOVQ ·table(SB), R13
	MOVQ dst+0(FP), DI
	MOVQ chi2+8(FP), AX
	MOVQ logPrior+16(FP), DX
	VBROADCASTSD origin+24(FP), V13
	XORQ R8, R8
pass:
	MOVQ steps_base+32(FP), SI
	MOVQ steps_len+40(FP), CX
	EACH(ZERO_A)
	EACH(STORE_A)
	JMP  test
step:
	VBROADCASTSD Step_Slope(SI), V14
	VBROADCASTSD Step_Intercept(SI), V15
	EACH(LOG_LIKELIHOOD)
	EACH(EXP)
	EACH(ADD_TO_DST)
	ADDQ $Step__size, SI
test:
	DECQ CX
	JGE  step
	NEXT_PASS(pass)
	VZEROUPPER
	RET

// In the HDF prior, AX is the batch and DX the parameters.
#define DECLINE(o, a, b, c) VXORPD a, a, a; VFNMADD231PD AT(HDFBatch_Depth+o, AX), V14, a
#define DECLINED(k) \
	VBROADCASTSD (HDFParameters_Declines+8*k)(DX), V14; \
	LEAQ (HDFBatch_declined+BLOCK*k)(AX), DI; \
	EACH(DECLINE); \
	EACH(EXP); \
	EACH(STORE_A)

#define TYPICAL_REDSHIFT(o, a, b, c) \
	VADDPD AT(HDFBatch_Depth+o, AX), V12, a; \
	VMAXPD K(constants_zero), a, a; \
	VMINPD V13, a, a; \
	VFMADD213PD V15, V14, a
#define LOG_CUTOFF(o, a, b, c) VFNMADD213PD AT(HDFBatch_LogPower+o, AX), V12, a
#define LOG_SHAPE(o, a, b, c) \
	VMOVUPD AT(HDFBatch_Excess+o, AX), b; \
	VFMADD213PD V15, V14, b; \
	VADDPD AT(HDFBatch_LogPower+o, AX), b, b; \
	VSUBPD a, b, a
#define ADD_SHARE(o, k, gain, floor, b, c) \
	VMULPD AT(HDFBatch_declined+BLOCK*k+o, AX), gain, c; \
	VMAXPD floor, c, c; \
	VMINPD K(constants_one), c, c; \
	VFMADD231PD AT(HDFBatch_Shares+BLOCK*k+o, AX), c, b
#define ADD_WEIGHT(o, a, b, c) \
	VMOVUPD AT(HDFBatch_Base+o, AX), b; \
	ADD_SHARE(o, 0, V12, V14, b, c); \
	ADD_SHARE(o, 1, V13, V15, b, c); \
	VFMADD213PD AT(o, DI), b, a; \
	STORE_A(o, a, b, c)

TEXT HDF_FUNC(SB), NOSPLIT, $0-40
	MOVQ ·table(SB), R13
	MOVQ b+0(FP), AX
	MOVQ p+8(FP), DX
	XORQ R8, R8
pass:
	DECLINED(0)
	DECLINED(1)
	LEAQ HDFBatch_Weight(AX), DI
	EACH(ZERO_A)
	EACH(STORE_A)
	MOVQ steps_base+16(FP), SI
	MOVQ steps_len+24(FP), CX
	JMP  test
step:
	VBROADCASTSD Step_Fainter(SI), V12
	VBROADCASTSD HDFParameters_MaxDepth(DX), V13
	VBROADCASTSD HDFParameters_Growth(DX), V14
	VBROADCASTSD HDFParameters_Scale(DX), V15
	EACH(TYPICAL_REDSHIFT)
	EACH(LOG)
	VBROADCASTSD HDFParameters_Power(DX), V12
	EACH(LOG_CUTOFF)
	EACH(EXP)
	VBROADCASTSD Step_Slope(SI), V14
	VBROADCASTSD Step_Intercept(SI), V15
	EACH(LOG_SHAPE)
	EACH(EXP)
	VBROADCASTSD Step_ShareGains(SI), V12
	VBROADCASTSD (Step_ShareGains+8)(SI), V13
	VBROADCASTSD HDFParameters_Floors(DX), V14
	VBROADCASTSD (HDFParameters_Floors+8)(DX), V15
	EACH(ADD_WEIGHT)
	ADDQ $Step__size, SI
test:
	DECQ CX
	JGE  step
	NEXT_PASS(pass)
	VZEROUPPER
	RET
