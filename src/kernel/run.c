/* Sets a run up, starts its threads, and reports how it ended. */
#include "kernel/kernel.h"

#include "alloc/bounds.h"
#include "alloc/memory.h"
#include "kernel/barrier/reduction.h"
#include "kernel/barrier/tuner.h"
#include "kernel/barrier/watch.h"
#include "kernel/emulation/emulator.h"
#include "kernel/model/check/check.h"
#include "kernel/model/check/survey.h"
#include "kernel/model/interrupts.h"
#include "kernel/model/signals.h"
#include "kernel/report/results.h"
#include "kernel/report/statistics.h"
#include "kernel/saving/descriptors.h"
#include "kernel/saving/own_stack.h"
#include "kernel/settings/launcher.h"
#include "kernel/settings/machine.h"
#include "kernel/stacks.h"
#include "kernel/transport/shared_files.h"
#include "kernel/transport/standard_input.h"
#include "kernel/worker.h"

#include <alloca.h>
#include <errno.h>
#include <pthread.h>
#include <unistd.h>

/* One rank's part of a run. */
struct run {
	struct gates gates;
	struct rank rank;
	struct leader leader;
};

static KEPT struct run_totals last_totals;

struct run_totals kernel_totals(void)
{
	return last_totals;
}

static void start_tracking(const struct rank *rank)
{
	const struct settings *settings = &rank->settings;
	const bool tracks_pages = settings->tracker->watches_pages && rank->orders.speculates;
	if(!region_start(tracks_pages || settings->oracle)) {
		fprintf(stderr, "rewarp: cannot reserve address space for the LPs' heaps: %s\n", strerror(errno));
		exit(EXIT_FAILURE);
	}
	const bool has_guard = settings->oracle && !settings->tracker->watches_pages;
	const char *refusal = has_guard ? oracle_start(settings->oracle) : settings->tracker->start();
	if(!refusal)
		return;
	if(has_guard)
		fprintf(stderr, "rewarp: --validate=%s cannot work here: %s; try --validate=%s\n",
		        settings->oracle->name, refusal, oracle_guards[settings->oracle == oracle_guards[0]]->name);
	else
		fprintf(stderr, "rewarp: --tracker=%s cannot work here: %s; try --tracker=rewrite or --tracker=%s\n",
		        settings->tracker->name, refusal, trackers[settings->tracker == trackers[1] ? 2 : 1]->name);
	exit(EXIT_FAILURE);
}

/* Logs, snapshots and the search for addresses read whole heaps, so a tool can watch only a run without them. */
static void choose_allocator(const struct rank *rank)
{
	const bool checks = rank->settings.check;
	const bool is_watched =
	    bounds_have_tool() && !checks && !keeps_records && !rank->orders.speculates && !rank_has_company(rank);
	lp_allocator = checks ? &check_allocator : is_watched ? &bounded_allocator : &plain_allocator;
	if(is_watched)
		bounds_show();
	else
		bounds_hide();
}

static void start_members(struct run *run)
{
	const struct rank *rank = &run->rank;
	struct leader *leader = &run->leader;
	run->gates.present = rank->worker_count;
	leader->members = memory_map(rank->worker_count * sizeof *leader->members);
	leader->schedulers = memory_map(rank->worker_count * sizeof *leader->schedulers);
	for(uint32_t i = 0; i < rank->worker_count; i++) {
		scheduler_start(&leader->schedulers[i], rank, i, i == 0 ? &leader->gateway : NULL);
		leader->members[i] = (struct member){
		    .scheduler = &leader->schedulers[i],
		    .rank = rank,
		    .decision = &leader->decision,
		    .gates = &run->gates,
		    .leader = i == 0 ? leader : NULL,
		    .thread = i,
		};
	}
}

