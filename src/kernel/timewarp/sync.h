/* Connects the workers to a synchronisation heuristic. Each worker shows the others the event that it is running or
 * will run next, and the earliest that it has sent and that may not have arrived. It asks the heuristic before it runs
 * one that is not safe. What they see may be stale or torn, which can only make a guess worse. */
#pragma once

#include "kernel/events/lp.h"
#include "kernel/report/counters.h"
#include "kernel/settings/settings.h"
#include "kernel/transport/placement.h"

/* What the workers of one rank share. */
struct sync_board;

enum { MAIL_ROUNDS = 4 };

/* One worker's. All but the first three fields start as zeros. */
struct sync {
	struct sync_board *board; /* NULL without a heuristic */
	uint32_t thread;
	struct counters *counters;
	struct sync_event *sends; /* of the running event */
	size_t send_count, send_capacity;
	/* The earliest that it has sent to other workers since its last report for GVT, and in the rounds before.
	 * What is older has arrived and been shown by its receiver, a whole round ago. */
	struct sync_event mail[MAIL_ROUNDS];
	uint64_t refused_question; /* a hash of the last one that the heuristic said no to */
};

/* Returns NULL if the settings name no heuristic, which sync_board_destroy accepts. */
struct sync_board *sync_board_create(const struct settings *settings, const struct lp *lps, struct slots slots,
                                     uint32_t workers, bool has_ranks);
void sync_board_destroy(struct sync_board *board);

/* Shows the worker's next event, which may be NULL. */
void sync_show(struct sync *sync, const struct event *event);

/* After a barrier, at which no mail was on its way. */
void sync_resume(struct sync *sync, const struct event *front);

bool sync_permits(struct sync *sync, struct event *event, double gvt);

void sync_before_report(struct sync *sync, const struct event *front);

void sync_note_send(struct sync *sync, struct sync_event sent, bool is_remote);
void sync_after_event(struct sync *sync, const struct event *event);
