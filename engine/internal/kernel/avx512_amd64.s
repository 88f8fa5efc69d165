//go:build !noasm && gc

// The AVX-512 names for vector_amd64.h and smooth_amd64.h.

#define WEIGHTED_SUM_FUNC ·weightedSumAVX512
#define TRIANGULAR_FUNC ·triangularAVX512
#define FIT_MAGNITUDES_FUNC ·fitMagnitudesAVX512
#define FIT_FLUXES_FUNC ·fitFluxesAVX512
#define BOUND_MAGNITUDES_FUNC ·boundMagnitudesAVX512
#define BOUND_FLUXES_FUNC ·boundFluxesAVX512
#define FIT_SMOOTH_FUNC ·fitSmoothAVX512
#define PULL_SMOOTH_FUNC ·pullSmoothAVX512
#define BELOW_FUNC ·belowAVX512
#define LEAST_FUNC ·leastAVX512
#define ADD_SCALED_FUNC ·addScaledAVX512
#define LOG_FUNC ·logAVX512
#define LIKELIHOOD_FUNC ·likelihoodAVX512
#define HDF_FUNC ·hdfAVX512

#define W 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15

// LESS sets r to the lanes of the vector at mem that are below V15.
#define LESS(mem, r) VCMPPD $0x1e, mem, V15, K1; KMOVB K1, r

// FOLD leaves the least of V0 somewhere in Y0.
#define FOLD VEXTRACTF64X4 $1, Z0, Y1; VMINPD Y1, Y0, Y0

#include "vector_amd64.h"

#define SMOOTH_PASS 256
#define SMOOTH(F) \
	F(0, Z0, Z1, Z2, Z3, Z4, Z5, Z6); \
	F(W, Z7, Z8, Z9, Z10, Z11, Z12, Z13); \
	F(2*W, Z16, Z17, Z18, Z19, Z20, Z21, Z22); \
	F(3*W, Z23, Z24, Z25, Z26, Z27, Z28, Z29)
#define FIRST Z14
#define SECOND Z15
#define PREFETCH_PASS(base, offset) \
	PREFETCHT1 (base)(offset*1); \
	PREFETCHT1 64(base)(offset*1); \
	PREFETCHT1 128(base)(offset*1); \
	PREFETCHT1 192(base)(offset*1)

#include "smooth_amd64.h"
