#include "kernel/spill.h"

#include "alloc/memory.h"

void spill_push(struct spill *spill, struct ticket ticket)
{
	MEMORY_RESERVE(spill->tickets, spill->count, spill->capacity);
	struct ticket *heap = spill->tickets;
	size_t hole = spill->count++;
	for(; hole && ticket_before(ticket, heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
		heap[hole] = heap[(hole - 1) / 2];
	heap[hole] = ticket;
}

struct ticket spill_pop(struct spill *spill)
{
	struct ticket *heap = spill->tickets;
	const size_t count = --spill->count;
	const struct ticket earliest = heap[0], last = heap[count];
	size_t hole = 0;
	for(size_t child; (child = 2 * hole + 1) < count; hole = child) {
		child += child + 1 < count && ticket_before(heap[child + 1], heap[child]);
		if(!ticket_before(heap[child], last))
			break;
		heap[hole] = heap[child];
	}
	heap[hole] = last;
	return earliest;
}
