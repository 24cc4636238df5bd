/* Where batches wait for the thread that will take them. Any thread may put; one takes. */
#pragma once

#include "kernel/transport/batch.h"

#include <stdatomic.h>

struct mailbox {
	_Alignas(CACHE_LINE) struct batch *_Atomic newest;
};

/* Those of one rank. */
struct mailboxes {
	uint32_t first_worker, count;
	struct mailbox outbox; /* for other ranks; the leader takes from it */
	struct mailbox inboxes[];
};

/* The mailbox for a worker of any rank. */
static inline struct mailbox *mailbox_of(struct mailboxes *mailboxes, uint32_t worker)
{
	const uint32_t thread = worker - mailboxes->first_worker;
	return thread < mailboxes->count ? &mailboxes->inboxes[thread] : &mailboxes->outbox;
}

static inline void mailbox_put(struct mailbox *mailbox, struct batch *batch)
{
	batch->next = NULL;
	while(!atomic_compare_exchange_weak_explicit(&mailbox->newest, &batch->next, batch, memory_order_release,
	                                             memory_order_relaxed))
		continue;
}

/* All batches, in the order in which they were put. */
static inline struct batch *mailbox_take(struct mailbox *mailbox)
{
	if(!atomic_load_explicit(&mailbox->newest, memory_order_relaxed))
		return NULL;
	struct batch *oldest = NULL;
	for(struct batch *batch = atomic_exchange(&mailbox->newest, NULL), *older; batch; batch = older) {
		older = batch->next;
		batch->next = oldest;
		oldest = batch;
	}
	return oldest;
}
