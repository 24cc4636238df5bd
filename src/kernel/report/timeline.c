#include "kernel/report/timeline.h"

static void thin_out(struct timeline *timeline)
{
	timeline->count /= 2;
	for(size_t i = 0; i < timeline->count; i++)
		timeline->samples[i] = timeline->samples[2 * i + 1];
	timeline->spacing = timeline->samples[timeline->count - 1].seconds / (double)timeline->count;
}

bool timeline_is_due(const struct timeline *timeline, double seconds)
{
	return !timeline->count || seconds >= timeline->samples[timeline->count - 1].seconds + timeline->spacing;
}

void timeline_drop_after(struct timeline *timeline, double gvt)
{
	while(timeline->count && timeline->samples[timeline->count - 1].gvt > gvt)
		timeline->count--;
}

void timeline_add(struct timeline *timeline, double seconds, double gvt, const struct counters *rank,
                  size_t resident_bytes)
{
	if(timeline->count == TIMELINE_SAMPLES)
		thin_out(timeline);
	timeline->samples[timeline->count++] = (struct timeline_sample){
	    .seconds = seconds,
	    .gvt = gvt,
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
