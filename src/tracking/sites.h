/* The places in the clones that the engine may patch while the model runs (tracking/patches.h), as the rewriter
 * describes them. Each is at least as long as a jump, and is the same instruction in every clone that has it.
 *
 * A *sum* is a load, additions to what it loaded, and a store, where the rewriter has proved that the loaded value goes
 * nowhere else, or only past a SITE_USE. Only the run can tell whether the load and the store have the same address.
 * One instruction may be all of it.
 */
#pragma once

#include "tracking/rewritten.h"

#include <stdbool.h>
#include <stdint.h>

enum {
	JUMP_BYTES = 5,
	WIDEST_TALLY = 32,
	/* Of one sum. */
	MOST_ADDITIONS = 8, /* if it is stepwise */
	MOST_STORES = 8,
	MOST_USES = 4,
	MOST_ENDS = 8,
};

enum site_kind {
	SITE_READ,
	SITE_OVERWRITE, /* it writes all its bytes, and reads none */
	SITE_CHANGE,    /* it may read and write any of them */
	SITE_SAVE,      /* it reads them for the undo log, which ignores all but heaps */
	SITE_FILL,      /* stos */
	SITE_COPY,      /* movs */
	SITE_CALL,      /* of a function that has a wrapper for mirrored memory */
	SITE_JUMP,      /* to such a function */
	/* These are no-operations before and after an addition of a stepwise sum. */
	SITE_FACTORS,
	SITE_STEP,
	SITE_USE, /* one before a use of a sum's outcome, which some paths avoid */
	SITE_END, /* one where a sum that goes on is over */
	/* A loop with a shifted copy (tracking/traversal.h) begins with these two. */
	SITE_LOOP,      /* the jump past that copy */
	SITE_TRAVERSAL, /* a no-operation, once the ranges are known */
};

/* What a sum adds. */
enum number { NO_NUMBER, INTEGER_8, INTEGER_16, INTEGER_32, INTEGER_64, REAL_32, REAL_64 };

enum addition {
	ADD_PLAINLY,
	ADD_WIDENED, /* a double to a float */
	ADD_PRODUCT, /* with one rounding */
	SUBTRACT_PRODUCT,
};

struct site {
	uint32_t offsets[CODE_VERSIONS - CODE_TRACKED]; /* in the model's code, for each clone that has it; or 0 */
	/* For a part of a sum, how many sites on its store is; for a call, the distance from this field to the wrapper.
	 */
	int32_t link;
	uint8_t kind, length;
	union {
		struct {
			uint8_t modrm_offset, width;
			uint8_t spare; /* a register that the instruction does not use */
		};
		struct {
			uint8_t addition;
			uint8_t vectors[2]; /* the registers of the factors, or of the sum */
		};
	};
	uint8_t ranges; /* of a SITE_TRAVERSAL */
	uint8_t number; /* if it is the load of a sum */
	/* The store of a stepwise sum is no single addend, so each addition is taken down by itself. */
	bool is_stepwise : 1, is_repeated : 1;
	bool has_uses : 1;
	bool goes_on : 1;    /* the sum may be stored several times, and by other sites than its first store */
	bool is_shifted : 1; /* its loop has a copy that does without it */
	bool keeps_spare : 1, keeps_flags : 1; /* they are live */
};

static inline unsigned number_bytes(enum number number)
{
	return number >= REAL_32 ? 4U << (number - REAL_32) : 1U << (number - INTEGER_8);
}

/* The site that begins at an address, or NULL. Safe in a signal handler. */
const struct site *site_at(const void *address);

/* The first access among a clone's sites at or after an address of it, or NULL. */
const struct site *site_after(const void *address, enum code_version version);
