#include "kernel/gathering.h"

#include "kernel/post.h"

#include <sched.h>

/* Waking a thread takes as long as thousands of spins, and a meeting waits several times. */
enum { ACTIVE_SPINS = 20000, IDLE_SPINS = 2000 };

static unsigned spins_for(const struct worker *worker)
{
	const struct run *run = worker->run;
	if(run->worker_count > run->cores)
		return 0;
	return worker->slot_count ? ACTIVE_SPINS : IDLE_SPINS;
}

void gathering_lead(struct worker *worker, void (*task)(struct run *run))
{
	struct run *run = worker->run;
	worker->gatherings++;
	if(worker_leads(worker)) {
		gate_wait(&run->arrived, worker->gatherings * (run->worker_count - 1), spins_for(worker));
		task(run);
		gate_advance(&run->released);
	} else {
		gate_advance(&run->arrived);
		gate_wait(&run->released, worker->gatherings, spins_for(worker));
	}
}

struct report gathering_agree(struct run *run, struct report own)
{
	post_relay_out(run);
	network_enter_round(&run->network, &own);
	while(!network_leave_round(&run->network, &own)) {
		post_relay_in(run);
		if(run->crowded)
			sched_yield();
	}
	return own;
}

static void look_for_mail(struct run *run)
{
	gathering_agree(run, (struct report){NEVER, false});
	bool has_mail = false;
	for(uint32_t i = 0; i < run->worker_count; i++)
		has_mail |= run->workers[i].mailbox.newest != NULL;
	run->agenda.unsettled = gathering_agree(run, (struct report){NEVER, has_mail}).calls_meeting;
}

void gathering_settle(struct worker *worker)
{
	do {
		post_receive(worker);
		post_flush(worker);
		gathering_lead(worker, look_for_mail);
	} while(worker->run->agenda.unsettled);
}

void gathering_take_turns(struct worker *worker, void (*task)(struct worker *worker, void *context), void *context)
{
	struct run *run = worker->run;
	gate_wait(&run->turn, worker->turns + (worker - run->workers), spins_for(worker));
	task(worker, context);
	gate_advance(&run->turn);
	worker->turns += run->worker_count;
}
