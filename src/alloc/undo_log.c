#include "alloc/undo_log.h"

#include <assert.h>

enum {
	SEGMENT_BYTES = 16 << 10,
	/* An event may save so many times its heap, and so many bytes more. */
	MOST_HEAPS_SAVED = 4,
	MOST_SAVED_BYTES = 1 << 20,
};

/* Segments come from a pool that hands out the last one it got back, so the log stays in the cache. */
struct undo_segment {
	struct undo_segment *newer;
	char entries[];
};

static_assert(UNDO_SLACK >= SHORT_HEAP_BYTES + 2 * sizeof(uint64_t), "a short heap needs one look at the limit");

REWARP_EXPORT _Thread_local struct undo_log rewarp_undo;

void undo_log_start(struct pool *pool, void (*overflow)(void))
{
	rewarp_undo = (struct undo_log){.pool = pool, .overflow = overflow};
	undo_log_add_segment();
}

void undo_log_add_segment(void)
{
	struct undo_log *log = &rewarp_undo;
	const uint64_t bytes = undo_log_bytes();
	struct undo_segment *segment = pool_take(log->pool, SEGMENT_BYTES);
	segment->newer = NULL;
	*(log->newest ? &log->newest->newer : &log->oldest) = segment;
	log->newest = segment;
	log->cursor = undo_put_tag(segment->entries, (uintptr_t)log->cursor, UNDO_LINK);
	log->limit = (char *)segment + SEGMENT_BYTES - UNDO_SLACK - sizeof(uint64_t); /* no cursor lies in two */
	log->bias = bytes - (uintptr_t)log->cursor;
}

void undo_log_trim(const char *oldest)
{
	struct undo_log *log = &rewarp_undo;
	while((uintptr_t)oldest - (uintptr_t)log->oldest >= SEGMENT_BYTES) {
		struct undo_segment *segment = log->oldest;
		log->oldest = segment->newer;
		pool_give(log->pool, segment, SEGMENT_BYTES);
	}
}

static void expect_room_for(size_t size)
{
	const struct undo_log *log = &rewarp_undo;
	if(!log->heap)
		return;
	const size_t most = MOST_HEAPS_SAVED * heap_image_bytes(log->heap) + MOST_SAVED_BYTES;
	if(size > most || undo_log_bytes() - log->event_start > most - size)
		log->overflow();
}

void undo_log_make_room(void)
{
	if(undo_log_has_room())
		return;
	expect_room_for(0);
	undo_log_add_segment();
}

static inline void append_piece(const char *start, size_t size)
{
	char *cursor = rewarp_undo.cursor;
	memcpy(cursor, start, size);
	rewarp_undo.cursor = undo_put_tag(cursor + round_up(size, sizeof(uint64_t)), (uintptr_t)start, size);
}

static void append(const char *start, size_t size)
{
	for(size_t piece; size; start += piece, size -= piece) {
		if(!undo_log_has_room())
			undo_log_add_segment();
		const size_t room = rewarp_undo.limit - rewarp_undo.cursor + UNDO_SLACK - sizeof(uint64_t);
		piece = size < room ? size : room;
		append_piece(start, piece);
	}
}

void undo_log_save(const void *start, size_t size)
{
	if(!region_contains(start) || undo_log_covers(start, size) || !size)
		return;
	if(likely(size <= UNDO_SLACK - sizeof(uint64_t) && undo_log_has_room())) {
		append_piece(start, size);
		return;
	}
	expect_room_for(size);
	append(start, size);
}

void undo_log_save_image(const struct heap *heap)
{
	for(unsigned i = 0; i < heap_area_count(heap); i++) {
		const struct area *area = &heap->table->areas[i];
		append(area->start, area_live_bytes(area, area->start));
	}
	if(!undo_log_has_room())
		undo_log_add_segment();
	rewarp_undo.cursor = undo_put_tag(rewarp_undo.cursor, heap_image_bytes(heap), UNDO_IMAGE_END);
}

void undo_log_save_heap(void)
{
	struct undo_log *log = &rewarp_undo;
	if(!log->heap || log->whole_at > log->event_start)
		return;
	undo_log_save_image(log->heap);
	log->whole_at = undo_log_bytes();
}

/* Returns whether the status of an area was among the bytes. */
static bool restore(const struct heap *heap, char *address, const char *saved, size_t size)
{
	bool has_status = false;
	for(size_t piece; size; address += piece, saved += piece, size -= piece) {
		const struct area *area = heap_area_at(heap, address);
		piece = area ? (size_t)(area->start + area_bytes(area) - address)
		             : CARD_SIZE - (uintptr_t)address % CARD_SIZE;
		piece = piece < size ? piece : size;
		if(area)
			memcpy(address, saved, piece);
		has_status |= area && address < area->start + area->chunks_offset;
	}
	return has_status;
}

static void empty_areas_beyond(const struct heap *heap, size_t image_bytes)
{
	for(unsigned i = heap_area_count(heap);
	    i-- && (size_t)heap->table->areas[i].image_card * CARD_SIZE >= image_bytes;)
		memset(heap->table->areas[i].start, 0, heap->table->areas[i].chunks_offset);
}

void undo_log_rewind(const char *begin, const char *end, struct heap *heap, void (*act)(uint64_t note, void *context),
                     void *context)
{
	bool has_status = false;
	while(end != begin) {
		uint64_t word;
		memcpy(&word, end -= sizeof word, sizeof word);
		const size_t size = (word >> UNDO_SIZE_SHIFT) - UNDO_TAG;
		char *address = (char *)(word & (((uint64_t)1 << UNDO_SIZE_SHIFT) - 1));
		if(word >> UNDO_SIZE_SHIFT < UNDO_TAG) {
			act(word, context);
		} else if(size == UNDO_LINK) {
			end = address;
		} else if(size != UNDO_IMAGE_END) {
			end -= round_up(size, sizeof word);
			has_status |= heap && restore(heap, address, end, size);
		} else if(heap) {
			empty_areas_beyond(heap, (uintptr_t)address);
			has_status = true;
		}
	}
	if(has_status)
		heap_forget_hints(heap);
}
