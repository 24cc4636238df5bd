/* Adds the tables of tracking/model_image.h, through which the runtime knows the model. */
#pragma once

#include "rewriter/clone.h"

void image_add(struct program *program, const struct clone *clone, const struct object *runtime);
