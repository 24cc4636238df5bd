/* Follows a loaded value through one step, for sums.c.
 *
 * Until the store it may only be moved and added to. Afterwards its copies may be moved and added to as well.
 * Unoptimised code puts them in its frame, so a few slots of that are followed like registers.
 */
#pragma once

#include "rewriter/program.h"

enum { SLOTS = 4 };

typedef uint64_t holder_set;

struct taint {
	part_set tainted;   /* all in registers that depends on the loaded value */
	holder_set current; /* these hold it whole, with all that has been added; for a real, after the last addition */
	holder_set original; /* these hold it as it was loaded */
	struct slot {
		int32_t displacement, width;
	} slots[SLOTS];    /* the tainted ones; the others are zeros */
	uint8_t additions; /* of reals, up to 2 */
	enum { AS_LOADED, WIDENED, WIDENED_AND_ADDED } precision;
	bool is_stored;
	bool has_unstored;  /* additions */
	bool has_exchanged; /* so the zero flag is set */
};

/* What is known of a sum, from all paths so far. */
struct sum {
	const struct step *load;
	unsigned width;
	enum number number;
	bool goes_on; /* it is tried as one that may be stored again */
	bool is_stepwise, is_packed;
	step_list stores, additions; /* of reals */
	bool took_part;              /* the last step was among those */
};

/* Before the load. */
struct taint taint_start(void);

/* Returns false if the step uses the value for anything else. */
bool taint_follow(struct sum *sum, const struct step *step, struct taint *taint);

bool step_list_has(const step_list *list, const struct step *step);
void step_list_add(step_list *list, const struct step *step);
