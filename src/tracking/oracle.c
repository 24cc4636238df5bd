#include "tracking/oracle.h"

#include "alloc/memory.h"
#include "tracking/userfaultfd.h"

const struct guard *const oracle_guards[] = {&mprotect_guard, &userfaultfd_guard, NULL};

static _Thread_local struct oracle *watching;

static void keep_page(char *address, const void *instruction)
{
	struct oracle *oracle = watching;
	if(!oracle || oracle->page_count == oracle->page_capacity || !heap_contains(oracle->heap, address))
		return;
	struct page_copy *copy = &oracle->pages[oracle->page_count++];
	copy->first_write = address;
	copy->instruction = instruction;
	memcpy(copy->contents, page_of(address), PAGE_BYTES);
}

const char *oracle_start(const struct guard *guard)
{
	return guard_start(guard, keep_page);
}

static void begin_watch(struct oracle *oracle, struct heap *heap, bool is_guarded)
{
	const size_t pages = heap_image_bytes(heap) / PAGE_BYTES;
	if(pages > oracle->page_capacity) {
		oracle->pages = memory_resize(oracle->pages, pages, sizeof *oracle->pages);
		oracle->page_capacity = pages;
	}
	oracle->page_count = 0;
	oracle->heap = heap;
	oracle->is_guarded = is_guarded;
	watching = oracle;
}

void oracle_watch(struct oracle *oracle, struct heap *heap)
{
	begin_watch(oracle, heap, true);
	guard_protect(heap);
}

void oracle_watch_by_copies(struct oracle *oracle, struct heap *heap)
{
	begin_watch(oracle, heap, false);
	for(unsigned i = 0; i < heap_area_count(heap); i++)
		for(size_t offset = 0; offset < area_bytes(&heap->table->areas[i]); offset += PAGE_BYTES)
			keep_page(heap->table->areas[i].start + offset, NULL);
}

void oracle_look_away(struct oracle *oracle)
{
	if(oracle->heap && oracle->is_guarded)
		guard_release(oracle->heap);
	oracle->heap = NULL;
	watching = NULL;
}

/* Copies do not show a write that changed nothing. */
struct changes oracle_count_changes(const struct oracle *oracle)
{
	struct changes changes = {0};
	for(size_t index = 0; index < oracle->page_count; index++) {
		const struct page_copy *copy = &oracle->pages[index];
		const char *page = page_of(copy->first_write);
		size_t changed = 0;
		for(size_t i = memcmp(page, copy->contents, PAGE_BYTES) ? 0 : PAGE_BYTES; i < PAGE_BYTES; i++)
			changed += page[i] != copy->contents[i];
		changes.changed += changed;
		changes.in_written_pages += changed || oracle->is_guarded ? PAGE_BYTES : 0;
	}
	return changes;
}

static const char *first_difference(const char *live, const char *copy, size_t size)
{
	if(!memcmp(live, copy, size))
		return NULL;
	for(size_t i = 0; i < size; i++)
		if(live[i] != copy[i])
			return live + i;
	return NULL;
}

static bool check_page(const struct heap *heap, const struct page_copy *copy, struct mismatch *found)
{
	const char *page = page_of(copy->first_write);
	for(size_t offset = 0; offset < PAGE_BYTES; offset += CARD_SIZE) {
		const char *card = page + offset;
		const char *changed =
		    *card_of(card) ? NULL : first_difference(card, copy->contents + offset, CARD_SIZE);
		if(changed) {
			*found = (struct mismatch){changed, heap_chunk_at(heap, changed), copy->instruction,
			                           card_of(copy->first_write) == card_of(changed)};
			return false;
		}
	}
	return true;
}

bool oracle_check_marks(struct oracle *oracle, struct mismatch *found)
{
	for(size_t i = 0; i < oracle->page_count; i++)
		if(!check_page(oracle->heap, &oracle->pages[i], found))
			return false;
	return true;
}

/* Free chunks are no part of the state. */
static const char *difference_in_area(const struct heap *heap, const struct area *area, const char *rebuilt)
{
	const char *end = area->start + area_live_bytes(area, area->start);
	for(const char *next = area->start; next < end;) {
		const char *changed = first_difference(next, rebuilt + (next - area->start), end - next);
		if(!changed || changed < area->start + area->chunks_offset || heap_chunk_at(heap, changed))
			return changed;
		next = changed + area->chunk_size - (changed - area->start - area->chunks_offset) % area->chunk_size;
	}
	return NULL;
}

bool oracle_check_chain(struct oracle *oracle, const struct log_chain *chain, const struct heap *heap,
                        struct mismatch *found)
{
	if(heap_image_bytes(heap) > oracle->image_capacity) {
		oracle->image_capacity = heap_image_bytes(heap);
		oracle->image = memory_resize(oracle->image, oracle->image_capacity, 1);
	}
	log_rebuild(chain, heap, oracle->image);
	for(unsigned i = 0; i < heap_area_count(heap); i++) {
		const struct area *area = &heap->table->areas[i];
		const char *changed =
		    difference_in_area(heap, area, oracle->image + (size_t)area->image_card * CARD_SIZE);
		if(changed) {
			*found = (struct mismatch){.address = changed, .block = heap_chunk_at(heap, changed)};
			return false;
		}
	}
	return true;
}

void oracle_destroy(struct oracle *oracle)
{
	free(oracle->pages);
	free(oracle->image);
	*oracle = (struct oracle){0};
}
