/* How many threads to use. Speculation does not pay where a model has little parallelism or the cores are busy, so now
 * and then this tries fewer or more threads for a moment, and keeps what commits events faster. Trials are spaced so
 * that they cost a small share of the run, but one comes at once when the threads have plainly lost more than it costs.
 * Threads that are nearly always busy with events that commit are left alone. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum trial_phase { THREADS_SETTLED, THREADS_STARTING, THREADS_ON_TRIAL };

struct thread_count {
	uint32_t most, cores;
	uint32_t size, size_before_trial;
	enum trial_phase phase;
	bool tried_fewer;   /* the last trial */
	double rate;        /* of the settled size */
	double parallelism; /* of the settled size: the threads' worth of useful work */
	double plain_loss;  /* of the settled size, against fewer threads */
	double last_loss;   /* in the last period; one alone counts for little */
	double trial_loss, trial_events, trial_useful, price_at_trial;
	double served; /* time in this phase */
	double patience;
};

/* What happened since the last call. Times are in seconds. */
struct thread_period {
	double elapsed;
	uint64_t committed;
	double useful;       /* what all threads spent on the events that committed, and on their queues */
	double change_price; /* an estimate of what a change of size costs */
};

struct thread_count thread_count_start(uint32_t most, uint32_t cores);

/* Returns the number of threads to use from now on. */
uint32_t thread_count_choose(struct thread_count *threads, const struct thread_period *period);
