// The kernels for a smooth error, which are specified in smooth_generic.go. They follow
// vector_amd64.h, and need seven registers for each vector, so a pass has SMOOTH_PASS bytes.
// SMOOTH applies a macro to its vectors. FIRST and SECOND are shared.

// R9 is the offset of the pass within the models, and R10 that within the block ahead.
// A loop over the bands keeps the terms in SI, the whitened block in AX and the column ahead in R11.
#define PASS_AHEAD MOVQ smoothPass_aheadAt(R12), R10; SHLQ $8, R10; ADDQ R8, R10
#define LOOK_AHEAD MOVQ (R11), BX; PREFETCH_PASS(BX, R10); ADDQ $SLICE, R11
#define NEXT_SMOOTH_PASS(label) ADDQ $SMOOTH_PASS, R8; CMPQ R8, $BLOCK; JLT label

#define CLEAR_SUMS(o, y, s0, s1, squares, offset, luminosity, overlap) VXORPD s0, s0, s0; VXORPD s1, s1, s1
#define CLEAR_TOTALS(o, y, s0, s1, squares, offset, luminosity, overlap) \
	VXORPD squares, squares, squares; \
	VXORPD offset, offset, offset; \
	VXORPD luminosity, luminosity, luminosity; \
	VXORPD overlap, overlap, overlap

#define PROJECT(o, y, s0, s1, squares, offset, luminosity, overlap) \
	VMOVUPD (o)(BX), y; \
	VFMADD231PD FIRST, y, offset; \
	VFMADD231PD SECOND, y, luminosity
#define OVERLAP(o, y, s0, s1, squares, offset, luminosity, overlap) VFMADD231PD FIRST, y, overlap
#define WEIGH(o, y, s0, s1, squares, offset, luminosity, overlap) VFMADD213PD SECOND, FIRST, y
#define TAKE_SUMS(o, y, s0, s1, squares, offset, luminosity, overlap) VFNMADD231PD FIRST, s0, y; VFNMADD231PD SECOND, s1, y
#define ADD_TO_SUMS(o, y, s0, s1, squares, offset, luminosity, overlap) VFMADD231PD FIRST, y, s0; VFMADD231PD SECOND, y, s1
#define SQUARE(o, y, s0, s1, squares, offset, luminosity, overlap) VFMADD231PD y, y, squares; VMOVUPD y, AT(o, AX)

// squares becomes the norm, and then chi2; y becomes the scale. AX points to the sums.
#define SMOOTH_NORM(o, y, s0, s1, squares, offset, luminosity, overlap) \
	VMOVUPD offset, AT(smoothSums_offset+o, AX); \
	VMOVUPD luminosity, AT(smoothSums_luminosity+o, AX); \
	VFNMADD231PD offset, offset, squares; \
	VFMADD231PD luminosity, luminosity, squares; \
	VMOVUPD squares, AT(Leaf_norm+o, DI); \
	VMOVAPD overlap, y
#define SMOOTH_SCALE(o, y, s0, s1, squares, offset, luminosity, overlap) \
	VDIVPD squares, overlap, y; \
	VMOVAPD FIRST, squares; \
	VFNMADD231PD overlap, y, squares
#define STORE_SMOOTH(o, y, s0, s1, squares, offset, luminosity, overlap) \
	VMOVUPD y, AT(Leaf_Scale+o, DI); \
	VMINPD K(constants_infinity), squares, squares; \
	VMAXPD K(constants_zero), squares, squares; \
	VMOVUPD squares, AT(o, DI)

TEXT FIT_SMOOTH_FUNC(SB), NOSPLIT, $0-60
	MOVQ ·table(SB), R13
	MOVQ dst+0(FP), DI
	MOVQ s+8(FP), R12
	XORQ R8, R8
pass:
	MOVQ at+40(FP), R9
	SHLQ $8, R9
	ADDQ R8, R9
	PASS_AHEAD
	MOVQ smoothPass_terms(R12), SI
	MOVQ (smoothPass_terms+8)(R12), CX
	MOVQ smoothPass_whitened(R12), AX
	MOVQ smoothPass_ahead(R12), R11
	MOVQ columns_base+16(FP), DX
	SMOOTH(CLEAR_SUMS)
	SMOOTH(CLEAR_TOTALS)
