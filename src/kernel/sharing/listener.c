#include "kernel/sharing/listener.h"

#include "kernel/model/handler.h"
#include "kernel/sharing/labels.h"
#include "kernel/sharing/mirror.h"

static ALWAYS_INLINE struct update *add_update(struct mirror *mirror, enum update_kind kind, char *master, size_t size,
                                               const struct open_sum *sum)
{
	struct draft *draft = &mirror->draft;
	if(!draft_has_room(draft, 2, WIDEST_TALLY))
		mirror_refuse(REACH_TOO_MUCH, sum->address, NULL);
	if(size == WIDEST_TALLY && (uintptr_t)draft->next % WIDEST_TALLY == 0) /* align the bytes */
		draft_add(draft, UPDATE_NOTHING, NULL, 0);
	return draft_add_sum(draft, kind, master, size, sum->load->number);
}

static struct open_sum *find_sum(struct open_sum *sums, unsigned count, const struct site *store)
{
	for(struct open_sum *sum = sums; sum < sums + count; sum++)
		if(sum->load + sum->load->link == store)
			return sum;
	return NULL;
}

static struct open_sum *sum_stored_by(struct mirror *mirror, const struct site *store)
{
	return find_sum(mirror->sums, mirror->sum_count, store);
}

static __attribute__((noinline)) void note_spent(struct mirror *mirror, struct open_sum sum)
{
	if(find_sum(mirror->spent, mirror->spent_count, sum.load + sum.load->link))
		return;
	if(mirror->spent_count == MOST_OPEN_SUMS)
		mirror_refuse(REACH_TOO_MUCH, sum.address, NULL);
	mirror->spent[mirror->spent_count++] = sum;
}

static void refuse_use(struct mirror *mirror, const struct patch *use)
{
	const struct open_sum *sum = find_sum(mirror->spent, mirror->spent_count, use->site + use->site->link);
	if(sum)
		mirror_refuse(REACH_DEPENDS, sum->address, use);
}

/* A store that comes after another's load of the same bytes would lose what that one adds. */
static __attribute__((noinline)) bool can_open(struct mirror *mirror, const struct site *load, const char *address)
{
	for(const struct open_sum *sum = mirror->sums; sum < mirror->sums + mirror->sum_count; sum++)
		if(address < sum->address + sum->load->width && sum->address < address + load->width)
			return false;
	return mirror->sum_count < MOST_OPEN_SUMS && !(load->link && sum_stored_by(mirror, load + load->link));
}

/* A vector may lie in two lines, but none of its numbers. */
static bool claim_tally(const struct zone *zone, size_t offset, const struct site *load)
{
	for(const size_t end = offset + load->width; offset < end; offset = (offset | (CACHE_LINE - 1)) + 1) {
		const size_t first = offset % CACHE_LINE;
		const size_t size = end - offset < CACHE_LINE - first ? end - offset : CACHE_LINE - first;
		if(size & (number_bytes(load->number) - 1) || end > zone->size || !zone_hides(zone, offset) ||
		   !claims_add(line_at(zone, offset), numbers_at(first, size, load->number)))
			return false;
		zone_note_change(zone, offset);
		if(!load->has_uses)
			line_note_tally(line_at(zone, offset), mask_of(first, size));
	}
	return true;
}

/* Returns NULL if the bytes are no tally. */
static char *open_sum(struct mirror *mirror, const struct zone *zone, const struct site *load, const char *address)
{
	const size_t offset = address - zone->start;
	const unsigned width = load->width;
	if(unlikely(rewritten_callbacks || (load->number >= REAL_32 && !running.caller->rounds_to_nearest) ||
	            (mirror->sum_count && !can_open(mirror, load, address)) || !claim_tally(zone, offset, load)))
		return NULL;
	struct open_sum sum = {load, address, NULL};
	sum.update =
	    add_update(mirror, load->is_stepwise ? UPDATE_NOTHING : UPDATE_TALLY, zone->master + offset, width, &sum);
	volatile loose_word *cell = (loose_word *)update_bytes(sum.update);
	cell[0] = zeros_of(load->number);
	if(width > sizeof *cell)
		cell[1] = cell[2] = cell[3] = cell[0];
	if(unlikely(load->has_uses))
		note_spent(mirror, sum);
	if(is_plain_sum(load))
		label_units(zone, offset, LABEL_BYTES, tally_label(load->number));
	if(load->link)
		mirror->sums[mirror->sum_count++] = sum;
	return (char *)cell;
}

static char *close_sum(struct mirror *mirror, struct open_sum *sum, const struct stub_call *call)
{
	if(sum->address != call->address) {
		mirror_note_lesson(mirror, (struct lesson){LESSON_NO_TALLY, sum->address, .site = sum->load});
		mirror_refuse(REACH_DEPENDS, sum->address, call->patch);
	}
	char *bytes = update_bytes(sum->update);
	if(!sum->load->goes_on)
		*sum = mirror->sums[--mirror->sum_count];
	return bytes;
}

