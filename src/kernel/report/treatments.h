/* How a run has treated each variable or block of shared memory. */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum treatment { TREATED_AS_OWNED, TREATED_AS_SCRATCH, TREATED_AS_TALLY, TREATED_AS_PACKET, TREATMENTS };

enum { MOST_TREATED = 256 };

struct treated {
	const void *start;   /* NULL stands for all blocks of the LPs' heaps */
	unsigned treatments; /* a bit for each */
	uint64_t alone;      /* the events that it has made run alone */
	char name[120];      /* empty until the run ends */
};

/* It starts as zeros. */
struct treatments {
	struct treated all[MOST_TREATED];
	size_t count;
};

extern const char *const treatment_names[TREATMENTS];

/* Finds or adds an entry. Returns NULL if there is no room. */
struct treated *treatments_of(struct treatments *treatments, const void *start);

/* Once all have names: joins those of the same name, and puts the costliest first. */
void treatments_settle(struct treatments *treatments);

/* Such as "tallies: sent, delay; scratch: line". It is empty if no treatment was used. */
void treatments_describe(const struct treatments *treatments, char *text, size_t size);
