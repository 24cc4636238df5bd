/* What the replacements of libc's functions have in common. Nobody else sees what they do for the model, so they tell
 * the engine of their effects, mark what they write, and note what they read and write. */
#pragma once

#include "kernel/model/handler.h"
#include "tracking/access.h"

#include <assert.h>

static_assert(offsetof(struct running, is_watched) == 4 && MODE_IS_UNCERTAIN == 8, "gate.S tests these");

/* Exports the replacement of `name` as that of `other` too. */
#define ALSO_AS(other, name)                                                                                           \
	REWARP_EXPORT __typeof__(rewarp_libc_##name) rewarp_libc_##other __attribute__((alias("rewarp_libc_" #name)))

/* libc is about to use the model's memory in ways that are not known. */
static inline void before_unseen_access(void)
{
	access_note(NULL, 0, ACCESS_UNKNOWN);
	if(running.lp && running.lp->heap.tracked)
		running.lp->heap.unmarked_writes = true;
}

static inline void before_opaque_effect(const char *function)
{
	handler_before_effect(function);
	before_unseen_access();
}

static inline void before_write(void *start, size_t size)
{
	access_note(start, size, ACCESS_WRITE);
	if(running.lp && running.lp->heap.tracked)
		cards_mark(start, size);
}

/* Sets the object that the model's pointer points to. */
#define STORE(pointer, value) (before_write(pointer, sizeof *(pointer)), *(pointer) = (value))
