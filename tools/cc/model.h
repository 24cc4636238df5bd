/* Whether a program is a model, and what it lacks to be one.
 *
 * Build systems link small programs to probe the compiler, and projects have tools and tests beside their models. So a
 * program is a model only if it uses something that the interface's runtime defines, or leaves main to the runtime and
 * defines something that the runtime calls.
 */
#pragma once

#include "cc/interfaces.h"
#include "cc/symbols.h"
#include "rewriter/object.h"

/* `program` holds the symbols of the merged object and of its shared libraries. */
bool is_model(const struct symbols *program, const struct symbols *runtime);

/* The first of the interface's handlers that is defined, or NULL. */
const char *defined_handler(const struct symbols *program, const struct interface *interface);

/* Whether `symbol` is the function `name` of C++, in the global namespace and with any parameters. */
bool is_cxx_form_of(const char *symbol, const char *name);

/* Gives the handlers their names in C, where the model has left out extern "C". */
void name_cxx_handlers(struct object *model, const struct interface *interface);

/* After a link has failed: prints what the linker's words mean, if the interface has to do with it. */
void explain_failed_link(const struct symbols *program, const struct symbols *runtime,
                         const struct interface *interface);
