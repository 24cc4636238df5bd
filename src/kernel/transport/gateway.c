#include "kernel/transport/gateway.h"

#include <sched.h>

void gateway_relay_out(struct gateway *gateway)
{
	for(struct batch *batch = mailbox_take(&gateway->mailboxes->outbox), *next; batch; batch = next) {
		next = batch->next;
		network_send(&gateway->network, batch->to / gateway->mailboxes->count, batch);
	}
}

void gateway_relay_in(struct gateway *gateway)
{
	for(struct batch *batch; (batch = network_receive(&gateway->network));)
		mailbox_put(mailbox_of(gateway->mailboxes, batch->to), batch);
}

static struct report reduce(struct gateway *gateway, struct report report)
{
	gateway_relay_out(gateway);
	network_enter_round(&gateway->network, &report);
	while(!network_leave_round(&gateway->network, &report)) {
		gateway_relay_in(gateway);
		if(gateway->yields)
			sched_yield();
	}
	return report;
}

void gateway_drain(struct gateway *gateway)
{
	reduce(gateway, (struct report){NEVER, false});
}

struct moment gateway_earliest(struct gateway *gateway, struct moment own)
{
	return reduce(gateway, (struct report){own, false}).earliest;
}

/* A round sums one flag, which here stands for any question. */
bool gateway_any(struct gateway *gateway, bool own)
{
	return reduce(gateway, (struct report){NEVER, own}).wants_barrier;
}

void gateway_add(struct gateway *gateway, uint64_t *numbers, size_t count)
{
	struct transport *transport = gateway->network.transport;
	transport->methods->add(transport, numbers, count);
}

void *gateway_gather(struct gateway *gateway, const void *bytes, size_t *size)
{
	struct transport *transport = gateway->network.transport;
	return transport->methods->gather(transport, bytes, size);
}

void gateway_broadcast(struct gateway *gateway, void *bytes, size_t size, uint32_t root)
{
	struct transport *transport = gateway->network.transport;
	transport->methods->broadcast(transport, bytes, size, root);
}
