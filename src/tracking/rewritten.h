/* The run-time half of the rewriter: what the engine needs to know about a model that rewarp-cc has linked.
 *
 * The model's code exists twice. The plain version is the compiler's; the tracked version also marks the card of
 * every store (alloc/cards.h). A pointer to a function always holds the address of the plain version.
 */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>

typedef void (*any_function)(void);

/* Tracked code sets this before anything whose writes it cannot see. The engine reads and clears it. */
extern REWARP_EXPORT _Thread_local bool rewarp_unseen_write;

/* The tracked version of a function of the model, or NULL if it has none. */
any_function rewritten_tracked_version(any_function plain);

/* Whether `address` lies in either version of the model's code. Safe in a signal handler. */
bool rewritten_contains(const void *address);