static void set_up(struct run *run, const struct model *model, const struct settings *settings, bool is_resumed)
{
	struct rank *rank = &run->rank;
	struct leader *leader = &run->leader;
	shared_files_give_back();
	descriptors_begin_engines();
	struct transport *transport = launcher_ranks() > 1 ? transport_open_mpi() : transport_open_threads();
	roll_call_answer(transport, settings, is_resumed);
	standard_input_check(transport);
	region_avoid_other_ranks(transport->rank);
	tie_order = model->ties;
	rank_start(rank, settings->check ? check_in_place_of(model) : model, settings, transport);
	stacks_expect_room(rank->worker_count);

	rank->is_resumed = is_resumed;
	leader->rank = rank;
	leader->gateway = (struct gateway){
	    .network.transport = transport, .mailboxes = rank->mailboxes, .yields = rank->worker_count > rank->cores};
	leader->decision.cuts = (struct cut_schedule){.lps = settings->lps, .fixed_step = settings->cut_every};
	leader->tuner = tuner_create(rank);
	start_members(run);

	signals_start(settings->event_timeout * (settings->check ? CHECK_SLOWDOWN : 1));
	interrupts_start();
	start_tracking(rank);
	descriptors_end_engines();
	choose_allocator(rank);
	if(settings->check)
		check_start(rank->sharing);
	stopwatch_start(&rank->stopwatch);
	if(settings->emulated_workers)
		rank->emulator = emulator_create(rank->worker_count, &settings->stated, &rank->stopwatch);
}

static __attribute__((noinline)) void run_workers(struct member *members, uint32_t count)
{
	pthread_t threads[MOST_THREADS];
	pthread_attr_t attributes;
	stacks_choose(&attributes, count);
	for(uint32_t i = 1; i < count; i++) {
		const int error = pthread_create(&threads[i], &attributes, worker_main, &members[i]);
		if(error) {
			fprintf(stderr, "rewarp: cannot start thread %u of %u: %s\n", i + 1, count, strerror(error));
			exit(EXIT_FAILURE);
		}
	}
	pthread_attr_destroy(&attributes);
	worker_main(members);
	for(uint32_t i = 1; i < count; i++)
		pthread_join(threads[i], NULL);
}

/* The frames of the model's main are shared memory, so the engine's must begin on a page of their own. A stale address
 * of a heap in the gap would count as a leak, and AddressSanitizer's red zones could not be cleared. */
static __attribute__((noinline, no_sanitize_address)) void run_below_main(struct run *run)
{
	char *gap = alloca(2 * PAGE_BYTES);
	explicit_bzero(gap, 2 * PAGE_BYTES);
	const char *lowest_frame = (const char *)round_up((uintptr_t)gap + 1, PAGE_BYTES);
	watch_start(lowest_frame);
	run_workers(run->leader.members, run->rank.worker_count);
	watch_stop(lowest_frame);
}

static struct statistics collect_statistics(struct leader *leader)
{
	struct rank *rank = leader->rank;
	const struct stopwatch *stopwatch = &rank->stopwatch;
	const double seconds =
	    rank->emulator
	        ? 1e-9 * stopwatch_nanoseconds(stopwatch, emulator_end(rank->emulator) - stopwatch->started_ticks)
	        : stopwatch_read(&rank->stopwatch);
	leader->schedulers->counters.peak_bytes = machine_peak_bytes();
	leader->schedulers->counters.output_digest = output_digest_finish(&rank->outlet->digest, rank->number == 0);
	reduce_counters(leader);
	return (struct statistics){
	    .settings = &rank->settings,
	    .threads = rank->worker_count,
	    .ranks = rank->placement.ranks,
	    .ending = leader->decision.ending,
	    .seconds = seconds,
	    .wall_seconds = rank->emulator ? stopwatch_wall_seconds(stopwatch) : seconds,
	    .reached = leader->decision.reached,
	    .gvt_rounds = leader->decision.gvt_round,
	    .saves = leader->saving.count,
	    .resumed_events = rank->outlet->progress.first_events,
	    .total = leader->total,
	    .timeline = &leader->timeline,
	    .treatments = &leader->lessons.treatments,
	    .surveyed_events = survey_result(&leader->lessons.treatments),
	    .rank_lps = rank->slots.count,
	    .has_explained = tuner_has_explained(leader->tuner),
	    .remark =
	        rank->settings.check ? check_summary(leader->decision.ending.reason) : tuner_remark(leader->tuner),
	};
}

