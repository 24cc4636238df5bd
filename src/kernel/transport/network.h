/* Agreement among ranks that accounts for messages in transit.
 *
 * Batches are counted by epoch, and a rank opens a new epoch when it enters a round. The round repeats its tally until
 * the old epoch's counts cancel. So when a round ends, the rank has received every batch that was sent to it before
 * its sender entered that round. Nothing blocks, and a rank keeps two counters however many others there are.
 */
#pragma once

#include "kernel/transport/transport.h"

struct network {
	struct transport *transport;
	uint32_t epoch;
	int64_t in_transit[2]; /* by the epoch's parity: a round ends before the next epoch does */
	bool in_round;
	struct report report;
};

void network_send(struct network *network, uint32_t rank, struct batch *batch);
void network_flush(struct network *network);
struct batch *network_receive(struct network *network);

void network_enter_round(struct network *network, const struct report *own);

/* Polled, between calls of network_receive, until it returns true with the sum of all ranks' reports. */
bool network_leave_round(struct network *network, struct report *verdict);
