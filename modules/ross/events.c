/* Making and sending events. */
#include "ross/kps.h"
#include "ross/stream.h"

enum { IS_SENT = 1, IS_IN_HEAP = 2, IS_EARLY = 4, IS_DROPPED = 8 };
enum { SHORT_MESSAGE = 64 };

_Thread_local struct turn ross_turn;

/* In init and pre_run, ROSS takes the last event that was made past the end for the running one. This is its key. */
static uint64_t first_parent;

static void need_turn(const char *function)
{
	if(unlikely(!ross_turn.home))
		ross_fail("called %s outside any LP's handler; send the first events from init or pre_run", function);
}

static size_t event_size(size_t key_room)
{
	const size_t message_room = ROSS_MAX(ross_world.message_room, SHORT_MESSAGE);
	return sizeof(tw_event) + key_room * sizeof(uint64_t) + message_room;
}

/* An LP that may still hold an event of an earlier turn must never get the same address again. */
static bool has_room_for(size_t size)
{
	return size <= ROOM_FOR_EVENTS - ross_turn.room_used && !ross_turn.home->has_left_event_unsent;
}

static ALWAYS_INLINE tw_event *take_room(size_t size)
{
	tw_event *event = (tw_event *)&ross_turn.room[ross_turn.room_used];
	ross_turn.room_used += size;
	return event;
}

struct request {
	tw_lp *sender;
	tw_lpid receiver;
	tw_stime time;
	double priority, tiebreaker;
};

/* As an event with the usual key. */
static ALWAYS_INLINE void fill(tw_event *event, struct request request, unsigned flags)
{
	uint64_t *key = (uint64_t *)(event + 1);
	event->rewarp_message = key + 1;
	event->rewarp_older = ross_turn.newest;
	event->rewarp_flags = flags;
	event->src_lp = request.sender;
	event->dest_lpid = request.receiver;
	event->recv_ts = event->sig.recv_ts = request.time;
	event->sig.priority = request.priority;
	event->sig.tie_lineage_length = 1;
	event->sig.event_tiebreaker[0] = request.tiebreaker;
	*key = key_flip(key_word_of(request.tiebreaker));
	ross_turn.newest = event;
}

static void inherit_lineage(tw_event_sig *sig)
{
	const double priority = sig->priority, tiebreaker = sig->event_tiebreaker[0];
	ross_key_read(ross_turn.key.length ? ross_turn.key : (struct key){&first_parent, first_parent != 0}, sig);
	if(sig->tie_lineage_length == MAX_TIE_CHAIN)
		ross_fail("made a chain of more than %d events with an offset of 0, which ROSS does not allow",
		          MAX_TIE_CHAIN);
	sig->priority = priority;
	sig->event_tiebreaker[sig->tie_lineage_length++] = tiebreaker;
}

static __attribute__((noinline)) tw_event *make_unusual_event(tw_lpid receiver, tw_stime offset, tw_lp *sender,
                                                              double priority)
{
	need_turn("tw_event_new");
	if(!(offset >= 0))
		ross_fail("made an event with the offset %g, which must not be negative", offset);
	const struct request request = {sender, receiver, tw_now(sender) + offset, priority,
	                                rng_gen_val(sender->core_rng)};
	if(request.time < ross_turn.now)
		ross_fail("made an event for the time %g, which has passed: an offset counts from the last event of "
		          "the sender's KP, and %s",
		          request.time,
		          turn_is(OCCASION_HOOK) ? "the GVT hook cannot send before its own time"
		                                 : "this sender is not the running LP");
	const size_t size = event_size(ross_turn.key.length + 1 + LONGEST_OWN_KEY);
	const bool fits = has_room_for(size);
	tw_event *event = fits ? take_room(size) : ross_allocate(1, size);
	fill(event, request, fits ? 0 : IS_IN_HEAP);
	if(offset == 0)
		inherit_lineage(&event->sig);
	struct key key = {(uint64_t *)(event + 1), ross_key_write((uint64_t *)(event + 1), &event->sig)};
	if(request.time == ross_turn.now && ross_key_follow(&key, ross_turn.key))
		event->rewarp_flags |= IS_EARLY;
	event->rewarp_message = memset(key.words + key.length, 0, ross_world.message_room);
	if(request.time >= g_tw_ts_end) {
		event->rewarp_flags |= IS_DROPPED;
		ross_turn.home->events_past_end++;
		if(!ross_turn.key.length)
			first_parent = key_flip(key_word_of(request.tiebreaker));
	}
	return event;
}

