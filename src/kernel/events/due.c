#include "kernel/events/due.h"

#include <math.h>

enum {
	REFILL = 64,      /* events */
	FEW_TIES = 8,     /* more in a bucket are worth sorting at once */
	SPILL_WASTE = 28, /* for each event that a narrower bucket would have left for later */
};

/* The place for a tied event among the first `end`. */
static size_t place_among_ties(const struct event_ref *refs, size_t end, struct event_ref ref)
{
	if(!event_wins_tie(refs[end - 1].event, ref.event))
		return end;
	size_t low = 0, high = end - 1;
	while(low < high) {
		const size_t middle = (low + high) / 2;
		if(ref_before(refs[middle], ref))
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

static ALWAYS_INLINE void insert(struct due *due, struct event_ref ref)
{
	struct event_ref *refs = due->refs;
	const size_t count = due->count++;
	size_t hole = count;
	for(; hole && refs[hole - 1].time < ref.time; hole--)
		refs[hole] = refs[hole - 1];
	due->waste += count - hole; /* no bucket width would spare the moves past a tie */
	if(hole && unlikely(refs[hole - 1].time == ref.time)) {
		const size_t place = place_among_ties(refs, hole, ref);
		memmove(refs + place + 1, refs + place, (hole - place) * sizeof *refs);
		hole = place;
	}
	refs[hole] = ref;
}

static void spill_latest(struct due *due, size_t count)
{
	for(size_t i = 0; i < count; i++)
		spill_push(&due->spill, due->refs[i]);
	due->count -= count;
	memmove(due->refs, due->refs + count, due->count * sizeof *due->refs);
}

void due_insert(struct due *due, struct event_ref ref)
{
	if(unlikely(due->count == DUE_CAPACITY))
		spill_latest(due, DUE_CAPACITY / 2);
	if(unlikely(due->spill.count) && (!due->count || ref_before(due->refs[0], ref)))
		spill_push(&due->spill, ref);
	else
		insert(due, ref);
}

void due_extend(struct due *due, struct event_ref *refs, size_t count, bool are_cold)
{
	if(due->spill.count || (count > 2 * FEW_TIES && refs[count / 2].time == refs[count / 2 - FEW_TIES].time)) {
		for(size_t i = 0; i < count; i++)
			spill_push(&due->spill, refs[i]);
		return;
	}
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
		if(unlikely(are_cold && ref->time == earliest)) {
			are_cold = false; /* a tie is settled by its events, and more are likely to follow */
			for(const struct event_ref *later = ref - 1; later < refs + count; later++)
				prefetch(later->event);
		}
		due->count = end++ - due->refs;
		insert(due, *ref);
	}
	due->count = end - due->refs;
}

void due_refill(struct due *due)
{
	const size_t count = due->spill.count < REFILL ? due->spill.count : REFILL;
	memmove(due->refs + count, due->refs, due->count * sizeof *due->refs);
	spill_take(&due->spill, due->refs, count);
	due->count += count;
	for(size_t i = 1; i < count; i++)
		due->waste += due->refs[i].time < due->refs[i - 1].time ? SPILL_WASTE : 0;
}
