/* The kernel's interface to the model interfaces: describe a model, and run it. See also running.h and
 * settings/options.h. */
#pragma once

#include "kernel/launch.h"
#include "kernel/model/model.h"
#include "kernel/roll_call.h"
#include "kernel/saving/kept.h"
#include "kernel/settings/launcher.h"
#include "kernel/settings/settings.h"

/* Runs the model to its end. Returns false if a signal or the wall limit ended it early; then no later run starts. It
 * ends the process if the run fails, if the model exits, or if the run has been saved in order to go on elsewhere. Both
 * arguments must be static or lie in the caller's frame, and a resumed process returns from the same call. */
bool kernel_run(const struct model *model, const struct settings *settings);

struct run_totals {
	uint64_t committed, executed; /* events */
	double seconds;
};

/* Of the last run. */
struct run_totals kernel_totals(void);
