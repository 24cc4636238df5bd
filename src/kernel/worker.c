#include "kernel/worker.h"

#include "kernel/barrier/barrier.h"
#include "kernel/barrier/save_point.h"
#include "kernel/barrier/sweep.h"
#include "kernel/emulation/emulator.h"
#include "kernel/model/signals.h"
#include "kernel/model/system_calls.h"
#include "kernel/model/trespass.h"
#include "kernel/timewarp/commons.h"
#include "kernel/timewarp/exchange.h"
#include "kernel/timewarp/rollback.h"
#include "kernel/timewarp/send.h"
#include "kernel/timewarp/sequential.h"
#include "kernel/timewarp/speculate.h"
#include "kernel/timewarp/throttle.h"

struct worker {
	struct scheduler *scheduler;
	const struct leader *leader; /* NULL unless it leads its rank */
	struct throttle throttle;
};

/* Time Warp's loop: trade messages and learn GVT, commit what lies before it, run some events. */
static void run_events(void *context)
{
	struct worker *worker = context;
	struct scheduler *scheduler = worker->scheduler;
	enum halt (*const advance)(struct scheduler *) =
	    scheduler->rank->orders.speculates ? speculate : sequential_advance;

	for(struct moment gvt = scheduler->gvt.moment; exchange_poll(scheduler);) {
		const bool gvt_has_moved = moment_before(gvt, scheduler->gvt.moment);
		gvt = scheduler->gvt.moment;
		throttle_after_poll(&worker->throttle);
		commit_before(scheduler, scheduler->gvt.moment);
		throttle_after_commit(&worker->throttle);
		system_calls_trap(running.is_watched);
		send_allow_quick(scheduler);
		const enum halt halt = advance(scheduler);
		throttle_after_stride(&worker->throttle, halt);
		if(worker->leader && barrier_is_due(worker->leader, worker->throttle.lap_began, gvt_has_moved))
			scheduler->is_summoned = true;
	}
}

static void run_until_barrier(struct worker *worker)
{
	while(!handler_try(run_events, worker)) {
		if(running.mode == MODE_SPECULATIVE)
			speculate_recover(worker->scheduler);
		else
			sequential_recover(worker->scheduler);
	}
	running.quick_count = 0;
}

static void enter_thread(struct scheduler *scheduler)
{
	heritage_take_up(&scheduler->rank->heritage);
	running.caller = &scheduler->caller;
	rewarp_access = (struct access_watch){.filter = access_save_quickly, .listener = trespass_on_access};
	scheduler_enter_thread(scheduler);
	commons_enter_thread(scheduler);
	caller_resume(&scheduler->caller, false);
	send_bind(scheduler);
	output_bind(&scheduler->output);
	tracking_costs = (struct tracking_costs){0};
	signals_start_thread();
}

static void leave_thread(void)
{
	system_calls_trap(false);
	signals_stop_thread();
	batch_free_spares();
	output_bind(NULL);
	send_bind(NULL);
	bound_mirror = NULL;
	rewarp_access = (struct access_watch){0};
	rewarp_undo = (struct undo_log){0};
	running = (struct running){0};
}

void *worker_main(void *argument)
{
	struct member *member = argument;
	struct worker worker = {.scheduler = member->scheduler, .leader = member->leader};
	enter_thread(member->scheduler);
	if(member->rank->emulator)
		emulator_enter(member->rank->emulator, member->thread);

	throttle_start(&worker.throttle, member->scheduler);
	(member->rank->is_resumed ? save_point_resume : sweep_with_init)(member);
	while(barrier_pass(member)) {
		throttle_after_barrier(&worker.throttle, !member->was_away);
		run_until_barrier(&worker);
	}
	sweep_at_end(member);
	throttle_after_barrier(&worker.throttle, !member->was_away);
	snapshot_destroy(&member->snapshot, member->scheduler);

	if(emulating)
		emulator_leave();
	leave_thread();
	return NULL;
}
