/* Lets code that is merged with a model stand in front of a function of the C++ library.
 *
 * If the object defines both X and rewarp_override_X, whatever refers to X gets the second, and that can reach the
 * first as rewarp_original_X. The linker's --wrap would miss the references from X's own object, such as those in a
 * table of virtual functions.
 */
#pragma once

#include "rewriter/object.h"

void overrides_apply(struct object *model);
