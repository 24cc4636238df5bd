/* Links a model: merges its objects, rewrites the result, and joins that with the runtime. */
#pragma once

#include "cc/arguments.h"

/* `compile` is the compiler with its default flags; `root` holds bin, include and lib. */
void link_model(const struct arguments *arguments, const word_list *compile, const char *root);
