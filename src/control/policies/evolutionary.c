/* "An Evolutionary Algorithm to Optimize Log/Restore Operations within Optimistic Simulation Platforms", sections 3.2
 * and 3.3: a gene of mode and interval mutates, and the rate of committed events decides what is kept. */
#include "control/policies/evolutionary.h"

#include "control/policies/chance.h"
#include "control/policies/cost_model.h"

enum { THRESHOLD, GENERATION_EVENTS, FULL_AFTER, WORKER_PERIOD, CONSTANT_COUNT };

static const struct policy_constant constants[CONSTANT_COUNT] = {
    [THRESHOLD] = {"threshold", "Relative change of the reward that is significant", 0.05, 0, 1},
    [GENERATION_EVENTS] = {"generation-events", "Committed events over which a gene is measured", 1000, 1, 1e9},
    [FULL_AFTER] = {"full-after", "Incremental logs between two full ones", 10, 1, 1e6},
    [WORKER_PERIOD] = {"worker-period", "Seconds over which all genes of a worker get one reward; 0 for a reward each",
                       0, 0, 1e6},
};

enum { EVENTS_TO_NOTICE = 8 }; /* that the worker has begun a new period */

static const uint8_t intervals[GENE_INTERVAL + 1] = {1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 35, 40};

struct evolutionary {
	uint64_t chance;
	struct lineage lineage;
	uint32_t committed; /* in this generation */
	float nanoseconds;
	uint32_t period; /* of the worker, in which the gene is on trial */
};

void lineage_evolve(struct lineage *lineage, double reward, double threshold, uint8_t random_gene)
{
	const double old_reward = lineage->kept_reward;
	const bool significant = reward > old_reward * (1 + threshold) || reward < old_reward * (1 - threshold);
	const uint8_t decisive = significant ? lineage->gene ^ lineage->kept_gene : 0;

	/* Without the second test, a reward from an easier phase of the model would never be beaten. */
	if(reward > old_reward || lineage->gene == lineage->kept_gene) {
		lineage->kept_gene = lineage->gene;
		lineage->kept_reward = (float)reward;
	}
	lineage->gene = (lineage->kept_gene & decisive) | (random_gene & ~decisive);
}

static uint8_t random_gene(struct evolutionary *self)
{
	return chance_bits(&self->chance) & GENE_BITS;
}

static struct log_plan express(const struct evolutionary *self, const struct policy_settings *settings)
{
	const bool tracked = self->lineage.gene & GENE_INCREMENTAL;
	/* Commits lag behind executions by an unknown amount. */
	const uint32_t part_of_generation = (uint32_t)settings->constants[GENERATION_EVENTS] / 4 + 1;
	return (struct log_plan){
	    .tracked = tracked,
	    .interval = interval_or_fixed(settings, intervals[self->lineage.gene & GENE_INTERVAL]),
	    .full_after = tracked ? (uint32_t)settings->constants[FULL_AFTER] : 0,
	    .review_after = settings->constants[WORKER_PERIOD] > 0 ? EVENTS_TO_NOTICE : part_of_generation,
	};
}

static void start(void *state, const struct policy_settings *settings, uint32_t lp, size_t state_bytes,
                  struct log_plan *plan)
{
	(void)state_bytes;
	struct evolutionary *self = state;
	self->chance = chance_stream(settings->seed, lp);
	self->lineage.gene = self->lineage.kept_gene = random_gene(self);
	*plan = express(self, settings);
}

/* A reward is a rate of committed events. These return a negative one while the generation goes on. */
static double reward_of_lp(struct evolutionary *self, double generation_events, const struct log_observation *seen)
{
	self->committed += seen->committed;
	self->nanoseconds += (float)processor_time(seen);
	if(self->committed < generation_events || self->nanoseconds <= 0)
		return -1;
	const double reward = 1e9 * self->committed / self->nanoseconds;
	self->committed = 0;
	self->nanoseconds = 0;
	return reward;
}

static double reward_of_worker(struct evolutionary *self, double period, struct worker_rate *worker)
{
	const double elapsed = worker->seconds - worker->period.seconds_before;
	if(elapsed >= period) {
		worker->period.number++;
		worker->period.rate_of_last =
		    ((double)worker->committed - (double)worker->period.committed_before) / elapsed;
		worker->period.committed_before = worker->committed;
		worker->period.seconds_before = worker->seconds;
	}
	if(self->period == worker->period.number)
		return -1;
	self->period = worker->period.number;
	return worker->period.rate_of_last;
}

static void review(void *state, const struct policy_settings *settings, const struct log_observation *seen,
                   struct log_plan *plan)
{
	struct evolutionary *self = state;
	const double *values = settings->constants;
	const double reward = values[WORKER_PERIOD] > 0 ? reward_of_worker(self, values[WORKER_PERIOD], seen->worker)
	                                                : reward_of_lp(self, values[GENERATION_EVENTS], seen);
	if(reward < 0)
		return;
	lineage_evolve(&self->lineage, reward, values[THRESHOLD], random_gene(self));
	*plan = express(self, settings);
}

const struct log_policy evolutionary_policy = {
    .name = "evolutionary",
    .state_size = sizeof(struct evolutionary),
    .constants = constants,
    .constant_count = CONSTANT_COUNT,
    .start = start,
    .review = review,
};
