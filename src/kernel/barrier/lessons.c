#include "kernel/barrier/lessons.h"

#include "kernel/barrier/concealment.h"
#include "kernel/model/naming.h"
#include "kernel/model/trespass.h"
#include "tracking/shared.h"

enum {
	/* A lone event costs as much as hundreds of others, and hidden memory costs each a little. */
	TOLERATED_SPACING = 4096,
	TOLERATED_BURST = 2,
	/* A page that libraries use so often is better left sealed. */
	UNPATCHED_SPACING = 256,
	UNPATCHED_BURST = 8,
	MOST_LESSONS_IN_ALL = 8192,
	LARGEST_HIDING = 64 << 20,
	EXACT_HIDINGS = 16,     /* later ones take in more and more round the object, as many may be alike */
	LEAST_DISUSE = 1 << 18, /* events */
};

/* The variables of libraries lie among their linkage tables. */
static bool may_be_hidden(const void *address)
{
	const char *name = shared_name_at(address);
	return name && strncmp(name, "the variables of", strlen("the variables of")) != 0;
}

static bool hide(struct leader *leader, const char *address)
{
	struct lessons *lessons = &leader->lessons;
	if(!may_be_hidden(address) ||
	   !rate_alarm_note(&lessons->writes, leader->total.committed, TOLERATED_SPACING, TOLERATED_BURST))
		return false;
	concealment_lift(leader);
	struct zone *zone = hidden_make_zone(address, leader->rank->worker_count, sizeof(struct line));
	if(!zone)
		return false;
	claims_start();
	const struct model_variable object = naming_object_at(address);
	const unsigned doublings = lessons->hidings > EXACT_HIDINGS ? (lessons->hidings - EXACT_HIDINGS) / 2 : 0;
	const size_t reach = doublings < 14 ? (size_t)PAGE_BYTES << doublings : LARGEST_HIDING;
	const size_t around = object.size > LARGEST_HIDING ? LARGEST_HIDING : reach;
	const char *start = address - (uintptr_t)address % around;
	bool is_new = zone_hide(zone, start, start + around);
	if(object.size <= LARGEST_HIDING)
		is_new |= zone_hide(zone, object.address, (char *)object.address + object.size);
	lessons->hidings += is_new;
	return is_new;
}

static bool patch(struct leader *leader, struct zone *zone, const struct lesson *lesson)
{
	if(site_at(lesson->instruction))
		return patches_redirect(lesson->instruction, zone, lesson->address);
	if(patches_redirect_calls())
		return true;
	if(!rate_alarm_note(&leader->lessons.unpatched_uses, leader->total.committed, UNPATCHED_SPACING,
	                    UNPATCHED_BURST))
		return false;
	concealment_lift(leader);
	zone_ban(zone, lesson->address);
	leader->lessons.last_banned = lesson->address;
	leader->lessons.unpatched_uses.excess = 0;
	return true;
}

/* A text that is longer than the last would otherwise need a lesson for each byte. */
static byte_mask rest_of_buffer(const struct line *line, const char *start, byte_mask bytes)
{
	const unsigned last = 63 - __builtin_clzll(bytes);
	const struct model_variable object = naming_object_at(start + last);
	const bool has_grown = line->scratch & mask_run(line->scratch | bytes, (byte_mask)1 << last) & ~bytes;
	return has_grown && object.size ? mask_of(last, (char *)object.address + object.size - (start + last)) : 0;
}

static bool make_scratch(struct line *line, const struct lesson *lesson)
{
	const byte_mask guessed = rest_of_buffer(line, lesson->address, lesson->bytes) &
	                          ~(lesson->bytes | line->scratch | line->was_exposed | line->was_tally);
	const bool is_new = lesson->bytes & ~(line->scratch | line->was_exposed);
	line->scratch |= lesson->bytes | guessed;
	line->was_guessed |= guessed;
	return is_new;
}

static bool expose(struct line *line, const struct lesson *lesson)
{
	const bool is_new = lesson->bytes & ~line->was_exposed;
	line->scratch &= ~lesson->bytes;
	line->was_exposed |= lesson->bytes;
	return is_new;
}

