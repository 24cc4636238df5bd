/* Scheduling an event. */
#include "kernel/handler.h"
#include "kernel/post.h"
#include "kernel/running.h"
#include "kernel/sync.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

struct request {
	uint32_t slot;
	double time;
	unsigned type;
	const void *payload;
	unsigned size;
};

static ALWAYS_INLINE void copy_payload(char *to, const char *from, size_t size)
{
	if(likely(size >= 8 && size <= SMALL_PAYLOAD)) {
		memcpy(to, from, 8);
		memcpy(to + size - 8, from + size - 8, 8);
	} else if(size) {
		memcpy(to, from, size);
	}
}

/* An event for the present instant must sort after the one that sends it. */
static void follow_cause(struct event *event, const struct event *cause)
{
	event->time = cause->time; /* not -0 */
	event->generation = cause->generation;
	if(!events_sort_by_content || !event_before(cause, event))
		event->generation++;
}

static ALWAYS_INLINE void fill(struct event *event, struct request request, bool may_be_now)
{
	struct lp *sender = running.lp;
	event->time = request.time;
	event->sequence = sender->registers.send_count++;
	event->generation = 0;
	event->sender = sender->id;
	event->receiver = request.slot;
	event->type = request.type;
	event->size = request.size;
	event->status = 0;
	copy_payload(event_payload(event), request.payload, request.size);
	if(may_be_now && request.time == running.event->time)
		follow_cause(event, running.event);
}

/* A bad payload pointer faults in `fill`, before anything knows of the event. */
static ALWAYS_INLINE void deliver(struct worker *worker, struct request request, bool may_be_now)
{
	uint64_t entry;
	if(worker_owns(worker, request.slot)) {
		struct event *event = event_new(&worker->store.pool, request.size);
		fill(event, request, may_be_now);
		calendar_push(&worker->calendar, event);
		entry = entry_for(ENTRY_LOCAL_SEND, event);
	} else {
		const uint32_t owner = placement_owner_of(&worker->run->placement, request.slot);
		struct event *event = post_reserve(worker, owner, request.size);
		fill(event, request, may_be_now);
		entry = entry_for_message(owner, post_send(worker, owner, event));
	}
	if(running.mode == MODE_SPECULATIVE)
		journal_append(&worker->journal, entry);
}

static void check_request(const struct worker *worker, uint64_t receiver, double time, const void *payload,
                          unsigned size)
{
	if(running.mode == MODE_QUESTION)
		rewarp_lp_fail("scheduled an event, which only an event handler may do");
	if(receiver >= worker->lp_count)
		rewarp_lp_fail("scheduled an event for LP %" PRIu64 ", which does not exist: there are %u LPs",
		               receiver, worker->lp_count);
	if(isnan(time))
		rewarp_lp_fail("scheduled an event for a time that is not a number");
	if(time < running.event->time)
		rewarp_lp_fail("scheduled an event for %.15g, in its past", time);
	if(size && !payload)
		rewarp_lp_fail("scheduled an event with %u bytes of payload at a null pointer", size);
	if(size > LARGEST_PAYLOAD)
		rewarp_lp_fail("scheduled an event with %u bytes of payload; the limit is %d", size, LARGEST_PAYLOAD);
	if(time < running.event->time + worker->lookahead && receiver != running.lp->id)
		rewarp_lp_fail("sent LP %" PRIu64
		               " an event with a delay of %.15g, which breaks the lookahead of %.15g",
		               receiver, time - running.event->time, worker->lookahead);
}

static __attribute__((noinline)) void send_slowly(uint64_t receiver, double time, unsigned type, const void *payload,
                                                  unsigned size)
{
	struct worker *worker = running.worker;
	if(!running.lp)
		rewarp_lp_fail("scheduled an event outside any event handler");
	if(running.mode == MODE_FINAL)
		return;
	check_request(worker, receiver, time, payload, size);

	if(running.mode == MODE_REHEARSAL) {
		const struct event summary = {.time = time, .type = type, .sender = receiver ^ (uint64_t)size << 16};
		running.sends_hash = fold_product(running.sends_hash + lp_digest_of(running.lp, &summary), UINT32_MAX);
	}
	if(!(running.mode & MODE_DELIVERS) || time >= DBL_MAX) {
		running.lp->registers.send_count++;
		return;
	}
	if(worker->run->settings.heuristic && running.mode == MODE_SPECULATIVE)
		sync_note_send(worker, receiver, time, type);
	const uint32_t slot = placement_slot_of(&worker->run->placement, receiver);
	worker->bulk_bytes += size;
	deliver(worker, (struct request){slot, time, type, payload, size}, true);
}

void rewarp_lp_send(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size)
{
	struct worker *worker = running.worker;
	const bool is_plain = running.mode & MODE_DELIVERS && receiver < worker->plain_receivers &&
	                      size <= SMALL_PAYLOAD && (payload || !size) &&
	                      time > running.event->time + worker->lookahead && time < DBL_MAX;
	if(likely(is_plain))
		deliver(worker, (struct request){receiver, time, type, payload, size}, false);
	else
		send_slowly(receiver, time, type, payload, size);
}
