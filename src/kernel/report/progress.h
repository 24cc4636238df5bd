/* The line on a terminal that tells how far a run has come. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct progress {
	bool is_wanted;
	double end_time; /* 0: none */
	double shown_at;
	bool is_shown;
	double first_time; /* where a resumed run began */
	uint64_t first_events;
};

/* It may be called at any rate. */
void progress_show(struct progress *progress, double seconds, double reached, uint64_t committed);

/* Clears the line, before something else is written. */
/* The same as a line that stays, on a terminal or not. `saved_to` may be NULL. */
void progress_tell(struct progress *progress, double seconds, double reached, uint64_t committed, const char *saved_to);

void progress_hide(struct progress *progress);
