/* Events, and the one order in which every mode commits them. */
#pragma once

#include "alloc/pool.h"

#include <assert.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum event_flag {
	EVENT_EXECUTED = 1 << 0,
	EVENT_CANCELLED = 1 << 1,       /* it is freed when it reaches the front of the queue */
	EVENT_OPENS_INTERVAL = 1 << 2,  /* a log holds the state just before it */
	EVENT_CLOSES_INTERVAL = 1 << 3, /* the LP's next log is full and comes right after it */
	EVENT_WAS_FORCED = 1 << 4,      /* --force-rollback has undone it once */
	EVENT_WAS_GUESSED = 1 << 5,     /* a heuristic has let it run */
	EVENT_IS_LATE = 1 << 6, /* its worker had reached its time when it was queued; no other is a straggler */
};

struct event {
	double time;
	struct event *link; /* once it has run between logs, the LP's event before it */
	uint64_t sequence;  /* the sender's send counter */
	uint32_t generation;
	uint32_t sender;
	uint32_t receiver; /* a slot, not an id: see placement.h */
	uint32_t type;
	uint32_t size;
	uint32_t status;  /* the flags */
	char payload[16]; /* a larger one goes on past the end; zeros pad each to a multiple of 16 bytes */
};

static_assert(sizeof(struct event) == CACHE_LINE, "an event with a small payload is one cache line");

/* Up to the medium size, a loop in line copies a payload faster than a call would. */
enum { SMALL_PAYLOAD = sizeof((struct event *)0)->payload, MEDIUM_PAYLOAD = 1024, LARGEST_PAYLOAD = 1 << 30 };

/* A queue sorts these, and so touches an event only to settle a tie. */
struct event_ref {
	double time;
	struct event *event;
};

typedef void (*event_action)(struct event_ref ref, void *context);

/* The part of the order that GVT knows. */
struct moment {
	double time;
	uint32_t generation;
};

/* What settles a tie of time and generation, before the sender and its count do. */
enum tie_order {
	TIES_BY_SENDER,
	TIES_BY_CONTENT, /* the higher type, then the shorter payload, then the greater one */
	TIES_BY_PAYLOAD, /* the greater one; an interface begins it with a key, so that none is a prefix of another */
};

/* Set before the run. */
extern enum tie_order tie_order;

/* Then an event for the present may keep its cause's generation, and the order needs the whole event. */
static inline bool ties_go_by_payload(void)
{
	return tie_order != TIES_BY_SENDER;
}

/* For events of equal time. */
bool event_wins_tie(const struct event *a, const struct event *b);

static inline bool event_before(const struct event *a, const struct event *b)
{
	return unlikely(a->time == b->time) ? event_wins_tie(a, b) : a->time < b->time;
}

static inline bool ref_before(struct event_ref a, struct event_ref b)
{
	return unlikely(a.time == b.time) ? event_wins_tie(a.event, b.event) : a.time < b.time;
}

static inline void refs_each(const struct event_ref *refs, size_t count, event_action act, void *context)
{
	for(size_t i = 0; i < count; i++)
		act(refs[i], context);
}

/* Times are not negative, so these have their order. It keeps to general registers. */
static inline uint64_t time_bits(const double *time)
{
	uint64_t bits;
	__builtin_memcpy(&bits, time, sizeof bits);
	return bits << 1;
}

/* In a file that keeps to general registers, gcc 8 refuses these even if they are not called. */
#ifdef __SSE2__
static inline struct moment moment_of(const struct event *event)
{
	return (struct moment){event->time, event->generation};
}

static inline bool moment_before(struct moment a, struct moment b)
{
	return a.time < b.time || (a.time == b.time && a.generation < b.generation);
}

static inline struct moment moment_earlier(struct moment a, struct moment b)
{
	return moment_before(b, a) ? b : a;
}
#endif

#define NEVER ((struct moment){__builtin_inf(), UINT32_MAX})

/* The whole cache lines of an event with `size` bytes of payload. */
static inline size_t event_footprint(size_t size)
{
	return round_up(offsetof(struct event, payload) + size, CACHE_LINE);
}

static inline struct event *event_new(struct pool *pool, size_t size)
{
	return likely(size <= SMALL_PAYLOAD) ? pool_take(pool, CACHE_LINE) : pool_take(pool, event_footprint(size));
}

static inline void event_free(struct pool *pool, struct event *event)
{
	if(likely(event->size <= SMALL_PAYLOAD))
		pool_give(pool, event, CACHE_LINE);
	else
		pool_give(pool, event, event_footprint(event->size));
}

static inline void event_copy(struct event *copy, const struct event *event)
{
	if(likely(event->size <= SMALL_PAYLOAD))
		*copy = *event;
	else
		memcpy(copy, event, event_footprint(event->size));
}

/* How much of an event gives it its place in the order. */
static inline size_t event_order_bytes(const struct event *event)
{
	return unlikely(event->size > SMALL_PAYLOAD) && ties_go_by_payload() ? event_footprint(event->size)
	                                                                     : sizeof *event;
}

static inline void event_copy_order(struct event *copy, const struct event *event)
{
	*copy = *event;
	if(unlikely(event_order_bytes(event) > sizeof *event))
		memcpy(copy + 1, event + 1, event_order_bytes(event) - sizeof *event);
}

static inline char *event_payload(const struct event *event)
{
	return (char *)event + offsetof(struct event, payload);
}
