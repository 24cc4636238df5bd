#include "kernel/transport/channels.h"

#include "alloc/memory.h"
#include "kernel/emulation/emulator.h"

enum { SMALLEST_RING = 256 };

void channels_start(struct channels *channels, uint32_t self, uint32_t workers, struct mailboxes *mailboxes,
                    const struct journal *journal)
{
	*channels = (struct channels){.self = self, .workers = workers, .mailboxes = mailboxes, .journal = journal};
	channels->to = memory_zeroed(workers, sizeof *channels->to);
}

void channels_destroy(struct channels *channels)
{
	for(uint32_t i = 0; i < channels->workers; i++)
		free(channels->to[i].by_number);
	free(channels->to);
}

/* A small batch does not overtake a large one of the same sender, and nor does a report for GVT. */
static void delay(struct channels *channels, struct batch *batch)
{
	const uint64_t arrival = emulator_arrival(batch->size);
	batch->arrival = channels->last_arrival = arrival > channels->last_arrival ? arrival : channels->last_arrival;
	emulator_wake(batch->to, batch->arrival);
}

static void hand_over(struct channels *channels, struct channel *channel)
{
	if(channels->journal->head >= channel->marked_tail) {
		channel->oldest_live = channel->marked_sent;
		channel->marked_sent = channel->sent;
		channel->marked_tail = channels->journal->tail;
	}
	struct batch *batch = channel->batch;
	batch->oldest_live = channel->oldest_live;
	if(unlikely(emulating))
		delay(channels, batch);
	mailbox_put(mailbox_of(channels->mailboxes, batch->to), batch);
	channel->batch = NULL;
}

void channels_start_batch(struct channels *channels, uint32_t to, size_t room)
{
	struct channel *channel = &channels->to[to];
	if(channel->batch)
		hand_over(channels, channel);
	if(!channel->is_unflushed) {
		channel->is_unflushed = true;
		channel->next_unflushed = channels->unflushed;
		channels->unflushed = channel;
	}

	struct batch *batch = batch_new(room);
	batch->from = channels->self;
	batch->to = to;
	channel->batch = batch;
}

void channels_cancel(struct channels *channels, uint32_t to, uint32_t number, struct moment sent_at)
{
	*channels_reserve(channels, to, 0) = (struct event){.sequence = number, .status = EVENT_CANCELLED};
	channels->to[to].batch->size += event_footprint(0);
	channels->earliest_sent = moment_earlier(channels->earliest_sent, sent_at);
}

void channels_flush(struct channels *channels)
{
	for(struct channel *channel = channels->unflushed; channel; channel = channel->next_unflushed) {
		hand_over(channels, channel);
		channel->is_unflushed = false;
	}
	channels->unflushed = NULL;
}

/* Puts back those that are still on their way. No other worker is running. */
static struct batch *keep_arrived(struct mailbox *mailbox, struct batch *batches)
{
	const uint64_t now = ticks_now();
	for(struct batch **link = &batches, *batch; (batch = *link);) {
		if(batch->arrival <= now) {
			link = &batch->next;
			continue;
		}
		*link = batch->next;
		mailbox_put(mailbox, batch);
	}
	return batches;
}

struct batch *channels_take(struct channels *channels)
{
	struct mailbox *mailbox = mailbox_of(channels->mailboxes, channels->self);
	struct batch *batches = mailbox_take(mailbox);
	return unlikely(emulating) ? keep_arrived(mailbox, batches) : batches;
}

uint64_t channels_next_arrival(const struct channels *channels)
{
	uint64_t next = NOT_SOON;
	for(const struct batch *batch = mailbox_of(channels->mailboxes, channels->self)->newest; batch;
	    batch = batch->next)
		next = batch->arrival < next ? batch->arrival : next;
	return next;
}

static void grow_ring(struct channel *channel, uint32_t live, uint32_t needed)
{
	uint32_t size = SMALLEST_RING;
	while(size < needed)
		size *= 2;
	struct event **ring = memory_resize(NULL, size, sizeof *ring);
	for(uint32_t number = channel->received - live; number != channel->received; number++)
		ring[number & (size - 1)] = *channel_event(channel, number);
	free(channel->by_number);
	channel->by_number = ring;
	channel->ring_size = size;
}

/* The ring must hold all that may still be cancelled, and a whole batch more. */
struct channel *channels_open(struct channels *channels, const struct batch *batch)
{
	struct channel *channel = &channels->to[batch->from];
	const int32_t span = (int32_t)(channel->received - batch->oldest_live);
	const uint32_t live = span > 0 ? span : 0, needed = live + BATCH_RECORD_BYTES / CACHE_LINE;
	if(unlikely(needed > channel->ring_size))
		grow_ring(channel, live, needed);
	return channel;
}
