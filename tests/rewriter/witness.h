/* Judges what the guarded and the checked version report, for harness.c.
 *
 * It can protect the heap, and step through each instruction that faults on it. So the processor says which accesses
 * there were, and each must have been reported before.
 */
#pragma once

#include "tracking/rewritten.h"

enum { HEAP_BYTES = 1 << 20 };

/* The guarded version runs three times: the heap is its own, published, or another LP's. The second time it
 * runs without its marks. */
enum trial { TRACKED, OWN, PUBLISHED, FOREIGN, CHECKED, TRIALS };

struct testimony {
	size_t witnessed; /* accesses by the model that faulted */
	size_t guards;    /* reports about another LP's heap */
	size_t unknown;   /* runs of either version that reported an unknown access */
	size_t wrong;     /* accesses that were not reported, and reports that should not have been made */
};

extern unsigned char heap[HEAP_BYTES];
extern struct testimony testimony;

/* From now on the heap is protected during trials, so a system call cannot use it. */
void witness_protect(void);

/* Returns the version to run. */
enum code_version witness_begin(enum trial next);
void witness_end(void);
