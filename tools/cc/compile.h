/* Compiling: the default flags, and the sources of a command that also links. */
#pragma once

#include "cc/arguments.h"

/* The compiler and the default flags, for sources in C or in C++. */
word_list compile_command(const struct arguments *arguments, bool is_for_cxx);

/* Compiles each source, and puts its object in its place among the words of the merge and of the plain link. */
void compile_sources(struct arguments *arguments, bool uses_clang);
