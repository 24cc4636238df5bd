/* The global-order heuristic (the paper's section 2.3): a violation is an event in progress that schedules anything,
 * for any LP, before the pending event. */
#include "control/heuristic.h"
#include "control/heuristics/histogram.h"
#include "control/heuristics/key_table.h"

#include <math.h>
#include <stdlib.h>

enum { TYPES = 1 << 12 };

struct event_type {
	_Atomic uint32_t executions; /* those that scheduled nothing included */
	struct histogram least_delay;
};

struct global_order {
	_Atomic uint64_t keys[TYPES];
	struct event_type types[TYPES];
};

static void *create(uint32_t lp_count)
{
	(void)lp_count;
	return calloc(1, sizeof(struct global_order));
}

static void learn(void *instance, const struct sync_execution *execution)
{
	struct global_order *self = instance;
	const int slot = key_table_add(self->keys, TYPES, execution->event.type, NULL);
	if(slot == NO_SLOT || count_of(&self->types[slot].executions) >= SYNC_TRAINING_SAMPLES)
		return;
	count_one(&self->types[slot].executions);

	double earliest = INFINITY;
	for(size_t i = 0; i < execution->sent_count; i++)
		earliest = fmin(earliest, execution->sent[i].time);
	if(earliest < INFINITY)
		histogram_add(&self->types[slot].least_delay, earliest - execution->event.time);
}

static double chance_of_send_within(const struct global_order *self, uint32_t type, double delay)
{
	const int slot = key_table_find(self->keys, TYPES, type);
	const uint32_t executions = slot == NO_SLOT ? 0 : count_of(&self->types[slot].executions);
	return executions ? fmin(histogram_below(&self->types[slot].least_delay, delay) / executions, 1) : 1;
}

static double estimate(const void *instance, const struct sync_question *question)
{
	double harmless = 1;
	for(size_t i = 0; i < question->other_count; i++) {
		const struct sync_event *other = &question->others[i];
		if(other->time < question->pending.time)
			harmless *=
			    1 - chance_of_send_within(instance, other->type, question->pending.time - other->time);
	}
	return 1 - harmless;
}

const struct sync_heuristic global_order_heuristic = {"global-order", create, learn, estimate};
