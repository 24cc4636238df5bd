/* Reading a model's command line without running its parser, which may open files or print. */
#pragma once

#include <argp.h>

/* A parser that takes the same options, and only passes them to launch_note_option. It is never freed. */
const struct argp *rehearsal_of(const struct argp *model);
