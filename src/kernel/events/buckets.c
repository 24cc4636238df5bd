#include "kernel/events/buckets.h"

#include "alloc/memory.h"

#include <math.h>

enum { REFS_PER_SEGMENT = 31, SMALLEST_RING = 64, FEW_EVENTS = 8, CACHED_REFS = 1 << 18 };

struct segment {
	struct segment *older; /* which is full */
	struct event_ref refs[REFS_PER_SEGMENT];
};

struct bucket {
	struct segment *segment; /* it fills from its end */
	size_t room;
};

static void make_ring(struct buckets *buckets)
{
	size_t size = SMALLEST_RING;
	while(size * EVENTS_PER_PLACE < buckets->count)
		size *= 2;
	buckets->ring = memory_zeroed(size, sizeof *buckets->ring);
	buckets->mask = size - 1;
}

void buckets_set_scale(struct buckets *buckets, double origin, double bins_per_time)
{
	buckets->origin = origin;
	buckets->bins_per_time = bins_per_time;
	buckets->reach = 0x1p62 / bins_per_time;
}

void buckets_start(struct buckets *buckets, struct pool *pool)
{
	*buckets = (struct buckets){.pool = pool};
	buckets_set_scale(buckets, 0, BINS);
	make_ring(buckets);
}

void buckets_destroy(struct buckets *buckets)
{
	free(buckets->ring);
}

static struct bucket *bucket_at(const struct buckets *buckets, int64_t number)
{
	return &buckets->ring[number & buckets->mask];
}

/* Rounding must not put the bound into an earlier bucket, so it aims one bin late, and checks. */
double buckets_bound_of(const struct buckets *buckets, int64_t number)
{
	const double start = buckets->origin + ((double)number * BINS + 1) / buckets->bins_per_time;
	return buckets_number_of(buckets, start) >= number ? start : INFINITY;
}

static __attribute__((noinline)) void add_segment(struct buckets *buckets, struct bucket *bucket)
{
	struct segment *segment = pool_take(buckets->pool, sizeof *segment);
	segment->older = bucket->segment;
	*bucket = (struct bucket){segment, REFS_PER_SEGMENT};
}

static void drop_segment(struct buckets *buckets, struct bucket *bucket)
{
	struct segment *older = bucket->segment->older;
	buckets->count -= REFS_PER_SEGMENT - bucket->room;
	pool_give(buckets->pool, bucket->segment, sizeof *bucket->segment);
	*bucket = (struct bucket){older, 0};
}

static inline void put(struct buckets *buckets, struct bucket *bucket, struct event_ref ref)
{
	if(unlikely(!bucket->room))
		add_segment(buckets, bucket);
	bucket->segment->refs[--bucket->room] = ref;
}

void buckets_put(struct buckets *buckets, const struct event_ref *refs, size_t count)
{
	struct bucket *targets[128];
	buckets->count += count;
	for(size_t some; count; refs += some, count -= some) {
		some = count < COUNT_OF(targets) ? count : COUNT_OF(targets);
		for(size_t i = 0; i < some; i++)
			prefetch(targets[i] = bucket_at(buckets, buckets_number_of(buckets, refs[i].time)));
		for(size_t i = 0; buckets->count > CACHED_REFS && i < some; i++)
			prefetch((const void *)((uintptr_t)targets[i]->segment + targets[i]->room * sizeof *refs));
		for(size_t i = 0; i < some; i++)
			put(buckets, targets[i], refs[i]);
	}
}

/* A counting sort by bin, without a branch to mispredict. */
static void distribute(const struct event_ref *refs, const uint8_t *bins, size_t count, struct event_ref *sorted)
{
	uint8_t starts[BINS] __attribute__((aligned(16)));
	for(size_t i = 0; i < BINS; i += 16) {
		_mm_store_si128((__m128i *)(starts + i), _mm_setzero_si128());
		__asm__("" : "+r"(i)); /* or the compiler turns the loop into a slow string instruction */
	}
	for(size_t i = 0; i < count; i++)
		starts[bins[i]]++;
	/* Running totals, eight bytes at a time. */
	const uint64_t ones = 0x0101010101010101U;
	for(uint64_t i = 0, total = 0, eight; i < BINS; i += 8) {
		memcpy(&eight, starts + i, 8);
		eight *= ones;
		const uint64_t totals = eight + total * ones;
		memcpy(starts + i, &totals, 8);
		total += eight >> 56;
	}
	for(size_t i = 0; i < count; i++)
		sorted[count - starts[bins[i]]--] = refs[i];
}

struct bucket_yield buckets_take(struct buckets *buckets, int64_t number, struct event_ref *sorted,
                                 event_action overflow, void *context)
{
	struct event_ref refs[MOST_SORTED];
	uint8_t bins[MOST_SORTED];
	struct bucket_yield yield = {0};
	struct bucket *place = bucket_at(buckets, number), bucket = *place;
	*place = (struct bucket){0};
	for(; bucket.segment; drop_segment(buckets, &bucket)) {
		for(size_t i = bucket.room; i < REFS_PER_SEGMENT; i++) {
			const struct event_ref ref = bucket.segment->refs[i];
			const int64_t bin = buckets_bin_of(buckets, ref.time);
			if(unlikely(bin >> BIN_BITS != number)) {
				put(buckets, place, ref);
				yield.refiled++;
			} else if(unlikely(yield.sorted == MOST_SORTED)) {
				overflow(ref, context);
			} else {
				refs[yield.sorted] = ref;
				bins[yield.sorted++] = (uint8_t)bin;
			}
		}
	}
	buckets->count += yield.refiled;
	if(yield.sorted > FEW_EVENTS)
		distribute(refs, bins, yield.sorted, sorted);
	else
		memcpy(sorted, refs, FEW_EVENTS * sizeof *refs);
	return yield;
}

/* The newest segment of the bucket after the next, and the next bucket's segment before its newest. */
void buckets_prefetch(const struct buckets *buckets, int64_t number)
{
	const struct segment *next = bucket_at(buckets, number)->segment;
	if(next)
		prefetch_range(next->older, sizeof *next);
	prefetch_range(bucket_at(buckets, number + 1)->segment, sizeof *next);
}

static void each_in_segment(struct bucket bucket, event_action act, void *context)
{
	refs_each(bucket.segment->refs + bucket.room, REFS_PER_SEGMENT - bucket.room, act, context);
}

void buckets_each(const struct buckets *buckets, event_action act, void *context)
{
	for(const struct bucket *bucket = buckets->ring; bucket <= buckets->ring + buckets->mask; bucket++)
		for(struct bucket rest = *bucket; rest.segment; rest = (struct bucket){rest.segment->older, 0})
			each_in_segment(rest, act, context);
}

void buckets_drain(struct buckets *buckets, event_action act, void *context)
{
	struct bucket *ring = buckets->ring, *last = ring + buckets->mask;
	make_ring(buckets);
	for(struct bucket *bucket = ring; bucket <= last; bucket++)
		for(; bucket->segment; drop_segment(buckets, bucket))
			each_in_segment(*bucket, act, context);
	free(ring);
}
