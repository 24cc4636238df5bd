/* How a model gets the C++ library. Its writes are tracked only if it is merged with the model, as an archive. */
#pragma once

#include "cc/arguments.h"
#include "cc/symbols.h"

struct cxx_library {
	const char *archive;  /* to merge, or NULL */
	const char *obstacle; /* why the model must do with the shared one, or NULL */
};

/* `shared` holds the symbols of the program's shared libraries. */
struct cxx_library cxx_library_choose(const struct arguments *arguments, const struct symbols *shared);

/* A script for `ld -r --gc-sections` that keeps what `program` needs of the archive; NULL if it needs nothing. To take
 * whole members would nearly double the code, and all of it is cloned. */
const char *cxx_library_script(const struct cxx_library *library, const struct symbols *program);

void cxx_library_append_to_link(word_list *command, const struct cxx_library *library,
                                const struct arguments *arguments);

/* The compiler for C++ that goes with one for C, such as g++-12 for gcc-12. Any other comes back as it is. */
const char *cxx_compiler_for(const char *compiler);
