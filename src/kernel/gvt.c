#include "kernel/gvt.h"

#include "kernel/post.h"

static void publish(struct bulletin *bulletin, uint64_t round, const struct report *report)
{
	bulletin->reports[round % 2] = *report;
	atomic_store_explicit(&bulletin->round, round, memory_order_release);
}

static bool add_report(struct report *sum, const struct bulletin *bulletin, uint64_t round)
{
	if(atomic_load_explicit(&bulletin->round, memory_order_acquire) < round)
		return false;
	report_merge(sum, &bulletin->reports[round % 2]);
	return true;
}

static bool add_workers(struct report *sum, const struct run *run, uint64_t round)
{
	for(uint32_t i = 0; i < run->active_workers; i++)
		if(!add_report(sum, &run->workers[i].bulletin, round))
			return false;
	return true;
}

/* The leader speaks for its rank, once all that its workers sent before their reports is on the network. */
static void confer_with_ranks(struct run *run, uint64_t round)
{
	struct report report = {NEVER, false};
	const bool enters = !run->network.in_round && add_workers(&report, run, round);
	post_relay(run);
	if(enters)
		network_enter_round(&run->network, &report);
	if(run->network.in_round && network_leave_round(&run->network, &report))
		publish(&run->verdict, round, &report);
}

static bool round_has_ended(struct worker *worker, struct report *verdict)
{
	struct run *run = worker->run;
	if(run->placement.ranks == 1)
		return add_workers(verdict, run, worker->round);
	if(worker_leads(worker))
		confer_with_ranks(run, worker->round);
	return add_report(verdict, &run->verdict, worker->round);
}

static void report(struct worker *worker)
{
	const struct event *front = worker_front(worker);
	const struct moment pending = front ? moment_of(front) : NEVER;
	const bool parked_for_good = front && front == worker->parked.event && !moment_before(worker->gvt, pending);
	const struct report own = {moment_earlier(pending, worker->earliest_sent),
	                           worker->calls_meeting || parked_for_good};
	worker->earliest_sent = NEVER;
	worker->reported_tail = worker->journal.tail;
	worker->has_reported = true;
	publish(&worker->bulletin, ++worker->round, &own);
}

bool gvt_poll(struct worker *worker)
{
	struct run *run = worker->run;
	struct report verdict = {NEVER, false};
	post_flush(worker);
	if(worker->has_reported && round_has_ended(worker, &verdict)) {
		worker->has_reported = false;
		worker->gvt = verdict.earliest;
		if(verdict.calls_meeting || verdict.earliest.time >= run->cut)
			return true;
	}
	post_receive(worker);
	post_flush(worker);
	if(!worker->has_reported)
		report(worker);
	return false;
}
