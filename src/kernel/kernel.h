/* The kernel's interface to the model interfaces: describe a model, and run it. See also running.h and
 * settings/options.h. */
#pragma once

#include "kernel/model/model.h"
#include "kernel/settings/settings.h"

/* Returns when the run has ended well. A failure, a mismatch, or a handler's call of exit() ends the process. */
void kernel_run(const struct model *model, const struct settings *settings);
