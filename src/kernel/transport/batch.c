#include "kernel/transport/batch.h"

#include "alloc/memory.h"

enum { MOST_SPARES = 8 };

static _Thread_local struct batch *spares[MOST_SPARES];
static _Thread_local size_t spare_count;

struct batch *batch_new(size_t size)
{
	const size_t capacity = size > BATCH_RECORD_BYTES ? size : BATCH_RECORD_BYTES;
	struct batch *batch = spare_count && capacity == BATCH_RECORD_BYTES
	                          ? spares[--spare_count]
	                          : aligned_alloc(CACHE_LINE, sizeof *batch + capacity);
	if(!batch)
		memory_exhausted(capacity);
	*batch = (struct batch){.capacity = capacity};
	return batch;
}

/* Its sender still shares the lines that the next user writes first. */
static void keep(struct batch *batch)
{
	prefetch_to_write(batch);
	prefetch_to_write(batch->records);
	spares[spare_count++] = batch;
}

void batch_free(struct batch *batch)
{
	if(spare_count < MOST_SPARES && batch->capacity == BATCH_RECORD_BYTES)
		keep(batch);
	else
		free(batch);
}

void batch_free_spares(void)
{
	while(spare_count)
		free(spares[--spare_count]);
}
