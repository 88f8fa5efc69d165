//go:build !noasm && gc

#include "go_asm.h"
#include "textflag.h"

// A sketch fills one AVX2 vector, so this serves AVX-512 too. It is specified by sketchReachGo.
// Each word holds two places, which are moved to the upper byte in turn.
TEXT ·sketchReachAVX2(SB), NOSPLIT, $0-16
	MOVQ s+0(FP), DI
	MOVQ sketchPass_bands(DI), SI
	MOVQ (sketchPass_bands+8)(DI), CX
	MOVQ sketchPass_lane(DI), R8
	MOVQ sketchPass_pulled(DI), AX
	LEAQ (AX)(R8*8), AX
	MOVQ sketchPass_twig(DI), R9
	SHLQ $5, R9
	ADDQ R9, R8                        // the place of the radius
	MOVQ sketchPass_leaf(DI), R9
	SHLQ $5, R9
	MOVQ sketchPass_aheadLeaf(DI), R10
	SHLQ $5, R10
	MOVQ sketchPass_radii(DI), R11
	MOVQ sketchPass_sketches(DI), R12
	MOVQ ·table(SB), R13
	XORQ DX, DX
	VMOVSD sketchPass_scale(DI), X8
	VMOVSD sketchPass_perReach(DI), X9
	VMOVSD constants_rounder(R13), X10
	VPCMPEQW Y11, Y11, Y11
	VPSLLW $8, Y11, Y11
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
band:
	VMOVSD band_pullData(SI), X2
	VFNMADD231SD (AX), X8, X2
	MOVQ (R11)(DX*1), BX
	VMULSD (BX)(R8*8), X2, X2
	VFMADD213SD X10, X9, X2
	VPBROADCASTW X2, Y2
	MOVQ (R12)(DX*1), BX
	VMOVDQU (BX)(R9*1), Y3
	PREFETCHT0 (BX)(R10*1)
	VPSLLW $8, Y3, Y4
	VPAND Y11, Y3, Y3
	VPMULHRSW Y2, Y4, Y4
	VPMULHRSW Y2, Y3, Y3
	VPADDW Y4, Y0, Y0
	VPADDW Y3, Y1, Y1
	ADDQ $band__size, SI
	ADDQ $256, AX
	ADDQ $24, DX
	DECQ CX
	JNZ  band
	VPABSW Y0, Y0
	VPABSW Y1, Y1
	VPMAXUW Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMAXUW X1, X0, X0
	// There is an instruction for the least word only, so the bits are inverted round it.
	VPCMPEQW X1, X1, X1
	VPXOR X1, X0, X0
	VPHMINPOSUW X0, X0
	VMOVD X0, AX
	NOTL AX
	MOVWLZX AX, AX
	MOVQ AX, ret+8(FP)
	VZEROUPPER
	RET
