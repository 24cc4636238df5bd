/* When the workers of a conservative run take their snapshots, and how they go back to them together. See
 * timewarp/snapshot.h. All members call the first two together. */
#pragma once

#include "kernel/barrier/member.h"

/* While no message is in transit. If some worker needs it, all go back, and the run speculates from then on. */
void rewind_if_needed(struct member *member);

/* At the end of a barrier: takes or frees the member's snapshot, as the leader has decided. */
void rewind_renew_snapshot(struct member *member);

/* For the leaders of all ranks together, when the barrier has run its handlers. */
void rewind_decide(struct leader *leader);

/* For the leader, before it writes output: drops what was written before the run went back. */
void rewind_drop_repeated_output(struct leader *leader);
