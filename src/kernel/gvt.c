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

static bool speaks_for_rank(const struct worker *worker)
{
	return worker->run->placement.ranks > 1 && worker_leads(worker);
}

/* A rank enters a round once all that its workers sent before their reports is on the network. */
static void tell_ranks(struct run *run, uint64_t round)
{
	struct report report = {NEVER, false};
	const bool enters = !run->network.in_round && add_workers(&report, run, round);
	post_relay_out(run);
	if(enters)
		network_enter_round(&run->network, &report);
	else
		network_flush(&run->network);
}

static void hear_ranks(struct run *run, uint64_t round)
{
	struct report report;
	post_relay_in(run);
	if(run->network.in_round && network_leave_round(&run->network, &report))
		publish(&run->verdict, round, &report);
}

static bool round_has_ended(const struct worker *worker, struct report *verdict)
{
	const struct run *run = worker->run;
	return run->placement.ranks == 1 ? add_workers(verdict, run, worker->round)
	                                 : add_report(verdict, &run->verdict, worker->round);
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
	if(speaks_for_rank(worker))
		hear_ranks(run, worker->round);
	if(worker->has_reported && round_has_ended(worker, &verdict)) {
		worker->has_reported = false;
		worker->gvt = verdict.earliest;
		if(verdict.calls_meeting || verdict.earliest.time >= run->stop)
			return true;
	}
	post_receive(worker);
	post_flush(worker);
	if(!worker->has_reported)
		report(worker);
	if(speaks_for_rank(worker))
		tell_ranks(run, worker->round);
	return false;
}
