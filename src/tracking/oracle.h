/* The oracle checks the rewriter and the logs against what the processor saw.
 *
 * It protects a heap for one event and keeps each written page's old contents: every byte that changed must lie in a
 * marked card. Beside a page tracker it copies every page instead. It also rebuilds states from a log chain and
 * compares them with the heap itself. The checks return true if all is well, and otherwise fill in `found`.
 *
 * An oracle starts as zeros and belongs to one thread.
 */
#pragma once

#include "alloc/log_chain.h"
#include "tracking/guard.h"

struct page_copy {
	const char *first_write; /* and the instruction that made it */
	const void *instruction;
	char contents[PAGE_BYTES];
};

struct oracle {
	struct heap *heap; /* under watch, or NULL */
	bool is_guarded;
	struct page_copy *pages;
	size_t page_count, page_capacity;
	char *image;
	size_t image_capacity;
};

struct mismatch {
	const char *address;
	const char *block;       /* NULL if the byte is in no block in use */
	const void *instruction; /* the event's first write to that page; NULL if no fault can tell */
	bool wrote_the_byte;     /* that write went to the very card */
};

/* In bytes. */
struct changes {
	size_t changed, in_written_pages;
};

/* The guards that can serve an oracle, the default first; NULL ends the table. */
extern const struct guard *const oracle_guards[];

/* To be called once, after region_start with private pages. Returns NULL, or why the system refuses. */
const char *oracle_start(const struct guard *guard);

void oracle_watch(struct oracle *oracle, struct heap *heap);
void oracle_watch_by_copies(struct oracle *oracle, struct heap *heap);
/* The heap must have no unmarked writes. */
bool oracle_check_marks(struct oracle *oracle, struct mismatch *found);
struct changes oracle_count_changes(const struct oracle *oracle);
/* Ends the watch, if there is one. */
void oracle_look_away(struct oracle *oracle);

/* The heap must be in the state of the chain's newest log. */
bool oracle_check_chain(struct oracle *oracle, const struct log_chain *chain, const struct heap *heap,
                        struct mismatch *found);

void oracle_destroy(struct oracle *oracle);