static void end_sum(struct mirror *mirror, const struct site *end)
{
	struct open_sum *sum = sum_stored_by(mirror, end + end->link);
	if(sum && sum->load->goes_on)
		*sum = mirror->sums[--mirror->sum_count];
}

static void take_step(struct mirror *mirror, const struct site *step)
{
	const struct open_sum *sum = sum_stored_by(mirror, step + step->link);
	if(!sum || !sum->load->is_stepwise)
		return;
	struct update *update = add_update(mirror, UPDATE_STEP, sum->update->address, sizeof stub_thread.factors, sum);
	volatile loose_word *words = (loose_word *)update_bytes(update);
	update->addition = step->addition;
	words[0] = step->addition >= ADD_PRODUCT ? stub_thread.factors[0] : stub_thread.sum;
	words[1] = step->addition >= ADD_PRODUCT ? stub_thread.factors[1] : 0;
	if(update->number == REAL_64 || step->addition == ADD_WIDENED)
		stub_thread.sum = zeros_of(REAL_64);
	else
		stub_thread.sum = (stub_thread.sum & ~(uint64_t)UINT32_MAX) | (uint32_t)zeros_of(REAL_32);
}

static ptrdiff_t shift_for(const char *address, size_t size, enum site_kind kind, const struct patch *patch)
{
	const struct zone *zone = hidden_zone_at(address);
	return zone && size ? mirror_grant(zone, address, size, kind, patch) - address : 0;
}

static void shift_string(struct mirror *mirror, struct stub_call *call)
{
	const struct site *site = call->patch->site;
	ptrdiff_t *shifts = mirror->string_shifts;
	const size_t count = !site->is_repeated ? 1 : call->rcx < UINT32_MAX ? call->rcx : UINT32_MAX;
	if(!call->address) {
		shifts[0] =
		    site->kind == SITE_COPY ? shift_for(call->rsi, count * site->width, SITE_READ, call->patch) : 0;
		shifts[1] = shift_for(call->rdi, count * site->width, SITE_OVERWRITE, call->patch);
	}
	call->rsi += call->address ? -shifts[0] : shifts[0];
	call->rdi += call->address ? -shifts[1] : shifts[1];
}

/* Returns NULL unless the bytes are the LP's own, and the mirror has none of them. */
static char *use_in_place(struct mirror *mirror, const struct zone *zone, const struct site *site, const char *address)
{
	const size_t offset = address - zone->start, first = offset % CACHE_LINE;
	const byte_mask bytes = mask_of(first, site->width);
	if(mirror->uses_in_place == MOST_USES_IN_PLACE || first + site->width > CACHE_LINE ||
	   running.mode == MODE_REPLAY || !zone_hides(zone, offset) ||
	   !claims_are_private(line_at(zone, offset), running.lp->id, bytes) ||
	   flags_gather(mirror_at(zone, offset - first) + zone->to_readable, bytes) ||
	   !draft_has_room(&mirror->draft, 1, CACHE_LINE))
		return NULL;
	char *master = zone->master + offset;
	mirror->uses_in_place++;
	zone_note_change(zone, offset);
	label_units(zone, offset, site->width, private_label(running.lp->id));
	if(site->kind != SITE_READ) {
		copy_bytes(update_bytes(draft_add(&mirror->draft, UPDATE_IN_PLACE, master, site->width)), master,
		           mask_of(0, site->width));
		mirror->draft.forbids_replay = true;
	}
	return master;
}

static char *answer_access(struct mirror *mirror, const struct stub_call *call)
{
	const struct patch *patch = call->patch;
	const struct site *site = patch->site;
	struct open_sum *sum = mirror->sum_count && !site->number ? sum_stored_by(mirror, site + site->link) : NULL;
	if(sum)
		return close_sum(mirror, sum, call);
	const struct zone *zone = hidden_zone_at(call->address);
	if(!zone)
		return call->address;
	char *answer = patch->is_tally ? open_sum(mirror, zone, site, call->address) : NULL;
	if(!answer)
		answer = use_in_place(mirror, zone, site, call->address);
	return answer ?: mirror_grant(zone, call->address, site->width, site->kind, patch);
}

static __attribute__((noinline)) void answer_other(struct mirror *mirror, struct stub_call *call)
{
	const struct site *site = call->patch->site;
	if(site->kind == SITE_STEP)
		take_step(mirror, site);
	else if(site->kind == SITE_END)
		end_sum(mirror, site);
	else if(site->kind == SITE_USE)
		refuse_use(mirror, call->patch);
	else if(site->kind == SITE_TRAVERSAL)
		traversals_answer(&mirror->traversals, call->patch);
	else
		shift_string(mirror, call);
}

void listener_answer(struct stub_call *call)
{
	if(likely(call->patch->site->kind <= SITE_CHANGE))
		call->address = answer_access(bound_mirror, call);
	else
		answer_other(bound_mirror, call);
}
