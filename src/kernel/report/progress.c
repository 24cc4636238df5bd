#include "kernel/report/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static const double period = 0.25;

/* The line leaves the cursor at its start, so that what the model prints overwrites it. */
void progress_show(struct progress *progress, double seconds, double reached, uint64_t committed)
{
	if(seconds < progress->shown_at + period || !progress->is_wanted || !isatty(STDERR_FILENO))
		return;
	char share[32] = "";
	if(progress->end_time > 0)
		snprintf(share, sizeof share, " (%.0f%%)", 100 * reached / progress->end_time);
	fprintf(stderr, "time %.6g%s, %" PRIu64 " events, %.3g a second\033[K\r", reached, share, committed,
	        (double)committed / seconds);
	progress->shown_at = seconds;
	progress->is_shown = true;
}

void progress_hide(struct progress *progress)
{
	if(progress->is_shown)
		fputs("\033[K", stderr);
	progress->is_shown = false;
}
