/* What a launcher such as mpirun has told this process through its environment. Without one, or with
 * REWARP_LAUNCHER=none, it is rank 0 of 1. Nothing here allocates, so it serves before any constructor. */
#pragma once

#include "alloc/compiler.h"

#include <stdint.h>

/* How a launcher lets the ranks find each other. An MPI library speaks only some of these. */
enum launcher_protocol {
	PROTOCOL_NONE = 0,
	PROTOCOL_OPEN_MPI = 1 << 0,
	PROTOCOL_PMI = 1 << 1,
	PROTOCOL_PMIX = 1 << 2,
};

uint32_t launcher_rank(void);

/* At least one more than the rank, even if the launcher does not tell. */
uint32_t launcher_ranks(void);

uint32_t launcher_ranks_here(void);

/* The cores that all ranks of this node have been given, or UINT32_MAX. */
uint32_t launcher_cores_here(void);

enum launcher_protocol launcher_protocol(void);
const char *launcher_name(void);

/* For ranks that cannot reach each other, and all see the same fault. It ends the process with EXIT_USAGE. Only one
 * rank prints "started as N ranks by LAUNCHER, but " and the rest. */
_Noreturn void launcher_refuse(const char *format, ...) PRINTF_LIKE(1);
