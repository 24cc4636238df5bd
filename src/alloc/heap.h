/* The heap of one LP.
 *
 * A heap is a list of areas, each an array of equal chunks behind a status bitmap. The list only grows and does not
 * roll back; the bitmaps lie in the heap itself and do. An allocation takes the first free chunk of its size class,
 * so a replayed event gets the same addresses. Blocks are zero-filled and aligned to 16 bytes.
 *
 * Laid end to end, the areas form the heap's image, which is the layout of a full log.
 *
 * A heap starts as zeros and is used by one thread at a time.
 */
#pragma once

#include "alloc/cards.h"
#include "alloc/compiler.h"
#include "alloc/region.h"

enum {
	SHORT_HEAP_BYTES = 512,     /* up to this size, adjacent areas are logged with one copy */
	PAGED_AREA_BYTES = 8 << 10, /* from this size, an area owns its pages and their summaries */
	CLASS_HINTS = 16,
};

/* The start of every area. Zeros mean an empty area. */
struct area_status {
	uint32_t used;   /* chunks in use */
	uint32_t extent; /* no chunk from this one on is in use */
	uint64_t bitmap[];
};

struct area {
	char *start;
	size_t chunk_size;
	uint32_t cards;      /* the area's size */
	uint32_t image_card; /* where it starts in the image */
	uint32_t capacity;
	uint16_t chunks_offset;
	uint16_t open_word; /* the bitmap is full before this word */
	uint16_t next;      /* the next area of the class; 0 for none */
	uint8_t size_class;
};

struct area_table {
	uint16_t count, capacity;
	uint32_t image_cards;
	bool shares_pages;
	struct quarantine *quarantine; /* belongs to bounds.c */
	uint16_t open[CLASS_HINTS];    /* if this area is of the class, the class's earlier areas are full */
	struct area areas[];           /* by rising address */
};

struct heap {
	struct area_table *table;
	char *start;
	uint16_t short_bytes; /* the size of the image if it is short and lies in one piece at `start`; otherwise 0 */
	bool was_used;        /* a block was allocated or freed since heap_prefetch_if_used */
	bool tracked;         /* writes are being marked in the card table, so the allocator marks its own */
	bool unmarked_writes; /* since the last log or restore, something may have changed without a mark */
	uint16_t protection_epoch; /* belongs to the page tracker */
};

/* These return NULL if the region has no room. `alignment` is a power of two. */
void *heap_allocate(struct heap *heap, struct arena *arena, size_t size);
void *heap_allocate_aligned(struct heap *heap, struct arena *arena, size_t size, size_t alignment);

/* Returns false, and does nothing, if `block` is not a block in use of this heap. */
bool heap_free(struct heap *heap, void *block);

/* The room in `block`, or 0 if it is not a block in use of this heap. */
size_t heap_usable_size(const struct heap *heap, const void *block);

/* The chunk in use that holds `address`, or NULL. */
char *heap_chunk_at(const struct heap *heap, const void *address);

/* The area that holds `address`, or NULL. */
const struct area *heap_area_at(const struct heap *heap, const void *address);

static inline bool heap_contains(const struct heap *heap, const void *address)
{
	return heap_area_at(heap, address);
}

/* Adds an area as another heap had it, such as in a run that was saved. */
struct area *heap_append_area(struct heap *heap, const struct area *area);

/* Places an empty area of no heap at or above `floor`. Returns false if the region has no room. */
bool area_make(struct area *area, struct arena *arena, unsigned size_class, size_t capacity, const char *floor);

bool area_uses_chunk(const struct area *area, size_t index);

/* For filling in a status from zeros, by rising index. */
void area_use_chunk(const struct area *area, size_t index);

/* Gives a heap without logs these areas, in any order, in place of its own. Their owners stay as they are. */
void heap_set_areas(struct heap *heap, struct area *areas, size_t count);

/* To be called after the status bitmaps were overwritten. */
void heap_forget_hints(struct heap *heap);

/* The bytes that a full log copies. */
size_t heap_live_bytes(const struct heap *heap);

/* Three steps that fetch a heap into the cache, unless it is large. Each reads what the one before has asked for. */
void heap_prefetch_table(const struct heap *heap);
void heap_prefetch_statuses(const struct heap *heap);
void heap_prefetch_blocks(const struct heap *heap);

/* Frees the list of areas. The blocks stay readable. */
void heap_abandon(struct heap *heap);

/* An LP that has used the allocator in its last event is likely to in its next. */
static inline void heap_prefetch_if_used(struct heap *heap)
{
	if(!heap->was_used)
		return;
	heap->was_used = false;
	prefetch_range(heap->table, 4 * CACHE_LINE);
}

static inline unsigned heap_area_count(const struct heap *heap)
{
	return heap->table ? heap->table->count : 0;
}

/* Where the region has private pages, only a heap from a resumed run can share a page with another. */
static inline bool heap_shares_pages(const struct heap *heap)
{
	return heap->table && heap->table->shares_pages;
}

static inline size_t heap_image_bytes(const struct heap *heap)
{
	return heap->table ? (size_t)heap->table->image_cards * CARD_SIZE : 0;
}

static inline size_t area_bytes(const struct area *area)
{
	return (size_t)area->cards * CARD_SIZE;
}

/* The whole cards that hold an area's status and blocks, according to `status`, which may be a logged copy. */
static inline size_t area_live_bytes(const struct area *area, const void *status)
{
	const size_t end = area->chunks_offset + ((const struct area_status *)status)->extent * area->chunk_size;
	return (end + CARD_SIZE - 1) / CARD_SIZE * CARD_SIZE;
}
