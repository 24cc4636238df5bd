/* Shared memory, other than LP heaps: the globals of the model and its libraries, blocks and mappings made outside
 * events, and the frames of main.
 *
 * While it is sealed it is read-only, so a write faults before it changes anything, whatever code makes it. It starts
 * open. Any thread may add and remove ranges; the rest is for one thread at a time, while no other runs a handler.
 */
#pragma once

#include "tracking/ranges.h"

#include <stdbool.h>
#include <stddef.h>

/* Whole pages, while all is open. `protection` is what they have when open, and `name` says what they are, as in "the
 * variables of libz.so.1"; it must last. A range replaces what it overlaps, and one that cannot be written is left out.
 */
void shared_add(void *start, size_t size, int protection, const char *name);
void shared_remove(void *start, size_t size);

/* The name of the range that holds `address`, or NULL. Safe in a signal handler. */
const char *shared_name_at(const void *address);

/* The protection that `address` has when open; 0 if no range holds it. */
int shared_protection_at(const void *address);

/* The range itself, until the next is added or removed. */
const struct range *shared_range_at(const void *address);

/* Calls `act` for each range. */
void shared_each(void (*act)(const char *start, size_t size, const char *name, void *context), void *context);

void shared_seal(void);
void shared_open(void);

/* The same for any thread, at any time, and in a signal handler. */
void shared_open_at_once(void);

/* Opens at least the page that holds `address`. Safe in a signal handler. */
void shared_open_at(const void *address);

/* Whether any of it has been opened since it was sealed. */
bool shared_was_opened(void);

/* The same for the page that starts at `page`. */
bool shared_was_opened_at(const void *page);

/* Whether what has been opened holds an address in an LP's heap. */
bool shared_holds_heap_address(void);
