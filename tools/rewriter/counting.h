/* Recognises the loops whose accesses are known when they start.
 *
 * Such a loop is one block that ends by comparing a counter with a bound, or by adding to one that is to reach zero,
 * and goes on while they differ. That is the form that compilers give a counted loop. A register is steady in it if
 * nothing changes it, and advances if one instruction adds a positive constant to it.
 */
#pragma once

#include "rewriter/program.h"

struct counted_loop {
	struct step *first, *branch;
	bool has_calls;
	register_set changed;
	int32_t advances[NO_REGISTER + 1];              /* in each turn, or 0 */
	const struct step *changed_at[NO_REGISTER + 1]; /* last */

	uint8_t counter, bound; /* registers; `bound_number` stands in for a missing bound */
	int32_t bound_number;
	const struct relocation *bound_relocation; /* of that number, or NULL */
	const struct step *bound_source;           /* that sets the bound to the same address in each turn, or NULL */
};

/* Whether the step is the branch that ends one. */
bool closes_counted_loop(const struct program *program, struct step *branch, struct counted_loop *loop);

/* Where the memory operand of a step lies in the first turn, and how far it moves in each. */
struct course {
	int64_t displacement; /* from its registers as they are before the loop */
	int64_t stride;
};

/* Returns false if a register of the operand neither is steady nor advances. */
bool find_course(const struct counted_loop *loop, const struct step *step, struct course *course);
