#include "kernel/barrier/barrier.h"

#include "kernel/barrier/collective.h"
#include "kernel/barrier/concealment.h"
#include "kernel/barrier/lessons.h"
#include "kernel/barrier/migration.h"
#include "kernel/barrier/output_flush.h"
#include "kernel/barrier/rank_warning.h"
#include "kernel/barrier/reduction.h"
#include "kernel/barrier/requests.h"
#include "kernel/barrier/rewind.h"
#include "kernel/barrier/save_point.h"
#include "kernel/barrier/sweep.h"
#include "kernel/barrier/tuner.h"
#include "kernel/barrier/watch.h"
#include "kernel/model/interrupts.h"
#include "kernel/model/signals.h"
#include "kernel/model/streams.h"
#include "kernel/timewarp/commons.h"
#include "kernel/timewarp/rollback.h"
#include "kernel/timewarp/sequential.h"
#include "kernel/timewarp/speculate.h"

#include <math.h>

bool barrier_is_due(const struct leader *leader, uint64_t now, bool gvt_has_moved)
{
	return tuner_is_overdue(leader->tuner, now, gvt_has_moved) || interrupts_are_pending() ||
	       signals_stop_requested();
}

static void find_frontier(struct leader *leader)
{
	const struct orders *orders = &leader->rank->orders;
	struct decision *decision = &leader->decision;
	decision->gvt_round = leader->schedulers->gvt.round;
	reduce_frontier(leader);
	decision->takes_back = orders->speculates && decision->frontier && decision->frontier->time < orders->stop;
}

static void reach_frontier(struct member *member)
{
	struct scheduler *scheduler = member->scheduler;
	if(member->leader)
		member->leader->barrier_began = ticks_now();
	if(member->leader && !rank_is_uncertain(member->rank))
		caller_share_fp_control(&scheduler->caller);
	collective_settle(member);
	rewind_if_needed(member);
	member->front = queue_front(&scheduler->queue);
	collective_lead(member, find_frontier);
	if(member->decision->takes_back) {
		rollback_all_after(scheduler, member->decision->frontier);
		collective_settle(member);
		member->front = queue_front(&scheduler->queue);
	}
	commit_before(scheduler, NEVER);
	commons_pause(scheduler);
	fossils_free_all(&scheduler->queue.fossils, &scheduler->queue.pool);
	scheduler->counters.faults = tracking_costs.faults;
	scheduler->counters.tracking_time = tracking_costs.ticks;
}

static bool holds_frontier(const struct member *member)
{
	const struct event *frontier = member->decision->frontier;
	return frontier && slots_contain(member->scheduler->slots, frontier->receiver);
}

/* What the ranks tell each other before they decide. */
struct news {
	uint64_t alarm, parked, stop_requests;
	struct new_requests requests;
};

static struct news exchange_news(struct leader *leader)
{
	struct news news = {.stop_requests = signals_stop_requested(), .requests = requests_take(leader)};
	for(uint32_t i = 0; i < leader->rank->worker_count; i++) {
		if(holds_frontier(&leader->members[i])) {
			const struct event *front = leader->members[i].front;
			const struct lp *lp = &leader->rank->lps[front->receiver];
			news.alarm = lp->position == lp->alarm;
			news.parked = queue_has_parked(&leader->schedulers[i].queue, front, moment_of(front));
		}
	}
	gateway_add(&leader->gateway, &news.alarm, sizeof news / sizeof news.alarm);
	return news;
}

static void make_cut(struct leader *leader)
{
	struct decision *decision = &leader->decision;
	decision->is_cut = true;
	decision->asks =
	    cut_schedule_note(&decision->cuts, leader->total.committed, decision->reached, &decision->next_cut);
	leader->rank->orders.cut = fmin(decision->next_cut, leader->rank->end_time);
	leader->schedulers->counters.cuts += leader->rank->number == 0;
}

static enum end_reason reason_to_end(const struct event *frontier, double end_time, const struct news *news)
{
	if(!frontier)
		return END_NO_EVENTS;
	if(frontier->time >= end_time)
		return END_SIMULATION_TIME;
	return news->stop_requests ? END_MODEL_STOPPED : END_NOT_YET;
}

/* When no more handlers are to run in this barrier. */
static void give_orders(struct leader *leader)
{
	struct orders *orders = &leader->rank->orders;
	if(leader->decision.ending.reason)
		return;
	rewind_decide(leader);
	orders->stop = fmin(orders->cut, tuner_run(leader));
	if(leader->requests.save && leader->saving.stop > 0)
		orders->stop = fmin(orders->stop, leader->saving.stop);
	watch_renew(leader);
}

