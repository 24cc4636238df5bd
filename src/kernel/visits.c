#include "kernel/visits.h"

#include "kernel/gathering.h"
#include "kernel/handler.h"
#include "kernel/logging.h"
#include "kernel/running.h"
#include "kernel/stock.h"
#include "tracking/rewritten.h"

struct visit {
	enum mode mode;
	struct event occasion;
	void (*call)(struct worker *worker, struct lp *lp, struct event *occasion);
};

static void call_handler(struct worker *worker, struct lp *lp, struct event *occasion)
{
	running.lp = lp;
	worker->handlers[false](lp->id, 0, occasion->type, NULL, 0, lp->registers.state);
}

static void initialise(struct worker *worker, struct lp *lp, struct event *occasion)
{
	const struct run *run = worker->run;
	lp->id = occasion->sender = placement_id_in(&run->placement, run->transport->rank, lp - run->lps);
	lp->now = -1;
	lp->alarm = pace_alarm(&run->pace, 0);
	lp->registers.draw_count = running_stream_start(run->settings.seed, lp->id);
	call_handler(worker, lp, occasion);
}

/* A predicate should change nothing. If one does, the change stays, as it does in a sequential run. */
static void ask(struct worker *worker, struct lp *lp, struct event *occasion)
{
	(void)occasion;
	const struct run *run = worker->run;
	lp->alarm = pace_alarm(&run->pace, lp->position);
	if(lp->agreed && run->settings.agreement_is_final && !run->is_ending)
		return;
	running.lp = lp;
	lp->agreed = (lp->heap.tracked ? run->tracked_predicate : run->model.predicate)(lp->id, lp->registers.state);
	worker->dissenters += !lp->agreed;
	lp->heap.unmarked_writes |= rewarp_unseen_write;
	rewarp_unseen_write = false;
	lp->must_log = true;
	lp->until_log = 0;
}

static bool follows_an_incident(const struct worker *worker)
{
	for(const struct worker *earlier = worker->run->workers; earlier <= worker; earlier++)
		if(earlier->ending.reason >= END_MODEL_EXITED)
			return true;
	return false;
}

static void call_each(struct worker *worker, void *context)
{
	struct visit *visit = context;
	for(uint32_t i = 0; i < worker->slot_count; i++) {
		struct lp *lp = &worker->lps[worker->first_slot + i];
		visit->occasion.sender = lp->id; /* which orders the output of several ranks */
		visit->call(worker, lp, &visit->occasion);
	}
}

static void visit_own(struct worker *worker, void *context)
{
	struct visit *visit = context;
	running.mode = visit->mode;
	running.defers_output = false;
	running.event = &visit->occasion;
	running.is_visit = true;
	if(!follows_an_incident(worker) && !handler_try(call_each, worker, visit))
		handler_end_run(worker);
	running.lp = NULL;
	running.event = NULL;
	running.is_visit = false;
}

static void conclude(struct run *run)
{
	stock_find_ending(run);
	run->agenda.occasion.sender = run->ending.lp;
	output_flush(run, run->ending.reason >= END_MODEL_EXITED ? &run->agenda.occasion : NULL);
}

static void conclude_visit(struct worker *worker, const struct visit *visit)
{
	if(worker_leads(worker))
		worker->run->agenda.occasion = visit->occasion;
	gathering_lead(worker, conclude);
}

void visit_with_init(struct worker *worker)
{
	struct visit visit = {MODE_COMMITTED, {.type = worker->run->model.init_type}, initialise};
	gathering_take_turns(worker, visit_own, &visit);
	conclude_visit(worker, &visit);
}

static void count_votes(struct run *run)
{
	uint64_t dissenters = 0;
	for(uint32_t i = 0; i < run->worker_count; i++)
		dissenters += run->workers[i].dissenters;
	run->transport->methods->add(run->transport, &dissenters, 1);
	if(!dissenters && !run->ending.reason)
		run->ending.reason = END_MODEL_AGREED;
}

void visit_with_question(struct worker *worker)
{
	struct visit visit = {MODE_QUESTION, {.time = worker->run->reached}, ask};
	worker->dissenters = 0;
	gathering_take_turns(worker, visit_own, &visit);
	conclude_visit(worker, &visit);
	gathering_lead(worker, count_votes);
}

static void begin_last_round(struct run *run)
{
	const struct placement *placement = &run->placement;
	run->is_ending = true;
	memset(run->totals, 0, sizeof run->totals);
	run->agenda.visited_rank = placement->circular ? placement->lps % placement->ranks : 0;
}

static void pass_totals_on(struct run *run)
{
	run->transport->methods->broadcast(run->transport, run->totals, sizeof run->totals, run->agenda.visited_rank);
	run->agenda.visited_rank = (run->agenda.visited_rank + 1) % run->placement.ranks;
}

/* The rank with the last LP comes last. */
static void visit_rank_by_rank(struct worker *worker, struct visit *visit)
{
	struct run *run = worker->run;
	gathering_lead(worker, begin_last_round);
	for(uint32_t i = 0; i < run->placement.ranks; i++) {
		if(run->agenda.visited_rank == run->transport->rank)
			gathering_take_turns(worker, visit_own, visit);
		gathering_lead(worker, pass_totals_on);
	}
	conclude_visit(worker, visit);
}

void visit_at_end(struct worker *worker)
{
	const struct run *run = worker->run;
	gathering_lead(worker, review_at_end);
	if(run->speculates)
		logging_forget_all(worker);
	if(run->ending.reason < END_MODEL_EXITED)
		visit_rank_by_rank(worker, &(struct visit){MODE_QUESTION, {.time = run->reached}, ask});
	if(run->ending.reason < END_MODEL_EXITED && run->model.final_type)
		visit_rank_by_rank(worker, &(struct visit){MODE_FINAL, {.type = run->model.final_type}, call_handler});
}
