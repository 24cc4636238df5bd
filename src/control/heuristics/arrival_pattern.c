/* The arrival-pattern heuristic (the paper's section 2.2): an event is out of order as often as its LP's last event
 * has been followed by one of another type. */
#include "control/heuristic.h"
#include "control/heuristics/key_table.h"

#include <math.h>
#include <stdlib.h>

enum { PREDECESSORS = 1 << 16, PAIRS = 1 << 18 };

struct arrival_pattern {
	_Atomic uint64_t predecessor_keys[PREDECESSORS];   /* LP and type */
	_Atomic uint64_t pair_keys[PAIRS];                 /* predecessor's slot and the type that followed */
	_Atomic uint32_t predecessor_counts[PREDECESSORS]; /* n_τ */
	_Atomic uint32_t pair_counts[PAIRS];               /* n_τυ */
};

static void *create(uint32_t lp_count)
{
	(void)lp_count;
	return calloc(1, sizeof(struct arrival_pattern));
}

static void learn(void *instance, const struct sync_execution *execution)
{
	struct arrival_pattern *self = instance;
	const uint64_t key = make_key(execution->event.lp % LP_CLASSES, execution->previous_type);
	const int predecessor = key_table_add(self->predecessor_keys, PREDECESSORS, key, NULL);
	if(predecessor == NO_SLOT || count_of(&self->predecessor_counts[predecessor]) >= SYNC_TRAINING_SAMPLES)
		return;
	count_one(&self->predecessor_counts[predecessor]);
	const int pair = key_table_add(self->pair_keys, PAIRS, make_key(predecessor, execution->event.type), NULL);
	if(pair != NO_SLOT)
		count_one(&self->pair_counts[pair]);
}

static double estimate(const void *instance, const struct sync_question *question)
{
	const struct arrival_pattern *self = instance;
	const uint64_t key = make_key(question->pending.lp % LP_CLASSES, question->previous_type);
	const int predecessor = key_table_find(self->predecessor_keys, PREDECESSORS, key);
	if(predecessor == NO_SLOT)
		return 1;
	const int pair = key_table_find(self->pair_keys, PAIRS, make_key(predecessor, question->pending.type));
	if(pair == NO_SLOT)
		return 1;
	const double followed = count_of(&self->pair_counts[pair]);
	return 1 - followed / fmax(count_of(&self->predecessor_counts[predecessor]), fmax(followed, 1));
}

const struct sync_heuristic arrival_pattern_heuristic = {"arrival-pattern", create, learn, estimate};
