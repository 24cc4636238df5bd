/* Gives each key a slot in an array of fixed size, for ever.
 *
 * A table is an array of zeros whose length is a power of two. Any number of threads may use it without locks. A
 * search looks at a few slots only, so a crowded table turns new keys away. UINT64_MAX is not a key.
 */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

enum { NO_SLOT = -1 };

/* LPs whose numbers differ by a multiple of this share what is learnt about them. */
enum { LP_CLASSES = 2048 };

static inline uint64_t make_key(uint32_t high, uint32_t low)
{
	return (uint64_t)high << 32 | low;
}

int key_table_find(const _Atomic uint64_t *table, uint32_t length, uint64_t key);

/* Finds the key or adds it. Of all the threads that add one key, one sees `*added` set. `added` may be NULL. */
int key_table_add(_Atomic uint64_t *table, uint32_t length, uint64_t key, bool *added);

static inline uint32_t count_of(const _Atomic uint32_t *counter)
{
	return atomic_load_explicit(counter, memory_order_relaxed);
}

static inline void count_one(_Atomic uint32_t *counter)
{
	atomic_fetch_add_explicit(counter, 1, memory_order_relaxed);
}
