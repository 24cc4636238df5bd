#include "kernel/sharing/updates.h"

enum { SEGMENT_BYTES = 32 << 10 }; /* unless one record needs more */

/* The draft's updates end where it begins. If the event has left scratch, a copy of it follows, and then that. */
struct record {
	/* Of the records in its segment that commit visits: the last one, and the last that this does not overwrite. */
	struct record *earlier, *uncovered;
	uint32_t draft_bytes, scratch_bytes;
	uint32_t first_real;
	uint32_t real_count : 30, frees : 1, is_undone : 1;
};

static_assert(sizeof(struct record) % sizeof(struct update) == 0, "updates stay aligned");

struct update_segment {
	struct update_segment *newer;
	struct record *last_to_visit;
	uint64_t last_place;
	size_t size;
};

static const struct update *start_of_draft(const struct record *record)
{
	return (const struct update *)((const char *)record - record->draft_bytes);
}

static const struct update *end_of_draft(const struct record *record)
{
	return (const struct update *)record;
}

static struct event *event_of(const struct record *record)
{
	return (struct event *)(record + 1);
}

static struct update *scratch_of(const struct record *record)
{
	return (struct update *)((char *)event_of(record) + event_order_bytes(event_of(record)));
}

static __attribute__((noinline)) void add_segment(struct updates *updates, size_t room)
{
	const size_t needed = sizeof(struct update_segment) + room,
	             size = needed > SEGMENT_BYTES ? needed : SEGMENT_BYTES;
	struct update_segment *segment = pool_take(&updates->pool, size);
	*segment = (struct update_segment){.size = size};
	*(updates->oldest ? &updates->newest->newer : &updates->oldest) = segment;
	updates->newest = segment;
	updates->next = (char *)(segment + 1);
	updates->room = size - sizeof *segment;
}

static bool adds_integers(const struct update *update)
{
	return update->kind == UPDATE_TALLY && update->number < REAL_32;
}

/* Returns whether the event has freed a packet. */
static bool pass_on(struct updates *updates, const struct draft *draft, const struct event *event)
{
	uint32_t copy = UINT32_MAX;
	bool frees = false;
	for(const struct update *update = (struct update *)draft->start, *end = (struct update *)draft->next;
	    update < end; update = update_after(update)) {
		if(adds_integers(update)) {
			subtotals_add(&updates->subtotals, update);
		} else if(update->kind == UPDATE_TALLY || update->kind == UPDATE_STEP) {
			copy = copy == UINT32_MAX ? reals_keep_event(&updates->reals, event) : copy;
			reals_keep(&updates->reals, update, event, copy);
		} else {
			frees |= update->kind == UPDATE_FREE;
		}
	}
	return frees;
}

/* Events tend to write the same scratch as the last one. */
static bool overwrites(const struct draft *draft, const struct event *event, const struct record *earlier)
{
	if(!earlier || earlier->scratch_bytes != draft->leftover_bytes || earlier->frees ||
	   !event_before(event_of(earlier), event))
		return false;
	const struct update *update = scratch_of(earlier);
	for(size_t i = 0; i < draft->leftover_count; i++, update = update_after(update))
		if(update->address != draft->leftovers[i].master || update->size != draft->leftovers[i].size)
			return false;
	return true;
}

static void copy_scratch(struct record *record, const struct draft *draft, const struct event *event)
{
	if(overwrites(draft, event, record->earlier))
		record->uncovered = record->earlier->uncovered;
	event_copy_order(event_of(record), event);
	struct update *update = scratch_of(record);
	for(const struct leftover *next = draft->leftovers, *end = next + draft->leftover_count; next < end; next++) {
		*update = (struct update){next->master, next->size, UPDATE_SCRATCH, 0, 0};
		char *bytes = update_bytes(update);
		update = update_after(update);
		memcpy(bytes, next->bytes, next->size);
	}
}

