/* The later events of a calendar queue: a ring of buckets, each an unsorted pile for one span of time.
 *
 * Buckets are numbered from the origin, and those whose numbers differ by whole turns of the ring share a place in it.
 * A bucket's span is cut into bins, by which it is sorted when it is taken out.
 */
#pragma once

#include "kernel/events/event.h"

#include <emmintrin.h>

enum {
	BIN_BITS = 8,
	BINS = 1 << BIN_BITS,
	EVENTS_PER_PLACE = 8, /* in the ring, when it is made */
	MOST_SORTED = 238,    /* events of one bucket: they fit among the due ones, and a byte counts them */
};

struct buckets {
	struct bucket *ring;
	uint64_t mask;
	size_t count; /* of events */
	double origin, bins_per_time;
	double reach; /* times further than this from the origin count as that far */
	struct pool *pool;
};

/* What buckets_take has found. */
struct bucket_yield {
	size_t sorted;
	size_t refiled; /* events of later turns of the ring */
};

/* The buckets take their memory from `pool`. */
void buckets_start(struct buckets *buckets, struct pool *pool);
void buckets_destroy(struct buckets *buckets);

/* The events must be put in anew afterwards. */
void buckets_set_scale(struct buckets *buckets, double origin, double bins_per_time);

/* The bin, counted from the origin. It never falls as time rises, and never overflows: handlers get here, with the
 * traps that the model has turned on. */
static inline int64_t buckets_bin_of(const struct buckets *buckets, double time)
{
	const __m128d distance = _mm_min_sd(_mm_set_sd(time - buckets->origin), _mm_set_sd(buckets->reach));
	return (int64_t)(_mm_cvtsd_f64(_mm_max_sd(distance, _mm_set_sd(-buckets->reach))) * buckets->bins_per_time);
}

static inline int64_t buckets_number_of(const struct buckets *buckets, double time)
{
	return buckets_bin_of(buckets, time) >> BIN_BITS;
}

/* No event at or after the time that this returns belongs to a bucket before `number`. */
double buckets_bound_of(const struct buckets *buckets, int64_t number);

/* Takes many events at once, so that the cache misses overlap. */
void buckets_put(struct buckets *buckets, const struct event_ref *refs, size_t count);

/* Empties a bucket. Up to MOST_SORTED events go into `sorted`, nearly in order and latest first; the others go to
 * `overflow`. */
struct bucket_yield buckets_take(struct buckets *buckets, int64_t number, struct event_ref *sorted,
                                 event_action overflow, void *context);

/* For when the bucket `number` is the next to be taken. */
void buckets_prefetch(const struct buckets *buckets, int64_t number);

/* These show every event, in no order. The second takes them out and fits the ring to their count; its action may put
 * them back. */
void buckets_each(const struct buckets *buckets, event_action act, void *context);
void buckets_drain(struct buckets *buckets, event_action act, void *context);
