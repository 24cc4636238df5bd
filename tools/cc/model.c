#include "cc/model.h"

#include "rewriter/demangle.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

/* The merge itself asks for main. */
static const char *first_use(const struct symbols *program, const struct symbols *runtime)
{
	foreach(name, program->undefined)
		if(strcmp(*name, "main") != 0 && is_listed(&runtime->defined, *name) &&
		   !is_listed(&program->defined, *name))
			return *name;
	return NULL;
}

bool is_cxx_form_of(const char *symbol, const char *name)
{
	return starts_with(symbol, "_Z") && starts_with(symbol, text_of("_Z%zu%s", strlen(name), name));
}

static bool defines(const struct symbols *program, const char *name)
{
	const char *cxx_form = text_of("_Z%zu%s", strlen(name), name);
	foreach(symbol, program->defined)
		if(starts_with(*symbol, cxx_form))
			return true;
	return is_listed(&program->defined, name);
}

bool is_model(const struct symbols *program, const struct symbols *runtime)
{
	if(first_use(program, runtime))
		return true;
	if(is_listed(&runtime->defined, "main") && !is_listed(&program->defined, "main"))
		foreach(name, runtime->undefined)
			if(defines(program, *name))
				return true;
	return false;
}

const char *defined_handler(const struct symbols *program, const struct interface *interface)
{
	for(const char *const *handler = interface->handlers; *handler; handler++)
		if(defines(program, *handler))
			return *handler;
	return NULL;
}

static const struct symbol *only_cxx_form(const struct object *model, const char *name)
{
	const struct symbol *found = NULL;
	foreach(symbol, model->symbols) {
		if(symbol->binding == STB_LOCAL || !object_section_of(model, symbol) ||
		   !is_cxx_form_of(symbol->name, name))
			continue;
		if(found)
			fail("the model defines both %s and %s; declare the one that the engine should call extern "
			     "\"C\"",
			     demangled(found->name), demangled(symbol->name));
		found = symbol;
	}
	return found;
}

void name_cxx_handlers(struct object *model, const struct interface *interface)
{
	for(const char *const *handler = interface->handlers; *handler; handler++) {
		struct symbol *wanted = object_find_global(model, *handler);
		const struct symbol *found =
		    wanted && wanted->section == SHN_UNDEF ? only_cxx_form(model, *handler) : NULL;
		if(found) {
			*wanted = *found;
			wanted->name = *handler;
		}
	}
}

void explain_failed_link(const struct symbols *program, const struct symbols *runtime,
                         const struct interface *interface)
{
	const char *self = program_invocation_short_name, *use = first_use(program, runtime);
	if(is_listed(&program->defined, "main")) {
		if(use && is_listed(&runtime->defined, "main"))
			fprintf(stderr,
			        "%s: error: the program uses %s of the %s interface, which supplies main, but has a "
			        "main of its own; remove that, or choose another interface with --api or REWARP_API\n",
			        self, use, interface->name);
		return;
	}
	for(const char *const *handler = interface->handlers; *handler; handler++)
		if(!defines(program, *handler))
			fprintf(
			    stderr,
			    "%s: error: a model of the %s interface must define %s, and not as static; in C++, declare "
			    "it extern \"C\" if it lies in a namespace or takes a type from an unnamed one\n",
			    self, interface->name, *handler);
}
