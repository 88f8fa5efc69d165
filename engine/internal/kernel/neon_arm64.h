// What the NEON kernels share. Each kernel is specified by the function of the
// same name in generic.go.
//
// Most handle a block in passes of four vectors, and move their pointers on after
// each. EACH applies a macro to the four, and gives each its offset o and registers
// a, b, c and d of its own. Registers 16 to 31 are shared.

#include "go_asm.h"
#include "textflag.h"
#include "instructions_arm64.h"

#define BLOCK 256
#define BLOCK_SHIFT 8
#define PASS 64
#define SLICE 24
#define WIDE 64

#define DST R0
#define COUNT R12
#define PASSES R13
#define TABLE R14

#define EACH(M) M(0, 0, 4, 8, 12); M(16, 1, 5, 9, 13); M(32, 2, 6, 10, 14); M(48, 3, 7, 11, 15)
#define FIRST_PASS MOVD $(BLOCK/PASS), PASSES
#define REPEAT(counter, label) SUB $1, counter; CBNZ counter, label

#define ZERO_A(o, a, b, c, d) ZERO(a)
#define ZERO_B(o, a, b, c, d) ZERO(b)
#define STORE_A(o, a, b, c, d) STORE(a, o, DST)

#define CONSTANT(name, d) LOAD(name, TABLE, d)
#define TEMP 26

// These replace x as atLeast and atMost do, and overwrite TEMP. FMAXNM and FMINNM
// do the same in one step where x was computed, and the limit is a constant.
#define AT_LEAST(x, limit) FCMGT_2D(x, limit, TEMP); BIF_16B(limit, TEMP, x)
#define AT_MOST(x, limit) FCMGT_2D(limit, x, TEMP); BIF_16B(limit, TEMP, x)

// MARK_BELOW sets in marks the bits of the lanes where x is below LIMIT. LANE_BITS
// points at the pass within the constants' laneBits.
#define LIMIT 25
#define LANE_BITS R11
#define MARK_BELOW(o, x, bits, marks) \
	FCMGT_2D(LIMIT, x, x); \
	LOAD(o, LANE_BITS, bits); \
	BIT_16B(x, bits, marks)

// GATHER_MARKS joins the marks in the four registers d.
#define ZERO_D(o, a, b, c, d) ZERO(d)
#define GATHER_MARKS(mask) \
	ORR_16B(12, 13, 12); \
	ORR_16B(14, 15, 14); \
	ORR_16B(12, 14, 12); \
	ADDP_2D(12, 12, 12); \
	FMOVD F12, mask
