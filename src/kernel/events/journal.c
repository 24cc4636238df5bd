#include "kernel/events/journal.h"

#include "alloc/memory.h"

enum { SMALLEST_JOURNAL = 256, LARGEST_JOURNAL = 1 << (32 - EVENT_FLAG_BITS) };

void journal_grow(struct journal *journal)
{
	struct journal larger = *journal;
	larger.capacity = journal->capacity ? 2 * journal->capacity : SMALLEST_JOURNAL;
	if(larger.capacity > LARGEST_JOURNAL)
		memory_exhausted(larger.capacity * sizeof *larger.entries);
	larger.entries = memory_resize(NULL, larger.capacity, sizeof *larger.entries);
	for(uint64_t place = journal->head; place < journal->tail; place++)
		*journal_at(&larger, place) = *journal_at(journal, place);
	free(journal->entries);
	*journal = larger;
}
