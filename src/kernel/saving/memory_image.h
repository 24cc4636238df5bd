/* All the memory that the model can reach, in a save: its variables and its libraries', its mappings, the heaps, what
 * is kept for it, and the frames of main. Everything comes back at the address that it had.
 */
#pragma once

#include "alloc/heap.h"
#include "kernel/saving/contents.h"

void memory_image_write(struct contents_writer *writer);

/* In a process that has not yet run any code of the model's. */
void memory_image_read(struct save_file *file);

/* A heap's list of areas, without their contents. The second needs an empty heap. */
void memory_image_write_heap(struct save_file *file, const struct heap *heap);
void memory_image_read_heap(struct save_file *file, struct heap *heap);
