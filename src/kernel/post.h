/* Messages between workers.
 *
 * Each pair of workers has a channel that keeps its order. Both ends number the messages, so an anti-message is only a
 * number, and the receiver finds its event in a table. Nothing is atomic for each message, only for each batch.
 */
#pragma once

#include "kernel/worker.h"

struct channel {
	/* Toward the other worker. */
	struct batch *batch;
	struct channel *next_unflushed;
	bool is_unflushed;
	uint32_t sent, oldest_live;
	/* The messages before `marked_sent` are safe from cancellation when the journal's head reaches `marked_tail`.
	 */
	uint32_t marked_sent;
	uint64_t marked_tail;

	/* From it. */
	struct event **by_number; /* a ring */
	uint32_t received, ring_size;
};

void post_start_batch(struct worker *worker, uint32_t to, size_t room);

/* Room for an event of `size` bytes of payload. It is not sent until post_send. */
static inline struct event *post_reserve(struct worker *worker, uint32_t to, size_t size)
{
	struct channel *channel = &worker->channels[to];
	if(unlikely(!channel->batch || channel->batch->capacity - channel->batch->size < event_footprint(size)))
		post_start_batch(worker, to, event_footprint(size));
	return (struct event *)(channel->batch->records + channel->batch->size);
}

/* Returns the message's number. It does not read the event, whose cache line is still on its way from another core. */
static inline uint32_t post_send(struct worker *worker, uint32_t to, size_t size, struct moment moment)
{
	struct channel *channel = &worker->channels[to];
	channel->batch->size += event_footprint(size);
	prefetch_to_write(channel->batch->records + channel->batch->size);
	if(unlikely(moment.time <= worker->earliest_sent.time))
		worker->earliest_sent = moment_earlier(worker->earliest_sent, moment);
	worker->counters.remote++;
	return channel->sent++;
}

/* `sent_at` is the moment of the event that sent the message. */
void post_cancel(struct worker *worker, uint32_t to, uint32_t number, struct moment sent_at);

/* Hands over all that was sent. */
void post_flush(struct worker *worker);

/* Queues the events that have arrived, and carries out the anti-messages. */
void post_receive(struct worker *worker);

/* For the leader: these move batches between the rank's workers and the network. */
void post_relay_out(struct run *run);
void post_relay_in(struct run *run);

void post_destroy(struct worker *worker);
