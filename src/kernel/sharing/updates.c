#include "kernel/sharing/updates.h"

#include "alloc/memory.h"
#include "kernel/events/mixing.h"
#include "kernel/sharing/masks.h"
#include "tracking/sites.h"

#include <math.h>

/* A copy of the event follows it, and then the updates. */
struct record {
	struct record *next;
	uint64_t place; /* 0 once it is undone */
	uint32_t size, event_size;
	uint32_t users; /* the list of uncommitted ones, and each survivor */
	uint32_t padding;
};

struct real_addition {
	double time;
	char *address;
	uint64_t operands[2];
	uint32_t event; /* its offset among the copies */
	uint8_t number, addition;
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

static void copy_event(struct event *copy, const struct event *event, size_t size)
{
	*copy = *event;
	if(size > sizeof *event)
		memcpy(copy + 1, event + 1, size - sizeof *event);
}

void updates_record(struct updates *updates, struct draft *draft, const struct event *event, uint64_t place)
{
	const size_t event_size = ties_go_by_payload() ? event_footprint(event->size) : sizeof *event;
	const size_t draft_size = draft->next - draft->start, size = sizeof(struct record) + event_size + draft_size;
	struct record *record = pool_take(&updates->pool, size);
	*record = (struct record){NULL, place, size, event_size, .users = 1};
	copy_event((struct event *)(record + 1), event, event_size);
	memcpy(first_update(record), draft->start, draft_size);
	draft->next = draft->start;

	*(updates->oldest ? &updates->newest->next : &updates->oldest) = record;
	updates->newest = record;
	updates->recorded++;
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

void updates_undo_draft(struct draft *draft, struct packet_stock *stock)
{
	undo((struct update *)draft->start, (struct update *)draft->next, stock);
	draft->next = draft->start;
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

/* What is read past a narrow addend only reaches bits of the sum that are never used. */
static void add_integers(struct updates *updates, const struct update *update)
{
	for(size_t done = 0; done < update->size; done += number_bytes(update->number)) {
		char *address = update->address + done;
		struct subtotal *subtotal = &updates->subtotals[(uintptr_t)address / sizeof(uint32_t) % SUBTOTALS];
		if(unlikely(subtotal->address != address)) {
			add_to_master(subtotal);
			*subtotal = (struct subtotal){address, 0, update->number};
		}
		subtotal->sum += *(const loose_word *)(update_bytes(update) + (done & -sizeof(loose_word))) >>
		                 done % sizeof(loose_word) * 8;
	}
	updates->has_subtotals = true;
}

static uint32_t keep_event(struct updates *updates, const struct record *record)
{
	if(updates->event_capacity - updates->event_bytes < record->event_size) {
		updates->event_capacity = 2 * updates->event_capacity + record->event_size;
		updates->events = memory_resize(updates->events, updates->event_capacity, 1);
	}
	copy_event((struct event *)(updates->events + updates->event_bytes), event_of(record), record->event_size);
	return (updates->event_bytes += record->event_size) - record->event_size;
}

static bool adds_before(const struct updates *left_owner, const struct real_addition *left,
                        const struct updates *right_owner, const struct real_addition *right)
{
	if(likely(left->time != right->time))
		return left->time < right->time;
	const char *first = left_owner->events + left->event, *second = right_owner->events + right->event;
	return first != second && event_wins_tie((const struct event *)first, (const struct event *)second);
}

/* A worker commits nearly in event order. */
static void insert_addition(struct updates *updates, const struct real_addition *addition)
{
	MEMORY_RESERVE(updates->additions, updates->addition_count, updates->addition_capacity);
	struct real_addition *place = &updates->additions[updates->addition_count++];
	for(; place > updates->additions && adds_before(updates, addition, updates, place - 1); place--)
		*place = place[-1];
	*place = *addition;
}

static void keep_reals(struct updates *updates, const struct update *update, double time, uint32_t event)
{
	const size_t size = update->kind == UPDATE_STEP ? update->size : number_bytes(update->number);
	for(size_t done = 0; done < update->size; done += size) {
		struct real_addition addition = {time,  update->address + done, {0},
		                                 event, update->number,         update->addition};
		memcpy(addition.operands, update_bytes(update) + done, sizeof *addition.operands);
		if(update->kind == UPDATE_STEP)
			memcpy(addition.operands, update_bytes(update), sizeof addition.operands);
		insert_addition(updates, &addition);
	}
}

static struct survivor *find_survivor(const struct updates *updates, const struct update *update)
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
			event = event == UINT32_MAX ? keep_event(updates, record) : event;
			keep_reals(updates, update, event_of(record)->time, event);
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
		if(record->place)
			commit(updates, record, stock);
		release(updates, record);
	}
}

#define ADD_REAL(type, fuse)                                                                                           \
	do {                                                                                                           \
		type total, first, second;                                                                             \
		double wide;                                                                                           \
		memcpy(&total, addition->address, sizeof total);                                                       \
		memcpy(&first, &addition->operands[0], sizeof first);                                                  \
		memcpy(&second, &addition->operands[1], sizeof second);                                                \
		memcpy(&wide, &addition->operands[0], sizeof wide);                                                    \
		total = addition->addition == ADD_PLAINLY ? total + first                                              \
		        : addition->addition == ADD_WIDENED                                                            \
		            ? (type)(total + wide)                                                                     \
		            : fuse(addition->addition == ADD_PRODUCT ? first : -first, second, total);                 \
		memcpy(addition->address, &total, sizeof total);                                                       \
	} while(0)

static void add_real(const struct real_addition *addition)
{
	if(addition->number == REAL_32)
		ADD_REAL(float, fmaf);
	else
		ADD_REAL(double, fma);
}

/* What is left of one worker's additions. */
struct run {
	const struct updates *owner;
	const struct real_addition *next, *end;
};

static bool runs_before(const struct run *left, const struct run *right)
{
	return adds_before(left->owner, left->next, right->owner, right->next);
}

static void sift_down(struct run *heap, size_t count, size_t index)
{
	for(size_t child; (child = 2 * index + 1) < count; index = child) {
		child += child + 1 < count && runs_before(&heap[child + 1], &heap[child]);
		if(!runs_before(&heap[child], &heap[index]))
			return;
		const struct run later = heap[index];
		heap[index] = heap[child];
		heap[child] = later;
	}
}

static void merge_additions(struct run *heap, size_t count)
{
	for(size_t i = count / 2; i--;)
		sift_down(heap, count, i);
	while(count) {
		prefetch(heap->next + 16);
		add_real(heap->next++);
		if(heap->next == heap->end)
			*heap = heap[--count];
		sift_down(heap, count, 0);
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
	for(size_t i = 0; updates->has_subtotals && i < SUBTOTALS; i++) {
		add_to_master(&updates->subtotals[i]);
		updates->subtotals[i] = (struct subtotal){0};
	}
	updates->has_subtotals = false;
	updates->addition_count = updates->event_bytes = updates->survivor_bytes = 0;
}

void updates_apply(struct updates *first, size_t spacing, uint32_t count)
{
	struct run *runs = memory_zeroed(count, sizeof *runs);
	size_t run_count = 0;
	for(uint32_t i = 0; i < count; i++) {
		const struct updates *updates = nth(first, spacing, i);
		if(updates->addition_count)
			runs[run_count++] =
			    (struct run){updates, updates->additions, updates->additions + updates->addition_count};
	}
	merge_additions(runs, run_count);
	free(runs);
	apply_scratch(first, spacing, count);
	for(uint32_t i = 0; i < count; i++)
		flush(nth(first, spacing, i));
}

void updates_destroy(struct updates *updates)
{
	free(updates->additions);
	free(updates->events);
	free(updates->survivors);
	pool_destroy(&updates->pool);
}
