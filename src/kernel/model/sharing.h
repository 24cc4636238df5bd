/* What a rank knows of how its LPs reach beyond themselves.
 *
 * While workers run side by side, shared memory is sealed (tracking/shared.h), and a handler that writes it or has an
 * effect is left. It runs again when it is certain and alone, and then what it does is noted here. Reads leave no mark,
 * but an LP can learn an address in another's heap only from a payload or from shared memory. Once one has been seen
 * there, handlers run in the guarded version (tracking/access.h), which tells of reads too.
 *
 * Only a thread that runs while all others wait changes this struct.
 */
#pragma once

#include "kernel/events/lp.h"
#include "kernel/model/floating_point.h"

enum reach {
	REACH_NOWHERE,
	REACH_EFFECT,  /* it calls `function` of libc */
	REACH_WRITE,   /* it writes `address`: sealed memory, or what other LPs may read */
	REACH_READ,    /* it reads `address`, in another LP's heap */
	REACH_LIBRARY, /* it runs code that could follow an address into any heap */
	/* These are of hidden memory (sharing/mirror.h). */
	REACH_HIDDEN,   /* code that is not patched uses `address` */
	REACH_DEPENDS,  /* it reads `address`, which other LPs change */
	REACH_CONTESTS, /* it changes `address`, which other LPs use */
	REACH_TOO_MUCH, /* it uses more than one event may, or adds what is not a number */
};

/* Why a handler has to run alone. */
struct reason {
	enum reach reach;
	const void *address;
	const char *function;
	const void *instruction; /* in the model's code, or NULL */
};

enum { MOST_CHANGED_BLOCKS = 16 };

struct sharing {
	struct lp *lps; /* the rank's first */
	uint32_t lp_count;
	bool has_other_ranks;
	bool is_exact;   /* false if nothing is watched: under --shared-memory=unchecked, and if one thread does all */
	bool has_leaked; /* some LP may know an address in another's heap */
	struct fp_control fp_control;

	/* In the barrier in progress. */
	struct reason reason;      /* the first */
	struct reason first_write; /* to sealed memory */
	bool was_written;          /* something has changed that any LP may have read */
	bool forgot_all_logs;
	const void *changed_blocks[MOST_CHANGED_BLOCKS]; /* some that a lone event has changed, and other LPs use */
	unsigned changed_block_count;
};
