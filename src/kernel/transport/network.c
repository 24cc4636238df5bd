#include "kernel/transport/network.h"

void network_send(struct network *network, uint32_t rank, struct batch *batch)
{
	batch->epoch = network->epoch;
	network->in_transit[network->epoch % 2]++;
	network->transport->methods->send(network->transport, rank, batch);
}

void network_flush(struct network *network)
{
	network->transport->methods->flush(network->transport);
}

struct batch *network_receive(struct network *network)
{
	struct batch *batch = network->transport->methods->receive(network->transport);
	if(batch)
		network->in_transit[batch->epoch % 2]--;
	return batch;
}

static void begin_tally(struct network *network)
{
	const struct tally own = {network->report, network->in_transit[(network->epoch - 1) % 2]};
	network->transport->methods->begin_tally(network->transport, &own);
}

void network_enter_round(struct network *network, const struct report *own)
{
	network->epoch++;
	network->report = *own;
	network->in_round = true;
	begin_tally(network);
}

bool network_leave_round(struct network *network, struct report *verdict)
{
	struct tally sum;
	if(!network->transport->methods->end_tally(network->transport, &sum))
		return false;
	if(sum.in_transit) {
		begin_tally(network);
		return false;
	}
	*verdict = sum.report;
	network->in_round = false;
	return true;
}
