#include "kernel/timeline.h"

#include "kernel/run.h"

#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

static const double progress_period = 0.25;

static void thin_out(struct timeline *timeline)
{
	timeline->count /= 2;
	for(size_t i = 0; i < timeline->count; i++)
		timeline->samples[i] = timeline->samples[2 * i + 1];
	timeline->spacing = timeline->samples[timeline->count - 1].seconds / (double)timeline->count;
}

/* The line leaves the cursor at its start, so that what the model prints overwrites it. */
static void show_progress(struct run *run)
{
	struct timeline *timeline = &run->timeline;
	if(run->seconds < timeline->shown_at + progress_period || run->settings.quiet || run->transport->rank ||
	   !isatty(STDERR_FILENO))
		return;
	char share[32] = "";
	if(run->settings.end_time > 0)
		snprintf(share, sizeof share, " (%.0f%%)", 100 * run->reached / run->end_time);
	fprintf(stderr, "time %.6g%s, %" PRIu64 " events, %.3g a second\033[K\r", run->reached, share,
	        run->total.committed, (double)run->total.committed / run->seconds);
	timeline->shown_at = run->seconds;
	timeline->is_shown = true;
}

void timeline_hide_progress(struct timeline *timeline)
{
	if(timeline->is_shown)
		fputs("\033[K", stderr);
	timeline->is_shown = false;
}

void timeline_note(struct run *run, const struct counters *rank, size_t resident_bytes)
{
	struct timeline *timeline = &run->timeline;
	if(!run->ending.reason) {
		show_progress(run);
		if(timeline->count && run->seconds < timeline->samples[timeline->count - 1].seconds + timeline->spacing)
			return;
	}
	if(timeline->count == TIMELINE_SAMPLES)
		thin_out(timeline);
	timeline->samples[timeline->count++] = (struct timeline_sample){
	    .seconds = run->seconds,
	    .gvt = run->reached,
	    .committed = rank->committed,
	    .executed = rank->executed,
	    .replayed = rank->replayed,
	    .rollbacks = rank->rollbacks,
	    .logs = rank->full_logs + rank->incremental_logs,
	    .log_bytes = rank->full_bytes + rank->incremental_bytes,
	    .tracked_lps = rank->tracked_lps,
	    .memory_bytes = resident_bytes,
	};
}
