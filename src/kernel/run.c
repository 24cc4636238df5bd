/* Sets a run up, starts its threads, and reports how it ended. */
#include "kernel/run.h"

#include "alloc/memory.h"
#include "kernel/check.h"
#include "kernel/machine.h"
#include "kernel/options.h"
#include "kernel/shared_files.h"
#include "kernel/signals.h"
#include "kernel/statistics.h"
#include "kernel/stock.h"
#include "kernel/validation.h"
#include "tracking/rewritten.h"
#include "tracking/ticks.h"

#include <errno.h>
#include <float.h>
#include <math.h>

enum { STACK_GUARD_BYTES = 16 << 20 };

static const struct model *untracked_model;

/* These stand in for functions that have no tracked version, such as those of a shared library. */
static void handle_unseen(uint64_t lp, double now, unsigned type, void *payload, uint64_t size, void *state)
{
	rewarp_unseen_write = true;
	untracked_model->handler(lp, now, type, payload, size, state);
}

static unsigned char ask_unseen(uint64_t lp, void *state)
{
	rewarp_unseen_write = true;
	return untracked_model->predicate(lp, state);
}

static void choose_code(struct run *run)
{
	const struct model *model = untracked_model = &run->model;
	run->tracked_handler = model->handler;
	run->tracked_predicate = model->predicate;
	if(run->settings.tracker->watches_pages || run->settings.manual_marks)
		return;
	const any_function handler = rewritten_tracked_version((any_function)model->handler);
	const any_function predicate = rewritten_tracked_version((any_function)model->predicate);
	run->tracked_handler = handler ? (event_handler)handler : handle_unseen;
	run->tracked_predicate = predicate ? (end_predicate)predicate : ask_unseen;
}

static void choose_workers(struct run *run)
{
	const struct settings *settings = &run->settings;
	struct transport *transport = run->transport;
	const uint32_t cores = machine_cores(launcher_ranks_here());
	const uint64_t most_lps = (settings->lps + transport->ranks - 1) / transport->ranks;
	uint64_t threads = settings->sequential ? 1 : settings->threads ? settings->threads : cores;
	threads = threads > most_lps ? most_lps : threads > MOST_THREADS ? MOST_THREADS : threads;
	run->worker_count = threads ? threads : 1;
	transport->methods->broadcast(transport, &run->worker_count, sizeof run->worker_count, 0);

	run->active_workers = run->worker_count;
	run->first_worker = transport->rank * run->worker_count;
	run->cores = cores ? cores : 1;
	run->crowded = run->worker_count > cores;

	const bool has_company = run->worker_count > 1 || transport->ranks > 1;
	const bool exercises_logs = settings->oracle || settings->force_rollback > 0;
	run->speculates = !settings->conservative && !settings->check &&
	                  (has_company || exercises_logs || (settings->pins_speculation && !settings->sequential));
	run->chooses_crew =
	    run->speculates && transport->ranks == 1 && !settings->pins_speculation && !settings->no_balance;
}

static void place_lps(struct run *run)
{
	const struct transport *transport = run->transport;
	placement_start(&run->placement, run->settings.lps, transport->ranks, run->worker_count,
	                run->settings.circular);
	run->first_slot = placement_rank_start(&run->placement, transport->rank);
	run->slot_count = placement_rank_start(&run->placement, transport->rank + 1) - run->first_slot;
	const uintptr_t table = (uintptr_t)memory_map(run->slot_count * sizeof(struct lp));
	run->lps = (struct lp *)(table - run->first_slot * sizeof(struct lp));
}

static void start_tracking(const struct run *run)
{
	const struct settings *settings = &run->settings;
	const bool tracks_pages = settings->tracker->watches_pages && run->speculates;
	if(!region_start(tracks_pages || settings->oracle || settings->check)) {
		fprintf(stderr, "rewarp: cannot reserve address space for the LPs' heaps: %s; is `ulimit -v` set?\n",
		        strerror(errno));
		exit(EXIT_FAILURE);
	}
	const char *refusal = settings->oracle ? oracle_start(settings->oracle) : settings->tracker->start();
	if(!refusal)
		return;
	if(settings->oracle)
		fprintf(stderr, "rewarp: --validate=%s cannot work here: %s; try --validate=%s\n",
		        settings->oracle->name, refusal, oracle_guards[settings->oracle == oracle_guards[0]]->name);
	else
		fprintf(stderr, "rewarp: --tracker=%s cannot work here: %s; try --tracker=rewrite or --tracker=%s\n",
		        settings->tracker->name, refusal, trackers[settings->tracker == trackers[1] ? 2 : 1]->name);
	exit(EXIT_FAILURE);
}

