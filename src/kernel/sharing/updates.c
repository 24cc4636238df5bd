#include "kernel/sharing/updates.h"

#include "alloc/memory.h"
#include "kernel/events/mixing.h"
#include "kernel/sharing/masks.h"
#include "tracking/sites.h"

enum { RECORD_PREFETCH = 5 * CACHE_LINE };

/* A copy of the event follows it, and then the updates. */
struct record {
	struct record *next;
	uint64_t place; /* 0 once it is undone */
	uint32_t size, event_size;
	uint32_t users; /* the list of uncommitted ones, and each survivor */
	uint32_t padding;
};

struct survivor {
	const struct update *update; /* NULL in an empty slot */
	struct record *record;
};

static const struct event *event_of(const struct record *record)
{
	return (const struct event *)(record + 1);
}

static struct update *first_update(const struct record *record)
{
	return (struct update *)((char *)(record + 1) + record->event_size);
}

static struct update *end_of_updates(const struct record *record)
{
	return (struct update *)((char *)record + record->size);
}

static void copy_leftovers(struct update *update, const struct draft *draft)
{
	for(const struct leftover *next = draft->leftovers; next < draft->leftovers + draft->leftover_count; next++) {
		*update = (struct update){next->master, next->size, UPDATE_SCRATCH, 0, 0};
		memcpy(update_bytes(update), next->bytes, next->size);
		update = update_after(update);
	}
}

void updates_record(struct updates *updates, const struct draft *draft, const struct event *event, uint64_t place)
{
	const size_t event_size = ties_go_by_payload() ? event_footprint(event->size) : sizeof *event;
	const size_t draft_size = draft->next - draft->start;
	const size_t size = sizeof(struct record) + event_size + draft_size + draft->leftover_bytes;
	struct record *record = pool_take(&updates->pool, size);
	*record = (struct record){NULL, place, size, event_size, .users = 1};
	event_copy_part((struct event *)(record + 1), event, event_size);
	memcpy(first_update(record), draft->start, draft_size);
	copy_leftovers((struct update *)((char *)first_update(record) + draft_size), draft);

	*(updates->oldest ? &updates->newest->next : &updates->oldest) = record;
	updates->newest = record;
	undo_log_note(note_for(NOTE_UPDATES, record));
}

/* Others may have a packet as soon as its hold or its allocation is undone, so those come last. */
static void undo(const struct update *first, const struct update *end, struct packet_stock *stock)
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

void updates_undo(struct record *record, struct packet_stock *stock)
{
	undo(first_update(record), end_of_updates(record), stock);
	record->place = 0;
}

void updates_undo_draft(const struct draft *draft, struct packet_stock *stock)
{
	undo((struct update *)draft->start, (struct update *)draft->next, stock);
}

static void release(struct updates *updates, struct record *record)
{
	if(!--record->users)
		pool_give(&updates->pool, record, record->size);
}

