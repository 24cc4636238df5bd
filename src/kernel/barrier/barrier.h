/* A barrier stops all workers at one point of the sequential order: the frontier, which is the earliest pending event.
 * All before it is committed and all after it is undone, so the live state is the sequential one.
 *
 * Whatever needs that state happens here: cuts and the question whether to end, output, events that must run alone,
 * moving LPs, and the end. Only cuts can affect the result, and where they fall does not depend on other barriers.
 */
#pragma once

#include "kernel/barrier/member.h"

/* All workers of the run call it together. Returns false if the run has an ending. For a worker that the engine
 * leaves unused, it returns only when that is over. */
bool barrier_pass(struct member *member);

/* Whether the leader should call a barrier, at `now` ticks: for its tuner, or for a request from outside.
 * `gvt_has_moved` since the last call. */
bool barrier_is_due(const struct leader *leader, uint64_t now, bool gvt_has_moved);
