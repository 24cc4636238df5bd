#include "kernel/barrier/tuner.h"

#include "alloc/memory.h"
#include "control/fallback.h"
#include "control/thread_count.h"
#include "kernel/barrier/concealment.h"
#include "kernel/barrier/memory_limit.h"
#include "kernel/barrier/migration.h"
#include "kernel/barrier/reduction.h"
#include "kernel/model/naming.h"
#include "kernel/model/trespass.h"
#include "kernel/report/statistics.h"
#include "kernel/settings/machine.h"
#include "tracking/shared.h"

#include <inttypes.h>
#include <math.h>

/* Seconds. */
static const double shortest_period = 0.002, shortest_period_with_ranks = 0.05, longest_period = 0.1;
static const double barriers_in_period = 100;
static const double shortest_balance_period = 0.004;
static const double price_per_sift = 15e-9, price_per_move = 40e-9, price_per_byte = 0.1e-9;

/* Sharing takes time in the midst of handlers, which one thread would not need: at worst such a share of an event with
 * guards or grants, and so many seconds for an event's updates. A trial tells how much it really is. */
static const double share_of_checks = 0.35, price_of_updates = 120e-9;

enum { DEAR_HEAP_BYTES = 512 << 20 };

/* A rank at one of the tuner's looks. */
struct reading {
	double seconds, reached;
	struct counters counters;
};

struct tuner {
	/* The next look happens at any barrier from `earliest` on; at `latest` the leader calls one. They are in ticks,
	 * and 0 before the first look. */
	uint64_t earliest, latest;
	uint64_t deadline; /* it calls one even in the midst of ties */
	uint64_t shortest_barrier;
	double appointment; /* the virtual time that the run should reach between the two; or infinity */
	struct reading last, now;

	struct memory_limit memory_limit;
	bool chooses_thread_count;
	struct thread_count thread_count;
	struct balance balance;
	double balanced_at, moved_at;

	/* For events that run alone. */
	struct fallback fallback;
	uint32_t workers_on_hold; /* during a fallback to one thread; otherwise 0 */
	struct reason last_reason;
	bool has_explained;
	char remark[sizeof(struct words) + 64];
};

struct tuner *tuner_create(struct rank *rank)
{
	const struct settings *settings = &rank->settings;
	struct tuner *tuner = memory_zeroed(1, sizeof *tuner);
	tuner->shortest_barrier = UINT64_MAX;
	memory_limit_start(&tuner->memory_limit, rank);
	tuner->chooses_thread_count = rank->orders.speculates && rank->placement.ranks == 1 &&
	                              !settings->pins_speculation && !settings->no_balance;
	tuner->thread_count = thread_count_start(rank->worker_count, rank->cores ? rank->cores : 1);
	balance_start(&tuner->balance, rank->slots.count);
	return tuner;
}

/* GVT stands still while the workers go through a mass of ties, each in its own part of the order. A barrier would undo
 * most of that. */
bool tuner_is_overdue(const struct tuner *tuner, uint64_t now, bool gvt_has_moved)
{
	return now >= (gvt_has_moved ? tuner->latest : tuner->deadline);
}

static double events_executed(const struct tuner *tuner)
{
	return fmax((double)(tuner->now.counters.executed - tuner->last.counters.executed), 1);
}

/* The clock's rate is measured anew at each look, so a total of time may shrink a little. */
static double seconds_per_event(const struct tuner *tuner)
{
	const double nanoseconds = (double)tuner->now.counters.event_time - (double)tuner->last.counters.event_time;
	return 1e-9 * fmax(nanoseconds, 0) / events_executed(tuner);
}

/* At a barrier, the workers that are ahead wait or undo their lead. That is a loss only as far as chance explains it:
 * a lead that comes from uneven load would have ended in waiting anyway. */
