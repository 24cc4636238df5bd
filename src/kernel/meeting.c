#include "kernel/meeting.h"

#include "kernel/gathering.h"
#include "kernel/logging.h"
#include "kernel/post.h"
#include "kernel/rollback.h"
#include "kernel/sequential.h"
#include "kernel/signals.h"
#include "kernel/stock.h"
#include "kernel/visits.h"

#include <math.h>

static void find_frontier(struct run *run)
{
	run->round = run->workers->round;
	stock_find_frontier(run);
	const struct event *frontier = run->agenda.frontier;
	run->agenda.takes_back = run->speculates && frontier && frontier->time < run->stop;
}

static bool holds_frontier(const struct worker *worker)
{
	const struct event *frontier = worker->run->agenda.frontier;
	return frontier && worker_owns(worker, frontier->receiver);
}

/* What the ranks tell each other before they decide. */
struct news {
	uint64_t alarm, parked, interrupts, stop_requests;
};

static struct news exchange_news(struct run *run)
{
	struct news news = {.interrupts = signals_interrupted(), .stop_requests = signals_stop_requested()};
	for(struct worker *worker = run->workers; worker < run->workers + run->worker_count; worker++) {
		if(holds_frontier(worker)) {
			const struct lp *lp = &run->lps[worker->front->receiver];
			news.alarm = lp->position == lp->alarm && !(worker->front->status & EVENT_EXECUTED);
			news.parked = worker->front == worker->parked.event;
		}
	}
	run->transport->methods->add(run->transport, &news.alarm, sizeof news / sizeof news.alarm);
	return news;
}

static void make_cut(struct run *run)
{
	run->agenda.asks = pace_cut(&run->pace, run->total.committed, run->reached, &run->cut);
	run->cut = fmin(run->cut, run->end_time);
	run->workers->counters.cuts += run->transport->rank == 0;
}

static enum end_reason reason_to_end(const struct run *run, const struct news *news)
{
	if(!run->agenda.frontier)
		return END_NO_EVENTS;
	if(run->agenda.frontier->time >= run->end_time)
		return END_SIMULATION_TIME;
	return news->stop_requests ? END_MODEL_STOPPED : news->interrupts ? END_INTERRUPTED : END_NOT_YET;
}

static void decide(struct run *run)
{
	struct agenda *agenda = &run->agenda;
	agenda->runs_alone = agenda->rearms_alarm = agenda->asks = false;
	stock_count_all(run);
	stock_find_ending(run);
	const struct news news = exchange_news(run);
	output_flush(run, run->ending.reason ? NULL : agenda->frontier);

	if(run->ending.reason || !agenda->frontier)
		run->reached = stock_last_committed(run);
	else
		run->reached = fmin(agenda->frontier->time, run->end_time);
	if(!run->ending.reason)
		run->ending.reason = reason_to_end(run, &news);
	if(run->ending.reason)
		return;

	if(agenda->frontier->time >= run->cut) {
		make_cut(run);
	} else if(news.alarm) {
		agenda->rearms_alarm = true;
		make_cut(run);
	} else {
		agenda->runs_alone = news.parked;
	}
	review_if_due(run);
	run->stop = fmin(run->cut, run->review.appointment);
}

static void conclude_lone_event(struct run *run)
{
	stock_find_ending(run);
	output_flush(run, run->ending.reason == END_MODEL_STOPPED ? NULL : run->agenda.frontier);
}

static void run_frontier_alone(struct worker *worker)
{
	if(holds_frontier(worker))
		sequential_run_alone(worker);
	gathering_settle(worker);
	gathering_lead(worker, conclude_lone_event);
}

static void rearm_alarm(struct worker *worker)
{
	struct lp *lp = &worker->lps[worker->front->receiver];
	lp->alarm = pace_alarm(&worker->run->pace, lp->position);
	worker->parked.event = NULL;
}

static void sift_event(struct ticket ticket, void *context)
{
	struct worker *worker = context;
	struct event *event = ticket.event;
	const bool is_live = !(event->status & EVENT_CANCELLED);
	if(is_live && worker_owns(worker, event->receiver)) {
		calendar_push_at(&worker->calendar, event, ticket.time);
		return;
	}
	if(is_live) {
		const uint32_t owner = placement_owner_of(&worker->run->placement, event->receiver);
		event_copy(post_reserve(worker, owner, event->size), event);
		post_send(worker, owner, event->size, moment_of(event));
		worker->counters.remote--;
	}
	event_free(&worker->store.pool, event);
}

/* Frees the cancelled events in the queue, and sends away those for LPs that have moved. */
static void sift_queue(struct worker *worker)
{
	calendar_drain(&worker->calendar, sift_event, worker);
	worker->cancelled_count = 0;
}

static void move_lps(struct worker *worker)
{
	if(worker->run->agenda.forgets_logs)
		logging_forget_all(worker);
	const uint32_t first_slot = worker->first_slot, slot_count = worker->slot_count;
	worker_take_place(worker);
	if(worker->first_slot > first_slot || worker->first_slot + worker->slot_count < first_slot + slot_count) {
		worker->parked.event = NULL;
		sift_queue(worker);
	}
	gathering_settle(worker);
}

static void reach_frontier(struct worker *worker)
{
	gathering_settle(worker);
	worker->front = worker_front(worker);
	gathering_lead(worker, find_frontier);
	if(worker->run->agenda.takes_back) {
		rollback_all_after(worker, worker->run->agenda.frontier);
		gathering_settle(worker);
		worker->front = worker_front(worker);
	}
	commit_before(worker, NEVER);
	fossils_free_all(&worker->fossils, &worker->store.pool);
}

static void resume(struct worker *worker)
{
	const struct run *run = worker->run;
	if(worker->cancelled_count > calendar_count(&worker->calendar) / 2 + 1000)
		sift_queue(worker);
	worker->gvt = moment_of(run->agenda.frontier);
	worker->earliest_sent = NEVER;
	worker->latest = 0;
	worker->sampled_at = worker->counters.executed;
	worker->round = run->round;
	worker->calls_meeting = false;
	if(run->speculates && !worker->has_speculated)
		logging_begin(worker);
	worker->has_speculated = run->speculates;
}

void meeting_attend(struct worker *worker)
{
	struct run *run = worker->run;
	reach_frontier(worker);
	worker->counters.faults = tracking_costs.faults;
	worker->counters.tracking_time = tracking_costs.ticks;
	gathering_lead(worker, decide);

	if(run->agenda.rearms_alarm && holds_frontier(worker))
		rearm_alarm(worker);
	if(run->agenda.runs_alone)
		run_frontier_alone(worker);
	else if(run->agenda.asks)
		visit_with_question(worker);
	if(run->ending.reason)
		return;
	if(run->agenda.moves_lps)
		move_lps(worker);
	resume(worker);
}