static void add_to_master(const struct subtotal *subtotal)
{
	if(subtotal->number == INTEGER_8)
		__atomic_fetch_add((uint8_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
	else if(subtotal->number == INTEGER_16)
		__atomic_fetch_add((uint16_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
	else if(subtotal->number == INTEGER_32)
		__atomic_fetch_add((uint32_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
	else if(subtotal->number == INTEGER_64)
		__atomic_fetch_add((uint64_t *)subtotal->address, subtotal->sum, __ATOMIC_RELAXED);
}

/* The bits above a narrow addend only reach bits of the sum that are never used. */
static ALWAYS_INLINE void add_integer(struct updates *updates, char *address, enum number number, uint64_t addend)
{
	struct subtotal *subtotal = &updates->subtotals[(uintptr_t)address / sizeof(uint32_t) % SUBTOTALS];
	if(unlikely(subtotal->address != address)) {
		add_to_master(subtotal);
		*subtotal = (struct subtotal){address, 0, number};
		updates->has_subtotals = true;
	}
	subtotal->sum += addend;
}

static void add_integers(struct updates *updates, const struct update *update)
{
	const loose_word *words = (const loose_word *)update_bytes(update);
	add_integer(updates, update->address, update->number, words[0]);
	for(size_t done = number_bytes(update->number); unlikely(done < update->size);
	    done += number_bytes(update->number))
		add_integer(updates, update->address + done, update->number,
		            words[done / sizeof *words] >> done % sizeof *words * 8);
}

static inline struct survivor *find_survivor(const struct updates *updates, const struct update *update)
{
	for(size_t slot = fold_product((uintptr_t)update->address ^ (uint64_t)update->size << 48, 0x9e3779b97f4a7c15U);;
	    slot++) {
		struct survivor *survivor = &updates->survivors[slot & (updates->survivor_capacity - 1)];
		if(!survivor->update ||
		   (survivor->update->address == update->address && survivor->update->size == update->size))
			return survivor;
	}
}

static void grow_survivors(struct updates *updates)
{
	struct survivor *old = updates->survivors;
	const size_t old_capacity = updates->survivor_capacity;
	updates->survivor_capacity = old_capacity ? 2 * old_capacity : 64;
	updates->survivors = memory_zeroed(updates->survivor_capacity, sizeof *old);
	for(size_t i = 0; i < old_capacity; i++)
		if(old[i].update)
			*find_survivor(updates, old[i].update) = old[i];
	free(old);
}

static void keep_scratch(struct updates *updates, struct record *record, const struct update *update)
{
	if(2 * updates->survivor_count >= updates->survivor_capacity)
		grow_survivors(updates);
	struct survivor *survivor = find_survivor(updates, update);
	if(survivor->update && event_before(event_of(record), event_of(survivor->record)))
		return;
	if(survivor->update) {
		release(updates, survivor->record);
	} else {
		updates->survivor_count++;
		updates->survivor_bytes += sizeof *record + record->event_size + update->size;
	}
	record->users++;
	*survivor = (struct survivor){update, record};
}

static void commit(struct updates *updates, struct record *record, struct packet_stock *stock)
{
	uint32_t event = UINT32_MAX;
	for(const struct update *update = first_update(record); update < end_of_updates(record);
	    update = update_after(update)) {
		if(update->kind == UPDATE_TALLY && update->number < REAL_32) {
			add_integers(updates, update);
		} else if(update->kind == UPDATE_TALLY || update->kind == UPDATE_STEP) {
			event = event == UINT32_MAX
			            ? reals_keep_event(&updates->reals, event_of(record), record->event_size)
			            : event;
			reals_keep(&updates->reals, update, event_of(record)->time, event);
		} else if(update->kind == UPDATE_SCRATCH) {
			keep_scratch(updates, record, update);
		} else if(update->kind == UPDATE_FREE) {
			packets_commit_free(stock, update);
		}
	}
}

void updates_commit(struct updates *updates, uint64_t head, struct packet_stock *stock)
{
	for(struct record *record; (record = updates->oldest) && record->place < head;) {
		updates->oldest = record->next;
		prefetch_range(record->next, RECORD_PREFETCH);
		if(record->place)
			commit(updates, record, stock);
		release(updates, record);
	}
}

static int compare_survivors(const void *left, const void *right)
{
	const struct record *first = ((const struct survivor *)left)->record,
	                    *second = ((const struct survivor *)right)->record;
	return first == second ? 0 : event_before(event_of(first), event_of(second)) ? -1 : 1;
}

static struct updates *nth(struct updates *first, size_t spacing, uint32_t index)
{
	return (struct updates *)((char *)first + index * spacing);
}

static void apply_scratch(struct updates *first, size_t spacing, uint32_t count)
{
	struct survivor *all = NULL;
	size_t total = 0, capacity = 0;
	for(uint32_t i = 0; i < count; i++) {
		const struct updates *updates = nth(first, spacing, i);
		for(size_t slot = 0; updates->survivor_count && slot < updates->survivor_capacity; slot++) {
			MEMORY_RESERVE(all, total, capacity);
			all[total] = updates->survivors[slot];
			total += all[total].update != NULL;
		}
	}
	if(total)
		qsort(all, total, sizeof *all, compare_survivors);
	for(size_t i = 0; i < total; i++)
		memcpy(all[i].update->address, update_bytes(all[i].update), all[i].update->size);
	free(all);
}

static void flush(struct updates *updates)
{
	for(struct survivor *survivor = updates->survivors; updates->survivor_count; survivor++) {
		if(survivor->update) {
			release(updates, survivor->record);
			updates->survivor_count--;
		}
		*survivor = (struct survivor){0};
	}
	updates->survivor_bytes = 0;
}

void updates_add_subtotals(struct updates *updates)
{
	for(size_t i = 0; updates->has_subtotals && i < SUBTOTALS; i++) {
		if(updates->subtotals[i].address) {
			add_to_master(&updates->subtotals[i]);
			updates->subtotals[i] = (struct subtotal){0};
		}
	}
	updates->has_subtotals = false;
}

void updates_apply(struct updates *first, size_t spacing, uint32_t count)
{
	reals_apply(&first->reals, spacing, count);
	apply_scratch(first, spacing, count);
	for(uint32_t i = 0; i < count; i++)
		flush(nth(first, spacing, i));
}

void updates_destroy(struct updates *updates)
{
	reals_destroy(&updates->reals);
	free(updates->survivors);
	pool_destroy(&updates->pool);
}
