#include "kernel/sharing/ending.h"

#include "alloc/memory.h"
#include "tracking/shared.h"

enum { MOST_KEPT = 16, MOST_IDLE_EVENTS = 3 };
enum { DRAFT_BYTES = 2 << 20, MOST_LEFTOVERS = 1 << 16 };
enum { MAPPED_BYTES = DRAFT_BYTES + 2 * MOST_GRANTS * sizeof(struct grant) + MOST_LEFTOVERS * sizeof(struct leftover) };

static char *readable_at(const struct grant *grant)
{
	return mirror_at(grant->zone, grant->offset) + grant->zone->to_readable;
}

static void drop_lasting_grants(struct mirror *mirror)
{
	while(mirror->lasting_count) {
		const struct grant *grant = &mirror->lasting[--mirror->lasting_count];
		flags_clear(readable_at(grant), grant->bytes);
	}
}

static bool has_many_lasting_grants(const struct mirror *mirror)
{
	return mirror->lasting_count > MOST_GRANTS / 2;
}

static byte_mask set_flags(const char *flags)
{
	byte_mask set = 0;
	for(unsigned i = 0; i < CACHE_LINE; i += sizeof(__m128i))
		set |= (byte_mask)(uint16_t)_mm_movemask_epi8(_mm_loadu_si128((const __m128i *)(flags + i))) << i;
	return set;
}

/* Other workers may be writing the rest of the master's line. */
__attribute__((no_sanitize("thread"))) static byte_mask differences(const char *line, const char *master)
{
	byte_mask same = 0;
	for(unsigned i = 0; i < CACHE_LINE; i += sizeof(__m128i))
		same |= (byte_mask)(uint16_t)_mm_movemask_epi8(
		            _mm_cmpeq_epi8(*(const __m128i *)(line + i), *(const __m128i *)(master + i)))
		        << i;
	return ~same;
}

/* Bytes that the event has not read may be scratch. It may have read public ones on an earlier event's grant. */
static void suggest_scratch(struct mirror *mirror, const struct grant *written)
{
	const struct line *line = line_at(written->zone, written->offset);
	byte_mask read = line->public_bytes & line->was_exposed;
	for(const struct grant *grant = mirror->grants; grant < mirror->grants + mirror->grant_count; grant++)
		if(grant->kind == GRANT_TO_READ && grant->zone == written->zone && grant->offset == written->offset)
			read |= grant->bytes;
	byte_mask near_changes = 0;
	FOR_EACH_WORD(offset, written->changed)
	near_changes |= mask_of(offset, sizeof(loose_word));
	const byte_mask bytes = written->bytes & ~read & (near_changes | ~line->public_bytes);
	if(bytes)
		mirror_note_lesson(
		    mirror, (struct lesson){LESSON_SCRATCH, written->zone->start + written->offset, .bytes = bytes});
}

/* An addend may be too small to change a sum, so that several LPs seem only to read it. */
static bool suggest_tally(struct mirror *mirror, const struct grant *written, const struct grant *grants, size_t count)
{
	for(const struct grant *read = grants; read < grants + count; read++) {
		const struct patch *patch = read->kind == GRANT_TO_READ ? read->patch : NULL;
		if(patch && patch->site->number && !patch->is_tally && !patch->is_no_tally &&
		   read->zone == written->zone && read->offset == written->offset && read->bytes & written->changed) {
			mirror_note_lesson(
			    mirror, (struct lesson){LESSON_TALLY, read->zone->start + read->offset, .patch = patch});
			return true;
		}
	}
	return false;
}

/* The master cannot be compared before the claim, which keeps others from changing it. */
static bool claim_writes(struct grant *grant)
{
	const struct zone *zone = grant->zone;
	struct line *line = line_at(zone, grant->offset);
	grant->bytes = set_flags(readable_at(grant)) & ~line->scratch;
	if(!grant->bytes)
		return true;
	const struct holding holding = claims_read(line, running.lp->id, grant->bytes);
	grant->changed = grant->bytes & differences(mirror_at(zone, grant->offset), zone->master + grant->offset);
	if(grant->bytes & ~(holding.own | holding.public_bytes))
		return false;
	return !(grant->changed & ~holding.changed) || claims_change(line, running.lp->id, grant->changed);
}

/* Of two that are not numbers, the first operand wins, and the model's addition may have them either way round. */
static bool has_no_number(const struct update *update)
{
	const bool is_wide = update->number == REAL_64 || update->addition == ADD_WIDENED;
	const uint64_t exponent = is_wide ? 0x7ff0000000000000U : 0x7f800000U;
	if(likely(update_is_one_number(update)))
		return !(~update_word(update) & exponent);
	const size_t size = update->kind == UPDATE_STEP ? sizeof(double) : number_bytes(update->number);
	const loose_word *words = (const loose_word *)update_bytes(update);
	for(size_t done = 0; done < update->size; done += size)
		if(!(~words[done / sizeof *words] >> done % sizeof *words * 8 & exponent))
			return true;
	return false;
}

