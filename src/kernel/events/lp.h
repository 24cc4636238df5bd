/* A logical process (LP): two cache lines, of which a sequential event touches the first. */
#pragma once

#include "alloc/log_chain.h"
#include "kernel/events/event.h"
#include "kernel/events/mixing.h"

struct log_tuning;

struct lp {
	uint64_t position;  /* the events that it has run and not undone */
	uint64_t committed; /* of those */
	uint64_t alarm;     /* the position at which it forces a cut */
	double now;         /* no uncommitted event of it is later */
	/* Its history, through `link`, back to its oldest log. Links beyond that dangle. */
	struct event *newest;
	uint32_t id;
	uint16_t until_log; /* the events that it may run before the next log */
	bool must_log;      /* the state has changed outside any event */
	bool agreed;        /* its last answer to the question whether to end */
	struct lp_registers registers;
	struct log_chain logs;
	struct heap heap;
	struct log_tuning *tuning; /* NULL while its state is too small to need a policy */
};

static_assert(sizeof(struct lp) == 2 * CACHE_LINE, "an LP is two cache lines");

/* A run's digest is the sum of this over its committed events, so it does not matter who adds what. */
static inline uint64_t lp_digest_of(const struct lp *lp, const struct event *event)
{
	uint64_t time;
	memcpy(&time, &event->time, sizeof time);
	const uint64_t what = fold_product(time ^ 0xa0761d6478bd642fU,
	                                   ((uint64_t)event->type << 32 | event->sender) ^ 0xe7037ed1a0b428dbU);
	return fold_product(what ^ lp->id, lp->committed ^ 0x8ebc6af09c88c6e3U);
}
