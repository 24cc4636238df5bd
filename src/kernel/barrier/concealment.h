/* The leader's part in hiding memory (tracking/hidden.h) and letting packets travel (sharing/packets.h). Both serve
 * speculative events only, and are lifted for everything else that looks at the model's memory. */
#pragma once

#include "kernel/barrier/member.h"

/* Under the present orders. */
bool concealment_is_possible(const struct rank *rank);

/* At the start of a barrier: brings the masters up to date. */
void concealment_settle(struct leader *leader);

/* Makes all memory what a sequential run would have, and drops all claims. Shared memory stays sealed. */
void concealment_lift(struct leader *leader);

/* The same for the termination predicate, but the claims stay unless it writes shared memory. */
void concealment_suspend(struct leader *leader);

/* Before and after shared memory is sealed at the end of a barrier. */
void concealment_before_seal(struct leader *leader);
void concealment_renew(struct leader *leader);

/* Lifts it, and forgets all that has been learnt but the treatments. */
void concealment_forget(struct leader *leader);

/* The same before the last sweeps. It names what was treated. */
void concealment_end(struct leader *leader);