static void check_tallies(const struct draft *draft)
{
	for(const struct update *update = draft->first_real; (const char *)update < draft->next;
	    update = update_after(update))
		if(update->kind != UPDATE_NOTHING && update->number >= REAL_32 && has_no_number(update))
			mirror_refuse(REACH_TOO_MUCH, NULL, NULL);
}

static void claim_all_writes(struct mirror *mirror)
{
	const char *refused = NULL;
	for(struct grant *grant = mirror->grants; grant < mirror->grants + mirror->grant_count; grant++) {
		if(grant->kind != GRANT_TO_WRITE || claim_writes(grant))
			continue;
		refused =
		    refused ?: grant->zone->start + grant->offset + __builtin_ctzll(grant->changed ?: grant->bytes);
		if(!suggest_tally(mirror, grant, mirror->grants, mirror->grant_count) &&
		   !suggest_tally(mirror, grant, mirror->lasting, mirror->lasting_count))
			suggest_scratch(mirror, grant);
	}
	if(refused)
		mirror_refuse(REACH_CONTESTS, refused, NULL);
}

/* Its claims keep the other bytes that it holds as they are, so it may write those back too, in whole words. */
__attribute__((no_sanitize("thread"))) static void write_back(struct mirror *mirror, const struct grant *grant)
{
	const struct zone *zone = grant->zone;
	if(!draft_has_room(&mirror->draft, 1, sizeof(byte_mask) + CACHE_LINE))
		mirror_refuse(REACH_TOO_MUCH, zone->start + grant->offset, NULL);
	zone_note_change(zone, grant->offset);
	struct update *update =
	    draft_add(&mirror->draft, UPDATE_OWNED, zone->master + grant->offset, sizeof(byte_mask) + CACHE_LINE);
	*(loose_word *)update_bytes(update) = grant->changed;
	byte_mask bytes = 0;
	FOR_EACH_WORD(offset, grant->changed)
	{
		*(loose_word *)(update_bytes(update) + sizeof(byte_mask) + offset) =
		    *(loose_word *)(update->address + offset);
		bytes |= grant->bytes & mask_of(offset, sizeof(loose_word));
	}
	copy_bytes(update->address, mirror_at(zone, grant->offset), bytes);
	mirror->draft.forbids_replay = true;
}

static ALWAYS_INLINE void leave_over(struct draft *draft, const struct zone *zone, size_t start, size_t end)
{
	if(draft->leftover_count == MOST_LEFTOVERS || draft->leftover_bytes + (end - start) > DRAFT_BYTES)
		mirror_refuse(REACH_TOO_MUCH, zone->start + start, NULL);
	draft->leftovers[draft->leftover_count++] =
	    (struct leftover){zone->master + start, mirror_at(zone, start), end - start};
	draft->leftover_bytes += sizeof(struct update) + round_up(end - start, sizeof(struct update));
}

/* A loop that is still running has been left by a jump, or waits in a coroutine. */
static void take_stretches(struct mirror *mirror)
{
	struct traversals *traversals = &mirror->traversals;
	const struct precedent *last = traversals_last(traversals);
	if(!last)
		return;
	if(unlikely(rewarp_traversal.is_running))
		mirror_refuse_loop(NULL);
	for(const struct stretch *next = traversals->stretches; next < traversals->stretches + last->stretch_count;
	    next++)
		leave_over(&mirror->draft, next->zone, next->start, next->end);
	mirror->draft.forbids_replay = true;
	traversals_lapse(traversals);
}

static void take_scratch(struct mirror *mirror, struct grant *grant)
{
	char *flags = readable_at(grant), *end = flags + grant->bytes;
	grant->idle_events++;
	for(char *first = flags; first < end && (*first || (first = memchr(first, -1, end - first)));) {
		char *last = memchr(first, 0, end - first) ?: end;
		leave_over(&mirror->draft, grant->zone, grant->offset + (first - flags),
		           grant->offset + (last - flags));
		memset(first, 0, last - first);
		grant->idle_events = 0;
		first = last;
	}
}

