#include "kernel/timewarp/send.h"

#include "alloc/numbers.h"
#include "alloc/poison.h"
#include "kernel/model/check/check.h"
#include "kernel/timewarp/scheduler.h"
#include "tracking/access.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

static _Thread_local struct scheduler *bound;

void send_bind(struct scheduler *scheduler)
{
	bound = scheduler;
}

void send_allow_quick(const struct scheduler *scheduler)
{
	const bool needs_no_look = scheduler->plain_receivers && !scheduler->lookahead && !scheduler->caller.guards &&
	                           !scheduler->rank->settings.check;
	running.quick_first = scheduler->slots.first;
	running.quick_count = needs_no_look ? scheduler->slots.count : 0;
}

struct request {
	uint32_t slot;
	double time;
	unsigned type;
	const void *payload;
	unsigned size;
};

/* Pads the payload with zeros. It reads no byte past it, and makes no call. */
static ALWAYS_INLINE void copy_small_payload(char *to, const char *from, size_t size)
{
	memset(to, 0, SMALL_PAYLOAD);
	if(likely(size >= 8)) {
		memcpy(to, from, 8);
		memcpy(to + size - 8, from + size - 8, 8);
	} else if(size >= 4) {
		memcpy(to, from, 4);
		memcpy(to + size - 4, from + size - 4, 4);
	} else if(size) {
		to[0] = from[0];
		to[size / 2] = from[size / 2];
		to[size - 1] = from[size - 1];
	}
}

/* The same for a longer one. */
static ALWAYS_INLINE void copy_longer_payload(char *to, const char *from, size_t size)
{
	enum { PIECE = SMALL_PAYLOAD };
	memset(to + (size - 1) / PIECE * PIECE, 0, PIECE);
	if(size > MEDIUM_PAYLOAD) {
		memcpy(to, from, size);
		return;
	}
	for(size_t offset = 0; offset < size - PIECE; offset += PIECE) {
		memcpy(to + offset, from + offset, PIECE);
		__asm__("" : "+r"(offset)); /* or the compiler turns the loop into a call */
	}
	memcpy(to + size - PIECE, from + size - PIECE, PIECE);
}

/* An event for the present instant must sort after the one that sends it. */
static void follow_cause(struct event *event, const struct event *cause)
{
	event->time = cause->time; /* not -0 */
	event->generation = cause->generation;
	if(!ties_go_by_payload() || !event_before(cause, event))
		event->generation++;
}

/* A bad payload pointer faults here, before anything knows of the event. */
static ALWAYS_INLINE void fill(struct event *event, struct request request)
{
	struct lp *sender = running.lp;
	if(request.size <= SMALL_PAYLOAD)
		copy_small_payload(event->payload, request.payload, request.size);
	else
		copy_longer_payload(event_payload(event), request.payload, request.size);
	event->time = request.time;
	event->sequence = sender->registers.send_count++;
	event->generation = 0;
	event->sender = sender->id;
	event->receiver = request.slot;
	event->type = request.type;
	event->size = request.size;
	event->status = 0;
}

static ALWAYS_INLINE void deliver(struct scheduler *scheduler, struct request request)
{
	const bool is_local = slots_contain(scheduler->slots, request.slot);
	const uint32_t owner = is_local ? 0 : placement_owner_of(&scheduler->rank->placement, request.slot);
	struct event *event = is_local ? event_new(&scheduler->queue.pool, request.size)
	                               : channels_reserve(&scheduler->channels, owner, request.size);
	fill(event, request);
	struct moment moment = {request.time, 0};
	if(request.time == running.event->time) {
		follow_cause(event, running.event);
		moment = moment_of(event);
	}

	const uint64_t note =
	    is_local ? note_for(NOTE_LOCAL_SEND, event)
	             : note_for_message(owner, channels_send(&scheduler->channels, owner, request.size, moment));
	if(running.mode == MODE_SPECULATIVE)
		undo_log_note(note);
	if(is_local)
		scheduler_accept(scheduler, event);
	else
		scheduler->counters.remote++;
}

static void check_request(const struct scheduler *scheduler, uint64_t receiver, double time, const void *payload,
                          unsigned size)
{
	if(running.mode == MODE_QUESTION)
		handler_fail("scheduled an event, which only an event handler may do");
	if(receiver >= scheduler->rank->placement.lps)
		handler_fail("scheduled an event for LP %" PRIu64 ", which does not exist: there are %u LPs", receiver,
		             scheduler->rank->placement.lps);
	if(isnan(time))
		handler_fail("scheduled an event for a time that is not a number");
	if(time < running.event->time)
		handler_fail("scheduled an event for %s, in its past", number_text(time).text);
	if(size && !payload)
		handler_fail("scheduled an event with %u bytes of payload at a null pointer", size);
	if(size > LARGEST_PAYLOAD)
		handler_fail("scheduled an event with %u bytes of payload; the limit is %d", size, LARGEST_PAYLOAD);
	if(time < running.event->time + scheduler->lookahead && receiver != running.lp->id)
		handler_fail("sent LP %" PRIu64 " an event with a delay of %s, which breaks the lookahead of %s",
		             receiver, number_text(time - running.event->time).text,
		             number_text(scheduler->lookahead).text);
}