/* A later rank's value replaces an earlier one's, as its LPs come later in the last sweeps. */
static void gather_results(struct leader *leader)
{
	const struct result *own;
	size_t size = results_all(&own) * sizeof *own;
	struct result *all = gateway_gather(&leader->gateway, own, &size);
	for(size_t i = 0; i < size / sizeof *all; i++)
		results_set(all[i].name, all[i].value);
	free(all);
}

/* Returns false if the statistics or the model's output could not be written. */
static bool report(struct leader *leader)
{
	const struct statistics statistics = collect_statistics(leader);
	last_totals = (struct run_totals){statistics.total.committed, statistics.total.executed, statistics.seconds};
	progress_hide(&leader->rank->outlet->progress);
	gather_results(leader);
	standard_input_check(leader->gateway.network.transport);
	uint64_t failures = 0;
	if(leader->rank->number == 0) {
		if(fflush(stdout) || ferror(stdout)) {
			fputs("rewarp: cannot write all of the model's standard output\n", stderr);
			failures++;
		}
		statistics_summarise(&statistics);
		if(statistics.ending.is_saved)
			launch_print_resuming_command(statistics.settings, statistics.ranks);
		failures += !statistics_write(&statistics);
	}
	gateway_add(&leader->gateway, &failures, 1);
	return !failures;
}

static void tear_down(struct run *run)
{
	struct leader *leader = &run->leader;
	struct transport *transport = leader->gateway.network.transport;
	const uint32_t workers = run->rank.worker_count;
	if(run->rank.settings.check)
		check_stop();
	signals_stop();
	interrupts_stop();
	bounds_hide();
	schedulers_destroy(leader->schedulers, workers);
	memory_unmap(leader->schedulers, workers * sizeof *leader->schedulers);
	memory_unmap(leader->members, workers * sizeof *leader->members);
	free(leader->tuner);
	free(leader->decision.frontier);
	free(leader->rewind.written_before);
	rank_destroy(&run->rank);
	transport->methods->close(transport);
}

/* The model's handlers for the exit belong to the end of the whole run. */
static _Noreturn void leave_saved(struct run *run)
{
	struct transport *transport = run->leader.gateway.network.transport;
	transport->methods->close(transport);
	transport_leave_together();
	_exit(run->leader.decision.ending.status);
}

struct request {
	const struct model *model;
	const struct settings *settings;
};

static bool carry_out(const void *context, bool is_resumed)
{
	const struct request *request = context;
	const struct settings settings = launch_settle(request->settings, is_resumed);
	if(launcher_rank() == 0 && !statistics_prepare(&settings)) {
		roll_call_excuse();
		exit(EXIT_USAGE);
	}
	struct run *run = memory_map(sizeof *run);
	struct fp_control fp_control = fp_read();
	fp_write(fp_without_traps(fp_control));
	set_up(run, request->model, &settings, is_resumed);
	run->rank.sharing->fp_control = fp_control;
	run_below_main(run);
	fp_control = run->rank.sharing->fp_control;

	const bool reported = report(&run->leader);
	const struct ending ending = run->leader.decision.ending;
	if(ending.is_saved)
		leave_saved(run);
	tear_down(run);
	memory_unmap(run, sizeof *run);
	fp_write(fp_control);
	if(ending.reason >= END_MODEL_EXITED || ending.status || !reported) {
		transport_leave_together();
		exit(reported || ending.status ? ending.status : EXIT_FAILURE);
	}
	return !ending_is_early(&ending);
}

bool kernel_run(const struct model *model, const struct settings *settings)
{
	static KEPT bool has_run, has_ended_early;
	if(has_ended_early)
		return false;
	if(has_run)
		results_clear();
	has_run = true;
	has_ended_early = !own_stack_call_resumably(carry_out, &(struct request){model, settings});
	return !has_ended_early;
}