static double seconds_lost_to_barrier(const struct leader *leader)
{
	const struct orders *orders = &leader->rank->orders;
	if(!orders->speculates)
		return 0;
	const double workers = fmax(orders->active_workers, 2);
	const double deviation = sqrt(events_executed(leader->tuner) / workers);
	const double deviations_of_slowest = sqrt(2 * log(workers)) * (1 - 1 / workers);
	return fmin(deviation, leader->schedulers->window.events) * deviations_of_slowest *
	       seconds_per_event(leader->tuner);
}

/* The least that one has taken to get to the tuner, which depends on the number and the distance of the workers. */
static double seconds_in_barrier(const struct leader *leader)
{
	return 1e-9 * stopwatch_nanoseconds(&leader->rank->stopwatch, leader->tuner->shortest_barrier);
}

static double next_period(const struct leader *leader)
{
	const struct tuner *tuner = leader->tuner;
	const bool on_trial = tuner->thread_count.phase != THREADS_SETTLED;
	const double shortest = leader->rank->placement.ranks > 1 ? shortest_period_with_ranks : shortest_period;
	const double calm = fmax(tuner->now.seconds - tuner->moved_at, tuner->now.seconds / 8);
	const double by_calm = on_trial ? 0 : fmin(calm / 16, longest_period);
	const double by_length = tuner->latest ? barriers_in_period * seconds_in_barrier(leader) : 0;
	return fmax(fmax(shortest, by_length),
	            fmax(by_calm, fmin(32 * seconds_lost_to_barrier(leader), 2 * longest_period)));
}

/* A barrier at a virtual time that all know in advance has nothing to undo, so the tuner makes an appointment where it
 * expects the run to be. Ranks would have to agree on one, and stop too rarely to gain by it. */
static void schedule_next_look(struct tuner *tuner, const struct rank *rank, double period)
{
	const struct reading *now = &tuner->now, *last = &tuner->last;
	const double time_per_second =
	    tuner->latest ? (now->reached - last->reached) / (now->seconds - last->seconds) : 0;
	const double expected = now->reached + period * time_per_second;
	const bool appoints = rank->orders.speculates && rank->placement.ranks == 1 && expected > now->reached;
	const double ticks = stopwatch_ticks_in(&rank->stopwatch, period);
	const uint64_t start = ticks_now();
	tuner->appointment = appoints ? expected : INFINITY;
	tuner->earliest = start + (uint64_t)(appoints ? ticks / 2 : ticks);
	tuner->latest = start + (uint64_t)(appoints ? 1.5 * ticks : ticks);
	tuner->deadline = tuner->latest + (uint64_t)stopwatch_ticks_in(&rank->stopwatch, 2 * longest_period);
}

static void rebalance(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	const double price = price_per_sift * (double)reduce_rank_pending(leader);
	if(tuner->now.seconds - tuner->balanced_at < fmax(shortest_balance_period, 32 * price))
		return;
	tuner->balanced_at = tuner->now.seconds;
	if(migration_rebalance(leader, &tuner->balance, price))
		tuner->moved_at = tuner->now.seconds;
}

static double change_price(const struct leader *leader)
{
	const size_t first_logs =
	    leader->schedulers->saver.has_undoable && !leader->rank->sharing->has_leaked ? 0 : heap_region.used;
	return price_per_move * (double)(reduce_rank_pending(leader) + leader->rank->slots.count) +
	       price_per_byte * (double)first_logs;
}

/* What a single thread would have spent on the events that were committed. */
static double useful_seconds(const struct leader *leader)
{
	const struct counters *now = &leader->tuner->now.counters, *last = &leader->tuner->last.counters;
	const double executed = events_executed(leader->tuner);
	const double in_strides = 1e-9 * ((double)counters_stride_time(now) - (double)counters_stride_time(last));
	const double checked =
	    leader->rank->orders.guards ? 1 : (double)(now->with_grants - last->with_grants) / executed;
	const double in_sharing = fmax(share_of_checks * fmin(checked, 1) * in_strides,
	                               price_of_updates * (double)(now->with_updates - last->with_updates));
	return fmax(in_strides - in_sharing, 0) * fmin((double)(now->committed - last->committed) / executed, 1);
}