static __attribute__((noinline)) void send_slowly(uint64_t receiver, double time, unsigned type, const void *payload,
                                                  unsigned size)
{
	struct scheduler *scheduler = bound;
	if(!running.lp)
		handler_fail("scheduled an event outside any event handler");
	if(running.mode == MODE_FINAL || (running.mode == MODE_REHEARSAL && running.caller->finale->has_begun))
		return;
	check_request(scheduler, receiver, time, payload, size);
	access_note(payload, size, ACCESS_READ);

	if(scheduler->rank->settings.check)
		check_note_send(receiver, time, type, payload, size);
	if(!(running.mode & MODE_DELIVERS) || time >= fmax(scheduler->rank->end_time, DBL_MAX)) {
		running.lp->registers.send_count++;
		return;
	}
	const uint32_t slot = placement_slot_of(&scheduler->rank->placement, receiver);
	if(scheduler->rank->settings.heuristic && running.mode == MODE_SPECULATIVE)
		sync_note_send(&scheduler->sync, (struct sync_event){receiver, type, time},
		               !slots_contain(scheduler->slots, slot));
	scheduler->counters.bulk_bytes += size;
	if(scheduler->rank->sharing->is_exact) /* then payloads are searched for addresses */
		poison_excuse(payload, size);
	deliver(scheduler, (struct request){slot, time, type, payload, size});
}

static ALWAYS_INLINE bool is_plain(const struct scheduler *scheduler, uint64_t receiver, double time,
                                   const void *payload, unsigned size)
{
	return running.mode & MODE_DELIVERS && receiver < scheduler->plain_receivers && (likely(payload) || !size) &&
	       (likely(rewarp_access.version < CODE_GUARDED) ||
	        (rewarp_access.version == CODE_GUARDED && !region_contains(payload))) &&
	       time >= running.event->time + scheduler->lookahead && time < DBL_MAX;
}

static __attribute__((noinline)) void send_longer(uint64_t receiver, double time, unsigned type, const void *payload,
                                                  unsigned size)
{
	struct scheduler *scheduler = bound;
	if(size <= SMALL_PAYLOAD)
		__builtin_unreachable();
	if(unlikely(size > MEDIUM_PAYLOAD || !is_plain(scheduler, receiver, time, payload, size))) {
		send_slowly(receiver, time, type, payload, size);
		return;
	}
	scheduler->counters.bulk_bytes += size;
	deliver(scheduler, (struct request){receiver, time, type, payload, size});
}

static __attribute__((noinline)) void send_small(uint64_t receiver, double time, unsigned type, const void *payload,
                                                 unsigned size)
{
	struct scheduler *scheduler = bound;
	if(size > SMALL_PAYLOAD)
		__builtin_unreachable();
	if(unlikely(!is_plain(scheduler, receiver, time, payload, size)))
		send_slowly(receiver, time, type, payload, size);
	else
		deliver(scheduler, (struct request){receiver, time, type, payload, size});
}

/* A small event for an LP of the same worker, later than all that this has run, takes a few dozen instructions. Every
 * call here is a tail call, so that few registers need saving. */
void rewarp_lp_send(uint64_t receiver, double time, unsigned type, const void *payload, unsigned size)
{
	struct scheduler *scheduler = bound;
	const bool is_noted = running.mode == MODE_SPECULATIVE;
	if(size > SMALL_PAYLOAD) {
		send_longer(receiver, time, type, payload, size);
	} else if(unlikely(receiver - running.quick_first >= running.quick_count || (!payload && size) ||
	                   !(time > scheduler->latest && time < DBL_MAX) ||
	                   !pool_has(&scheduler->queue.pool, CACHE_LINE) || (is_noted && !undo_log_has_room()))) {
		send_small(receiver, time, type, payload, size);
	} else {
		struct event *event = pool_take_spare(&scheduler->queue.pool, CACHE_LINE);
		fill(event, (struct request){receiver, time, type, payload, size});
		if(is_noted)
			undo_log_put_note(note_for(NOTE_LOCAL_SEND, event));
		calendar_push_at(&scheduler->queue.calendar, event, time);
	}
}
