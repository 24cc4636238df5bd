#include "kernel/sharing/traversals.h"

#include "kernel/model/handler.h"
#include "kernel/sharing/claims.h"

_Thread_local struct precedent *traversals_next;

void traversals_resume(struct traversals *traversals, bool is_outdated)
{
	traversals_lapse(traversals);
	if(is_outdated)
		traversals_next->patch = NULL;
}

static char *readable_at(const struct zone *zone, size_t offset)
{
	return mirror_at(zone, offset) + zone->to_readable;
}

static bool holds(struct stretch outer, struct stretch inner)
{
	return outer.zone == inner.zone && outer.start <= inner.start && inner.end <= outer.end;
}

static bool has_hidden_page(struct stretch stretch)
{
	for(size_t next = stretch.start; next < stretch.end; next = (next | (PAGE_BYTES - 1)) + 1)
		if(zone_hides(stretch.zone, next))
			return true;
	return false;
}

static bool grant_to_write(struct traversals *traversals, struct precedent *answer, struct stretch stretch)
{
	if(answer->stretch_count && holds(traversals->stretches[answer->stretch_count - 1], stretch))
		return true;
	if(answer->stretch_count == MOST_STRETCHES || !claims_are_scratch(stretch.zone, stretch.start, stretch.end))
		return false;
	for(size_t next = stretch.start; next < stretch.end; next = (next | (PAGE_BYTES - 1)) + 1)
		zone_note_change(stretch.zone, next);
	traversals->stretches[answer->stretch_count++] = stretch;
	return true;
}

/* The stretches of earlier loops and the flags may each cover a part. */
static bool grant_to_read(const struct traversals *traversals, struct precedent *answer, struct stretch rest)
{
	while(rest.start < rest.end) {
		const uint32_t before = rest.start;
		for(size_t i = 0; i < answer[-1].stretch_count; i++)
			if(holds(traversals->stretches[i], (struct stretch){rest.zone, rest.start, rest.start + 1}))
				rest.start = traversals->stretches[i].end;
		if(rest.start != before)
			continue;
		answer->distance = 0;
		rest.start += flags_span(readable_at(rest.zone, rest.start), rest.end - rest.start);
		if(rest.start == before)
			return false;
	}
	return true;
}

static bool grant(struct traversals *traversals, struct precedent *answer, struct traversed_range *range, size_t turns)
{
	const struct zone *zone = hidden_zone_at(range->start);
	range->shift = 0;
	if(!zone)
		return true;
	const size_t start = range->start - zone->start;
	const size_t end = start + (turns - 1) * range->shape.stride + range->shape.extent;
	const struct stretch stretch = {zone, start, end};
	if(end > zone->size)
		return false;
	if(!has_hidden_page(stretch))
		return true;
	range->shift = mirror_at(zone, 0) - zone->start;
	return range->shape.is_written ? grant_to_write(traversals, answer, stretch)
	                               : grant_to_read(traversals, answer, stretch);
}

/* A loop that is running still needs its shifts. */
void traversals_answer(struct traversals *traversals, const struct patch *patch)
{
	struct traversal *request = &rewarp_traversal;
	struct precedent *answer = traversals_next;
	const uint32_t turns = (uint32_t)request->distance / request->advance;
	request->is_granted = false;
	if(running.mode != MODE_SPECULATIVE || !hidden.is_concealed ||
	   answer == &traversals->precedents[MOST_TRAVERSALS + 1] || request->is_running || patch->is_no_traversal ||
	   (int64_t)turns * request->advance != request->distance)
		return;

	answer[0].patch = answer[1].patch = NULL;
	answer->distance = request->distance;
	answer->stretch_count = answer[-1].stretch_count;
	for(unsigned i = 0; i < patch->site->ranges; i++) {
		if(!grant(traversals, answer, &request->ranges[i], turns))
			return;
		answer->ranges[i].start = request->ranges[i].start;
		answer->ranges[i].shift = request->ranges[i].shift;
	}
	answer->patch = patch;
	traversals_next++;
	request->is_granted = request->is_running = true;
}

/* Those from there on are still being written. */
static size_t complete_stretches(void)
{
	return traversals_next[rewarp_traversal.is_running ? -2 : -1].stretch_count;
}

static void fill_flags_of(struct stretch stretch, bool are_set)
{
	flags_fill(readable_at(stretch.zone, stretch.start), stretch.end - stretch.start, are_set);
}

bool traversals_show(struct traversals *traversals, const struct zone *zone, size_t line, uint64_t bytes)
{
	for(size_t i = 0; i < traversals_next[-1].stretch_count; i++) {
		const struct stretch stretch = traversals->stretches[i];
		const size_t start = stretch.start > line ? stretch.start : line;
		if(traversals->flagged >> i & 1 || stretch.zone != zone || start >= stretch.end ||
		   start >= line + CACHE_LINE)
			continue;
		if(i < complete_stretches()) {
			fill_flags_of(stretch, true);
			traversals->flagged |= (uint64_t)1 << i;
		} else if(bytes & mask_of(start - line, stretch.end - start)) {
			return false;
		}
	}
	return true;
}

void traversals_clear_flags(struct traversals *traversals)
{
	for(; traversals->flagged; traversals->flagged &= traversals->flagged - 1)
		fill_flags_of(traversals->stretches[__builtin_ctzll(traversals->flagged)], false);
}