static uint32_t choose_thread_count(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	const struct thread_period period = {
	    .elapsed = tuner->now.seconds - tuner->last.seconds,
	    .committed = tuner->now.counters.committed - tuner->last.counters.committed,
	    .useful = useful_seconds(leader),
	    .change_price = change_price(leader),
	};
	return thread_count_choose(&tuner->thread_count, &period);
}

static void set_thread_count(struct leader *leader, uint32_t workers, bool speculates)
{
	migration_set_workers(leader, &leader->tuner->balance, workers, speculates);
	leader->tuner->balanced_at = leader->tuner->now.seconds;
}

/* Ranks cannot do without logs. */
static bool can_stop_speculating(const struct rank *rank)
{
	return rank->orders.speculates && rank->placement.ranks == 1 && !rank_exercises_logs(rank);
}

static void stop_speculating(struct leader *leader)
{
	if(!leader->schedulers->caller.ending.reason)
		fprintf(stderr,
		        "rewarp: at time %.6g the run passed the memory limit of %.1f MB; "
		        "it goes on with one thread, which needs no logs\n",
		        leader->decision.reached, (double)leader->tuner->memory_limit.bytes / 0x1p20);
	leader->tuner->chooses_thread_count = false;
	set_thread_count(leader, 1, false);
}

static void explain_fallback(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	concealment_lift(leader);
	progress_hide(&leader->rank->outlet->progress);
	if(trespass_by_other_thread())
		fputs("rewarp: a thread of the model's own writes shared memory, so the run goes on with one worker\n",
		      stderr);
	else
		fprintf(
		    stderr,
		    "rewarp: the run goes on with one thread, since too many events must run alone: the last %s; %s\n",
		    naming_reason(leader->rank->sharing, &tuner->last_reason).text, naming_remedy(&tuner->last_reason));
	tuner->has_explained = true;
}

static void hold_workers(struct leader *leader, double now, double price)
{
	fallback_begin(&leader->tuner->fallback, now, price);
	leader->tuner->workers_on_hold = leader->rank->orders.active_workers;
	set_thread_count(leader, 1, false);
}

/* Ranks cannot do without speculation. They share no memory anyway, so a rank stops watching its own. */
static void begin_fallback(struct leader *leader, double now)
{
	struct tuner *tuner = leader->tuner;
	struct rank *rank = leader->rank;
	if(rank->placement.ranks > 1) {
		rank->sharing->is_exact &= !rank->sharing->first_write.reach && !trespass_by_other_thread();
		return;
	}
	if(!tuner->has_explained)
		explain_fallback(leader);
	hold_workers(leader, now, trespass_by_other_thread() ? INFINITY : change_price(leader));
}

/* Guarded events need logs, and a first log of each LP may take longer than the whole run. */
static bool is_too_dear_to_begin(const struct leader *leader)
{
	struct sharing *sharing = leader->rank->sharing;
	if(!leader->tuner->chooses_thread_count || !sharing->is_exact || heap_region.used < DEAR_HEAP_BYTES)
		return false;
	return sharing->has_leaked = sharing->has_leaked || shared_holds_heap_address();
}

static void begin_on_one_thread(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	hold_workers(leader, tuner->now.seconds, change_price(leader));
	if(!leader->rank->settings.quiet)
		fprintf(
		    stderr,
		    "rewarp: the run keeps to one thread for its first %.0f s: its LPs can reach each other's memory, "
		    "so threads would first have to copy all %.1f GB of their heaps; --no-balance does that at once\n",
		    tuner->fallback.length, (double)heap_region.used / 0x1p30);
}

static void end_fallback(struct leader *leader)
{
	set_thread_count(leader, leader->tuner->workers_on_hold, true);
	leader->tuner->workers_on_hold = 0;
}

