/* Connects the workers to a synchronisation heuristic. Each worker shows the others the event that it is running or
 * will run next, and asks the heuristic before it runs one that is not safe. What they see may be stale or torn, which
 * can only make a guess worse. */
#pragma once

#include "control/heuristic.h"
#include "kernel/event.h"

struct run;
struct worker;

/* What the running event has sent. */
struct sync_sends {
	struct sync_event *events;
	size_t count, capacity;
};

void sync_start(struct run *run);
void sync_destroy(struct run *run);

/* Shows the worker's next event, which may be NULL. */
void sync_show(struct worker *worker, const struct event *event);

bool sync_permits(struct worker *worker, struct event *event);

void sync_note_send(struct worker *worker, uint32_t receiver, double time, unsigned type);
void sync_after_event(struct worker *worker, const struct event *event);
