#include "kernel/barrier/sweep.h"

#include "kernel/barrier/collective.h"
#include "kernel/barrier/output_flush.h"
#include "kernel/barrier/rank_warning.h"
#include "kernel/barrier/reduction.h"
#include "kernel/barrier/tuner.h"
#include "kernel/barrier/watch.h"
#include "kernel/model/random_stream.h"
#include "kernel/model/system_calls.h"
#include "tracking/rewritten.h"

struct sweep {
	struct member *member;
	enum mode mode;
	struct event occasion;
	void (*call)(struct sweep *sweep, struct lp *lp);
};

static void call_handler(struct sweep *sweep, struct lp *lp)
{
	running.lp = lp;
	sweep->member->rank->model.handler(lp->id, 0, sweep->occasion.type, NULL, 0, lp->registers.state);
}

static void initialise(struct sweep *sweep, struct lp *lp)
{
	const struct rank *rank = sweep->member->rank;
	lp->id = sweep->occasion.sender = placement_id_in(&rank->placement, rank->number, lp - rank->lps);
	lp->alarm = cut_schedule_alarm(&sweep->member->decision->cuts, 0);
	lp->registers.draw_count = stream_start(rank->settings.seed, lp->id);
	call_handler(sweep, lp);
	if(lp == &rank->lps[rank->slots.first])
		rank_warning_after_first_lp(sweep->member->leader);
}

/* A predicate should change nothing. If one does, the change stays, as it does in a sequential run. */
static void ask(struct sweep *sweep, struct lp *lp)
{
	struct member *member = sweep->member;
	lp->alarm = cut_schedule_alarm(&member->decision->cuts, lp->position);
	if(lp->agreed && member->rank->settings.agreement_is_final && !member->rank->finale->has_begun)
		return;
	const struct caller *caller = &member->scheduler->caller;
	const enum code_version version =
	    handler_choose_version(caller, lp->heap.tracked ? CODE_TRACKED : CODE_PLAIN, lp);
	running.lp = lp;
	rewarp_unseen_write = false;
	lp->agreed = caller->code.predicates[version](lp->id, lp->registers.state);
	member->dissenters += !lp->agreed;
	lp->heap.unmarked_writes |= rewarp_unseen_write;
	logger_end_interval(lp);
}

static void call_each(void *context)
{
	struct sweep *sweep = context;
	const struct scheduler *scheduler = sweep->member->scheduler;
	for(uint32_t i = 0; i < scheduler->slots.count; i++) {
		struct lp *lp = &scheduler->lps[scheduler->slots.first + i];
		sweep->occasion.sender = lp->id; /* which orders the output of several ranks */
		sweep->call(sweep, lp);
	}
}

static void take_turn(void *context)
{
	struct sweep *sweep = context;
	struct member *member = sweep->member;
	struct caller *caller = &member->scheduler->caller;
	const struct output_buffer *printed = &member->scheduler->output.committed;
	const size_t printed_before = printed->size;
	running.mode = sweep->mode;
	running.defers_output = running.is_watched && rank_runs_conservatively(member->rank);
	running.event = &sweep->occasion;
	running.is_sweep = true;
	system_calls_trap(running.is_watched);
	fp_write(caller->sharing->fp_control);
	if(!member->gates->turns_are_off && !handler_try(call_each, sweep))
		handler_end_run();
	caller->fp_control = fp_read();
	caller_share_fp_control(caller);
	member->gates->turns_are_off |= caller->ending.reason >= END_MODEL_EXITED;
	member->has_printed = printed->size != printed_before;
	running.lp = NULL;
	running.event = NULL;
	running.is_sweep = false;
}

static void conclude_for_all(struct leader *leader)
{
	const struct ending *ending = &leader->decision.ending;
	leader->members->gates->turns_are_off = false;
	reduce_endings(leader);
	leader->occasion.sender = ending->lp;
	output_flush(leader, ending->reason >= END_MODEL_EXITED ? &leader->occasion : NULL);
}

static void conclude(const struct sweep *sweep)
{
	if(sweep->member->leader)
		sweep->member->leader->occasion = sweep->occasion;
	collective_lead(sweep->member, conclude_for_all);
}

static void sweep_all_ranks_at_once(struct sweep sweep)
{
	collective_take_turns(sweep.member, take_turn, &sweep);
	conclude(&sweep);
}

static void warn_of_init(struct leader *leader)
{
	rank_warning_after_sweep(leader, "INIT");
}

void sweep_with_init(struct member *member)
{
	collective_lead(member, rank_warning_before_sweep);
	sweep_all_ranks_at_once(
	    (struct sweep){member, MODE_COMMITTED, {.type = member->rank->model.init_type}, initialise});
	if(member->rank->model.start_type && !member->decision->ending.reason)
		sweep_all_ranks_at_once(
		    (struct sweep){member, MODE_COMMITTED, {.type = member->rank->model.start_type}, call_handler});
	collective_lead(member, warn_of_init);
}

static void count_votes(struct leader *leader)
{
	uint64_t dissenters = 0;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		dissenters += leader->members[i].dissenters;
	gateway_add(&leader->gateway, &dissenters, 1);
	if(!dissenters && !leader->decision.ending.reason)
		leader->decision.ending.reason = END_MODEL_AGREED;
}

void sweep_with_question(struct member *member)
{
	member->dissenters = 0;
	sweep_all_ranks_at_once((struct sweep){member, MODE_QUESTION, {.time = member->decision->reached}, ask});
	collective_lead(member, count_votes);
}

static void begin_finale(struct leader *leader)
{
	const struct placement *placement = &leader->rank->placement;
	*leader->rank->finale = (struct finale){.has_begun = true};
	leader->decision.sweeping_rank = placement->circular ? placement->lps % placement->ranks : 0;
}

static void pass_totals_on(struct leader *leader)
{
	struct finale *finale = leader->rank->finale;
	uint32_t *sweeping_rank = &leader->decision.sweeping_rank;
	gateway_broadcast(&leader->gateway, finale->totals, sizeof finale->totals, *sweeping_rank);
	*sweeping_rank = (*sweeping_rank + 1) % leader->rank->placement.ranks;
}

/* The rank with the last LP comes last. */
static void sweep_rank_by_rank(struct sweep sweep)
{
	struct member *member = sweep.member;
	collective_lead(member, begin_finale);
	for(uint32_t i = 0; i < member->rank->placement.ranks; i++) {
		if(member->decision->sweeping_rank == member->rank->number)
			collective_take_turns(member, take_turn, &sweep);
		collective_lead(member, pass_totals_on);
	}
	conclude(&sweep);
}

static void prepare_last_sweeps(struct leader *leader)
{
	tuner_finish(leader);
	watch_lift(leader);
	rank_warning_before_sweep(leader);
}

static void warn_of_last_sweeps(struct leader *leader)
{
	rank_warning_after_sweep(leader, "the model's last call for an LP");
}

void sweep_at_end(struct member *member)
{
	const struct decision *decision = member->decision;
	const unsigned final_type = member->rank->model.final_type;
	collective_lead(member, prepare_last_sweeps);
	caller_resume(&member->scheduler->caller, false);
	running.is_watched = false;
	if(member->rank->orders.speculates)
		scheduler_forget_all(member->scheduler);
	if(ending_has_last_calls(&decision->ending))
		sweep_rank_by_rank((struct sweep){member, MODE_QUESTION, {.time = decision->reached}, ask});
	if(ending_has_last_calls(&decision->ending) && final_type)
		sweep_rank_by_rank((struct sweep){member, MODE_FINAL, {.type = final_type}, call_handler});
	collective_lead(member, warn_of_last_sweeps);
}