/* Returns whether it is new. There are only so many of those. */
static bool learn(struct leader *leader, const struct lesson *lesson)
{
	struct zone *zone = hidden_find_zone(lesson->address);
	if(lesson->kind == LESSON_HIDE)
		return hide(leader, lesson->address);
	if(lesson->kind == LESSON_PATCH)
		return patch(leader, zone, lesson);
	concealment_lift(leader);
	if(lesson->kind == LESSON_NO_TRAVERSAL) {
		patches_rule_out_traversal(lesson->site);
		return true;
	}
	if(lesson->kind == LESSON_TALLY)
		return patches_make_tally(lesson->patch);
	if(lesson->kind == LESSON_NO_TALLY) {
		patches_rule_out_tally(lesson->site);
		return true;
	}
	struct line *line = line_at(zone, lesson->address - zone->start);
	return (lesson->kind == LESSON_SCRATCH ? make_scratch : expose)(line, lesson);
}

static bool is_scratch(const char *address)
{
	const struct zone *zone = hidden_find_zone(address);
	return zone && claims_are_scratch(zone, address - zone->start, address - zone->start + 1);
}

/* What a model did in an earlier phase should not cost it for ever. */
static void forget_if_unused(struct leader *leader)
{
	struct lessons *lessons = &leader->lessons;
	const uint64_t committed = leader->total.committed, recorded = leader->total.with_updates;
	if(recorded != lessons->recorded || lessons->has_learnt || !(hidden.is_concealed || packets_do_travel()))
		lessons->last_use = committed;
	lessons->recorded = recorded;
	if(committed - lessons->last_use > LEAST_DISUSE + committed / 4)
		concealment_forget(leader);
}

bool lessons_take(struct leader *leader)
{
	struct lessons *lessons = &leader->lessons;
	const bool is_possible = concealment_is_possible(leader->rank);
	concealment_settle(leader);
	if(!is_possible)
		concealment_lift(leader);
	lessons->has_learnt = false;
	for(uint32_t i = 0; i < leader->rank->worker_count; i++) {
		struct mirror *mirror = &leader->schedulers[i].mirror;
		for(unsigned k = 0; is_possible && k < mirror->lesson_count; k++)
			lessons->has_learnt |=
			    learn(leader, &mirror->lessons[k]) && lessons->count < MOST_LESSONS_IN_ALL;
		mirror->lesson_count = 0;
	}
	if(lessons->has_learnt)
		patches_make_traversals(is_scratch);
	lessons->count += lessons->has_learnt;
	leader->decision.tries_again = lessons->has_learnt;
	forget_if_unused(leader);
	return lessons->has_learnt;
}

/* The event may write other things first, which are not why it runs alone. */
void lessons_before_lone_event(struct leader *leader)
{
	for(uint32_t i = 0; i < leader->rank->worker_count; i++) {
		const struct scheduler *scheduler = &leader->schedulers[i];
		if(slots_contain(scheduler->slots, leader->decision.frontier->receiver) &&
		   scheduler->mirror.refusal.reach)
			leader->rank->sharing->reason = scheduler->mirror.refusal;
	}
}

static void blame(struct lessons *lessons, const struct reason *reason)
{
	const char *address = reason->address;
	if(reason->reach == REACH_EFFECT || reason->reach == REACH_LIBRARY || !address)
		return;
	const struct model_variable object = naming_object_at(address);
	struct treated *treated = treatments_of(&lessons->treatments, region_contains(address) ? NULL
	                                                              : object.size            ? object.address
	                                                                                       : page_of(address));
	if(treated)
		treated->alone++;
	const struct zone *zone = hidden_find_zone(address);
	if(zone)
		line_at(zone, address - zone->start)->was_contested |=
		    mask_of((uintptr_t)address % CACHE_LINE & ~(sizeof(void *) - 1), sizeof(void *));
}

/* The event may have read the block again after it changed it, and so published it. */
static void let_travel(struct lessons *lessons, const void *block)
{
	const struct heap *heap = owners_heap_at(block);
	if(!heap)
		return;
	owners_enter(heap, heap_area_at(heap, block), false);
	lessons->has_learnt |= travel_rules_add(&lessons->travel_rules, heap, block);
}

void lessons_after_lone_event(struct leader *leader)
{
	struct lessons *lessons = &leader->lessons;
	struct sharing *sharing = leader->rank->sharing;
	if(sharing->reason.reach == REACH_WRITE && page_of(sharing->reason.address) == page_of(lessons->last_banned))
		sharing->reason = (struct reason){.reach = REACH_HIDDEN, .address = lessons->last_banned};
	blame(lessons, &sharing->reason);
	if(!sharing->changed_block_count ||
	   !rate_alarm_note(&lessons->changed_blocks, leader->total.committed, TOLERATED_SPACING, TOLERATED_BURST))
		return;
	sharing->was_written = true;
	for(unsigned i = 0; i < sharing->changed_block_count; i++)
		let_travel(lessons, sharing->changed_blocks[i]);
}