static void conclude_handlers(struct leader *leader)
{
	rank_warning_after_barrier(leader);
	if(leader->decision.runs_alone)
		lessons_after_lone_event(leader);
	give_orders(leader);
}

static void decide(struct leader *leader)
{
	struct rank *rank = leader->rank;
	struct decision *decision = &leader->decision;
	const struct event *frontier = decision->frontier;
	decision->is_cut = decision->runs_alone = decision->rearms_alarm = decision->asks = false;
	decision->moves_lps = decision->forgets_logs = false;
	reduce_counters(leader);
	reduce_endings(leader);
	const struct news news = exchange_news(leader);
	const bool has_learnt = lessons_take(leader);
	streams_reveal_buffers();
	rewind_drop_repeated_output(leader);
	output_flush(leader, decision->ending.reason ? NULL : frontier);

	if(decision->ending.reason || !frontier)
		decision->reached = reduce_last_committed(leader);
	else
		decision->reached = fmin(frontier->time, rank->end_time);
	if(!decision->ending.reason)
		decision->ending.reason = reason_to_end(frontier, rank->end_time, &news);
	if(decision->ending.reason == END_SIMULATION_TIME && rank->settings.save_file)
		save_point_write(leader); /* for a later end */
	if(decision->ending.reason || !frontier || !requests_answer(leader, &news.requests))
		return;

	if(frontier->time >= rank->orders.cut) {
		make_cut(leader);
	} else if(news.alarm && !rank_runs_conservatively(rank)) {
		decision->rearms_alarm = true;
		make_cut(leader);
	} else {
		decision->runs_alone = news.parked && !has_learnt;
	}
	if(decision->runs_alone)
		concealment_lift(leader);
	else if(decision->asks)
		concealment_suspend(leader);
	else
		give_orders(leader);
	if(decision->runs_alone)
		lessons_before_lone_event(leader);
}

static void conclude_lone_event(struct leader *leader)
{
	const struct decision *decision = &leader->decision;
	reduce_endings(leader);
	output_flush(leader, decision->ending.reason == END_MODEL_STOPPED ? NULL : decision->frontier);
}

static void run_frontier_alone(struct member *member)
{
	const struct output_buffer *printed = &member->scheduler->output.committed;
	const size_t printed_before = printed->size;
	if(holds_frontier(member))
		sequential_run_alone(member->scheduler);
	member->has_printed = printed->size != printed_before;
	collective_settle(member);
	collective_lead(member, conclude_lone_event);
}

static void rearm_alarm(struct member *member)
{
	struct lp *lp = &member->rank->lps[member->front->receiver];
	lp->alarm = cut_schedule_alarm(&member->decision->cuts, lp->position);
	queue_unpark(&member->scheduler->queue);
}

static void resume(struct member *member)
{
	struct scheduler *scheduler = member->scheduler;
	const bool speculates = member->rank->orders.speculates;
	if(scheduler->queue.cancelled_count > calendar_count(&scheduler->queue.calendar) / 2 + 1000)
		migration_sift_queue(scheduler);
	scheduler_resume(scheduler, moment_of(member->decision->frontier), member->decision->gvt_round);
	watch_resume(member);
	if(speculates && !member->has_speculated)
		speculate_begin(scheduler);
	member->has_speculated = speculates;
}

/* Returns when the member has LPs, or the run has an ending. */
static void take_new_place(struct member *member)
{
	const struct orders *orders = &member->rank->orders;
	if(member->leader)
		collective_recall(member->leader, orders->active_workers);
	for(migration_move(member); member->thread >= orders->active_workers; migration_move(member)) {
		collective_stay_away(member);
		member->was_away = true;
		if(member->decision->ending.reason)
			return;
	}
	collective_lead(member, migration_finish);
}

static bool pass(struct member *member)
{
	const struct decision *decision = member->decision;
	reach_frontier(member);
	collective_lead(member, decide);

	if(decision->rearms_alarm && holds_frontier(member))
		rearm_alarm(member);
	if(decision->runs_alone)
		run_frontier_alone(member);
	else if(decision->asks)
		sweep_with_question(member);
	if(decision->runs_alone || decision->asks)
		collective_lead(member, conclude_handlers);
	if(decision->ending.reason)
		return false;
	rewind_renew_snapshot(member);
	if(decision->forgets_logs)
		scheduler_forget_all(member->scheduler);
	if(decision->moves_lps)
		take_new_place(member);
	if(decision->ending.reason)
		return false;
	resume(member);
	return true;
}

bool barrier_pass(struct member *member)
{
	member->was_away = false;
	if(!member->decision->ending.reason && pass(member)) /* INIT may have brought one */
		return true;
	if(member->leader)
		collective_recall(member->leader, member->rank->worker_count);
	return false;
}
