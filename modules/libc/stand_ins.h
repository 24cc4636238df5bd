/* What code that the link has not seen should call in place of a function of the system: the runtime's replacement, the
 * function itself if it is allowed, or else a gate. For one thread at a time. */
#pragma once

#include "libc/loaded.h"

/* `caller` is the library that will call it, or NULL for the model. */
void *stand_in_for(const char *name, void *function, const struct loaded *caller);
