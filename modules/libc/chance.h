/* libc's generators keep one hidden state for the process. In a handler they draw from the LP's stream instead, and
 * seeding them does nothing: --seed does that. */
#pragma once

#include <stdbool.h>

/* For an interface whose models must get libc's own numbers. Each use in a handler is then an effect. */
extern bool chance_stays_with_libc;
