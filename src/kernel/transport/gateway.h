/* A rank's way to the other ranks. It belongs to the leader. With one rank, each reduction returns what it was given.
 */
#pragma once

#include "kernel/transport/mailbox.h"
#include "kernel/transport/network.h"

struct gateway {
	struct network network;
	struct mailboxes *mailboxes;
	bool yields; /* while it waits, because there are more workers than cores */
};

/* These move batches between the rank's mailboxes and the network. */
void gateway_relay_out(struct gateway *gateway);
void gateway_relay_in(struct gateway *gateway);

/* The leaders of all ranks call the rest together. */

/* After each of these, all that was sent before is in the mailboxes. */
void gateway_drain(struct gateway *gateway);
struct moment gateway_earliest(struct gateway *gateway, struct moment own);
bool gateway_any(struct gateway *gateway, bool own);

/* As the transport's methods. */
void gateway_add(struct gateway *gateway, uint64_t *numbers, size_t count);
void *gateway_gather(struct gateway *gateway, const void *bytes, size_t *size);
void gateway_broadcast(struct gateway *gateway, void *bytes, size_t size, uint32_t root);
