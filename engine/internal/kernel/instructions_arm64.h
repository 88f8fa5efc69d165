// NEON instructions on two float64s, or on integers. Go's assembler has almost none of the
// arithmetic, so they are encoded here, under their names in the Arm Architecture
// Reference Manual. A vector register is given by its number, and so the few
// instructions that Go does have are here too. The destination d comes last.

#define ENCODE(opcode, n, m, d) WORD $((opcode) | (m)<<16 | (n)<<5 | (d))

#define FADD_2D(x, y, d)   ENCODE(0x4E60D400, x, y, d) // d = x + y
#define FSUB_2D(x, y, d)   ENCODE(0x4EE0D400, x, y, d) // d = x - y
#define FMUL_2D(x, y, d)   ENCODE(0x6E60DC00, x, y, d) // d = x y
#define FDIV_2D(x, y, d)   ENCODE(0x6E60FC00, x, y, d) // d = x / y
#define FMLA_2D(x, y, d)   ENCODE(0x4E60CC00, x, y, d) // d += x y, rounded once
#define FMLS_2D(x, y, d)   ENCODE(0x4EE0CC00, x, y, d) // d -= x y, rounded once
#define FABS_2D(x, d)      ENCODE(0x4EE0F800, x, 0, d) // d = |x|
#define FNEG_2D(x, d)      ENCODE(0x6EE0F800, x, 0, d) // d = -x
#define FMAX_2D(x, y, d)   ENCODE(0x4E60F400, x, y, d) // the greater; NaN if either is
#define FMIN_2D(x, y, d)   ENCODE(0x4EE0F400, x, y, d) // the less; NaN if either is
#define FMAXNM_2D(x, y, d) ENCODE(0x4E60C400, x, y, d) // the greater; ignores a quiet NaN
#define FMINNM_2D(x, y, d) ENCODE(0x4EE0C400, x, y, d) // the less; ignores a quiet NaN
#define FMINP_2D(x, y, d)  ENCODE(0x6EE0F400, x, y, d) // d = {the less in x, the less in y}
#define FCMGT_2D(x, y, d)  ENCODE(0x6EE0E400, x, y, d) // all ones where x > y, else zero

// On the same bits as integers.
#define ADD_2D(x, y, d)    ENCODE(0x4EE08400, x, y, d)       // d = x + y
#define ADDP_2D(x, y, d)   ENCODE(0x4EE0BC00, x, y, d)       // d = {the sum in x, the sum in y}
#define USHL_2D(x, y, d)   ENCODE(0x6EE04400, x, y, d)       // d = x << y
#define SHL_2D(x, n, d)    ENCODE(0x4F005400, x, 64+(n), d)  // d = x << the constant n
#define USHR_2D(x, n, d)   ENCODE(0x6F000400, x, 128-(n), d) // d = x >> the constant n
#define DUP_2D(x, d)       ENCODE(0x4E080400, x, 0, d)       // d = {x[0], x[0]}
#define AND_16B(x, y, d)   ENCODE(0x4E201C00, x, y, d)       // d = x & y
#define ORR_16B(x, y, d)   ENCODE(0x4EA01C00, x, y, d)       // d = x | y
#define BIT_16B(x, y, d)   ENCODE(0x6EA01C00, x, y, d)       // d takes the bits of x where y has ones
#define BIF_16B(x, y, d)   ENCODE(0x6EE01C00, x, y, d)       // d takes the bits of x where y has zeros

// On eight int16s.
#define ADD_8H(x, y, d)      ENCODE(0x4E608400, x, y, d) // d = x + y
#define SQRDMULH_8H(x, y, d) ENCODE(0x6E60B400, x, y, d) // d = x y / 2^15, rounded
#define ABS_8H(x, d)         ENCODE(0x4E60B800, x, 0, d) // d = |x|
#define UMAX_8H(x, y, d)     ENCODE(0x6E606400, x, y, d) // the greater, without sign
#define UMAXV_8H(x, d)       ENCODE(0x6E70A800, x, 0, d) // the greatest in x, and then zeros
#define DUP_8H(x, d)         ENCODE(0x4E020400, x, 0, d) // x[0] eight times
#define SHLL_8B(x, d)        ENCODE(0x2E213800, x, 0, d) // the first eight bytes of x, times 256
#define SHLL2_16B(x, d)      ENCODE(0x6E213800, x, 0, d) // the last eight, likewise

#define COPY(x, d) ORR_16B(x, x, d)
#define ZERO(d)    ENCODE(0x6F00E400, 0, 0, d) // MOVI

#define LOAD(offset, base, d)  FMOVQ (offset)(base), F(d)
#define STORE(x, offset, base) FMOVQ F(x), (offset)(base)

// SPLAT loads one number into both halves of d, with LD1R. It overwrites R15.
#define SPLAT(offset, base, d) ADD $(offset), base, R15; ENCODE(0x4D40CC00, 15, 0, d)
