/* A counter that threads wait on: briefly by spinning, then asleep. It starts as zeros. */
#pragma once

#include "alloc/compiler.h"

#include <stdint.h>

struct gate {
	_Alignas(CACHE_LINE) _Atomic uint32_t count;
	_Atomic uint32_t sleepers;
	uint64_t heard_at; /* when emulated workers hear of the count, in ticks */
};

void gate_advance(struct gate *gate);

/* Returns when the count is `count`, which it must not leave before then. */
void gate_wait(struct gate *gate, uint32_t count, unsigned spins);