static ALWAYS_INLINE tw_event *make_usual_event(tw_event *event, tw_lpid receiver, tw_stime time, tw_lp *sender)
{
	fill(event, (struct request){sender, receiver, time, 1, stream_draw(sender->core_rng)}, 0);
	if(ross_world.message_room <= SHORT_MESSAGE)
		memset((uint64_t *)(event + 1) + 1, 0, SHORT_MESSAGE);
	else
		memset(event->rewarp_message, 0, ross_world.message_room);
	return event;
}

static __attribute__((noinline)) tw_event *make_further_event(tw_lpid receiver, tw_stime time, tw_lp *sender)
{
	return make_usual_event(take_room(event_size(1)), receiver, time, sender);
}

/* The first event of a turn has a constant address, by which the rewriter can tell that it lies in no heap. */
tw_event *tw_event_new(tw_lpid receiver, tw_stime offset, tw_lp *sender)
{
	const tw_stime time = ross_turn.now + offset;
	if(unlikely(!kp_is_running(sender->kp) || !(time > ross_turn.now && time < g_tw_ts_end) ||
	            !has_room_for(event_size(1))))
		return make_unusual_event(receiver, offset, sender, 1);
	if(ross_turn.room_used)
		return make_further_event(receiver, time, sender);
	ross_turn.room_used = event_size(1);
	return make_usual_event((tw_event *)ross_turn.room, receiver, time, sender);
}

tw_event *tw_event_new_user_prio(tw_lpid receiver, tw_stime offset, tw_lp *sender, tw_stime priority)
{
	if(!(priority >= 0 && priority <= 1))
		ross_fail("made an event with the priority %g, which must be from 0 to 1", priority);
	return make_unusual_event(receiver, offset, sender, fabs(priority));
}

/* To ROSS such an event is a straggler, which a sequential run never looks at. Models have come to depend on that. */
static void lose_if_passed(tw_event *event)
{
	const tw_event_sig last = ross_last_sig_of(ross_world.lps[ross_id_of(event->dest_lpid)]->kp);
	if(tw_event_sig_compare_ptr(&event->sig, &last) >= 0)
		return;
	event->rewarp_flags |= IS_DROPPED;
	ross_turn.home->events_lost++;
}

static __attribute__((noinline)) void send_carefully(tw_event *event)
{
	need_turn("tw_event_send");
	for(const tw_event *made = ross_turn.newest; !made || made != event; made = made->rewarp_older)
		if(!made)
			ross_fail("sent an event that this call of its handler has not made; make it where it is sent");
	if(event->rewarp_flags & IS_DROPPED)
		return;
	if(event->rewarp_flags & IS_SENT)
		ross_fail("sent the same event twice");
	event->rewarp_flags |= IS_SENT;
	if(event->rewarp_flags & IS_EARLY)
		lose_if_passed(event);
}

void tw_event_send(tw_event *event)
{
	if(likely(ross_turn.home && event && event == ross_turn.newest && !event->rewarp_flags))
		event->rewarp_flags = IS_SENT;
	else
		send_carefully(event);
}

void ross_turn_end(void)
{
	rewarp_ross_look_for_kept_pointers(&ross_turn, ross_world.message_room);
	for(tw_event *event = ross_turn.newest, *older; event; event = older) {
		const char *payload = (const char *)(event + 1),
		           *end = (char *)event->rewarp_message + ross_world.message_room;
		older = event->rewarp_older;
		if(likely((event->rewarp_flags & (IS_SENT | IS_DROPPED)) == IS_SENT)) {
			rewarp_lp_send(ross_id_of(event->dest_lpid), event->sig.recv_ts, OCCASION_EVENT, payload,
			               end - payload);
		} else if(!(event->rewarp_flags & IS_DROPPED)) {
			ross_turn.home->has_left_event_unsent = true;
			continue;
		}
		if(unlikely(event->rewarp_flags & IS_IN_HEAP))
			free(event);
	}
	ross_turn.home = NULL;
}