band:
	LOOK_AHEAD
	MOVQ (DX), BX
	ADDQ R9, BX
	VBROADCASTSD smoothTerms_offset(SI), FIRST
	VBROADCASTSD smoothTerms_luminosity(SI), SECOND
	SMOOTH(PROJECT)
	VBROADCASTSD smoothTerms_overlap(SI), FIRST
	SMOOTH(OVERLAP)
	VBROADCASTSD smoothTerms_weight(SI), FIRST
	VBROADCASTSD smoothTerms_data(SI), SECOND
	SMOOTH(WEIGH)
	VBROADCASTSD smoothTerms_u(SI), FIRST
	VBROADCASTSD (smoothTerms_u+8)(SI), SECOND
	SMOOTH(TAKE_SUMS)
	VBROADCASTSD smoothTerms_w(SI), FIRST
	VBROADCASTSD (smoothTerms_w+8)(SI), SECOND
	SMOOTH(ADD_TO_SUMS)
	SMOOTH(SQUARE)
	ADDQ $smoothTerms__size, SI
	ADDQ $BLOCK, AX
	ADDQ $SLICE, DX
	DECQ CX
	JNZ  band
	MOVQ smoothPass_sums(R12), AX
	SMOOTH(SMOOTH_NORM)
	CMPQ smoothPass_signal(R12), $0
	JLT  store
	VBROADCASTSD smoothPass_signal(R12), FIRST
	SMOOTH(SMOOTH_SCALE)
store:
	SMOOTH(STORE_SMOOTH)
	NEXT_SMOOTH_PASS(pass)
	VBROADCASTSD limit+48(FP), V15
	MASK
	MOVL AX, ret+56(FP)
	VZEROUPPER
	RET

#define LOAD_TOTALS(o, y, s0, s1, squares, offset, luminosity, overlap) \
	VMOVUPD AT(smoothSums_offset+o, AX), offset; \
	VMOVUPD AT(smoothSums_luminosity+o, AX), luminosity
#define LOAD_WHITENED(o, y, s0, s1, squares, offset, luminosity, overlap) VMOVUPD AT(o, AX), y
#define PULL_OFFSET(o, y, s0, s1, squares, offset, luminosity, overlap) VMULPD FIRST, y, y; VFNMADD231PD SECOND, offset, y
#define PULL_LUMINOSITY(o, y, s0, s1, squares, offset, luminosity, overlap) VFMADD231PD FIRST, luminosity, y; VMOVUPD y, AT(o, AX)

TEXT PULL_SMOOTH_FUNC(SB), NOSPLIT, $0-8
	MOVQ s+0(FP), R12
	XORQ R8, R8
pass:
	PASS_AHEAD
	MOVQ smoothPass_sums(R12), AX
	SMOOTH(LOAD_TOTALS)
	SMOOTH(CLEAR_SUMS)
	MOVQ (smoothPass_terms+8)(R12), CX
	IMUL3Q $smoothTerms__size, CX, SI
	ADDQ smoothPass_terms(R12), SI
	IMUL3Q $BLOCK, CX, AX
	ADDQ smoothPass_whitened(R12), AX
	MOVQ smoothPass_ahead(R12), R11
band:
	LOOK_AHEAD
	SUBQ $smoothTerms__size, SI
	SUBQ $BLOCK, AX
	SMOOTH(LOAD_WHITENED)
	VBROADCASTSD smoothTerms_w(SI), FIRST
	VBROADCASTSD (smoothTerms_w+8)(SI), SECOND
	SMOOTH(TAKE_SUMS)
	VBROADCASTSD smoothTerms_u(SI), FIRST
	VBROADCASTSD (smoothTerms_u+8)(SI), SECOND
	SMOOTH(ADD_TO_SUMS)
	VBROADCASTSD smoothTerms_weight(SI), FIRST
	VBROADCASTSD smoothTerms_offset(SI), SECOND
	SMOOTH(PULL_OFFSET)
	VBROADCASTSD smoothTerms_luminosity(SI), FIRST
	SMOOTH(PULL_LUMINOSITY)
	DECQ CX
	JNZ  band
	NEXT_SMOOTH_PASS(pass)
	VZEROUPPER
	RET
