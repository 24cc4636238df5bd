/* The saved states of one LP, oldest first.
 *
 * The oldest log is full: it holds the heap's image. Each later one is full, or holds the cards that changed since the
 * log before it. Pruning merges those cards into the full log, so a chain never needs a second one. A log is known by
 * its position, a number that the caller chooses and never lowers.
 *
 * A chain starts as zeros and is used by one thread at a time, with that thread's store.
 */
#pragma once

#include "alloc/dirty.h"
#include "alloc/pool.h"

#include <assert.h>
#include <string.h>

/* The part of an LP's state that lies outside its heap. */
struct lp_registers {
	void *state;
	uint64_t send_count;
	uint64_t draw_count;
	void *library_state;
};

struct log {
	struct log *newer, *older;
	uint64_t position;
	uint32_t cards;
	bool is_full;
	struct lp_registers registers;
	char data[]; /* the image; or the contents of the dirty cards, followed by their places */
};

static_assert(sizeof(struct log) == CACHE_LINE, "a log's cards lie on cache lines");

struct log_chain {
	struct log *oldest, *newest;
};

/* A thread's memory for logs. It starts as zeros. */
struct log_store {
	struct pool pool;
	struct dirty_list dirty;
	bool logs_chunks; /* an incremental log holds whole chunks */
};

struct restored {
	uint64_t position;
	size_t bytes;
};

/* Frees the store with every log that was cut from it, in whichever chain. */
void log_store_destroy(struct log_store *store);

/* These return the bytes that they saved. An incremental log needs an earlier log and no unmarked writes. */
size_t log_take_full(struct log_chain *chain, struct log_store *store, struct heap *heap,
                     const struct lp_registers *registers, uint64_t position);
size_t log_take_incremental(struct log_chain *chain, struct log_store *store, struct heap *heap,
                            const struct lp_registers *registers, uint64_t position);

/* Goes back to the newest log at or before `position`, which must exist, and drops the later ones. Where all writes
 * since that log were marked, it copies only what they changed. */
struct restored log_restore(struct log_chain *chain, struct log_store *store, struct heap *heap,
                            struct lp_registers *registers, uint64_t position);

/* Makes the second log the oldest. */
void log_prune_oldest(struct log_chain *chain, struct log_store *store, const struct heap *heap);

void log_chain_clear(struct log_chain *chain, struct log_store *store);

/* Writes the state of the newest log into `image`, which is as large as the heap's. */
void log_rebuild(const struct log_chain *chain, const struct heap *heap, char *image);

static inline size_t log_full_size(size_t cards)
{
	return sizeof(struct log) + cards * CARD_SIZE;
}

/* Drops the oldest log. The next one, if there is any now or later, must be full. */
static inline void log_drop_oldest(struct log_chain *chain, struct log_store *store)
{
	struct log *log = chain->oldest;
	chain->oldest = log->newer;
	*(log->newer ? &log->newer->older : &chain->newest) = NULL;
	pool_give(&store->pool, log, log_full_size(log->cards));
}
