/* What becomes of a worker's mirror (mirror.h) when an event ends, and from one barrier to the next. */
#pragma once

#include "kernel/model/handler.h"
#include "kernel/sharing/mirror.h"

/* For the worker's own thread, after a barrier. `is_outdated` tells that claims have been dropped. */
void mirror_resume(struct mirror *mirror, uint32_t thread, bool is_outdated);

/* At the end of the running event, which it may leave: writes what the LP owns to the master, and completes the draft.
 */
void mirror_finish_event(struct mirror *mirror);

/* After an event that has been left. */
void mirror_abandon_event(struct mirror *mirror, const struct incident *incident);

/* Before a zone goes, by any thread. */
void mirror_forget(struct mirror *mirror);

void mirror_destroy(struct mirror *mirror);
