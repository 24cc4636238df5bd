/* The ways in which the engine learns that a handler is about to use memory beyond its LP, and what it does then. See
 * sharing.h. */
#pragma once

#include "tracking/access.h"

/* The listener of guarded code. */
void trespass_on_access(const void *address, size_t size, enum access access, const void *instruction);

/* For the handler of SIGSEGV. Returns true if the fault was on sealed or hidden memory, and the access may now be tried
 * again. */
bool trespass_on_fault(const void *address, bool is_write, const void *instruction);

/* Whether a thread of the model's own has written sealed memory, or used hidden memory. */
bool trespass_by_other_thread(void);

/* Before the running handler frees or resizes a block that is not in its own heap. Returns the heap of this run that
 * holds it, or NULL. */
struct heap *trespass_into_heap_of(const void *block);