void updates_record(struct updates *updates, const struct draft *draft, const struct event *event, uint64_t place)
{
	const size_t first_real = updates->reals.count;
	const bool frees = pass_on(updates, draft, event);

	const size_t draft_bytes = draft->next - draft->start, scratch_bytes = draft->leftover_bytes;
	const size_t size =
	    draft_bytes + sizeof(struct record) + (scratch_bytes ? event_order_bytes(event) + scratch_bytes : 0);
	if(unlikely(size > updates->room))
		add_segment(updates, size);
	struct update_segment *segment = updates->newest;
	struct record *record = (struct record *)(updates->next + draft_bytes);
	updates->next += size;
	updates->room -= size;
	*record = (struct record){
	    .earlier = segment->last_to_visit,
	    .uncovered = segment->last_to_visit,
	    .draft_bytes = draft_bytes,
	    .scratch_bytes = scratch_bytes,
	    .first_real = first_real,
	    .real_count = updates->reals.count - first_real,
	    .frees = frees,
	};
	segment->last_place = place;
	if(scratch_bytes || frees)
		segment->last_to_visit = record;
	undo_log_note(note_for(NOTE_UPDATES, record));

	if(scratch_bytes)
		copy_scratch(record, draft, event);
	memcpy((char *)record - draft_bytes, draft->start, draft_bytes);
}

/* Others may have a packet as soon as its hold or its allocation is undone, so those come last. */
static void restore(const struct update *first, const struct update *end, struct packet_stock *stock)
{
	const struct update *in_place[MOST_USES_IN_PLACE];
	size_t count = 0;
	for(const struct update *update = first; update < end; update = update_after(update)) {
		const char *bytes = update_bytes(update);
		if(update->kind == UPDATE_IN_PLACE)
			in_place[count++] = update;
		else if(update->kind == UPDATE_OWNED)
			copy_bytes(update->address, bytes + sizeof(byte_mask), *(const loose_word *)bytes);
		else if(update->kind == UPDATE_CONTENT || update->kind == UPDATE_FREE)
			packets_undo(stock, update);
	}
	while(count--)
		memcpy(in_place[count]->address, update_bytes(in_place[count]), in_place[count]->size);
	for(const struct update *update = first; update < end; update = update_after(update))
		if(update->kind == UPDATE_HOLD || update->kind == UPDATE_ALLOCATION)
			packets_undo(stock, update);
}

void updates_undo(struct updates *updates, struct record *record, struct packet_stock *stock)
{
	for(const struct update *update = start_of_draft(record); update < end_of_draft(record);
	    update = update_after(update))
		if(adds_integers(update))
			subtotals_add_each(&updates->subtotals, update, -1);
	reals_strike(&updates->reals, record->first_real, record->real_count);
	restore(start_of_draft(record), end_of_draft(record), stock);
	record->is_undone = true;
}

void updates_undo_draft(const struct draft *draft, struct packet_stock *stock)
{
	restore((struct update *)draft->start, (struct update *)draft->next, stock);
}

static void commit_scratch(struct survivors *survivors, const struct record *record)
{
	const struct update *update = scratch_of(record);
	for(const char *end = (const char *)update + record->scratch_bytes; (const char *)update < end;
	    update = update_after(update))
		survivors_offer(survivors, update, event_of(record));
}

static void commit_frees(struct packet_stock *stock, const struct record *record)
{
	for(const struct update *update = start_of_draft(record); update < end_of_draft(record);
	    update = update_after(update))
		if(update->kind == UPDATE_FREE)
			packets_commit_free(stock, update);
}

static void commit_oldest_segment(struct updates *updates, struct packet_stock *stock)
{
	struct update_segment *segment = updates->oldest;
	for(const struct record *record = segment->last_to_visit; record;
	    record = record->is_undone ? record->earlier : record->uncovered) {
		if(record->scratch_bytes && !record->is_undone)
			commit_scratch(&updates->survivors, record);
		if(record->frees && !record->is_undone)
			commit_frees(stock, record);
	}
	updates->oldest = segment->newer;
	pool_give(&updates->pool, segment, segment->size);
}

void updates_commit(struct updates *updates, uint64_t head, struct packet_stock *stock)
{
	while(updates->oldest && updates->oldest->newer && updates->oldest->last_place < head)
		commit_oldest_segment(updates, stock);
}

void updates_settle(struct updates *updates, struct packet_stock *stock)
{
	while(updates->oldest)
		commit_oldest_segment(updates, stock);
	updates->room = 0;
	subtotals_flush(&updates->subtotals);
}

void updates_destroy(struct updates *updates)
{
	reals_destroy(&updates->reals);
	survivors_destroy(&updates->survivors);
	pool_destroy(&updates->pool);
}
