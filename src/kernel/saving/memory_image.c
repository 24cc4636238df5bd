#include "kernel/saving/memory_image.h"

#include "kernel/model/heritage.h"
#include "kernel/saving/layout.h"
#include "kernel/saving/own_stack.h"
#include "tracking/mappings.h"
#include "tracking/rewritten.h"
#include "tracking/shared.h"
#include "tracking/shared_heap.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

static const char an_lps_heap[] = "an LP's state", an_early_block[] = "a block that was allocated outside events";
static const char a_mapping[] = "a mapping", a_thread_local[] = "a thread-local variable",
                  frames[] = "a local variable of main";

void memory_image_write_heap(struct save_file *file, const struct heap *heap)
{
	save_put_number(file, heap_area_count(heap));
	if(heap->table)
		save_put(file, heap->table->areas, heap->table->count * sizeof *heap->table->areas);
}

void memory_image_read_heap(struct save_file *file, struct heap *heap)
{
	for(size_t left = save_get_number(file); left; left--) {
		struct area area;
		SAVE_GET(file, area);
		heap_append_area(heap, &area);
	}
	heap_forget_hints(heap);
}

/* Variables lie in a program or a library, and so are there already. */
static void write_variables(const char *start, size_t size, const char *name, void *context)
{
	struct contents_writer *writer = context;
	if(own_stack_contains(start) || shared_heap_contains(start) || mappings_at(start))
		return;
	if(!layout_holds((uintptr_t)start))
		save_give_up(writer->file, "%s would not come back, since dlopen loaded it; link the library instead",
		             name);
	save_put_text(writer->file, name);
	save_put_number(writer->file, (uintptr_t)start);
	save_put_number(writer->file, size);
	contents_write(writer, start, size, name);
}

static void read_all_variables(struct save_file *file)
{
	for(char *name; (name = save_get_text(file)); free(name)) {
		char *start = (char *)save_get_number(file);
		const size_t size = save_get_number(file);
		const char *library = layout_shifted_at((uintptr_t)start, false);
		if(library)
			save_refuse(
			    file, "%s has changed or lies at another address, and its variables are part of the state",
			    library);
		contents_read(file, start, size, name, false);
	}
}

/* One that is read-only comes back as a copy, so its file need not. */
static void write_mappings(struct contents_writer *writer)
{
	const struct range *mappings;
	const size_t count = mappings_all(&mappings);
	save_put_number(writer->file, count);
	for(size_t i = 0; i < count; i++) {
		const struct range *range = &mappings[i];
		if(range->protection & MAPPING_IS_SHARED && range->protection & PROT_WRITE)
			save_give_up(writer->file,
			             "the model has a writable mapping that it shares with a file or a process");
		SAVE_PUT(writer->file, *range);
		if(range->protection & (PROT_READ | PROT_WRITE))
			contents_write(writer, range->start, range->end - range->start, a_mapping);
	}
}

static void read_mappings(struct save_file *file)
{
	for(size_t left = save_get_number(file); left; left--) {
		struct range range;
		SAVE_GET(file, range);
		const size_t size = range.end - range.start;
		const int protection = range.protection & ~MAPPING_IS_SHARED;
		const bool has_contents = protection & (PROT_READ | PROT_WRITE), was_there = mappings_at(range.start);
		const int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | (was_there ? MAP_FIXED : 0);
		if(mmap(range.start, size, has_contents ? PROT_READ | PROT_WRITE : PROT_NONE, flags, -1, 0) !=
		   range.start)
			save_refuse(file, "the model had a mapping at %p, and that place is taken",
			            (void *)range.start);
		if(has_contents)
			contents_read(file, range.start, size, a_mapping, true);
		mprotect(range.start, size, protection);
		mappings_note(range.start, size, protection, range.name);
	}
}

static void write_region(struct contents_writer *writer, const struct region *region, const char *what)
{
	save_put_number(writer->file, (uintptr_t)region->start);
	save_put_number(writer->file, region->used);
	contents_write(writer, region->start, region->used, what);
}

/* `is_placed` tells whether the region has found a place. */
static void read_region(struct save_file *file, struct region *region, bool is_placed, const char *what)
{
	const char *start = (const char *)save_get_number(file);
	const size_t size = save_get_number(file), size_before = region->used;
	if(!is_placed || (size && region->start != start))
		save_refuse(file, "the addresses of the heaps, from %p on, are not to be had", (const void *)start);
	if(size > size_before && !arena_take(&(struct arena){.region = region}, size - size_before, 1, NULL))
		save_refuse(file, "the heaps need %.1f MB, and the system refuses: %s", (double)size / 0x1p20,
		            strerror(errno));
	contents_read(file, region->start, size, what, !size_before);
}

static void write_heaps(struct contents_writer *writer)
{
	const struct shared_heap *shared = shared_heap_whole();
	write_region(writer, &heap_region, an_lps_heap);
	write_region(writer, &shared->region, an_early_block);
	SAVE_PUT(writer->file, shared->arena);
	memory_image_write_heap(writer->file, &shared->heap);
}

static void read_heaps(struct save_file *file)
{
	struct shared_heap *shared = shared_heap_whole();
	read_region(file, &heap_region, region_start(false), an_lps_heap);
	read_region(file, &shared->region, shared->region.start || region_place(&shared->region), an_early_block);
	SAVE_GET(file, shared->arena);
	heap_abandon(&shared->heap);
	memory_image_read_heap(file, &shared->heap);
	shared_add(shared->region.start, shared->region.used, PROT_READ | PROT_WRITE, an_early_block);
}

void memory_image_write(struct contents_writer *writer)
{
	size_t size;
	const char *start = kept_variables(&size);
	save_put(writer->file, start, size);
	start = kept_blocks(&size);
	save_put(writer->file, start, size);

	shared_each(write_variables, writer);
	save_put_text(writer->file, NULL);
	const struct model_thread_span *spans;
	for(size_t i = rewritten_thread_data(&spans); i--;)
		contents_write(writer, heritage_of_this_thread().thread_pointer + spans[i].offset, spans[i].size,
		               a_thread_local);
	write_mappings(writer);
	write_heaps(writer);

	start = own_stack_lowest_noted();
	if(!start)
		save_give_up(writer->file, "the run was started by another thread than main's");
	else
		contents_write(writer, start, OWN_STACK_TOP - start, frames);
}

void memory_image_read(struct save_file *file)
{
	size_t size;
	char *start = kept_variables(&size);
	save_get(file, start, size);
	start = kept_blocks(&size);
	save_get(file, start, size);

	read_all_variables(file);
	const struct model_thread_span *spans;
	for(size_t i = rewritten_thread_data(&spans); i--;)
		contents_read(file, heritage_of_this_thread().thread_pointer + spans[i].offset, spans[i].size,
		              a_thread_local, false);
	read_mappings(file);
	read_heaps(file);

	start = own_stack_lowest_noted();
	if(!own_stack_map(start))
		save_refuse(file, "the system refuses main's stack: %s", strerror(errno));
	contents_read(file, start, OWN_STACK_TOP - start, frames, true);
}