static void let_lapse(const struct grant *grant)
{
	char *readable = readable_at(grant), *writable = readable + grant->zone->to_writable - grant->zone->to_readable;
	const byte_mask scratch = grant->kind == GRANT_TO_WRITE ? line_at(grant->zone, grant->offset)->scratch : 0;
	if(grant->kind == GRANT_TO_READ) {
		flags_clear(readable, grant->bytes);
	} else if(grant->kind == GRANT_OF_SCRATCH) {
		memset(readable, 0, grant->bytes);
		memset(writable, 0, grant->bytes);
	} else if(scratch) {
		flags_clear(readable, ~scratch);
		flags_clear(writable, ~scratch);
	} else {
		memset(readable, 0, CACHE_LINE);
		memset(writable, 0, CACHE_LINE);
	}
}

/* Scratch that has been taken stays writable for a few events, as the next is likely to use it too. */
static void let_all_lapse(struct mirror *mirror, bool keeps_scratch)
{
	size_t kept = 0;
	for(size_t i = 0; i < mirror->grant_count; i++) {
		const struct grant *grant = &mirror->grants[i];
		if(keeps_scratch && grant->kind == GRANT_OF_SCRATCH && grant->idle_events < MOST_IDLE_EVENTS &&
		   kept < MOST_KEPT)
			mirror->grants[kept++] = *grant;
		else
			let_lapse(grant);
	}
	mirror->grant_count = kept;
	if(unlikely(has_many_lasting_grants(mirror)))
		drop_lasting_grants(mirror);
}

static void forget_uses(struct mirror *mirror)
{
	mirror->sum_count = mirror->spent_count = mirror->uses_in_place = 0;
}

/* Only now is it clear that they were tallies. */
static void note_unused_sums(const struct mirror *mirror)
{
	for(const struct open_sum *sum = mirror->spent; sum < mirror->spent + mirror->spent_count; sum++) {
		const struct zone *zone = hidden_zone_at(sum->address);
		const size_t offset = sum->address - zone->start;
		line_note_tally(line_at(zone, offset), mask_of(offset % CACHE_LINE, sum->load->width));
	}
}

static __attribute__((noinline)) void finish_grants(struct mirror *mirror)
{
	claim_all_writes(mirror);
	note_unused_sums(mirror);
	for(struct grant *grant = mirror->grants; grant < mirror->grants + mirror->grant_count; grant++) {
		if(grant->kind == GRANT_OF_SCRATCH)
			take_scratch(mirror, grant);
		else if(grant->kind == GRANT_TO_WRITE && grant->changed)
			write_back(mirror, grant);
	}
	let_all_lapse(mirror, true);
}

void mirror_finish_event(struct mirror *mirror)
{
	if(mirror->draft.first_real)
		check_tallies(&mirror->draft);
	take_stretches(mirror);
	if(mirror->grant_count || mirror->spent_count || has_many_lasting_grants(mirror))
		finish_grants(mirror);
	forget_uses(mirror);
}

void mirror_abandon_event(struct mirror *mirror, const struct incident *incident)
{
	traversals_lapse(&mirror->traversals);
	let_all_lapse(mirror, false);
	forget_uses(mirror);
	mirror->refusal = (struct reason){0};
	if(incident->kind != INCIDENT_SHARED)
		return;
	if(incident->reach >= REACH_HIDDEN)
		mirror->refusal = (struct reason){incident->reach, incident->address, NULL, incident->instruction};
	if(incident->reach == REACH_HIDDEN)
		mirror_note_lesson(mirror, (struct lesson){LESSON_PATCH, incident->address, {incident->instruction}});
	else if(incident->reach == REACH_WRITE && shared_name_at(incident->address))
		mirror_note_lesson(mirror, (struct lesson){LESSON_HIDE, incident->address, {incident->instruction}});
}

void mirror_resume(struct mirror *mirror, uint32_t thread, bool is_outdated)
{
	if(!mirror->draft.start) {
		char *start = memory_reserve(MAPPED_BYTES);
		mirror->grants = (struct grant *)(start + DRAFT_BYTES);
		mirror->lasting = mirror->grants + MOST_GRANTS;
		mirror->draft =
		    (struct draft){start, start, start + DRAFT_BYTES, start + DRAFT_BYTES - 2 * sizeof(struct update),
		                   .leftovers = (struct leftover *)(mirror->lasting + MOST_GRANTS)};
	}
	for(unsigned i = 0; i < hidden.zone_count; i++)
		stub_thread.mirrors[i] = hidden.zones[i].mirrors + thread * hidden.zones[i].mirror_size;
	traversals_resume(&mirror->traversals, is_outdated);
	if(!is_outdated)
		return;
	let_all_lapse(mirror, false);
	drop_lasting_grants(mirror);
}

void mirror_forget(struct mirror *mirror)
{
	mirror->grant_count = mirror->lasting_count = mirror->lesson_count = 0;
}

void mirror_destroy(struct mirror *mirror)
{
	if(mirror->draft.start)
		memory_unmap(mirror->draft.start, MAPPED_BYTES);
}