static void consider_fallback(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	struct rank *rank = leader->rank;
	const bool has_reached = leader->decision.runs_alone && rank->sharing->reason.reach;
	if(!rank->orders.speculates || !(has_reached || trespass_by_other_thread()))
		return;
	const double now = stopwatch_read(&rank->stopwatch);
	const double length = 1e-9 * stopwatch_nanoseconds(&rank->stopwatch, ticks_now() - leader->barrier_began);
	tuner->last_reason = rank->sharing->reason;
	if(trespass_by_other_thread() || fallback_note(&tuner->fallback, now, length))
		begin_fallback(leader, now);
}

static struct reading take_reading(struct leader *leader)
{
	const double seconds = stopwatch_read(&leader->rank->stopwatch);
	return (struct reading){seconds, leader->decision.reached, reduce_rank_counters(leader)};
}

static void tune(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	const struct rank *rank = leader->rank;
	const struct reading *now = &tuner->now;
	tuner->now = take_reading(leader);
	progress_show(&rank->outlet->progress, now->seconds, now->reached, leader->total.committed);
	if(statistics_are_wanted(&rank->settings) && timeline_is_due(&leader->timeline, now->seconds))
		timeline_add(&leader->timeline, now->seconds, now->reached, &now->counters, machine_resident_bytes());

	const bool is_short = memory_limit_is_passed(&tuner->memory_limit, leader);
	const bool chooses = tuner->chooses_thread_count && tuner->latest && !is_short && !tuner->workers_on_hold;
	const uint32_t workers = chooses ? choose_thread_count(leader) : rank->orders.active_workers;
	if(is_short && can_stop_speculating(rank))
		stop_speculating(leader);
	else if(!tuner->latest && is_too_dear_to_begin(leader))
		begin_on_one_thread(leader);
	else if(tuner->workers_on_hold && now->seconds >= tuner->fallback.until && !is_short)
		end_fallback(leader);
	else if(workers != rank->orders.active_workers)
		set_thread_count(leader, workers, workers > 1);
	else if(rank->orders.speculates && workers > 1 && !rank->settings.no_balance)
		rebalance(leader);

	schedule_next_look(tuner, rank, next_period(leader));
	tuner->last = tuner->now;
}

/* The time that lessons take says nothing of what follows. */
static void postpone_look(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	const uint64_t period = tuner->latest - tuner->earliest;
	tuner->last = take_reading(leader);
	tuner->earliest = ticks_now() + period;
	tuner->deadline += tuner->earliest + period - tuner->latest;
	tuner->latest = tuner->earliest + period;
}

double tuner_run(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	const uint64_t length = ticks_now() - leader->barrier_began;
	tuner->shortest_barrier = length < tuner->shortest_barrier ? length : tuner->shortest_barrier;
	if(leader->decision.reached >= tuner->appointment)
		tuner->appointment = INFINITY;
	consider_fallback(leader);
	if(leader->lessons.has_learnt && tuner->latest)
		postpone_look(leader);
	if(!leader->decision.moves_lps && gateway_any(&leader->gateway, ticks_now() >= tuner->earliest)) {
		tune(leader);
		reduce_endings(leader);
		migration_agree(leader);
	}
	return tuner->appointment;
}

void tuner_finish(struct leader *leader)
{
	struct tuner *tuner = leader->tuner;
	const struct reading now = take_reading(leader);
	concealment_lift(leader);
	timeline_add(&leader->timeline, now.seconds, now.reached, &now.counters, machine_resident_bytes());
	if(tuner->last_reason.reach && !tuner->has_explained)
		snprintf(tuner->remark, sizeof tuner->remark, "%" PRIu64 " of them ran alone, such as one that %s",
		         leader->total.alone, naming_reason(leader->rank->sharing, &tuner->last_reason).text);
}

const char *tuner_remark(const struct tuner *tuner)
{
	return *tuner->remark ? tuner->remark : NULL;
}

bool tuner_has_explained(const struct tuner *tuner)
{
	return tuner->has_explained;
}
