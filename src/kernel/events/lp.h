/* A logical process (LP): two cache lines, of which a sequential event touches the first. */
#pragma once

#include "alloc/log_chain.h"
#include "kernel/events/event.h"
#include "kernel/events/mixing.h"

struct log_tuning;

/* By how much an LP's events have lately saved more in the undo log than they should. */
struct undo_debt {
	uint32_t bytes, position;
};

struct lp {
	uint64_t position;   /* the events that it has run and not undone */
	uint64_t last_place; /* of its newest entry in its worker's journal, unless that is committed */
	uint64_t alarm;      /* the position at which it forces a cut */
	/* Its history, through `link`, back to its oldest log. Links beyond that dangle. */
	struct event *newest;
	struct undo_debt debt;
	uint32_t id;
	uint16_t until_log; /* the events that it may run before the next log */
	bool avoids_stores; /* its stores are not saved one by one; only such an LP has logs */
	bool must_log : 1;  /* the state has changed outside any event */
	bool agreed : 1;    /* its last answer to the question whether to end */
	struct lp_registers registers;
	struct log_chain logs;
	struct heap heap;
	struct log_tuning *tuning; /* NULL until it takes a log */
};

static_assert(sizeof(struct lp) == 2 * CACHE_LINE, "an LP is two cache lines");

/* A run's digest is the sum of this over its committed events, so it does not matter who adds what. The LP is
 * about to run the event. */
static inline uint64_t lp_digest_of(const struct lp *lp, const struct event *event)
{
	uint64_t time;
	memcpy(&time, &event->time, sizeof time);
	const uint64_t what = fold_product(time ^ 0xa0761d6478bd642fU,
	                                   ((uint64_t)event->type << 32 | event->sender) ^ 0xe7037ed1a0b428dbU);
	return fold_product(what ^ lp->id, lp->position ^ 0x8ebc6af09c88c6e3U);
}
