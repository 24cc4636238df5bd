#include "kernel/model/check/ties.h"

#include "alloc/memory.h"

/* The last of a series of events. */
struct rival {
	struct moment moment;
	uint32_t type, size, sender, receiver;
	bool is_in_doubt;
	struct origin origin;
	uint8_t *bytes; /* the payload, and then the difference if it is in doubt */
	size_t capacity;
};

/* One for each LP, and one for the output. */
static struct rival *rivals;
static size_t rival_count;

void ties_start(uint32_t lp_count)
{
	rival_count = (size_t)lp_count + 1;
	rivals = memory_zeroed(rival_count, sizeof *rivals);
}

void ties_stop(void)
{
	for(size_t i = 0; i < rival_count; i++)
		free(rivals[i].bytes);
	free(rivals);
}

static bool is_tie(const struct rival *rival, const struct event *event)
{
	return rival->size == event->size && rival->type == event->type && rival->moment.time == event->time &&
	       rival->moment.generation == event->generation;
}

/* The order of two events that are alike but for their stray bytes does not show. */
static void judge(const struct rival *rival, const struct event *event, const struct stray_bytes *stray)
{
	const uint8_t *payload = (const uint8_t *)event_payload(event);
	size_t first_doubt = SIZE_MAX, i = 0;
	for(; i < event->size; i++)
		if((stray && stray->difference[i]) || (rival->is_in_doubt && rival->bytes[event->size + i]))
			first_doubt = first_doubt < i ? first_doubt : i;
		else if(payload[i] != rival->bytes[i])
			break;
	const bool are_alike = i == event->size && rival->sender == event->sender && rival->receiver == event->receiver;
	if(first_doubt == SIZE_MAX || are_alike)
		return;
	handler_fail(
	    "is in a tie that uninitialised bytes decide: version 3 orders simultaneous events by their payloads, "
	    "and %s sent one with such bytes at offset %zu; clear it with memset before you fill it",
	    origin_name(stray && stray->difference[first_doubt] ? stray->origin : rival->origin).text, first_doubt);
}

static void follow(struct rival *rival, const struct stray_bytes *stray)
{
	const struct event *event = running.event;
	if(!event->size || tie_order != TIES_BY_CONTENT)
		return;
	if((stray || rival->is_in_doubt) && is_tie(rival, event))
		judge(rival, event, stray);
	if(rival->capacity < event->size) {
		rival->capacity = event->size;
		rival->bytes = memory_resize(rival->bytes, 2, event->size);
	}
	*rival = (struct rival){moment_of(event),
	                        event->type,
	                        event->size,
	                        event->sender,
	                        event->receiver,
	                        stray,
	                        stray ? stray->origin : (struct origin){0},
	                        rival->bytes,
	                        rival->capacity};
	memcpy(rival->bytes, event_payload(event), event->size);
	if(stray)
		memcpy(rival->bytes + event->size, stray->difference, event->size);
}

void ties_note_event(const struct stray_bytes *stray)
{
	follow(&rivals[running.lp->id], stray);
}

void ties_note_output(const struct stray_bytes *stray)
{
	follow(&rivals[rival_count - 1], stray);
}
