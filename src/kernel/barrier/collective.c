#include "kernel/barrier/collective.h"

#include "kernel/timewarp/exchange.h"

/* Waking a thread takes as long as thousands of spins, and a barrier waits several times. */
enum { ACTIVE_SPINS = 20000, IDLE_SPINS = 2000 };

static unsigned spins_for(const struct member *member)
{
	if(member->rank->worker_count > member->rank->cores)
		return 0;
	return member->scheduler->slots.count ? ACTIVE_SPINS : IDLE_SPINS;
}

void collective_lead(struct member *member, void (*task)(struct leader *leader))
{
	struct gates *gates = member->gates;
	member->arrivals++;
	if(member->rank->worker_count == 1) {
		task(member->leader);
	} else if(member->leader) {
		gate_wait(&gates->arrived, member->arrivals * (member->rank->worker_count - 1), spins_for(member));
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
	gate_wait(&member->gates->turn, member->turns + member->thread, spins_for(member));
	task(context);
	gate_advance(&member->gates->turn);
	member->turns += member->rank->worker_count;
}
