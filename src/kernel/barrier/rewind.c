#include "kernel/barrier/rewind.h"

#include "kernel/barrier/collective.h"

#include <math.h>

/* Snapshots are so far apart that they take this share of the run at most. */
static const double snapshot_share = 0.005;

static void look_for_need(struct leader *leader)
{
	struct rank *rank = leader->rank;
	struct decision *decision = &leader->decision;
	bool is_needed = false;
	for(uint32_t i = 0; i < rank->worker_count; i++)
		is_needed |= leader->schedulers[i].needs_snapshot;
	decision->rewinds = gateway_any(&leader->gateway, is_needed);
	if(!decision->rewinds)
		return;

	/* The last barrier wrote the output of all before its frontier. */
	leader->rewind.written_before = decision->frontier;
	decision->frontier = NULL;
	decision->cuts = leader->rewind.cuts;
	decision->next_cut = leader->rewind.next_cut;
	rank->orders.cut = fmin(decision->next_cut, rank->end_time);
	rank->orders.stop = 0;
	rank->orders.speculates = true;
	timeline_drop_after(&leader->timeline, leader->rewind.reached);
}

void rewind_if_needed(struct member *member)
{
	if(!member->snapshot.lps)
		return;
	collective_lead(member, look_for_need);
	if(member->decision->rewinds)
		snapshot_restore(&member->snapshot, member->scheduler);
}

static bool has_printed(const struct leader *leader)
{
	bool has_printed = false;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++)
		has_printed |= leader->members[i].has_printed;
	return has_printed;
}

/* Whatever ran in this barrier would run again after going back. Where that would show, the run needs a later snapshot;
 * and since only a cut or the start can have one, elsewhere it needs logs. */
void rewind_decide(struct leader *leader)
{
	struct rank *rank = leader->rank;
	struct decision *decision = &leader->decision;
	struct rewind_point *point = &leader->rewind;
	decision->takes_snapshot = false;
	if(!rank_runs_conservatively(rank))
		return;
	const bool would_show = has_printed(leader) || rank->sharing->was_written || rank->sharing->reason.reach;
	if(!decision->is_cut && leader->members->snapshot.lps) {
		rank->orders.speculates = gateway_any(&leader->gateway, would_show);
		return;
	}
	const uint64_t now = ticks_now();
	const bool is_cheap = !leader->members->snapshot.lps || (double)leader->members->snapshot_ticks <
	                                                            snapshot_share * (double)(now - point->taken_at);
	decision->takes_snapshot = gateway_any(&leader->gateway, would_show || is_cheap);
	if(decision->takes_snapshot)
		*point = (struct rewind_point){decision->cuts, decision->next_cut, decision->reached, now, NULL};
}

void rewind_renew_snapshot(struct member *member)
{
	member->has_printed = false;
	if(member->decision->takes_snapshot) {
		const uint64_t start = ticks_now();
		snapshot_take(&member->snapshot, member->scheduler);
		member->snapshot_ticks = ticks_now() - start;
	} else if(member->snapshot.lps && !rank_runs_conservatively(member->rank)) {
		snapshot_destroy(&member->snapshot, member->scheduler);
	}
}

static void drop_before(struct output_buffer *buffer, const struct event *first)
{
	size_t kept = 0;
	for(size_t offset = 0, size; offset < buffer->size; offset += size) {
		const struct output_record *record = (const struct output_record *)(buffer->bytes + offset);
		size = record->size;
		if(!event_before(&record->event, first)) {
			memmove(buffer->bytes + kept, record, size);
			kept += size;
		}
	}
	buffer->size = kept;
}

void rewind_drop_repeated_output(struct leader *leader)
{
	const struct event *first = leader->rewind.written_before;
	for(uint32_t i = 0; first && i < leader->rank->worker_count; i++)
		drop_before(&leader->schedulers[i].output.committed, first);
}
