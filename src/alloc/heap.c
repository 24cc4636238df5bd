#include "alloc/heap.h"

#include "alloc/compiler.h"
#include "alloc/memory.h"
#include "alloc/owners.h"
#include "alloc/size_class.h"
#include "alloc/undo_log.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
	MOST_CHUNKS = 1 << 16,
	PREFETCHED_HEAP_BYTES = 256 << 10, /* a larger one would not stay in a core's own cache */
	PREFETCHED_TABLE_BYTES = 6 * CACHE_LINE,
	SLOW_GROWTH_BYTES = 32 << 10,
	LARGEST_SHARED_AREA = 64 << 20, /* only a single chunk makes an area larger */
	RELEASED_CHUNK_BYTES = 1 << 20, /* a free chunk of this size holds no memory */
};

static const size_t largest_block = (size_t)1 << 37; /* an area counts its cards in 32 bits */

/* Stands before a block that alignment has moved away from the start of its chunk, mixed with the block's address. */
static const uintptr_t moved_block_tag = 0x9e3779b97f4a7c15U;

static struct area_status *status_of(const struct area *area)
{
	return (struct area_status *)area->start;
}

static char *chunk_of(const struct area *area, size_t index)
{
	return area->start + area->chunks_offset + index * area->chunk_size;
}

static inline void before_status_change(const struct heap *heap, const struct area_status *status, size_t word)
{
	if(rewarp_undo.heap)
		undo_log_save_words(status, &status->bitmap[word]);
	if(heap->tracked) {
		cards_mark(status, 1);
		cards_mark(&status->bitmap[word], 1);
	}
}

/* A class starts with one chunk, so that a tiny state stays tiny. Its areas grow fast while they are small, and then
 * slowly, because their unused part takes memory too. */
static size_t next_capacity(const struct area *last, size_t chunk_size)
{
	size_t capacity = 1;
	if(last && area_bytes(last) < SLOW_GROWTH_BYTES)
		capacity = last->capacity * (area_bytes(last) < PAGE_BYTES ? 4 : 2);
	else if(last)
		capacity = last->capacity + (last->capacity + 7) / 8;
	if(heap_region.private_pages && capacity * chunk_size < PAGE_BYTES / 2)
		capacity = PAGE_BYTES / 2 / chunk_size;
	while(capacity > 1 && (capacity > MOST_CHUNKS || capacity * chunk_size > LARGEST_SHARED_AREA))
		capacity /= 2;
	return capacity;
}

static struct area *append(struct heap *heap, const struct area *area)
{
	struct area_table *table = heap->table;
	if(!table) {
		table = memory_zeroed(1, sizeof *table + sizeof *area);
		table->capacity = 1;
		heap->start = area->start;
	} else if(table->count == table->capacity) {
		table->capacity = 2 * table->capacity + 1;
		table = memory_resize(table, 1, sizeof *table + table->capacity * sizeof *area);
	}
	heap->table = table;

	struct area *added = &table->areas[table->count++];
	*added = *area;
	added->image_card = table->image_cards;
	table->image_cards += area->cards;
	table->shares_pages |= ((uintptr_t)area->start | area_bytes(area)) % PAGE_BYTES != 0;

	const size_t span = area->start + area_bytes(area) - heap->start;
	heap->short_bytes = span == heap_image_bytes(heap) && span <= SHORT_HEAP_BYTES ? span : 0;
	heap->unmarked_writes |= heap_region.private_pages; /* the new pages are not protected */
	return added;
}

struct area *heap_append_area(struct heap *heap, const struct area *area)
{
	struct area *added = append(heap, area);
	if(rewarp_owners.cards && region_contains(added->start))
		owners_enter(heap, added, false);
	return added;
}

bool area_make(struct area *area, struct arena *arena, unsigned size_class, size_t capacity, const char *floor)
{
	*area =
	    (struct area){.chunk_size = size_class_bytes(size_class), .capacity = capacity, .size_class = size_class};
	area->chunks_offset = round_up(sizeof(struct area_status) + round_up(capacity, 64) / 8,
	                               area->chunk_size % CARD_SIZE ? 16 : CARD_SIZE);

	const size_t needed = area->chunks_offset + capacity * area->chunk_size;
	const bool paged = heap_region.private_pages || round_up(needed, CARD_SIZE) >= PAGED_AREA_BYTES;
	const size_t unit = paged ? PAGE_BYTES : CARD_SIZE;
	area->cards = round_up(needed, unit) / CARD_SIZE;
	return (area->start = arena_take(arena, area_bytes(area), unit, floor));
}

/* `last` is the last area of the class, or NULL. */
static struct area *add_area(struct heap *heap, struct arena *arena, unsigned size_class, struct area *last)
{
	const unsigned count = heap_area_count(heap);
	struct area area;
	if(count == UINT16_MAX ||
	   !area_make(&area, arena, size_class, next_capacity(last, size_class_bytes(size_class)),
	              count ? heap->table->areas[count - 1].start : NULL))
		return NULL;
	if(last)
		last->next = count;
	return heap_append_area(heap, &area);
}

