/* The libraries that the compiler finds by itself, in its sysroot if it has one. */
#pragma once

#include "rewriter/support.h"

/* Where -l looks after the folders of -L. `flags` are the user's, of which some move those places. */
word_list system_folders(const char *compiler, const word_list *flags);

/* Whether -l`name` is part of the system, which is never merged with a model: libc, and runtimes such as OpenMP's. */
bool is_system_library(const char *name);

/* All functions that libc, libm, libgcc and their companions export, sorted. */
word_list system_functions(const word_list *folders);
