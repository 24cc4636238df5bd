/* Adds the tables of tracking/model_image.h, through which the runtime knows the model. */
#pragma once

#include "rewriter/clone.h"
#include "rewriter/data.h"

void image_add(struct program *program, const struct clones *clones, const section_list *data,
               const struct object *runtime);
