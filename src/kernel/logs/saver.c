#include "kernel/logs/saver.h"

enum {
	TINY_BYTES = 2 * CARD_SIZE, /* copying them is quicker than saving two stores */
	/* Logs cost an event about as much as saving a fixed amount, and this share of the state. */
	STATE_SHARE = 16,
	/* So much may an LP owe, so that a rare heavy event does not count. */
	TOLERATED_EVENTS = 16,
	TOLERATED_STATES = 3,
	SHORTEST_ABSENCE = 4096, /* events; a try costs about as much as a hundred */
};

void saver_start(struct saver *saver, const struct log_rules *rules, bool may_save_stores, struct counters *counters)
{
	const uint32_t interval = rules->settings.fixed_interval;
	*saver = (struct saver){
	    .copies_heaps = rules->policy->prefers_undo_log && interval <= 1,
	    .has_undoable = rules->policy->prefers_undo_log && !interval && may_save_stores,
	    .counters = counters,
	};
}

void saver_resume(struct saver *saver, bool guards)
{
	saver->saves_stores = saver->has_undoable && !guards;
	saver->tiny_bytes = saver->saves_stores ? TINY_BYTES : saver->copies_heaps ? SHORT_HEAP_BYTES : 0;
}

bool saver_copies(const struct saver *saver, const struct lp *lp)
{
	return saver->copies_heaps && heap_image_bytes(&lp->heap) <= SHORT_HEAP_BYTES;
}

void saver_copy(struct saver *saver, const struct lp *lp)
{
	if(lp->heap.short_bytes) {
		saver_copy_short(saver, lp);
		return;
	}
	saver->counters->full_logs++;
	saver->counters->full_bytes += heap_live_bytes(&lp->heap) + sizeof lp->registers;
	undo_log_save_image(&lp->heap);
}

void saver_hand_over(struct logger *logger, struct lp *lp)
{
	logger_start_tuning(logger, lp);
	lp->avoids_stores = true;
	lp->tuning->retry_at = lp->position + lp->position / 4 + SHORTEST_ABSENCE;
}

void saver_take_back(struct lp *lp)
{
	lp->avoids_stores = false;
	lp->debt = (struct undo_debt){0};
	lp->tuning->retry_at = 0;
}

void saver_charge(struct saver *saver, struct lp *lp, const struct lp_registers *before, size_t bytes)
{
	saver->counters->bulk_bytes += bytes;

	const size_t state = heap_image_bytes(&lp->heap), allowance = CHEAP_UNDO_BYTES + state / STATE_SHARE;
	const size_t notes = (lp->registers.send_count - before->send_count) * sizeof(uint64_t);
	const size_t repaid = notes + allowance * (uint32_t)(lp->position - lp->debt.position);
	const size_t owed = lp->debt.bytes + bytes > repaid ? lp->debt.bytes + bytes - repaid : 0;
	lp->debt = (struct undo_debt){owed, lp->position};
	lp->avoids_stores = owed > TOLERATED_EVENTS * allowance + TOLERATED_STATES * state || owed > UINT32_MAX;
}
