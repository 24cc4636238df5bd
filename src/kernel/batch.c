#include "kernel/batch.h"

#include "alloc/memory.h"

struct batch *batch_new(size_t size)
{
	const size_t capacity = size > BATCH_RECORD_BYTES ? size : BATCH_RECORD_BYTES;
	struct batch *batch = aligned_alloc(CACHE_LINE, sizeof *batch + capacity);
	if(!batch)
		memory_exhausted(capacity);
	*batch = (struct batch){.capacity = capacity};
	return batch;
}
