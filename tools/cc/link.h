/* Links a model with its runtime, rewriting it on the way; and anything else as the compiler would. */
#pragma once

#include "cc/arguments.h"

/* Returns the status to exit with. */
int link_inputs(struct arguments *arguments);
