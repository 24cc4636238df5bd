#include "kernel/logs/sampler.h"

enum {
	LONGEST_GAP = 256,        /* in events */
	TICKS_PER_SAMPLE = 65536, /* of events, so that reading the clock costs well under one percent */
};

void sampler_start(struct sampler *sampler, const struct lp *rank_lps, uint32_t lp_count, uint64_t seed)
{
	*sampler = (struct sampler){.dice = seed, .first_lp = rank_lps, .block_shift = balance_block_shift(lp_count)};
}

/* A sample that is far too long to stand for so many events was probably interrupted. */
static uint64_t extrapolate(uint64_t ticks, uint64_t events)
{
	const uint64_t most = ticks + 16 * TICKS_PER_SAMPLE;
	return ticks * events < most ? ticks * events : most;
}

void sampler_note(struct sampler *sampler, struct logger *logger, struct lp *lp, uint64_t log_ticks,
                  uint64_t event_ticks)
{
	struct counters *counters = logger->counters;
	const uint64_t events = counters->executed - sampler->sampled_at;
	sampler->sampled_at = counters->executed;
	counters->event_time += extrapolate(event_ticks, events);
	sampler->work[(lp - sampler->first_lp) >> sampler->block_shift] +=
	    (float)extrapolate(event_ticks + log_ticks, events);
	if(lp->logs.newest)
		logger_note_event(logger, lp, event_ticks);

	sampler->mean_ticks = (15 * sampler->mean_ticks + event_ticks) / 16;
	const uint64_t gap = TICKS_PER_SAMPLE / (sampler->mean_ticks + TICKS_PER_SAMPLE / LONGEST_GAP);
	logger->until_sample = (int32_t)(gap / 2 + roll_dice(&sampler->dice) % (gap + 1));
}