/* A first estimate, which every review improves. */
static void start_clocks(struct run *run)
{
	machine_seconds();
	run->started = machine_seconds();
	run->started_ticks = ticks_now();
	run->ticks_per_reading = UINT64_MAX;
	double elapsed;
	do {
		const uint64_t first = ticks_now(), gap = ticks_now() - first;
		run->ticks_per_reading = gap < run->ticks_per_reading ? gap : run->ticks_per_reading;
		elapsed = machine_seconds() - run->started;
	} while(elapsed < 20e-6);
	run->nanoseconds_per_tick = 1e9 * elapsed / (double)(ticks_now() - run->started_ticks);
}

static void set_up(struct run *run)
{
	const struct settings *settings = &run->settings;
	run->transport = run->network.transport =
	    launcher_ranks() > 1 ? transport_open_mpi() : transport_open_threads();
	run->shared_files = shared_files_open(run->transport);
	run->end_time = settings->end_time > 0 ? fmin(settings->end_time, DBL_MAX) : DBL_MAX;
	run->pace = (struct pace){.lps = settings->lps, .fixed_step = settings->cut_every};
	run->memory_limit =
	    settings->memory_limit ? settings->memory_limit : machine_memory_bytes() / launcher_ranks_here() / 10 * 9;
	run->policy = settings->oracle ? &validation_policy : settings->policy;
	run->policy_settings =
	    (struct policy_settings){settings->fixed_interval, settings->seed, run->policy_constants};
	options_resolve_constants(settings, run->policy_constants);
	events_sort_by_content = run->model.sorts_by_content;

	choose_code(run);
	choose_workers(run);
	place_lps(run);
	review_start(run);
	sync_start(run);
	run->workers = memory_map(run->worker_count * sizeof *run->workers);
	for(uint32_t i = 0; i < run->worker_count; i++)
		worker_start(&run->workers[i], run, i);
	signals_start(settings->event_timeout);
	start_tracking(run);
	start_clocks(run);
}

static void run_workers(struct run *run)
{
	pthread_attr_t attributes;
	pthread_attr_init(&attributes);
	pthread_attr_setguardsize(&attributes, STACK_GUARD_BYTES);
	for(uint32_t i = 1; i < run->worker_count; i++) {
		const int error = pthread_create(&run->workers[i].thread, &attributes, worker_main, &run->workers[i]);
		if(error) {
			fprintf(stderr, "rewarp: cannot start thread %u of %u: %s\n", i + 1, run->worker_count,
			        strerror(error));
			exit(EXIT_FAILURE);
		}
	}
	pthread_attr_destroy(&attributes);
	worker_main(run->workers);
	for(uint32_t i = 1; i < run->worker_count; i++)
		pthread_join(run->workers[i].thread, NULL);
}

/* Returns false if the statistics or the model's output could not be written. */
static bool report(struct run *run)
{
	run->seconds = machine_seconds() - run->started;
	run->workers->counters.peak_bytes = machine_peak_bytes();
	stock_count_all(run);
	timeline_hide_progress(&run->timeline);
	uint64_t failures = 0;
	if(run->transport->rank == 0) {
		if(fflush(stdout) || ferror(stdout)) {
			fputs("rewarp: cannot write all of the model's standard output\n", stderr);
			failures++;
		}
		statistics_summarise(run);
		failures += !statistics_write(run);
	}
	run->transport->methods->add(run->transport, &failures, 1);
	return !failures;
}

static void tear_down(struct run *run)
{
	signals_stop();
	for(uint32_t i = 0; i < run->worker_count; i++)
		worker_destroy(&run->workers[i]);
	for(uint32_t i = 0; i < run->worker_count; i++)
		pool_destroy(&run->workers[i].store.pool);
	struct lp *lps = &run->lps[run->first_slot];
	for(uint32_t i = 0; i < run->slot_count; i++) {
		heap_abandon(&lps[i].heap);
		free(lps[i].tuning);
	}
	memory_unmap(lps, run->slot_count * sizeof *lps);
	memory_unmap(run->workers, run->worker_count * sizeof *run->workers);
	sync_destroy(run);
	check_finish();
	shared_files_close(run->shared_files);
	free(run->placement.first_slot);
	free(run->agenda.frontier);
	run->transport->methods->close(run->transport);
	memory_unmap(run, sizeof *run);
}

void kernel_run(const struct model *model, const struct settings *settings)
{
	if(launcher_rank() == 0 && !statistics_prepare(settings))
		exit(EXIT_USAGE);
	struct run *run = memory_map(sizeof *run);
	run->model = *model;
	run->settings = *settings;
	set_up(run);
	run_workers(run);

	const bool reported = report(run);
	const struct ending ending = run->ending;
	tear_down(run);
	if(ending.reason >= END_MODEL_EXITED || !reported)
		exit(reported || ending.status ? ending.status : EXIT_FAILURE);
}