bool area_uses_chunk(const struct area *area, size_t index)
{
	return status_of(area)->bitmap[index / 64] >> index % 64 & 1;
}

void area_use_chunk(const struct area *area, size_t index)
{
	struct area_status *status = status_of(area);
	status->bitmap[index / 64] |= (uint64_t)1 << index % 64;
	status->used++;
	status->extent = index + 1;
}

static int compare_starts(const void *left, const void *right)
{
	const char *first = ((const struct area *)left)->start, *second = ((const struct area *)right)->start;
	return (first > second) - (first < second);
}

void heap_set_areas(struct heap *heap, struct area *areas, size_t count)
{
	if(count > UINT16_MAX)
		memory_exhausted(count * sizeof *areas);
	uint16_t later[UINT8_MAX + 1] = {0};
	qsort(areas, count, sizeof *areas, compare_starts);
	for(size_t i = count; i--;) {
		areas[i].open_word = 0;
		areas[i].next = later[areas[i].size_class];
		later[areas[i].size_class] = i;
	}
	heap_abandon(heap);
	for(size_t i = 0; i < count; i++)
		append(heap, &areas[i]);
}

static struct area *first_candidate(const struct heap *heap, unsigned size_class)
{
	struct area_table *table = heap->table;
	if(!table)
		return NULL;
	struct area *hinted = &table->areas[table->open[size_class % CLASS_HINTS]];
	if(likely(hinted->size_class == size_class))
		return hinted;
	for(struct area *area = table->areas; area < table->areas + table->count; area++)
		if(area->size_class == size_class)
			return area;
	return NULL;
}

/* The first area of the class that has a free chunk. */
static struct area *open_area(struct heap *heap, struct arena *arena, unsigned size_class)
{
	struct area *area = first_candidate(heap, size_class);
	while(area && area->next && status_of(area)->used == area->capacity)
		area = &heap->table->areas[area->next];
	if(unlikely(!area || status_of(area)->used == area->capacity))
		area = add_area(heap, arena, size_class, area);
	if(area)
		heap->table->open[size_class % CLASS_HINTS] = area - heap->table->areas;
	return area;
}

/* Zeroes a large chunk by giving its whole pages back to the system. */
static void release_chunk(struct heap *heap, char *chunk, size_t size)
{
	char *first_page = (char *)round_up((uintptr_t)chunk, PAGE_BYTES);
	char *tail = chunk + size - (uintptr_t)(chunk + size) % PAGE_BYTES;
	memset(chunk, 0, first_page - chunk);
	memset(tail, 0, chunk + size - tail);
	if(madvise(first_page, tail - first_page, MADV_DONTNEED))
		memset(first_page, 0, tail - first_page);
	heap->unmarked_writes = true;
}

void *heap_allocate(struct heap *heap, struct arena *arena, size_t size)
{
	if(unlikely(size > largest_block))
		return NULL;
	struct area *area = open_area(heap, arena, size_class_of(size ? size : 1));
	if(unlikely(!area))
		return NULL;

	struct area_status *status = status_of(area);
	size_t word = area->open_word;
	while(status->bitmap[word] == UINT64_MAX)
		word++;
	area->open_word = word;
	const size_t index = 64 * word + __builtin_ctzll(~status->bitmap[word]);
	before_status_change(heap, status, word);
	status->bitmap[word] |= status->bitmap[word] + 1;
	status->used++;
	heap->was_used = true;
	status->extent = index < status->extent ? status->extent : index + 1;

	char *chunk = chunk_of(area, index);
	if(rewarp_undo.heap)
		undo_log_note_fresh(chunk, area->chunk_size);
	if(unlikely(area->chunk_size >= RELEASED_CHUNK_BYTES)) {
		release_chunk(heap, chunk, area->chunk_size);
		return chunk;
	}
	if(heap->tracked)
		cards_mark(chunk, area->chunk_size);
	return memset(chunk, 0, area->chunk_size);
}

void *heap_allocate_aligned(struct heap *heap, struct arena *arena, size_t size, size_t alignment)
{
	if(size > largest_block || alignment > largest_block)
		return NULL;
	size = size ? size : 1;
	if(alignment <= CARD_SIZE)
		return heap_allocate(heap, arena, alignment <= 16 ? size : round_up(size, CARD_SIZE));

	char *chunk = heap_allocate(heap, arena, round_up(size + alignment, CARD_SIZE));
	uintptr_t *block = (uintptr_t *)round_up((uintptr_t)chunk, alignment);
	if((char *)block != chunk)
		block[-1] = (uintptr_t)block ^ moved_block_tag;
	return block;
}

