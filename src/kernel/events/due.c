#include "kernel/events/due.h"

#include <math.h>

enum {
	DEEPEST_INSERT = 48, /* places that an event may move in the array */
	SPILL_WASTE = 32,
};

static ALWAYS_INLINE void insert(struct due *due, struct event_ref ref)
{
	struct event_ref *refs = due->refs;
	const size_t count = due->count;
	if(count >= DUE_CAPACITY - 1 || (count > DEEPEST_INSERT && ref_before(refs[count - DEEPEST_INSERT], ref))) {
		spill_push(&due->spill, ref);
		return;
	}
	size_t hole = due->count++;
	for(; hole && refs[hole - 1].time < ref.time; hole--)
		refs[hole] = refs[hole - 1];
	due->waste += count - hole; /* no bucket width would spare the moves past a tie */
	for(; hole && unlikely(refs[hole - 1].time == ref.time) && event_wins_tie(refs[hole - 1].event, ref.event);
	    hole--)
		refs[hole] = refs[hole - 1];
	refs[hole] = ref;
}

void due_insert(struct due *due, struct event_ref ref)
{
	insert(due, ref);
}

void due_extend(struct due *due, struct event_ref *refs, size_t count)
{
	for(size_t i = 0; i < due->count; i++)
		refs[count++] = due->refs[i];

	struct event_ref *end = due->refs;
	double earliest = INFINITY;
	for(const struct event_ref *ref = refs; ref < refs + count; ref++) {
		if(likely(ref->time < earliest)) {
			earliest = ref->time;
			*end++ = *ref;
			continue;
		}
		due->count = end - due->refs;
		insert(due, *ref);
		end = due->refs + due->count;
	}
	due->count = end - due->refs;
}

void due_unspill(struct due *due)
{
	struct spill *spill = &due->spill;
	const size_t count = due->count;
	if(count && ref_before(due->refs[count - 1], spill->refs[0]))
		return;
	const struct event_ref earliest = spill_pop(spill);
	due->waste += spill->refs[0].time > earliest.time ? SPILL_WASTE : 0; /* no bucket width parts a tie */
	if(count >= DUE_CAPACITY - 1)
		spill_push(spill, due->refs[--due->count]);
	due->refs[due->count++] = earliest;
}
