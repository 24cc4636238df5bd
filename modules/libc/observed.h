/* Effects that a save must know of. They pass a gate like any other, which then leads to rewarp_observed_X in place of
 * X. */
#pragma once

/* What a gate for the function of that name leads to. */
void *observer_of(const char *name, void *function);
