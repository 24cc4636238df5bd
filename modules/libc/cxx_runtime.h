/* What the engine offers to the code that is merged beside the C++ library (modules/cxx). */
#pragma once

#include "alloc/compiler.h"

#include <stdbool.h>

/* Whether a handler is running, and `object` lies neither in an LP's heap nor among the handler's local variables. */
REWARP_EXPORT bool rewarp_cxx_is_shared(const void *object);

/* The unwinder may end the program from plain code, whichever version threw, and the model's own terminate handler
 * then runs unwatched. */
REWARP_EXPORT void rewarp_cxx_before_terminating(void);
