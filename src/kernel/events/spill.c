#include "kernel/events/spill.h"

#include "alloc/memory.h"

void spill_push(struct spill *spill, struct event_ref ref)
{
	MEMORY_RESERVE(spill->refs, spill->count, spill->capacity);
	struct event_ref *heap = spill->refs;
	size_t hole = spill->count++;
	for(; hole && ref_before(ref, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
		heap[hole] = heap[(hole - 1) / 2];
	heap[hole] = ref;
}

struct event_ref spill_pop(struct spill *spill)
{
	struct event_ref *heap = spill->refs;
	const size_t count = --spill->count;
	const struct event_ref earliest = heap[0], last = heap[count];
	size_t hole = 0;
	for(size_t child; (child = 2 * hole + 1) < count; hole = child) {
		child += child + 1 < count && ref_before(heap[child + 1], heap[child]);
		if(!ref_before(heap[child], last))
			break;
		heap[hole] = heap[child];
	}
	heap[hole] = last;
	return earliest;
}
