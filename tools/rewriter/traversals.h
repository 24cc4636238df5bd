/* The shifted copies of counted loops (tracking/traversal.h): which accesses they shift, and their own code.
 *
 *		jmp loop		a site, whose patch goes on below
 *		describe the ranges, unless there are too few turns
 *		nop			a site, whose patch asks the engine
 *		unless they are granted, jmp loop
 *		start the cursors
 *	copy:	the loop, with shifted accesses, which advances the cursors before its comparison
 *		jmp over
 *	loop:	the loop
 *	over:
 */
#pragma once

#include "rewriter/counting.h"
#include "rewriter/emitter.h"
#include "tracking/traversal.h"

struct planned_traversal {
	struct counted_loop loop;
	struct planned_range {
		struct address start;
		const struct relocation *relocation; /* of its displacement, or NULL */
		struct range_shape shape;
		uint8_t cursor; /* a register that holds its shifted address in each turn, or NO_REGISTER */
	} ranges[MOST_TRAVERSED_RANGES];
	unsigned range_count, access_count;
};

/* The caller follows each of these with a jump to the loop, if the condition that it returns holds. */
enum condition emit_count_of_traversal(struct emitter *emitter, const struct planned_traversal *traversal);
enum condition emit_request_for_traversal(struct emitter *emitter, const struct planned_traversal *traversal);

void emit_start_of_cursors(struct emitter *emitter, const struct planned_traversal *traversal);
void emit_advance_of_cursors(struct emitter *emitter, const struct planned_traversal *traversal);
void emit_shifted_access(struct emitter *emitter, const struct planned_traversal *traversal, const struct step *step);
void emit_end_of_traversal(struct emitter *emitter);
