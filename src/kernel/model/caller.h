/* What one worker needs to call the model, and how it has to call it until the next barrier. */
#pragma once

#include "control/prefetching.h"
#include "kernel/events/calendar.h"
#include "kernel/model/model.h"
#include "kernel/model/sharing.h"
#include "kernel/report/counters.h"
#include "kernel/report/ending.h"
#include "tracking/addresses.h"

enum { TOTAL_SLOTS = 16 };

/* What the LPs of a rank share in the sweeps after the end, in which only one of them runs at a time. */
struct finale {
	bool has_begun;
	double totals[TOTAL_SLOTS];
};

struct caller {
	__m128i address_pattern;
	char *payload_end;      /* a payload's copy ends in the cache line before, and zeros follow it */
	bool searches_payloads; /* for the addresses of other LPs' heaps */
	bool needs_care;        /* it guards, mirrors, or minds the floating-point settings */
	struct prefetching prefetching;
	struct model_code code;

	bool guards;
	bool mirrors; /* pages are concealed, or packets travel */
	bool minds_fp;
	bool rounds_to_nearest;       /* and has no traps, and keeps tiny numbers */
	struct fp_control fp_control; /* the model's */
	pid_t process;
	size_t payload_capacity;
	const struct calendar *upcoming;
	struct arena arena;              /* for the LPs' heaps to grow from */
	const struct counters *counters; /* by which the watchdog tells one event from the next */
	struct finale *finale;
	struct sharing *sharing;
	struct ending ending; /* that a handler has brought about */

	/* Before a handler that runs alone changes an LP's heap, by whatever means. */
	void (*forget_logs)(struct caller *caller, struct lp *lp);
	/* If set, the process is only a copy, and this ends it before any effect or failure. */
	void (*last_words)(void);
	/* After each handler, if it mirrors. It may leave the handler. */
	void (*finish_event)(struct caller *caller, struct lp *lp);
};

/* The code and the pointers to other parts must be set. */
void caller_start(struct caller *caller);
void caller_destroy(struct caller *caller);

/* The rest is for the caller's own thread. */

/* Takes up the rank's floating-point settings, and what is known of leaked addresses. `watches` tells whether events
 * must keep to their LP. */
void caller_resume(struct caller *caller, bool watches);

/* The model's settings become the thread's, but outside handlers without their traps. */
void caller_set_fp_control(struct caller *caller, struct fp_control control);

/* After handlers that may have changed the floating-point settings, while no other thread runs any. */
void caller_share_fp_control(struct caller *caller);

void caller_grow_payload(struct caller *caller, size_t size);

static inline void clear_line(void *line)
{
	__m128i *quarters = line;
	quarters[0] = quarters[1] = quarters[2] = quarters[3] = _mm_setzero_si128();
}

/* Where the copy of a payload is to go. It clears what the copy will leave of its last cache line. */
static inline char *caller_place_payload(struct caller *caller, size_t size)
{
	if(unlikely(size > caller->payload_capacity))
		caller_grow_payload(caller, size);
	clear_line(caller->payload_end - CACHE_LINE);
	return caller->payload_end - round_up(size + !size, CACHE_LINE);
}

#ifdef __SSE2__ /* not in a file that keeps to general registers */
/* Returns false if no address of a heap can be among the bytes. */
static inline bool caller_copy_payload(const struct caller *caller, char *copy, const struct event *event)
{
	const __m128i *from = (const __m128i *)event_payload(event), pattern = caller->address_pattern;
	__m128i *to = (__m128i *)copy, suspects = _mm_setzero_si128();
	for(size_t i = 0, count = (event->size + sizeof *to - 1) / sizeof *to; i < count; i++)
		suspects = _mm_or_si128(suspects, addresses_suspects_in(to[i] = _mm_loadu_si128(from + i), pattern));
	return _mm_movemask_epi8(suspects);
}
#endif

/* After a handler, which may have written a little past its payload. */
static inline void caller_wipe_payload(struct caller *caller)
{
	clear_line(caller->payload_end);
}
