/* One worker's messages to and from the others.
 *
 * Each pair of workers has a channel that keeps its order. Both ends number the messages, so an anti-message is only a
 * number, and the receiver finds its event in a table. Nothing is atomic for each message, only for each batch.
 */
#pragma once

#include "kernel/events/journal.h"
#include "kernel/transport/mailbox.h"

struct channel {
	/* Toward the other worker. */
	struct batch *batch;
	struct channel *next_unflushed;
	bool is_unflushed;
	uint32_t sent, oldest_live;
	/* No message before `marked_sent` can be cancelled once the journal's head has reached `marked_tail`. */
	uint32_t marked_sent;
	uint64_t marked_tail;

	/* From it. */
	struct event **by_number; /* a ring */
	uint32_t received, ring_size;
};

struct channels {
	struct channel *to;          /* for each worker of the run */
	struct moment earliest_sent; /* since the owner last reset it */
	struct channel *unflushed;
	uint32_t self, workers;
	uint64_t last_arrival; /* of all that it has sent, if the workers are emulated */
	struct mailboxes *mailboxes;
	const struct journal *journal; /* it holds every message that may yet be cancelled */
};

void channels_start(struct channels *channels, uint32_t self, uint32_t workers, struct mailboxes *mailboxes,
                    const struct journal *journal);
void channels_destroy(struct channels *channels);

void channels_start_batch(struct channels *channels, uint32_t to, size_t room);

/* Room for an event of `size` bytes of payload. It is not sent until channels_send. */
static inline struct event *channels_reserve(struct channels *channels, uint32_t to, size_t size)
{
	struct channel *channel = &channels->to[to];
	if(unlikely(!channel->batch || channel->batch->capacity - channel->batch->size < event_footprint(size)))
		channels_start_batch(channels, to, event_footprint(size));
	return (struct event *)(channel->batch->records + channel->batch->size);
}

/* Returns the message's number. It does not read the event, whose cache line is still on its way from another core. */
static inline uint32_t channels_send(struct channels *channels, uint32_t to, size_t size, struct moment moment)
{
	struct channel *channel = &channels->to[to];
	channel->batch->size += event_footprint(size);
	prefetch_to_write(channel->batch->records + channel->batch->size);
	if(unlikely(moment.time <= channels->earliest_sent.time))
		channels->earliest_sent = moment_earlier(channels->earliest_sent, moment);
	return channel->sent++;
}

/* Sends an anti-message. `sent_at` is the moment of the event that sent the message. */
void channels_cancel(struct channels *channels, uint32_t to, uint32_t number, struct moment sent_at);

/* Hands over all that was sent. */
void channels_flush(struct channels *channels);

/* The batches that have arrived, oldest first. */
struct batch *channels_take(struct channels *channels);

/* For an emulated worker: when the next batch that is on its way arrives, or NOT_SOON. */
uint64_t channels_next_arrival(const struct channels *channels);

/* The channel of a batch that has arrived, with room to number its events. */
struct channel *channels_open(struct channels *channels, const struct batch *batch);

/* Where the channel keeps the event of a message, for its anti-message to find. */
static inline struct event **channel_event(const struct channel *channel, uint32_t number)
{
	return &channel->by_number[number & (channel->ring_size - 1)];
}
