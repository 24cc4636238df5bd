/* Global virtual time (GVT): a moment before which nothing can be undone any more.
 *
 * Rounds follow each other without a pause, and nobody waits for one. A worker reports the earliest of its pending
 * events and of the messages that it has sent since its last report. Older messages need no mention: they were handed
 * over before the last round ended, and each worker empties its mailbox between seeing that end and reporting again.
 */
#pragma once

#include "kernel/transport/gateway.h"

/* Where the workers of one rank publish their reports. */
struct gvt_board;

/* One worker's part in the rounds. */
struct gvt {
	struct moment moment;
	uint64_t round;
	bool has_reported; /* and waits for that round to end */
	bool has_ranks;
	struct gvt_board *board;
	uint32_t thread;
	struct gateway *gateway; /* for the worker that speaks for its rank; otherwise NULL */
};

struct gvt_board *gvt_board_create(uint32_t workers);
void gvt_board_destroy(struct gvt_board *board);

/* The first `workers` of the rank take part. */

/* Takes in what other ranks have sent. Returns true, with the sum of all reports, if the worker's round has ended. */
bool gvt_collect(struct gvt *gvt, uint32_t workers, struct report *verdict);

/* Enters the next round. */
void gvt_report(struct gvt *gvt, uint32_t workers, const struct report *own);

/* For an emulated worker: the report that it has just made reaches the others at `arrival` ticks. */
void gvt_delay_report(struct gvt *gvt, uint32_t workers, uint64_t arrival);

/* For the same: when it will hear that its round has ended, or NOT_SOON if some worker has yet to report. */
uint64_t gvt_end_of_round(const struct gvt *gvt, uint32_t workers);

/* Passes the rank's messages and reports on to the other ranks. */
void gvt_forward(struct gvt *gvt, uint32_t workers);
