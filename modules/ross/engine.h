/* What the ROSS interface needs of the engine beyond kernel/running.h.
 *
 * The interface is a library that is rewritten with the model, so what it writes rolls back. Only interface.c and
 * kept_pointers.c are part of the engine.
 */
#pragma once

#include "kernel/kernel.h"
#include "kernel/running.h"
#include "library/linking.h"

/* The model must be static. Returns only if the run has reached its end. */
REWARP_EXPORT struct run_totals rewarp_ross_run(const struct model *model, uint32_t lps, bool is_sequential);

/* Whichever part of the library a program uses, it is linked as a model. */
REQUIRE_SYMBOL(rewarp_ross_run);
