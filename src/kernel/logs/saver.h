/* Chooses how each event can be undone, and prepares for that.
 *
 * Most events go into their worker's undo log. A tiny heap is copied there whole, and the event runs plain code. Any
 * other event runs undoable code, which saves only what it overwrites. Either way the LP needs no log of its own, never
 * coasts forward, and costs its commit nothing. An LP whose events overwrite too much for that goes to the logger for a
 * while, as all do under a policy that does not prefer the undo log.
 */
#pragma once

#include "kernel/logs/logger.h"
#include "tracking/access.h"

enum { CHEAP_UNDO_BYTES = 512 }; /* for one event */

/* One worker's. */
struct saver {
	uint32_t tiny_bytes; /* a heap in one piece, up to this size, is always copied whole */
	bool saves_stores;   /* undoable code may run */
	bool copies_heaps;   /* the policy allows that */
	bool has_undoable;   /* and the tracker allows undoable code too */
	struct counters *counters;
};

void saver_start(struct saver *saver, const struct log_rules *rules, bool may_save_stores, struct counters *counters);

/* Guarded code saves no stores. */
void saver_resume(struct saver *saver, bool guards);

/* An LP of the logger may have logged events uncommitted, and its heap can shrink when its packets leave. */
static inline bool saver_copies_at_once(const struct saver *saver, const struct lp *lp)
{
	return lp->heap.short_bytes - 1U < saver->tiny_bytes && !lp->avoids_stores;
}

static inline bool saver_saves_stores(const struct saver *saver, const struct lp *lp)
{
	return saver->saves_stores && !lp->avoids_stores;
}

/* For an LP for which neither holds: whether its heap is still to be copied whole. */
bool saver_copies(const struct saver *saver, const struct lp *lp);

static inline bool saver_has_handed_over(const struct lp *lp)
{
	return lp->tuning && lp->tuning->retry_at;
}

/* Hands an LP without logs to the logger. */
void saver_hand_over(struct logger *logger, struct lp *lp);

/* Whether an LP of the logger should try the undo log again. Its logs must then be forgotten first. */
static inline bool saver_wants_back(const struct saver *saver, const struct lp *lp)
{
	return saver->saves_stores && lp->position >= lp->tuning->retry_at;
}

void saver_take_back(struct lp *lp);

static inline void saver_copy_short(struct saver *saver, const struct lp *lp)
{
	saver->counters->full_logs++;
	saver->counters->full_bytes += lp->heap.short_bytes + sizeof lp->registers;
	undo_log_save_short(&lp->heap);
}

void saver_copy(struct saver *saver, const struct lp *lp);

static inline void saver_begin_stores(struct lp *lp)
{
	rewarp_access.version = CODE_UNDOABLE;
	undo_log_begin_event(&lp->heap);
}

/* Returns the bytes that the event has saved. */
static inline size_t saver_end_stores(struct saver *saver)
{
	const size_t bytes = undo_log_end_event();
	rewarp_access.version = CODE_PLAIN;
	saver->counters->incremental_logs++;
	saver->counters->incremental_bytes += bytes;
	saver->counters->unseen_writes += rewarp_undo.whole_at > rewarp_undo.event_start;
	return bytes;
}

/* For an event that has saved more than CHEAP_UNDO_BYTES. `before` are the LP's registers before it. */
void saver_charge(struct saver *saver, struct lp *lp, const struct lp_registers *before, size_t bytes);
