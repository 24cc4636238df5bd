#include "kernel/report/progress.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static const double period = 0.25;

struct status {
	char text[160];
};

/* The time left assumes that virtual time goes on at its mean pace. */
static struct status status_of(const struct progress *progress, double seconds, double reached, uint64_t committed)
{
	char share[32] = "", left[48] = "";
	const double to_go = seconds * (progress->end_time - reached) / (reached - progress->first_time);
	if(progress->end_time > 0)
		snprintf(share, sizeof share, " (%.0f%%)", 100 * reached / progress->end_time);
	if(progress->end_time > 0 && to_go >= 0 && to_go < 1e9) {
		const unsigned whole = (unsigned)to_go + 1;
		snprintf(left, sizeof left, ", %u:%02u:%02u left", whole / 3600, whole / 60 % 60, whole % 60);
	}
	struct status status;
	snprintf(status.text, sizeof status.text, "time %.6g%s, %" PRIu64 " events, %.3g a second%s", reached, share,
	         committed, (double)(committed - progress->first_events) / seconds, left);
	return status;
}

/* The line leaves the cursor at its start, so that what the model prints overwrites it. */
void progress_show(struct progress *progress, double seconds, double reached, uint64_t committed)
{
	if(seconds < progress->shown_at + period || !progress->is_wanted || !isatty(STDERR_FILENO))
		return;
	fprintf(stderr, "%s\033[K\r", status_of(progress, seconds, reached, committed).text);
	progress->shown_at = seconds;
	progress->is_shown = true;
}

void progress_tell(struct progress *progress, double seconds, double reached, uint64_t committed, const char *saved_to)
{
	progress_hide(progress);
	fprintf(stderr, "rewarp: %s%s%s\n", status_of(progress, seconds, reached, committed).text,
	        saved_to ? "; saved to " : "", saved_to ?: "");
}

void progress_hide(struct progress *progress)
{
	if(progress->is_shown)
		fputs("\033[K", stderr);
	progress->is_shown = false;
}