static struct area *area_at(const struct heap *heap, const char *address)
{
	if(!heap->table)
		return NULL;
	struct area *area = heap->table->areas;
	for(size_t count = heap->table->count; count > 1; count -= count / 2)
		area += area[count / 2].start <= address ? count / 2 : 0;
	return (uintptr_t)address - (uintptr_t)area->start < area_bytes(area) ? area : NULL;
}

struct place {
	struct area *area; /* NULL if the address is in no chunk in use */
	size_t index;
};

static inline struct place find_chunk(const struct heap *heap, const char *address)
{
	struct area *area = area_at(heap, address);
	if(!area)
		return (struct place){0};
	const size_t index = (size_t)(address - chunk_of(area, 0)) / area->chunk_size;
	const bool in_use = index < area->capacity && area_uses_chunk(area, index);
	return (struct place){in_use ? area : NULL, index};
}

static inline struct place find_block(const struct heap *heap, const void *block)
{
	const struct place place = find_chunk(heap, block);
	if(!place.area || likely(block == chunk_of(place.area, place.index)))
		return place;
	const uintptr_t address = (uintptr_t)block;
	const bool moved = address % CARD_SIZE == 0 && ((const uintptr_t *)block)[-1] == (address ^ moved_block_tag);
	return moved ? place : (struct place){0};
}

static uint32_t extent_from(const struct area_status *status, size_t word)
{
	if(!status->used)
		return 0;
	while(!status->bitmap[word])
		word--;
	return 64 * (word + 1) - __builtin_clzll(status->bitmap[word]);
}

bool heap_free(struct heap *heap, void *block)
{
	const struct place place = find_block(heap, block);
	struct area *area = place.area;
	if(unlikely(!area))
		return false;

	struct area_status *status = status_of(area);
	const size_t word = place.index / 64;
	if(rewarp_undo.heap)
		undo_log_save(chunk_of(area, place.index), area->chunk_size);
	before_status_change(heap, status, word);
	status->bitmap[word] &= ~((uint64_t)1 << place.index % 64);
	status->used--;
	heap->was_used = true;
	if(place.index + 1 == status->extent)
		status->extent = extent_from(status, word);

	area->open_word = word < area->open_word ? word : area->open_word;
	uint16_t *open = &heap->table->open[area->size_class % CLASS_HINTS];
	if(heap->table->areas[*open].size_class == area->size_class && area < &heap->table->areas[*open])
		*open = area - heap->table->areas;
	if(unlikely(area->chunk_size >= RELEASED_CHUNK_BYTES))
		release_chunk(heap, chunk_of(area, place.index), area->chunk_size);
	return true;
}

size_t heap_usable_size(const struct heap *heap, const void *block)
{
	const struct place place = find_block(heap, block);
	return place.area ? (size_t)(chunk_of(place.area, place.index + 1) - (const char *)block) : 0;
}

char *heap_chunk_at(const struct heap *heap, const void *address)
{
	const struct place place = find_chunk(heap, address);
	return place.area ? chunk_of(place.area, place.index) : NULL;
}

const struct area *heap_area_at(const struct heap *heap, const void *address)
{
	return area_at(heap, address);
}

void heap_forget_hints(struct heap *heap)
{
	if(heap->table)
		memset(heap->table->open, 0, sizeof heap->table->open);
	for(unsigned i = 0; i < heap_area_count(heap); i++)
		heap->table->areas[i].open_word = 0;
}

size_t heap_live_bytes(const struct heap *heap)
{
	size_t bytes = 0;
	for(unsigned i = 0; i < heap_area_count(heap); i++)
		bytes += area_live_bytes(&heap->table->areas[i], heap->table->areas[i].start);
	return bytes;
}

static unsigned areas_to_prefetch(const struct heap *heap)
{
	return heap->short_bytes || heap_image_bytes(heap) > PREFETCHED_HEAP_BYTES ? 0 : heap_area_count(heap);
}

void heap_prefetch_table(const struct heap *heap)
{
	if(!heap->short_bytes)
		prefetch_range(heap->table, PREFETCHED_TABLE_BYTES);
}

void heap_prefetch_statuses(const struct heap *heap)
{
	for(unsigned i = 0, count = areas_to_prefetch(heap); i < count; i++)
		prefetch(heap->table->areas[i].start);
}

void heap_prefetch_blocks(const struct heap *heap)
{
	prefetch_range(heap->start, heap->short_bytes);
	for(unsigned i = 0, count = areas_to_prefetch(heap); i < count; i++) {
		const struct area *area = &heap->table->areas[i];
		prefetch_range(area->start, area_live_bytes(area, area->start));
	}
}

void heap_abandon(struct heap *heap)
{
	if(heap->table)
		free(heap->table->quarantine);
	free(heap->table);
	*heap = (struct heap){0};
}
