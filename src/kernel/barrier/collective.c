#include "kernel/barrier/collective.h"

#include "kernel/timewarp/exchange.h"

/* Waking a thread takes as long as thousands of spins, and a barrier waits several times. */
enum { SPINS = 20000 };

static unsigned spins_for(const struct member *member)
{
	return member->rank->worker_count > member->rank->cores ? 0 : SPINS;
}

void collective_lead(struct member *member, void (*task)(struct leader *leader))
{
	struct gates *gates = member->gates;
	member->arrivals++;
	if(member->leader) {
		gates->expected_arrivals += gates->present - 1;
		if(gates->present > 1)
			gate_wait(&gates->arrived, gates->expected_arrivals, spins_for(member));
		task(member->leader);
		gate_advance(&gates->released);
	} else {
		gate_advance(&gates->arrived);
		gate_wait(&gates->released, member->arrivals, spins_for(member));
	}
}

static void look_for_mail(struct leader *leader)
{
	const struct mailboxes *mailboxes = leader->rank->mailboxes;
	gateway_drain(&leader->gateway);
	bool has_mail = false;
	for(uint32_t i = 0; i < mailboxes->count; i++)
		has_mail |= mailboxes->inboxes[i].newest != NULL;
	leader->decision.is_unsettled = gateway_any(&leader->gateway, has_mail);
}

void collective_settle(struct member *member)
{
	do {
		exchange_messages(member->scheduler);
		collective_lead(member, look_for_mail);
	} while(member->decision->is_unsettled);
}

void collective_take_turns(struct member *member, void (*task)(void *context), void *context)
{
	const uint32_t present = member->gates->present;
	if(present > 1)
		gate_wait(&member->gates->turn, member->turns + member->thread, spins_for(member));
	task(context);
	gate_advance(&member->gates->turn);
	member->turns += present;
}

void collective_dismiss_idle(struct leader *leader)
{
	const uint32_t active = leader->rank->orders.active_workers;
	for(struct member *member = leader->members + active;
	    member < leader->members + leader->members->gates->present; member++) {
		member->front = NULL;
		member->dissenters = 0;
		member->has_speculated = false;
	}
	leader->members->gates->present = active;
}

void collective_recall(struct leader *leader, uint32_t count)
{
	struct gates *gates = leader->members->gates;
	const uint32_t present = gates->present;
	if(count > present)
		gates->present = count;
	for(struct member *member = leader->members + present; member < leader->members + count; member++) {
		member->arrivals = leader->members->arrivals;
		member->turns = leader->members->turns;
		gate_advance(&member->recall);
	}
}

void collective_stay_away(struct member *member)
{
	gate_advance(&member->gates->arrived);
	gate_wait(&member->recall, ++member->absences, 0);
}
