/* The model interface of ROSS 8, for rewarp-cc --api=ross. docs/ross.md describes it.
 *
 * Members and functions whose names begin with `rewarp_` are not for models.
 */
#ifndef REWARP_ROSS_H
#define REWARP_ROSS_H

/* Models lean on all of these. */
#include "mpi.h"
#include <errno.h>
#include <float.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/time.h>
#include <sys/types.h>
#include <time.h>
#include <unistd.h>

#include "ross-extern.h"
#include "ross-random.h"
#include "ross-types.h"

#define ROSS_VERSION "8.1.1 (Rewarp)"
#define USE_RAND_TIEBREAKER 1
#define RAND_NORMAL 1

#define ROSS_MAX(a, b) ((a) > (b) ? (a) : (b))
#define ROSS_MIN(a, b) ((a) < (b) ? (a) : (b))

#define TW_STIME_CRT(time) (time)
#define TW_STIME_DBL(time) (time)
#define TW_STIME_ADD(a, b) ((a) + (b))
#define TW_STIME_CMP(a, b) ((a) < (b) ? -1 : (a) > (b))
#define TW_STIME_MAX DBL_MAX

/* What ROSS has removed. rewarp-cc --ross-legacy asks for it. */
#ifdef REWARP_ROSS_LEGACY
#ifdef __cplusplus
extern "C" {
#endif
extern tw_peid g_tw_npe;
extern unsigned g_tw_memory_nqueues;
tw_pe *tw_getpe(tw_peid id);
tw_pe *tw_pe_next(tw_pe *pe);
#ifdef __cplusplus
}
#endif
#define g_tw_pe (&g_tw_pe)
#endif

#endif
