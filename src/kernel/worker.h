/* A worker is a thread with the LPs that it owns. Other threads use only its mailbox and its bulletin, except in a
 * meeting, where the leader may use all of it. The first worker of a rank is the leader, and is the thread that
 * started the run. */
#pragma once

#include "control/warming.h"
#include "control/window.h"
#include "kernel/calendar.h"
#include "kernel/fossils.h"
#include "kernel/journal.h"
#include "kernel/output.h"
#include "kernel/run.h"
#include "kernel/sync.h"
#include "tracking/oracle.h"

#include <pthread.h>

struct event_list {
	struct event **events;
	size_t count, capacity;
};

/* An event that must not run speculatively on its LP's present state. It waits at the front of the queue until a
 * straggler changes that state, or until it is the earliest of all and runs alone. */
struct parking {
	struct event *event;
	uint64_t position;
};

/* The counters at the last adjustment of the window, and what has been timed and counted for it since. */
struct window_clock {
	uint64_t ticks, held_back, polling, strides;
	size_t bulk_bytes;
	struct counters counters;
};

struct worker {
	/* What every event needs. */
	struct lp *lps;
	uint32_t first_slot, slot_count;
	uint32_t lp_count;
	uint32_t trivial_bytes;
	uint32_t plain_receivers; /* `lp_count`, or 0 if every send needs a closer look */
	int32_t until_sample;     /* events before the next one that is observed */
	double limit;             /* an event before this time may run without a closer look */
	double lookahead;
	double last_committed;     /* the latest time of a committed event */
	event_handler handlers[2]; /* for a heap that is not tracked, and for one that is */
	struct warming warming;
	struct journal journal;
	struct counters counters;
	struct log_store store;
	struct calendar calendar;

	struct run *run;
	uint32_t index; /* among the workers of the run */
	struct arena arena;
	char *payload_copy;
	size_t payload_capacity;

	/* Speculation. */
	struct window window;
	double latest;     /* no uncommitted event is later */
	size_t bulk_bytes; /* of large payloads and logs, ever */
	struct window_clock clock;
	struct fossils fossils;
	struct parking parked;
	struct event_list doomed, replay;
	size_t cancelled_count; /* of the events in the calendar */
	uint64_t sampled_at;    /* the count of executed events */
	uint64_t mean_ticks;    /* of the sampled events */
	uint64_t chance;        /* the generator of --force-rollback */
	float *work;            /* for each of the rank's blocks of LPs, the ticks of its events */
	struct oracle oracle;
	struct sync_sends sends;
	uint64_t refused_question; /* a hash of the last one that a heuristic said no to */

	/* Messages and GVT. */
	struct channel *channels; /* for each worker of the run */
	struct channel *unflushed;
	struct moment earliest_sent; /* since the last report */
	uint64_t reported_tail;      /* of the journal: the last report counts on what came before */
	struct moment gvt;
	uint64_t round;
	bool has_reported;
	bool calls_meeting;

	/* Meetings. */
	uint32_t gatherings, turns;
	bool has_speculated; /* since the last meeting */
	struct event *front;
	uint64_t dissenters; /* LPs that did not agree to end */
	struct output_buffer output;
	struct ending ending;
	pthread_t thread;

	struct mailbox mailbox;
	struct bulletin bulletin;
};

static inline bool worker_owns(const struct worker *worker, uint32_t slot)
{
	return slot - worker->first_slot < worker->slot_count;
}

static inline bool worker_leads(const struct worker *worker)
{
	return worker == worker->run->workers;
}

/* Frees the cancelled events at the front of the queue, and returns the first other one, or NULL. */
static inline struct event *worker_front(struct worker *worker)
{
	struct event *event;
	while((event = calendar_front(&worker->calendar)) && unlikely(event->status & EVENT_CANCELLED)) {
		calendar_pop(&worker->calendar);
		event_free(&worker->store.pool, event);
		worker->cancelled_count--;
	}
	return event;
}

void worker_start(struct worker *worker, struct run *run, uint32_t thread);
void worker_destroy(struct worker *worker);

/* Takes note of the stretch of slots that the placement gives it. */
void worker_take_place(struct worker *worker);

/* The whole life of a worker's thread: INIT, events and meetings, and the end. */
void *worker_main(void *argument);
