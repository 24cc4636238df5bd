/* Gives the model's writable data whole pages of its own, so that the engine can protect it and nothing else. */
#pragma once

#include "rewriter/object.h"

/* Indices of sections. */
typedef LIST(uint16_t) section_list;

/* Returns the sections that hold all such data afterwards. Thread-local data, and what only the dynamic linker writes,
 * stay as they are. */
section_list data_set_apart(struct object *model);
