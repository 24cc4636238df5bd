#include "kernel/events/journal.h"

#include "alloc/memory.h"

enum { SMALLEST_JOURNAL = 256 };

void journal_start(struct journal *journal)
{
	*journal = (struct journal){.head = 1, .tail = 1};
	journal_resize(journal, 0);
}

void journal_resize(struct journal *journal, uint64_t entries)
{
	uint64_t capacity = SMALLEST_JOURNAL;
	while(capacity < entries)
		capacity *= 2;
	struct journal resized = {aligned_alloc(CACHE_LINE, capacity * sizeof *resized.entries), journal->head,
	                          journal->tail, capacity - 1};
	if(!resized.entries)
		memory_exhausted(capacity * sizeof *resized.entries);
	for(uint64_t place = journal->head; place < journal->tail; place++)
		*journal_at(&resized, place) = *journal_at(journal, place);
	free(journal->entries);
	*journal = resized;
}
