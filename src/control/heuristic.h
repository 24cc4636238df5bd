/* Synchronisation heuristics: how likely an event is to meet a straggler if it runs now. They are those of Stoffers,
 * "Behavior-aware Probabilistic Synchronization in Parallel Simulations and the Influence of the Simulation Model".
 *
 * A process has ONE instance, which all its workers share, as the paper's central scheduler does: what a worker needs
 * to know is how the other workers' events behave. `learn` and `estimate` may be called from any thread at any time.
 * They take no lock and allocate nothing, and their time and the instance's memory are bounded for any model. A
 * distribution stops learning after SYNC_TRAINING_SAMPLES, and its cache lines are then only read.
 *
 * The kernel reports each event once, at the worker that ran it, and nothing at the receivers. It need not report
 * replays or take back undone events. An instance knows nothing of the LPs of other ranks, and an event of a kind
 * that it has never seen is taken to be certain to interfere. No estimate can change a run's result.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { SYNC_TRAINING_SAMPLES = 40000 };

struct sync_event {
	uint32_t lp, type;
	double time;
};

/* An event that has run. */
struct sync_execution {
	struct sync_event event;
	uint32_t previous_type;        /* of the same LP's event before it; any constant for the first */
	const struct sync_event *sent; /* what it scheduled, for any LP, itself included */
	size_t sent_count;
};

/* An event that is not safe by the conservative rule. */
struct sync_question {
	struct sync_event pending;
	uint32_t previous_type;
	const struct sync_event *others; /* what the other workers are running or will run next, in any order */
	size_t other_count;
	double threshold;
};

struct sync_heuristic {
	const char *name;

	/* Returns NULL if memory is short. `free` releases the instance. */
	void *(*create)(uint32_t lp_count);

	void (*learn)(void *instance, const struct sync_execution *execution);

	/* The probability of a violation, or a bound on it that lies on the same side of the threshold. The event
	 * should run if the result is below the threshold. The earliest event of all must run without asking. */
	double (*estimate)(const void *instance, const struct sync_question *question);
};

/* NULL ends the table. */
extern const struct sync_heuristic *const sync_heuristics[];
