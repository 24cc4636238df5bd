#include "kernel/timewarp/exchange.h"

#include "kernel/timewarp/rollback.h"

static void unpack(struct scheduler *scheduler, const struct batch *batch)
{
	prefetch_range(batch->records, batch->size < BATCH_RECORD_BYTES ? batch->size : BATCH_RECORD_BYTES);
	struct channel *channel = channels_open(&scheduler->channels, batch);
	for(const char *next = batch->records, *end = next + batch->size; next < end;) {
		const struct event *record = (const struct event *)next;
		next += likely(record->size <= SMALL_PAYLOAD) ? CACHE_LINE : event_footprint(record->size);
		if(unlikely(record->status & EVENT_CANCELLED)) {
			rollback_cancel(scheduler, *channel_event(channel, record->sequence));
			continue;
		}
		struct event *event = event_new(&scheduler->queue.pool, record->size);
		event_copy(event, record);
		*channel_event(channel, channel->received++) = event;
		scheduler_accept(scheduler, event);
	}
}

void exchange_messages(struct scheduler *scheduler)
{
	for(struct batch *batch = channels_take(&scheduler->channels), *next; batch; batch = next) {
		next = batch->next;
		unpack(scheduler, batch);
		batch_free(batch);
	}
	channels_flush(&scheduler->channels);
}

static void report(struct scheduler *scheduler)
{
	const struct event *front = queue_front(&scheduler->queue);
	const struct moment pending = front ? moment_of(front) : NEVER;
	const bool parked_for_good =
	    front && front == scheduler->queue.parked.event && !moment_before(scheduler->gvt.moment, pending);
	const struct report own = {moment_earlier(pending, scheduler->channels.earliest_sent),
	                           scheduler_wants_barrier(scheduler) || parked_for_good};
	scheduler->channels.earliest_sent = NEVER;
	scheduler->forcing.reported_tail = scheduler->journal.tail;
	gvt_report(&scheduler->gvt, &own);
}

bool exchange_poll(struct scheduler *scheduler)
{
	const struct orders *orders = &scheduler->rank->orders;
	struct report verdict;
	channels_flush(&scheduler->channels);
	if(gvt_collect(&scheduler->gvt, orders->active_workers, &verdict) &&
	   (verdict.wants_barrier || verdict.earliest.time >= orders->stop))
		return false;
	exchange_messages(scheduler);
	if(!scheduler->gvt.has_reported)
		report(scheduler);
	gvt_forward(&scheduler->gvt, orders->active_workers);
	return true;
}
