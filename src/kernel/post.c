#include "kernel/post.h"

#include "alloc/memory.h"
#include "kernel/rollback.h"

enum { SMALLEST_RING = 256 };

static void hand_over(struct worker *worker, struct channel *channel)
{
	if(worker->journal.head >= channel->marked_tail) {
		channel->oldest_live = channel->marked_sent;
		channel->marked_sent = channel->sent;
		channel->marked_tail = worker->journal.tail;
	}
	struct run *run = worker->run;
	struct batch *batch = channel->batch;
	batch->oldest_live = channel->oldest_live;
	const uint32_t thread = batch->to - run->first_worker;
	mailbox_put(thread < run->worker_count ? &run->workers[thread].mailbox : &run->outbox, batch);
	channel->batch = NULL;
}

void post_start_batch(struct worker *worker, uint32_t to, size_t room)
{
	struct channel *channel = &worker->channels[to];
	if(channel->batch)
		hand_over(worker, channel);
	if(!channel->is_unflushed) {
		channel->is_unflushed = true;
		channel->next_unflushed = worker->unflushed;
		worker->unflushed = channel;
	}

	struct batch *batch = batch_new(room);
	batch->from = worker->index;
	batch->to = to;
	channel->batch = batch;
}

void post_cancel(struct worker *worker, uint32_t to, uint32_t number, struct moment sent_at)
{
	*post_reserve(worker, to, 0) = (struct event){.sequence = number, .status = EVENT_CANCELLED};
	worker->channels[to].batch->size += event_footprint(0);
	worker->earliest_sent = moment_earlier(worker->earliest_sent, sent_at);
	worker->counters.anti_messages++;
}

void post_flush(struct worker *worker)
{
	for(struct channel *channel = worker->unflushed; channel; channel = channel->next_unflushed) {
		hand_over(worker, channel);
		channel->is_unflushed = false;
	}
	worker->unflushed = NULL;
}

/* Makes the ring hold all that may still be cancelled, and a whole batch more. */
static void fit_ring(struct channel *channel, const struct batch *batch)
{
	const int32_t span = (int32_t)(channel->received - batch->oldest_live);
	const uint32_t live = span > 0 ? span : 0, needed = live + BATCH_RECORD_BYTES / CACHE_LINE;
	if(likely(needed <= channel->ring_size))
		return;
	uint32_t size = SMALLEST_RING;
	while(size < needed)
		size *= 2;
	struct event **ring = memory_resize(NULL, size, sizeof *ring);
	for(uint32_t number = channel->received - live; number != channel->received; number++)
		ring[number & (size - 1)] = channel->by_number[number & (channel->ring_size - 1)];
	free(channel->by_number);
	channel->by_number = ring;
	channel->ring_size = size;
}

static void unpack(struct worker *worker, const struct batch *batch)
{
	prefetch_range(batch->records, batch->size < BATCH_RECORD_BYTES ? batch->size : BATCH_RECORD_BYTES);
	struct channel *channel = &worker->channels[batch->from];
	fit_ring(channel, batch);

	for(const char *next = batch->records, *end = next + batch->size; next < end;) {
		const struct event *record = (const struct event *)next;
		next += likely(record->size <= SMALL_PAYLOAD) ? CACHE_LINE : event_footprint(record->size);
		if(unlikely(record->status & EVENT_CANCELLED)) {
			rollback_cancel(worker, channel->by_number[record->sequence & (channel->ring_size - 1)]);
			continue;
		}
		struct event *event = event_new(&worker->store.pool, record->size);
		event_copy(event, record);
		channel->by_number[channel->received++ & (channel->ring_size - 1)] = event;
		calendar_push(&worker->calendar, event);
	}
}

void post_receive(struct worker *worker)
{
	for(struct batch *batch = mailbox_take(&worker->mailbox), *next; batch; batch = next) {
		next = batch->next;
		unpack(worker, batch);
		batch_free(batch);
	}
}

void post_relay_out(struct run *run)
{
	for(struct batch *batch = mailbox_take(&run->outbox), *next; batch; batch = next) {
		next = batch->next;
		network_send(&run->network, batch->to / run->worker_count, batch);
	}
}

void post_relay_in(struct run *run)
{
	for(struct batch *batch; (batch = network_receive(&run->network));)
		mailbox_put(&run->workers[batch->to - run->first_worker].mailbox, batch);
}

void post_destroy(struct worker *worker)
{
	for(uint32_t i = 0; i < worker->run->placement.workers; i++)
		free(worker->channels[i].by_number);
	free(worker->channels);
}
