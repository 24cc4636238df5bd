#include "alloc/bounds.h"

#include "alloc/compiler.h"
#include "alloc/memory.h"
#include "alloc/poison.h"
#include "alloc/size_class.h"

enum {
	LEAST_RED_ZONE = 16,
	WIDEST_RED_ZONE = 2048,
	QUARANTINED_BLOCKS = 16,
	QUARANTINED_BYTES = 1 << 20, /* the newest block stays, however large */
};

/* Starts the chunk, and is part of the red zone before the block. */
struct header {
	size_t size;
	uint32_t offset; /* of the block in its chunk */
	uint16_t era;    /* in which the tool heard of the block */
	bool is_freed;
};

struct quarantine {
	uint32_t first, count;
	size_t bytes;
	char *chunks[QUARANTINED_BLOCKS];
};

/* Each showing begins an era. */
static uint16_t era = 1;
static bool is_hidden;

/* Those of the LPs' heaps and of the shared heap. */
static const struct region *regions[2];

bool bounds_have_tool(void)
{
	return poison_has_tool();
}

static bool is_shown(void)
{
	return !is_hidden && poison_has_tool();
}

void bounds_hide(void)
{
	if(is_shown()) {
		poison_forget_blocks();
		for(size_t i = 0; i < COUNT_OF(regions); i++)
			if(regions[i])
				poison_lift(regions[i]->start, regions[i]->used);
		era++;
	}
	is_hidden = true;
}

void bounds_show(void)
{
	is_hidden = false;
}

static struct header read_header(const char *chunk)
{
	struct header header;
	if(is_shown())
		poison_lift(chunk, sizeof header);
	header = *(const struct header *)chunk;
	if(header.era == era)
		poison_lay(chunk, sizeof header);
	return header;
}

static void write_header(char *chunk, struct header header)
{
	if(header.era == era)
		poison_lift(chunk, sizeof header);
	*(struct header *)chunk = header;
	if(header.era == era)
		poison_lay(chunk, sizeof header);
}

/* An overrun by one item of an array should end in it. */
static size_t red_zone_after(size_t size)
{
	return size / 8 > WIDEST_RED_ZONE ? WIDEST_RED_ZONE : LEAST_RED_ZONE + size / 8;
}

static void *allocate(struct heap *heap, struct arena *arena, size_t size, size_t alignment)
{
	size = size ? size : 1;
	alignment = alignment > sizeof(struct header) ? alignment : sizeof(struct header);
	if(size > SIZE_MAX / 2 || alignment > UINT32_MAX)
		return NULL;
	char *chunk = heap_allocate(heap, arena, alignment + size + red_zone_after(size));
	if(!chunk)
		return NULL;
	char *block = (char *)round_up((uintptr_t)chunk + sizeof(struct header), alignment);
	if(is_shown()) {
		regions[!!arena->region] = arena->region ? arena->region : &heap_region;
		poison_lay(chunk, heap_usable_size(heap, chunk));
		poison_note_allocation(block, size);
	}
	write_header(chunk, (struct header){size, block - chunk, is_shown() ? era : 0, false});
	return block;
}

struct bounds bounds_at(const struct heap *heap, const void *address)
{
	char *chunk = heap_chunk_at(heap, address);
	if(!chunk)
		return (struct bounds){0};
	const struct header header = read_header(chunk);
	return (struct bounds){chunk + header.offset, header.size, header.is_freed};
}

static char *block_at(const struct heap *heap, const void *address)
{
	const struct bounds bounds = bounds_at(heap, address);
	return bounds.is_freed ? NULL : bounds.start;
}

static size_t usable_size(const struct heap *heap, const void *block)
{
	const struct bounds bounds = bounds_at(heap, block);
	return bounds.start == block && !bounds.is_freed ? bounds.size : 0;
}

static bool fills_well(size_t size, size_t room)
{
	return size <= room && size > room / 2;
}

static bool resize(struct heap *heap, void *block, size_t size)
{
	char *chunk = heap_chunk_at(heap, block);
	struct header header = read_header(chunk);
	if(!size || size > SIZE_MAX / 2 ||
	   !fills_well(header.offset + size + red_zone_after(size), heap_usable_size(heap, chunk)))
		return false;
	if(header.era == era)
		poison_note_resize(block, header.size, size);
	header.size = size;
	write_header(chunk, header);
	return true;
}

void bounds_retire(struct heap *heap, void *block)
{
	char *chunk = heap_chunk_at(heap, block);
	struct header header = read_header(chunk);
	if(header.era == era)
		poison_note_free(block, header.size);
	header.is_freed = true;
	write_header(chunk, header);
}

static void release_oldest(struct heap *heap, struct quarantine *quarantine)
{
	char *chunk = quarantine->chunks[quarantine->first++ % QUARANTINED_BLOCKS];
	quarantine->count--;
	quarantine->bytes -= read_header(chunk).size;
	if(is_shown())
		poison_lift(chunk, heap_usable_size(heap, chunk));
	heap_free(heap, chunk);
}

void bounds_quarantine(struct heap *heap, void *block)
{
	if(!heap->table->quarantine)
		heap->table->quarantine = memory_zeroed(1, sizeof(struct quarantine));
	struct quarantine *quarantine = heap->table->quarantine;
	char *chunk = heap_chunk_at(heap, block);
	quarantine->bytes += read_header(chunk).size;
	while(quarantine->count == QUARANTINED_BLOCKS || (quarantine->count && quarantine->bytes > QUARANTINED_BYTES))
		release_oldest(heap, quarantine);
	quarantine->chunks[(quarantine->first + quarantine->count++) % QUARANTINED_BLOCKS] = chunk;
}

static bool free_block(struct heap *heap, void *block)
{
	if(!usable_size(heap, block))
		return false;
	bounds_retire(heap, block);
	bounds_quarantine(heap, block);
	return true;
}

static bool resize_plainly(struct heap *heap, void *block, size_t size)
{
	return fills_well(size, heap_usable_size(heap, block));
}

const struct allocator bounded_allocator = {allocate, free_block, usable_size, resize, block_at};
const struct allocator plain_allocator = {heap_allocate_aligned, heap_free, heap_usable_size, resize_plainly,
                                          heap_chunk_at};
const struct allocator *lp_allocator = &plain_allocator;
