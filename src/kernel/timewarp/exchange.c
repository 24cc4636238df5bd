#include "kernel/timewarp/exchange.h"

#include "kernel/emulation/emulator.h"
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
	const bool parked_for_good = front && queue_has_parked(&scheduler->queue, front, scheduler->gvt.moment) &&
	                             !moment_before(scheduler->gvt.moment, pending);
	const struct report own = {moment_earlier(pending, scheduler->channels.earliest_sent),
	                           scheduler_wants_barrier(scheduler) || parked_for_good};
	scheduler->channels.earliest_sent = NEVER;
	scheduler->forcing.reported_tail = scheduler->journal.tail;
	const uint32_t workers = scheduler->rank->orders.active_workers;
	if(scheduler->sync.board)
		sync_before_report(&scheduler->sync, front);
	gvt_report(&scheduler->gvt, workers, &own);
	if(unlikely(emulating)) {
		const uint64_t arrival = emulator_arrival(0), mail = scheduler->channels.last_arrival;
		gvt_delay_report(&scheduler->gvt, workers, arrival > mail ? arrival : mail);
	}
}

bool exchange_poll(struct scheduler *scheduler)
{
	const struct orders *orders = &scheduler->rank->orders;
	struct report verdict;
	if(unlikely(emulating)) {
		emulator_charge(COST_POLL, 1, 0);
		emulator_yield();
	}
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

void exchange_await_news(struct scheduler *scheduler)
{
	channels_flush(&scheduler->channels);
	const uint64_t mail = channels_next_arrival(&scheduler->channels);
	const uint64_t round = gvt_end_of_round(&scheduler->gvt, scheduler->rank->orders.active_workers);
	emulator_sleep((struct awaited){0}, mail < round ? mail : round);
}
