//go:build !noasm && gc

// The AVX2 names for vector_amd64.h and smooth_amd64.h.

#define WEIGHTED_SUM_FUNC ·weightedSumAVX2
#define TRIANGULAR_FUNC ·triangularAVX2
#define FIT_MAGNITUDES_FUNC ·fitMagnitudesAVX2
#define FIT_FLUXES_FUNC ·fitFluxesAVX2
#define BOUND_MAGNITUDES_FUNC ·boundMagnitudesAVX2
#define BOUND_FLUXES_FUNC ·boundFluxesAVX2
#define FIT_SMOOTH_FUNC ·fitSmoothAVX2
#define PULL_SMOOTH_FUNC ·pullSmoothAVX2
#define BELOW_FUNC ·belowAVX2
#define LEAST_FUNC ·leastAVX2
#define ADD_SCALED_FUNC ·addScaledAVX2
#define LOG_FUNC ·logAVX2
#define LIKELIHOOD_FUNC ·likelihoodAVX2
#define HDF_FUNC ·hdfAVX2

#define W 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15

// LESS sets r to the lanes of the vector at mem that are below V15.
#define LESS(mem, r) VCMPPD $0x1e, mem, V15, V14; VMOVMSKPD V14, r

// FOLD leaves the least of V0 somewhere in Y0.
#define FOLD

#include "vector_amd64.h"

#define SMOOTH_PASS 64
#define SMOOTH(F) F(0, Y0, Y1, Y2, Y3, Y4, Y5, Y6); F(W, Y7, Y8, Y9, Y10, Y11, Y12, Y13)
#define FIRST Y14
#define SECOND Y15
#define PREFETCH_PASS(base, offset) PREFETCHT1 (base)(offset*1)

#include "smooth_amd64.h"
